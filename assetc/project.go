package assetc

import (
	"cmp"
	"context"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/assetc/internal/cache"
	"github.com/hpsc/hpsc/assetc/internal/container"
	"github.com/hpsc/hpsc/assetc/internal/files"
	"github.com/hpsc/hpsc/assetc/internal/scan"
	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
	"github.com/hpsc/hpsc/materials"
)

// ProgramKind says what files a program is made of.
type ProgramKind string

// The kinds of program.
const (
	PipelineProgram ProgramKind = "pipeline" // an .hps file, two sources and a varying.def
	PlainProgram    ProgramKind = "plain"    // the same with no .hps file
	ComputeProgram  ProgramKind = "compute"
)

// Program is a shader among the assets. Its paths use slashes, and start at the input folder.
type Program struct {
	// Path is what a material or the engine calls it: "a/lit.hps", "a/plain" or "a/blur.sc".
	Path string
	Kind ProgramKind
	// Sources are its files, less the headers.
	Sources []string
	// Matrix has one slot, unless this is a pipeline program.
	Matrix *hps.Program

	shader *scan.Shader
	// definition is what to write as the .hps file.
	definition []byte
}

// Project is a scanned input folder, with its .hps files loaded. It does not change.
type Project struct {
	// Programs are in order of path, and lack those that could not be loaded.
	Programs []*Program
	// Materials is empty unless the options ask for them.
	Materials   []Material
	Diagnostics []diag.Diagnostic

	opts     Options
	pipeline *hps.Pipeline
	tree     *scan.Tree
	byPath   map[string]*Program
	// broken holds the stems of the shaders that could not be loaded.
	broken []string
	// settings lists the pipeline and assume files.
	settings []string
	// unreadMaterials says that some file of materials could not be read.
	unreadMaterials bool
	materialsDigest uint64
}

// Program returns the program that a material names, or nil.
func (p *Project) Program(name string) *Program {
	return p.byPath[materials.AssetPath(name)]
}

// Load scans the input folder and loads its programs, but compiles nothing.
func Load(ctx context.Context, opts Options) (*Project, error) {
	opts.setDefaults()
	if err := opts.checkInput(); err != nil {
		return nil, err
	}
	config, err := opts.fileConfig()
	if err != nil {
		return nil, err
	}
	return load(ctx, opts, files.New(config), &materialCache{})
}

func load(ctx context.Context, opts Options, loader *files.Loader, known *materialCache) (*Project, error) {
	config := scan.Config{Root: opts.In, Include: opts.Include, Exclude: opts.Exclude, Allowed: loader.Allowed}
	in, err := files.RealPath(opts.In)
	if err != nil {
		return nil, err
	}
	for _, dir := range []string{opts.Out, cache.Dir(opts.CacheDir)} {
		if resolved, err := files.RealPath(dir); err == nil && dir != "" && !files.Within(resolved, in) {
			config.Skip = append(config.Skip, resolved)
		}
	}
	p := &Project{opts: opts, byPath: map[string]*Program{}}
	if p.tree, err = scan.Walk(config); err != nil {
		return nil, err
	}
	p.Diagnostics = p.tree.Diagnostics
	shared, ok := p.loadSettings()
	for _, shader := range p.tree.Shaders {
		before := len(p.Diagnostics)
		var programs []*Program
		if ok || !shader.Has(scan.HPS) {
			programs = p.loadShader(shader, shared, loader)
		}
		if shader.Excluded {
			p.Diagnostics = p.Diagnostics[:before]
		} else if opts.Strict && makeStrict(p.Diagnostics[before:]) {
			programs = nil
		}
		if !p.add(programs) && !shader.Excluded {
			p.broken = append(p.broken, shader.Stem)
		}
	}
	slices.SortFunc(p.Programs, func(a, b *Program) int { return strings.Compare(a.Path, b.Path) })
	p.checkAssumes(shared.Assumes)
	if opts.Materials {
		p.loadMaterials(known, loader)
	}
	if opts.Strict {
		makeStrict(p.Diagnostics)
	}
	return p, ctx.Err()
}

// makeStrict turns warnings into errors, and reports whether there were any.
func makeStrict(diags []diag.Diagnostic) (found bool) {
	for i, d := range diags {
		found = found || d.Severity == diag.Warning
		diags[i] = strictly(d)
	}
	return found
}

func strictly(d diag.Diagnostic) diag.Diagnostic {
	if d.Severity == diag.Warning {
		d.Severity, d.Notes = diag.Error, append(slices.Clip(d.Notes), "-strict turns this warning into an error")
	}
	return d
}

func (p *Project) file(name string) string { return filepath.Join(p.opts.In, filepath.FromSlash(name)) }

func (p *Project) fail(file, format string, args ...any) {
	p.Diagnostics = append(p.Diagnostics, diag.Diagnostic{Severity: diag.Error, File: file, Message: fmt.Sprintf(format, args...)})
}

func (p *Project) loadSettings() (hps.Options, bool) {
	shared, diags := p.opts.loadShared(&p.settings)
	p.pipeline, p.Diagnostics = shared.Pipeline, append(p.Diagnostics, diags...)
	if p.pipeline == nil {
		p.pipeline = hps.Forward()
	}
	return shared, !diag.HasErrors(diags)
}

// LoadPrograms loads one .hps file, with the pipeline, defines and assumes of the options.
func LoadPrograms(opts Options, file string) ([]*hps.Program, []diag.Diagnostic, error) {
	data, err := text.ReadFile(file, files.MaxSize)
	if err = cmp.Or(err, opts.checkSettings()); err != nil {
		return nil, nil, usageError{err}
	}
	programs, diags := opts.parse(file, data)
	return programs, diags, nil
}

func (o *Options) parse(file string, data []byte) ([]*hps.Program, []diag.Diagnostic) {
	shared, diags := o.loadShared(nil)
	if diag.HasErrors(diags) {
		return nil, diags
	}
	programs, more := hps.Parse(file, data, shared)
	if diags = append(diags, more...); o.Strict && makeStrict(diags) {
		programs = nil
	}
	return programs, diags
}

// loadShared loads the pipeline and assume files, and returns what the options add
// to every .hps file. If read is not nil, it gets the paths of those files.
func (o *Options) loadShared(read *[]string) (shared hps.Options, diags []diag.Diagnostic) {
	shared.Defines, shared.Pipeline = o.Defines, hps.Forward()
	var paths []string
	if o.PipelineFile != "" {
		paths = append(paths, o.PipelineFile)
		if data, err := text.ReadFile(o.PipelineFile, files.MaxSize); err != nil {
			diags = append(diags, diag.Diagnostic{Severity: diag.Error, File: o.PipelineFile, Message: err.Error()})
		} else {
			shared.Pipeline, diags = hps.ParsePipeline(o.PipelineFile, data)
		}
	}
	for _, file := range o.AssumeFiles {
		assumes, included, more := hps.LoadAssumes(file)
		shared.Assumes, paths, diags = append(shared.Assumes, assumes...), append(paths, included...), append(diags, more...)
	}
	if shared.Assumes = append(shared.Assumes, o.Assumes...); read != nil {
		*read = paths
	}
	return shared, diags
}

// loadShader returns no program after an error.
func (p *Project) loadShader(s *scan.Shader, shared hps.Options, loader *files.Loader) []*Program {
	base := Program{Path: s.Stem, Kind: PlainProgram, Matrix: hps.Plain(path.Base(s.Stem), shared.Defines), shader: s}
	for _, ending := range s.Endings {
		base.Sources = append(base.Sources, s.Stem+ending)
	}
	if s.IsCompute() {
		base.Kind = ComputeProgram
		return []*Program{&base}
	}
	var missing []string
	for _, ending := range []string{scan.Vertex, scan.Fragment, scan.Varyings} {
		if !s.Has(ending) {
			missing = append(missing, path.Base(s.Stem)+ending)
		}
	}
	if missing != nil {
		p.fail(p.file(base.Sources[0]), "the shader is incomplete: it has no %s", strings.Join(missing, " and no "))
		return nil
	}
	if !s.Has(scan.HPS) {
		return []*Program{&base}
	}
	file := p.file(s.Stem + scan.HPS)
	data, err := loader.File(file).Data()
	if err != nil {
		p.fail(file, "%v", err)
		return nil
	}
	matrices, diags := hps.Parse(file, data, shared)
	p.Diagnostics = append(p.Diagnostics, diags...)
	var programs []*Program
	for _, m := range matrices {
		program := base
		program.Path, program.Kind, program.Matrix = path.Join(path.Dir(s.Stem), m.Name+scan.HPS), PipelineProgram, m
		if program.definition = m.Definition(); string(program.definition) == strings.TrimSpace(string(data)) {
			program.definition = data
		}
		programs = append(programs, &program)
	}
	return programs
}

// add takes all of a shader's programs or none. Names that differ only in
// letter case clash too, as they would on Windows and macOS.
func (p *Project) add(programs []*Program) bool {
	for _, program := range programs {
		if other := p.byPath[foldedKey(program)]; other != nil {
			p.fail(p.file(program.Sources[0]), "two programs have the output name %s: this one and %s", program.Path, p.file(other.Sources[0]))
			return false
		}
	}
	for _, program := range programs {
		p.Programs, p.byPath[program.Path], p.byPath[foldedKey(program)] = append(p.Programs, program), program, program
	}
	return len(programs) > 0
}

// foldedKey cannot be a cleaned path.
func foldedKey(p *Program) string { return "//" + string(p.Kind) + strings.ToLower(p.Path) }

// checkAssumes warns of a name that no program has, which is likely misspelt.
func (p *Project) checkAssumes(assumes []hps.Assume) {
	var axes []string
	for _, program := range p.Programs {
		for _, a := range program.Matrix.Axes {
			axes = append(axes, a.Name)
		}
	}
	for _, a := range assumes {
		if !slices.Contains(axes, a.Name) && len(p.broken) == 0 {
			message := fmt.Sprintf("no program has the axis %s, assumed at %s%s", a.Name, a.Where, diag.Suggest(a.Name, axes))
			p.Diagnostics = append(p.Diagnostics, diag.Diagnostic{Severity: diag.Warning, File: p.opts.In, Message: message})
		}
	}
}

// kinds lists the kinds of shader that a program has, in the order of its outputs.
func (k ProgramKind) kinds() []container.Kind {
	if k == ComputeProgram {
		return []container.Kind{container.Compute}
	}
	return []container.Kind{container.Vertex, container.Fragment}
}

// source returns the paths of one kind's source and its varying.def.
func (p *Project) source(program *Program, kind container.Kind) (source, varyings string) {
	stem := p.file(program.shader.Stem)
	switch kind {
	case container.Vertex:
		return stem + scan.Vertex, stem + scan.Varyings
	case container.Fragment:
		return stem + scan.Fragment, stem + scan.Varyings
	}
	return stem, ""
}
