// Package phases runs the compiler's phases on one shader: preprocess, compose, check, simplify, emit.
package phases

import (
	"maps"
	"slices"
	"strconv"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/bgfx"
)

// Language is what bgfx calls a shading language.
type Language string

// The languages, spelled as in BGFX_SHADER_LANGUAGE_*.
const (
	GLSL  Language = "GLSL"
	ESSL  Language = "ESSL"
	HLSL  Language = "HLSL"
	SPIRV Language = "SPIRV"
	Metal Language = "METAL"
)

// Target is what to compile for.
type Target struct {
	Language Language
	// Version is the value of the language's define: 130 for GLSL, 500 for HLSL.
	Version int
	// IsProfile says that Version was asked for, and is not just the API's own.
	IsProfile bool
	Platform  string
	Debug     bool
	// External says that bgfx's shaderc compiles, and this package only preprocesses.
	External bool
	// Readable asks for source in place of bytecode: HLSL for Direct3D, and GLSL for Vulkan.
	Readable bool
	// CheckOnly says that the binaries are thrown away, and also warns of what means different things on different APIs.
	CheckOnly bool
	// Werror fails on what Microsoft's compiler warns of, and Raw takes a source in the target's own language.
	Werror, Raw bool
}

// Platforms maps shaderc's platforms to their defines.
var Platforms = map[string]string{
	"android": "BX_PLATFORM_ANDROID", "asm.js": "BX_PLATFORM_EMSCRIPTEN", "ios": "BX_PLATFORM_IOS", "linux": "BX_PLATFORM_LINUX",
	"osx": "BX_PLATFORM_OSX", "orbis": "BX_PLATFORM_PS4", "windows": "BX_PLATFORM_WINDOWS", "xboxone": "BX_PLATFORM_XBOXONE",
	"visionos": "BX_PLATFORM_VISIONOS",
}

// IsGL reports whether binaries hold GLSL text.
func (t Target) IsGL() bool { return t.Language == GLSL || t.Language == ESSL }

// announced reports whether the language's define is set. bgfx's shaderc leaves
// it 0 on a platform where it does not expect that language.
func (t Target) announced() bool {
	if !t.External {
		return true
	}
	switch t.Platform {
	case "android", "linux":
		return t.IsGL() || t.Language == SPIRV
	case "ios", "osx":
		return t.IsGL() || t.Language == Metal
	case "asm.js":
		return t.IsGL()
	}
	return t.Language != Metal && t.Platform != "orbis"
}

var kindNames = map[bgfx.Kind]string{bgfx.Vertex: "VERTEX", bgfx.Fragment: "FRAGMENT", bgfx.Compute: "COMPUTE"}

// The defines keep one order, so that the preprocessor knows the same ones again.
var (
	platformNames    = slices.Sorted(maps.Keys(Platforms))
	kindNamesInOrder = slices.Sorted(maps.Values(kindNames))
)

// KindDefine returns the define that HARFANG gives every shader of a kind.
func KindDefine(kind bgfx.Kind) hps.Define {
	return hps.Define{Name: "IS_" + kindNames[kind] + "_SHADER", Value: "1"}
}

// defines returns what shaderc predefines, around the user's own.
func (t Target) defines(source Source, own []hps.Define) (list []hps.Define) {
	add := func(name string, value int) { list = append(list, hps.Define{Name: name, Value: strconv.Itoa(value)}) }
	const usual = 32
	list = make([]hps.Define, 0, usual+len(own))
	isModern := source.IsModern && !t.External
	for _, platform := range platformNames {
		if isModern || platform != "visionos" {
			add(Platforms[platform], 0)
		}
	}
	for _, name := range kindNamesInOrder {
		add("BGFX_SHADER_TYPE_"+name, 0)
	}
	languages := []Language{GLSL, HLSL, Metal, "PSSL", SPIRV}
	if isModern {
		languages = append(languages, ESSL, "DXIL", "WGSL")
	}
	for _, name := range languages {
		add(languagePrefix+string(name), 0)
	}
	list = append(list, own...)
	if name := Platforms[t.Platform]; name != "" {
		add(name, 1)
	}
	switch {
	case t.Platform == "orbis" && t.External:
		add(languagePrefix+"PSSL", 1)
	case !t.announced():
	case t.IsGL():
		add(languagePrefix+"GLSL", t.announcedVersion(isModern))
	default:
		add(languagePrefix+string(t.Language), t.announcedVersion(isModern))
	}
	if t.Language == ESSL && !t.External && source.Kind == bgfx.Compute {
		add(languagePrefix+"ESSL", max(t.Version, 310))
	} else if t.Language == ESSL && !t.External {
		add(languagePrefix+"ESSL", max(t.Version, 300))
	}
	add("BGFX_SHADER_TYPE_"+kindNames[source.Kind], 1)
	return append(list, hps.Define{Name: "M_PI", Value: "3.1415926535897932384626433832795"})
}

const languagePrefix = "BGFX_SHADER_LANGUAGE_"

// announcedVersion is the value of the language's define. With no profile given, today's is that of bgfx's makefiles.
func (t Target) announcedVersion(isModern bool) int {
	switch {
	case !isModern && t.Language == Metal && t.Platform == "ios":
		return 1
	case !isModern:
	case t.IsGL() && !t.IsProfile, t.Language == ESSL && t.Version >= 300: // it reads ES as desktop GLSL
		return 430
	case t.Language == Metal && !t.IsProfile:
		return 1210
	}
	return t.Version
}
