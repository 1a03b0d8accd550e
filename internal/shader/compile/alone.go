package compile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/build/scan"
	"github.com/hpsc/hpsc/internal/shader/phases"
	"github.com/hpsc/hpsc/internal/shader/sources"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// Request names one slot of a program.
type Request struct {
	Units          []scan.Unit
	Matrix         *hps.Program
	Variant, Stage int
	// Bare leaves out the define that HARFANG gives each kind of shader.
	Bare bool
	// Preprocess stops after preprocessing, and gives only Code.
	Preprocess bool
}

// Shader is what one unit gives.
type Shader struct {
	// Binary is nil after an error.
	Binary []byte
	// Code is the readable form.
	Code string
	// Files lists the files that it was made from.
	Files []string
}

// alone compiles one slot.
type alone struct {
	*phases.Session
	worker  *phases.Worker
	slot    *phases.Slot
	shaders []Shader
	jobs    []*phases.Job // one for each shader; nil after an error
	diags   []diag.Diagnostic
	isPair  bool
}

// Alone compiles one slot with no plan and no cache, and keeps its readable code.
func Alone(ctx context.Context, config Config, loader *sources.Loader, request Request) ([]Shader, []diag.Diagnostic, error) {
	slot := phases.NewSlot(request.Matrix.Variant(request.Variant), request.Stage)
	a := &alone{Session: &phases.Session{Target: config.Target, Files: loader}, slot: &slot}
	a.worker = a.NewWorker()
	var links []phases.Link
	for _, source := range request.Units {
		u := newUnit(a.Session, source, request.Matrix, config.Defines, request.Bare || source.IsSingle)
		links = append(links, a.compile(u, request.Preprocess))
	}
	if a.isPair = scan.IsPair(request.Units); a.isPair && !diag.HasErrors(a.diags) && !slices.Equal(links[0].Names, links[1].Names) {
		a.diags = append(a.diags, loader.Set.Diagnose(linkError(loader.Set, links[0], links[1])))
	}
	if config.Strict {
		scan.MakeStrict(a.diags)
	}
	err := a.finish(ctx, config)
	return a.shaders, a.diags, err
}

func (a *alone) compile(u *phases.Unit, preprocessOnly bool) (link phases.Link) {
	var shader Shader
	var job *phases.Job
	stream, err := a.worker.Preprocess(u, a.slot)
	if d := (diag.Diagnostic{}); errors.As(err, &d) {
		a.diags = append(a.diags, d)
	} else {
		reports := stream.Reports
		if link = stream.Link; preprocessOnly {
			flat, _ := stream.Flatten()
			shader.Code = string(flat)
		} else if !token.Failed(reports) {
			var more []token.Report
			job, more = stream.Generate()
			reports = append(reports, more...)
			shader.Code = a.readable(u, job)
		}
		stream.Explain(reports)
		a.report(u, reports)
	}
	for _, look := range u.Lookups() {
		if found := a.Files.Find(look); found.Path != "" && !sources.IsBuiltin(found.Path) {
			shader.Files = append(shader.Files, found.Path)
		}
	}
	slices.Sort(shader.Files)
	shader.Files = slices.Compact(shader.Files)
	a.shaders, a.jobs = append(a.shaders, shader), append(a.jobs, job)
	return link
}

func (a *alone) report(u *phases.Unit, reports []token.Report) {
	for _, r := range reports {
		d := a.Files.Set.Diagnose(r)
		d.File = cmp.Or(d.File, u.Path)
		if !slices.ContainsFunc(a.diags, func(old diag.Diagnostic) bool { return causeOf(old) == causeOf(d) }) {
			a.diags = append(a.diags, d)
		}
	}
}

func (a *alone) hasText() bool { return a.IsGL() || a.Language == phases.Metal }

// readable returns the source that stands for a job's bytecode, or "" if its own code is text.
func (a *alone) readable(u *phases.Unit, job *phases.Job) string {
	switch {
	case job != nil && job.Binary == nil:
		return string(job.Header.Code) + string(job.Flat)
	case job == nil || a.hasText():
		return ""
	}
	session := &phases.Session{Target: a.Target, Files: a.Files}
	session.Readable = true
	if stream, err := session.NewWorker().Preprocess(u, a.slot); err == nil {
		if printed, _ := stream.Generate(); printed != nil {
			return string(printed.Header.Code)
		}
	}
	return ""
}

// matchVersions gives both shaders of a pair the higher of their versions of GLSL ES.
func (a *alone) matchVersions() {
	if a.Language != phases.ESSL || !a.isPair || slices.Contains(a.jobs, nil) || a.External {
		return
	}
	version := max(phases.ESVersion(a.jobs[0].Binary), phases.ESVersion(a.jobs[1].Binary))
	for _, job := range a.jobs {
		job.Binary = phases.WithESVersion(job.Binary, version)
	}
}

func (a *alone) finish(ctx context.Context, config Config) error {
	pending := slices.DeleteFunc(slices.Clone(a.jobs), func(job *phases.Job) bool { return job == nil || job.Binary != nil })
	if len(pending) > 0 && !diag.HasErrors(a.diags) {
		if err := config.Backend.Finish(ctx, a.Session, pending, func(*phases.Job) {}); err != nil {
			return fmt.Errorf("cannot compile: %w", err)
		}
	}
	for _, job := range pending {
		a.diags = append(a.diags, job.Failure...)
	}
	a.matchVersions()
	for i, job := range a.jobs {
		if job == nil {
			continue
		}
		if b, err := bgfx.Parse(job.Binary); err == nil && a.hasText() {
			a.shaders[i].Code = string(b.Code)
		}
		if !diag.HasErrors(a.diags) {
			a.shaders[i].Binary = job.Binary
		}
	}
	return ctx.Err()
}
