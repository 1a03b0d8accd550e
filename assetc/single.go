package assetc

import (
	"cmp"
	"context"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/build/scan"
	"github.com/hpsc/hpsc/internal/shader/compile"
	"github.com/hpsc/hpsc/internal/shader/phases"
	"github.com/hpsc/hpsc/internal/shader/sources"
)

// Kind is the kind of one shader.
type Kind string

// The kinds.
const (
	Vertex   Kind = "vertex"
	Fragment Kind = "fragment"
	Compute  Kind = "compute"
)

var containerKinds = map[Kind]bgfx.Kind{Vertex: bgfx.Vertex, Fragment: bgfx.Fragment, Compute: bgfx.Compute}

// Shader is one compiled source.
type Shader struct {
	Kind Kind `json:"kind"`
	// Binary is nil after an error.
	Binary []byte `json:"binary"`
	// Code is the readable form: GLSL, Vulkan GLSL, HLSL or Metal, or what was handed to a toolchain.
	Code string `json:"code"`
	// Files lists the files that it was made from.
	Files []string `json:"-"`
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
	program := p.scanned.Program(slot.Program)
	if program == nil {
		return nil, nil, usagef("there is no program %s%s", slot.Program, diag.Suggest(slot.Program, p.scanned.Paths()))
	}
	opts := p.opts
	if api := API(strings.ToUpper(string(slot.API))); api != "" && api != opts.API {
		if opts.API, opts.Platform = api, ""; api != DX11 && api != DX12 {
			opts.Toolchain, opts.Optimize = "", false
		}
	}
	overlay := map[string][]byte{}
	for name, text := range slot.Sources {
		if !filepath.IsLocal(filepath.FromSlash(name)) || len(text) > sources.MaxSize {
			return nil, nil, usagef("the unsaved source %s is outside the project, or too large", name)
		}
		overlay[p.scanned.File(name)] = []byte(text)
	}
	m, diags, err := p.unsavedMatrix(program, overlay)
	if m == nil {
		return nil, diags, err
	}
	if slot.Variant < 0 || slot.Variant >= m.Variants() || slot.Stage < 0 || slot.Stage >= len(m.Pipeline.Stages) {
		return nil, nil, usagef("%s has variants 0 to %d and stages 0 to %d", program.Path, m.Variants()-1, len(m.Pipeline.Stages)-1)
	}
	request := compile.Request{Units: program.Units, Matrix: m, Variant: slot.Variant, Stage: slot.Stage}
	shaders, more, err := compileAlone(ctx, opts, request, func(_ *phases.Target, c *sources.Config) { c.Overlay = overlay })
	return shaders, append(diags, more...), err
}

// unsavedMatrix returns nil if an unsaved .hps file has errors.
func (p *Project) unsavedMatrix(program *scan.Program, overlay map[string][]byte) (*hps.Program, []diag.Diagnostic, error) {
	file := p.scanned.File(program.Input + scan.HPS)
	isSetting := func(path string) bool { return overlay[path] != nil }
	if !isSetting(file) && !slices.ContainsFunc(p.scanned.SettingFiles, isSetting) || program.Kind != scan.PipelineProgram {
		return program.Matrix, nil, nil
	}
	config, err := p.opts.fileConfig()
	if err != nil {
		return nil, nil, err
	}
	config.Overlay = overlay
	loader := sources.New(config)
	data, err := loader.File(file).Data()
	if err != nil {
		return nil, nil, err
	}
	matrices, diags := p.opts.scanConfig().Parse(file, data, loader)
	for _, m := range matrices {
		if m.Name == program.Matrix.Name {
			return m, diags, nil
		}
	}
	if diag.HasErrors(diags) {
		return nil, diags, nil
	}
	return nil, diags, usagef("the unsaved .hps file has no shader %s", program.Matrix.Name)
}

// File is one source to compile outside any project, as bgfx's shaderc does.
type File struct {
	Path string
	Kind Kind
	// Varyings is the path of the varying.def.
	Varyings string
	// Version raises the version of GLSL or GLSL ES, and of the define that announces it. For Direct3D, 400 asks for shader model 4.
	Version int
	// Preprocess stops after preprocessing, and gives only Code.
	Preprocess bool
	// Modern gives the macros of today's shaderc, not those of HARFANG's. As there, a platform that is empty or unknown sets none.
	Modern bool
	// Werror fails on what Microsoft's compiler warns of, for Direct3D alone.
	Werror bool
	// Raw takes the source as it is: GLSL for GL and GLES, and HLSL for the others.
	Raw bool
}

// Files returns the sources of one of the project's programs, each as CompileFile takes it. It returns none for any other.
func (p *Project) Files(program *Program) (list []File) {
	i := slices.Index(p.Programs, program)
	if i < 0 {
		return nil
	}
	for _, u := range p.scanned.Programs[i].Units {
		list = append(list, File{Path: u.Path, Kind: Kind(u.Kind.String()), Varyings: u.Varyings, Modern: u.IsSingle})
	}
	return list
}

// CompileFile compiles one file. Of the options it takes the API, the platform,
// the defines, the include folders, which it searches first, Debug and Strict.
func CompileFile(ctx context.Context, opts Options, f File) (Shader, []diag.Diagnostic, error) {
	kind, ok := containerKinds[f.Kind]
	if !ok {
		return Shader{}, nil, usagef("unknown kind of shader %q", f.Kind)
	}
	request := compile.Request{
		Units:  []scan.Unit{{Kind: kind, Path: filepath.Clean(f.Path), Varyings: f.Varyings, IsSingle: f.Modern}},
		Matrix: hps.Plain("", opts.Defines), Bare: true, Preprocess: f.Preprocess,
	}
	hasNoPlatform := f.Modern && phases.Platforms[strings.ToLower(opts.Platform)] == ""
	if hasNoPlatform {
		opts.Platform = ""
	}
	shaders, diags, err := compileAlone(ctx, opts, request, func(t *phases.Target, c *sources.Config) {
		t.Version, t.IsProfile, t.Werror, t.Raw = cmp.Or(f.Version, t.Version), f.Version != 0, f.Werror, f.Raw
		if hasNoPlatform {
			t.Platform = ""
		}
		c.IncludeDirsFirst, c.OwnCompiler = true, c.OwnCompiler && !f.Preprocess
	})
	if len(shaders) == 0 {
		return Shader{}, diags, err
	}
	return shaders[0], diags, err
}

// compileAlone compiles one slot with no plan and no cache.
func compileAlone(ctx context.Context, opts Options, request compile.Request, adjust func(*phases.Target, *sources.Config)) ([]Shader, []diag.Diagnostic, error) {
	opts.setDefaults()
	config, err := opts.compileConfig()
	if err != nil {
		return nil, nil, err
	}
	if config.Backend, err = opts.backend(); err != nil {
		return nil, nil, err
	}
	reading, err := opts.fileConfig()
	if err != nil {
		return nil, nil, err
	}
	adjust(&config.Target, &reading)
	step := compile.Alone
	if config.Target.Raw {
		step = compile.Raw
	}
	compiled, diags, err := step(ctx, config, sources.New(reading), request)
	var shaders []Shader
	for i, s := range compiled {
		shaders = append(shaders, Shader{Kind: Kind(request.Units[i].Kind.String()), Binary: s.Binary, Code: s.Code, Files: s.Files})
	}
	return shaders, diags, err
}
