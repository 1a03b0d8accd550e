package driver

import (
	"cmp"
	"context"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/asset/program"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/input"
	"github.com/hpsc/hpsc/internal/shader"
	"github.com/hpsc/hpsc/internal/shader/probe"
	"github.com/hpsc/hpsc/internal/shader/sources"
	"github.com/hpsc/hpsc/internal/shader/target"
)

// Kind is the kind of one shader.
type Kind string

// The kinds.
const (
	Vertex   Kind = "vertex"
	Fragment Kind = "fragment"
	Compute  Kind = "compute"
)

var bgfxKinds = map[Kind]bgfx.Kind{Vertex: bgfx.Vertex, Fragment: bgfx.Fragment, Compute: bgfx.Compute}

// Shader is one compiled source.
type Shader struct {
	Kind Kind `json:"kind"`
	// Binary is nil after an error.
	Binary []byte `json:"binary"`
	// Code is the readable form: GLSL, Vulkan GLSL, HLSL or Metal, or what was handed to a toolchain.
	Code string `json:"code"`
	// Files lists the files that it was made from.
	Files []string `json:"-"`

	places []probe.Place
}

// Slot names one variant of a program at one stage.
type Slot struct {
	Program string `json:"program"`
	Variant int    `json:"variant"`
	Stage   int    `json:"stage"`
	// API is the project's own if empty.
	API API `json:"api,omitempty"`
	// Sources holds unsaved text to use in place of files, by path from the input folder.
	Sources map[string]string `json:"sources,omitempty"`
}

// Compile compiles one slot, from the sources as they are now. It uses no cache and writes nothing.
func (p *Project) Compile(ctx context.Context, slot Slot) ([]Shader, []diag.Diagnostic, error) {
	return p.compile(ctx, slot, nil)
}

// compile takes a place to probe, or nil.
func (p *Project) compile(ctx context.Context, slot Slot, place *probe.Place) ([]Shader, []diag.Diagnostic, error) {
	found := p.programs.Find(slot.Program)
	if found == nil {
		return nil, nil, usagef("there is no program %s%s", slot.Program, diag.Suggest(slot.Program, p.programs.Paths()))
	}
	opts := p.opts
	if api := API(strings.ToUpper(string(slot.API))); api != "" && api != opts.API {
		opts.API = api
		opts.Platform = ""
		// An outside tool may be there for Direct3D alone.
		if other := target.Named(string(api)); other == nil || !other.IsDirect3D {
			opts.useOwnCompiler()
		}
	}
	if place != nil {
		opts.useOwnCompiler()
	}
	overlay := map[string][]byte{}
	for name, text := range slot.Sources {
		if !filepath.IsLocal(filepath.FromSlash(name)) || len(text) > input.MaxSize {
			return nil, nil, usagef("the unsaved source %s is outside the project, or too large", name)
		}
		overlay[p.programs.Tree.Path(name)] = []byte(text)
	}
	files, err := opts.newFiles(overlay)
	if err != nil {
		return nil, nil, err
	}
	m, diags, err := p.unsavedMatrix(found, files)
	if m == nil {
		return nil, diags, err
	}
	if slot.Variant < 0 || slot.Variant >= m.Variants() || slot.Stage < 0 || slot.Stage >= len(m.Pipeline.Stages) {
		return nil, nil, usagef("%s has variants 0 to %d and stages 0 to %d", found.Path, m.Variants()-1, len(m.Pipeline.Stages)-1)
	}
	request := shader.Request{Shaders: found.Shaders, Matrix: m, Variant: slot.Variant, Stage: slot.Stage, Probe: place}
	shaders, more, err := compileSlot(ctx, opts, files, request, nil)
	return shaders, append(diags, more...), err
}

// unsavedMatrix returns nil if an unsaved .hps file has errors.
func (p *Project) unsavedMatrix(own *program.Program, files *input.Files) (*hps.Program, []diag.Diagnostic, error) {
	file := p.programs.Tree.Path(own.Input + program.HPS)
	isUnsaved := files.IsUnsaved(file) || slices.ContainsFunc(p.programs.SettingFiles, files.IsUnsaved)
	if !isUnsaved || own.Kind != program.Pipeline {
		return own.Matrix, nil, nil
	}
	data, _, err := files.Read(file)
	if err != nil {
		return nil, nil, err
	}
	matrices, diags := p.opts.programConfig().Parse(file, data, files)
	for _, m := range matrices {
		if m.Name == own.Matrix.Name {
			return m, diags, nil
		}
	}
	if diag.HasErrors(diags) {
		return nil, diags, nil
	}
	return nil, diags, usagef("the unsaved .hps file has no shader %s", own.Matrix.Name)
}

// File is one source to compile outside any project, as bgfx's shaderc does.
type File struct {
	Path string
	Kind Kind
	// Varyings is the path of the varying.def.
	Varyings string
	// Version raises the version of GLSL or GLSL ES, and of the define that announces it. For Direct3D, 400 asks for shader model 4.
	Version int
	// Preprocess stops after preprocessing, and gives only Code. KeepComments keeps them there.
	Preprocess, KeepComments bool
	// Modern gives the macros of today's shaderc, not those of HARFANG's. As there, a platform that is empty or unknown sets none.
	Modern bool
	// Werror fails on what Microsoft's compiler warns of, for Direct3D alone.
	Werror bool
	// Raw takes the source as it is: GLSL for GL and GLES, and HLSL for the others.
	Raw bool
}

// Files returns the sources of one of the project's programs, each as CompileFile takes it. It returns none for any other.
func (p *Project) Files(of *Program) (list []File) {
	i := slices.Index(p.Programs, of)
	if i < 0 {
		return nil
	}
	for _, u := range p.programs.Programs[i].Shaders {
		list = append(list, File{Path: u.Path, Kind: Kind(u.Kind.String()), Varyings: u.Varyings, Modern: u.IsSingle})
	}
	return list
}

// CompileFile compiles one file. Of the options it takes the API, the platform,
// the defines, the include folders, which it searches first, Debug and Strict.
func CompileFile(ctx context.Context, opts Options, f File) (Shader, []diag.Diagnostic, error) {
	kind, ok := bgfxKinds[f.Kind]
	if !ok {
		return Shader{}, nil, usagef("unknown kind of shader %q", f.Kind)
	}
	request := shader.Request{
		Shaders:      []sources.Shader{{Kind: kind, Path: filepath.Clean(f.Path), Varyings: f.Varyings, IsSingle: f.Modern}},
		Matrix:       hps.Plain("", opts.Defines),
		Bare:         true,
		Preprocess:   f.Preprocess,
		KeepComments: f.KeepComments,
	}
	hasNoPlatform := f.Modern && !slices.Contains(target.Platforms, strings.ToLower(opts.Platform))
	if hasNoPlatform {
		opts.Platform = ""
	}
	files, err := opts.newFiles(nil)
	if err != nil {
		return Shader{}, nil, err
	}
	shaders, diags, err := compileSlot(ctx, opts, files, request, func(t *target.Target, loader *sources.Config) {
		t.Version = cmp.Or(f.Version, t.Version)
		t.IsProfile = f.Version != 0
		t.Werror = f.Werror
		t.Raw = f.Raw
		if hasNoPlatform {
			t.Platform = ""
		}
		loader.IncludeDirsFirst = true
		loader.OwnCompiler = loader.OwnCompiler && !f.Preprocess
	})
	if len(shaders) == 0 {
		return Shader{}, diags, err
	}
	return shaders[0], diags, err
}

// compileSlot compiles one slot with no cache. adjust, if not nil, can change what the options give.
func compileSlot(
	ctx context.Context, opts Options, files *input.Files, request shader.Request, adjust func(*target.Target, *sources.Config),
) ([]Shader, []diag.Diagnostic, error) {
	opts.setDefaults()
	config, err := opts.compilerConfig()
	if err != nil {
		return nil, nil, err
	}
	config.Tool, err = opts.tool()
	if err != nil {
		return nil, nil, err
	}
	loader := opts.loaderConfig(config.Target)
	if adjust != nil {
		adjust(&config.Target, &loader)
	}
	compile := shader.CompileSlot
	if config.Target.Raw {
		compile = shader.CompileRaw
	}
	compiled, diags, err := compile(ctx, config, sources.New(loader, files), request)
	var shaders []Shader
	for i, s := range compiled {
		shaders = append(shaders, Shader{Kind: Kind(request.Shaders[i].Kind.String()), Binary: s.Binary, Code: s.Code, Files: s.Files, places: s.Places})
	}
	return shaders, diags, err
}
