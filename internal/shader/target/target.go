// Package target has the one table of the graphics APIs, and of the languages that their binaries hold.
// Every other package asks the table how a target behaves, and never tests for one by name.
// So a new API is a row here, and a back end if its language is new.
package target

import (
	"slices"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/back/d3d"
	"github.com/hpsc/hpsc/internal/shader/back/dxbc"
	"github.com/hpsc/hpsc/internal/shader/back/glsl"
	"github.com/hpsc/hpsc/internal/shader/back/hlsl"
	"github.com/hpsc/hpsc/internal/shader/back/msl"
	"github.com/hpsc/hpsc/internal/shader/back/spirv"
	"github.com/hpsc/hpsc/internal/shader/back/wgsl"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// API is a graphics API.
type API struct {
	Name string
	*Language
	// HomePlatform is the platform to compile for if none is given, or "" for the host's own.
	HomePlatform string
	// HasViews says that it has view instancing.
	HasViews bool
}

// APIs lists them all.
var APIs = []*API{
	{Name: "GL", Language: desktopGLSL},
	{Name: "GLES", Language: embeddedGLSL},
	{Name: "VK", Language: vulkanSPIRV},
	{Name: "MTL", Language: metal, HomePlatform: "osx"},
	{Name: "DX11", Language: direct3D, HomePlatform: "windows"},
	{Name: "DX12", Language: direct3D, HomePlatform: "windows", HasViews: true},
	{Name: "WGSL", Language: webGPU},
}

// Language is the kind of code in a binary.
type Language struct {
	// Macro follows BGFX_SHADER_LANGUAGE_ in the define that announces the language.
	Macro string
	// standInMacro, if not "", is announced as well to sources in HARFANG's layout, which are older than the language.
	standInMacro string
	// DefaultVersion is the value that HARFANG's shaderc gives that define.
	DefaultVersion int
	// modernVersion, if not 0, is the value that it has in bgfx's makefiles of today.
	modernVersion int
	// platformVersions holds the platforms on which HARFANG's shaderc gives it another value.
	platformVersions map[string]int
	// unannouncedOn lists the platforms on which HARFANG's shaderc leaves the define 0.
	unannouncedOn []string
	// shadercProfile returns shaderc's -p, or "" for none.
	shadercProfile func(bgfx.Kind) string

	// IsGL says that a source keeps GLSL's meaning where that is not HLSL's, and that a function can take a sampler.
	IsGL bool
	// IsES says that the code is GLSL ES, in which both shaders of a pair must have the same version.
	IsES bool
	// IsDirect3D says that a source follows the rules of Microsoft's compiler, which can also finish our HLSL.
	IsDirect3D bool

	// NeedsUniformBarriers says that it refuses a barrier which only some threads may reach.
	NeedsUniformBarriers bool
	// DistrustsMemory says that for this it takes all that is read from writable memory to differ between threads.
	DistrustsMemory bool
	// backEnd makes the code of a binary. For bytecode, readableBackEnd prints source that means the same; else it is nil.
	backEnd, readableBackEnd newBackEnd
}

// newBackEnd takes the set in which to look up line numbers, or nil if the code is to have none.
type newBackEnd func(t Target, lines *token.Set) back.End

var (
	desktopGLSL = &Language{
		Macro: "GLSL", DefaultVersion: 130, modernVersion: 430,
		unannouncedOn:  []string{"orbis"},
		shadercProfile: profile("130"),
		IsGL:           true,
		backEnd:        func(t Target, lines *token.Set) back.End { return glsl.New(glsl.GL, t.Version, lines) },
	}
	embeddedGLSL = &Language{
		Macro: "GLSL", DefaultVersion: 100, modernVersion: 430,
		unannouncedOn:  []string{"orbis"},
		shadercProfile: profile(""),
		IsGL:           true, IsES: true,
		backEnd: func(t Target, lines *token.Set) back.End { return glsl.New(glsl.GLES, t.Version, lines) },
	}
	vulkanSPIRV = &Language{
		Macro: "SPIRV", DefaultVersion: 1,
		unannouncedOn:   []string{"asm.js", "ios", "orbis", "osx"},
		shadercProfile:  profile("spirv"),
		backEnd:         func(_ Target, lines *token.Set) back.End { return spirv.New(lines) },
		readableBackEnd: func(_ Target, lines *token.Set) back.End { return glsl.New(glsl.Vulkan, 0, lines) },
	}
	metal = &Language{
		Macro: "METAL", DefaultVersion: 1000, modernVersion: 1210,
		platformVersions: map[string]int{"ios": 1},
		unannouncedOn:    []string{"android", "asm.js", "linux", "orbis", "visionos", "windows", "xboxone"},
		shadercProfile:   profile("metal"),
		backEnd:          func(_ Target, lines *token.Set) back.End { return msl.New(lines) },
	}
	direct3D = &Language{
		Macro: "HLSL", DefaultVersion: 500,
		unannouncedOn:        []string{"android", "asm.js", "ios", "linux", "orbis", "osx"},
		shadercProfile:       d3d.Model5.Profile,
		IsDirect3D:           true,
		NeedsUniformBarriers: true,
		backEnd:              func(t Target, _ *token.Set) back.End { return dxbc.New(t.ShaderModel(), t.CheckOnly) },
		readableBackEnd:      func(t Target, lines *token.Set) back.End { return hlsl.New(t.ShaderModel(), lines) },
	}
	webGPU = &Language{
		Macro: "WGSL", DefaultVersion: 1,
		standInMacro:         "SPIRV",
		shadercProfile:       profile("wgsl"),
		NeedsUniformBarriers: true, DistrustsMemory: true,
		backEnd: func(_ Target, lines *token.Set) back.End { return wgsl.New(lines) },
	}
)

func profile(name string) func(bgfx.Kind) string { return func(bgfx.Kind) string { return name } }

// Named returns the API with a name, or nil.
func Named(name string) *API {
	i := slices.IndexFunc(APIs, func(api *API) bool { return api.Name == name })
	if i < 0 {
		return nil
	}
	return APIs[i]
}

// DefaultOn returns the API that HARFANG uses on a platform.
func DefaultOn(platform string) *API {
	for _, api := range APIs {
		if api.HomePlatform == platform {
			return api
		}
	}
	return APIs[0]
}

// Names lists those of the APIs.
func Names() (names []string) {
	for _, api := range APIs {
		names = append(names, api.Name)
	}
	return names
}

// IsText reports whether a binary holds source, and not bytecode.
func (l *Language) IsText() bool { return l.readableBackEnd == nil }

// ShadercProfile returns the -p that HARFANG gives shaderc for a kind of shader, or "" for none.
func (l *Language) ShadercProfile(kind bgfx.Kind) string { return l.shadercProfile(kind) }

// Target is an API with the options that change its code.
type Target struct {
	*API
	Options
}

// Options are a plain value, so that they can be compared and printed into a key.
type Options struct {
	// Version is the value of the language's define, such as 130 for GLSL or 500 for HLSL.
	Version int
	// IsProfile says that Version was asked for, and is not just the language's default.
	IsProfile bool
	Platform  string
	// Binary is the version of the container, or 0 to follow the project's bgfx.
	Binary bgfx.Version
	Debug  bool
	// Verify checks the IR after every pass.
	Verify bool
	// External says that bgfx's shaderc compiles, and that we only preprocess.
	External bool
	// Readable asks for source in place of bytecode: HLSL for Direct3D, and GLSL for Vulkan.
	Readable bool
	// Measures also counts what each shader costs. It is only for Direct3D.
	Measures bool
	// CheckOnly says that the binaries are thrown away, and also warns of what means different things on different APIs.
	CheckOnly bool
	// Werror fails on what Microsoft's compiler warns of.
	Werror bool
	// Raw takes a source in the target's own language.
	Raw bool
}

// Target returns the API with its default options, but for the platform, which is left empty.
func (api *API) Target() Target { return Target{api, Options{Version: api.DefaultVersion}} }

// NewBackEnd returns a back end that remembers nothing yet.
func (t Target) NewBackEnd(set *token.Set) back.End {
	var lines *token.Set
	if t.Debug {
		lines = set
	}
	if t.Readable && !t.IsText() {
		return t.readableBackEnd(t, lines)
	}
	return t.backEnd(t, lines)
}

// Flattens reports whether the back end inlines every call itself, as it must for DXBC. It then sees which resources are dead.
func (t Target) Flattens() bool { return t.IsDirect3D && !t.Readable }

// ShaderModel returns that of Direct3D.
func (t Target) ShaderModel() d3d.Model {
	if t.Version < 500 {
		return d3d.Model4
	}
	return d3d.Model5
}
