package assetc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/assetc/internal/compiler"
	"github.com/hpsc/hpsc/assetc/internal/container"
	"github.com/hpsc/hpsc/assetc/internal/files"
	"github.com/hpsc/hpsc/assetc/internal/front/token"
	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
)

// Kind is the kind of one shader.
type Kind string

// The kinds.
const (
	Vertex   Kind = "vertex"
	Fragment Kind = "fragment"
	Compute  Kind = "compute"
)

var containerKinds = map[Kind]container.Kind{Vertex: container.Vertex, Fragment: container.Fragment, Compute: container.Compute}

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
	s, program, diags, err := p.prepareSlot(slot)
	if err != nil || s == nil {
		return nil, diags, err
	}
	m := s.matrix
	if slot.Variant < 0 || slot.Variant >= m.Variants() || slot.Stage < 0 || slot.Stage >= len(m.Pipeline.Stages) {
		return nil, nil, usagef("%s has variants 0 to %d and stages 0 to %d", program.Path, m.Variants()-1, len(m.Pipeline.Stages)-1)
	}
	variant := m.Variant(slot.Variant)
	var links []compiler.Link
	for _, kind := range program.Kind.kinds() {
		source, varyings := p.source(program, kind)
		u := s.NewUnit(kind, source, varyings, m, slices.Concat([]hps.Define{compiler.KindDefine(kind)}, p.opts.Defines))
		links = append(links, s.compile(u, &compiler.Slot{Variant: variant, Defines: variant.Defines(slot.Stage)}, false))
	}
	if len(links) == 2 && !diag.HasErrors(s.diags) && !slices.Equal(links[0].Names, links[1].Names) {
		s.diags = append(s.diags, s.Files.Set.Diagnose(linkError(s.Files.Set, links[0], links[1])))
	}
	err = s.finish(ctx)
	return s.shaders, append(diags, s.diags...), err
}

// prepareSlot returns no session if an unsaved .hps file has errors.
func (p *Project) prepareSlot(slot Slot) (*single, *Program, []diag.Diagnostic, error) {
	program := p.Program(slot.Program)
	if program == nil {
		var known []string
		for _, other := range p.Programs {
			known = append(known, other.Path)
		}
		return nil, nil, nil, usagef("there is no program %s%s", slot.Program, diag.Suggest(slot.Program, known))
	}
	opts := p.opts
	if api := API(strings.ToUpper(string(slot.API))); api != "" && api != opts.API {
		if opts.API, opts.Platform = api, ""; api != DX11 && api != DX12 {
			opts.Toolchain, opts.Optimize = "", false
		}
	}
	overlay := map[string][]byte{}
	for name, text := range slot.Sources {
		if !filepath.IsLocal(filepath.FromSlash(name)) || len(text) > files.MaxSize {
			return nil, nil, nil, usagef("the unsaved source %s is outside the project, or too large", name)
		}
		overlay[p.file(name)] = []byte(text)
	}
	s, err := newSingle(opts, 0, func(c *files.Config) { c.Overlay = overlay })
	if err != nil {
		return nil, nil, nil, err
	}
	s.matrix = program.Matrix
	file := p.file(program.shader.Stem + ".hps")
	if overlay[file] == nil || program.Kind != PipelineProgram {
		return s, program, nil, nil
	}
	matrices, diags := opts.parse(file, overlay[file])
	i := slices.IndexFunc(matrices, func(m *hps.Program) bool { return m.Name+".hps" == path.Base(program.Path) })
	if i >= 0 {
		s.matrix = matrices[i]
		return s, program, diags, nil
	} else if !diag.HasErrors(diags) {
		err = usagef("the unsaved .hps file has no shader %s", program.Matrix.Name)
	}
	return nil, nil, diags, err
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
}

// CompileFile compiles one file. Of the options it takes the API, the platform,
// the defines, the include folders, which it searches first, Debug and Strict.
func CompileFile(ctx context.Context, opts Options, f File) (Shader, []diag.Diagnostic, error) {
	kind, ok := containerKinds[f.Kind]
	if !ok {
		return Shader{}, nil, usagef("unknown kind of shader %q", f.Kind)
	}
	s, err := newSingle(opts, f.Version, func(c *files.Config) { c.IncludeDirsFirst, c.OwnCompiler = true, c.OwnCompiler && !f.Preprocess })
	if err != nil {
		return Shader{}, nil, err
	}
	m := hps.Plain("", opts.Defines)
	u := s.NewUnit(kind, filepath.Clean(f.Path), f.Varyings, m, opts.Defines)
	s.compile(u, &compiler.Slot{Variant: m.Variant(0), Defines: opts.Defines}, f.Preprocess)
	err = s.finish(ctx)
	return s.shaders[0], s.diags, err
}

// single compiles a few shaders with no plan and no cache.
type single struct {
	*compiler.Session
	opts   Options
	matrix *hps.Program
	worker *compiler.Worker
	// printer makes the readable form of bytecode.
	printer *compiler.Worker
	shaders []Shader
	jobs    []*compiler.Job // one for each shader; nil where there is nothing to finish
	diags   []diag.Diagnostic
}

func newSingle(opts Options, version int, adjust func(*files.Config)) (*single, error) {
	opts.setDefaults()
	target, err := opts.target()
	if err != nil {
		return nil, err
	}
	target.Version = cmp.Or(version, target.Version)
	config, err := opts.fileConfig()
	adjust(&config)
	s := &single{Session: &compiler.Session{Target: target, Files: files.New(config)}, opts: opts}
	s.worker = s.NewWorker()
	return s, err
}

func (s *single) compile(u *compiler.Unit, slot *compiler.Slot, preprocessOnly bool) (link compiler.Link) {
	shader := Shader{Kind: Kind(u.Kind.String())}
	var job *compiler.Job
	stream, err := s.worker.Preprocess(u, slot)
	if d := (diag.Diagnostic{}); errors.As(err, &d) {
		s.diags = append(s.diags, d)
	} else {
		reports := stream.Reports
		if link = stream.Link; preprocessOnly {
			flat, _ := stream.Flatten()
			shader.Code = string(flat)
		} else if !token.Failed(reports) {
			var more []token.Report
			job, more = stream.Generate()
			reports = append(reports, more...)
			shader.Code = s.readable(u, slot, job)
		}
		stream.Explain(reports)
		for _, r := range reports {
			d := s.Files.Set.Diagnose(r)
			if d.File = cmp.Or(d.File, u.Path); !slices.ContainsFunc(s.diags, func(old diag.Diagnostic) bool { return causeOf(old) == causeOf(d) }) {
				s.diags = append(s.diags, d)
			}
		}
	}
	for _, look := range u.Lookups() {
		if found := s.Files.Find(look); found.Path != "" && !files.IsBuiltin(found.Path) {
			shader.Files = append(shader.Files, found.Path)
		}
	}
	shader.Files = slices.Compact(slices.Sorted(slices.Values(shader.Files)))
	s.shaders, s.jobs = append(s.shaders, shader), append(s.jobs, job)
	return link
}

// readable returns the source that stands for a job's bytecode, or its own code if that is text.
func (s *single) readable(u *compiler.Unit, slot *compiler.Slot, job *compiler.Job) string {
	switch {
	case job == nil:
		return ""
	case job.Binary == nil:
		return string(job.Header.Code) + string(job.Flat)
	case s.IsGL() || s.Language == compiler.Metal:
		return ""
	}
	if s.printer == nil {
		session := &compiler.Session{Target: s.Target, Files: s.Files}
		session.Readable = true
		s.printer = session.NewWorker()
	}
	if stream, err := s.printer.Preprocess(u, slot); err == nil {
		if printed, _ := stream.Generate(); printed != nil {
			return string(printed.Header.Code)
		}
	}
	return ""
}

// matchVersions gives both shaders of a pair the higher of their versions of GLSL ES.
func (s *single) matchVersions() {
	if s.Language != compiler.ESSL || len(s.jobs) != 2 || slices.Contains(s.jobs, nil) || s.External {
		return
	}
	version := max(compiler.ESVersion(s.jobs[0].Binary), compiler.ESVersion(s.jobs[1].Binary))
	for _, job := range s.jobs {
		job.Binary = compiler.WithESVersion(job.Binary, version)
	}
}

func (s *single) finish(ctx context.Context) error {
	if s.opts.Strict {
		makeStrict(s.diags)
	}
	pending := slices.DeleteFunc(slices.Clone(s.jobs), func(job *compiler.Job) bool { return job == nil || job.Binary != nil })
	if len(pending) > 0 && !diag.HasErrors(s.diags) {
		tool, err := s.opts.backend()
		if err != nil {
			return err
		}
		if err = tool.Finish(ctx, s.Session, pending, func(*compiler.Job) {}); err != nil {
			return fmt.Errorf("cannot compile: %w", err)
		}
	}
	for _, job := range pending {
		s.diags = append(s.diags, job.Failure...)
	}
	s.matchVersions()
	for i, job := range s.jobs {
		if job == nil {
			continue
		}
		if b, err := container.Parse(job.Binary); err == nil && (s.IsGL() || s.Language == compiler.Metal) {
			s.shaders[i].Code = string(b.Code)
		}
		if !diag.HasErrors(s.diags) {
			s.shaders[i].Binary = job.Binary
		}
	}
	return ctx.Err()
}
