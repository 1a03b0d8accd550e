package shader

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/probe"
	"github.com/hpsc/hpsc/internal/shader/sources"
	"github.com/hpsc/hpsc/internal/shader/target"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// Request names one slot of a program.
type Request struct {
	Shaders        []sources.Shader
	Matrix         *hps.Program
	Variant, Stage int
	// Bare leaves out the define that HARFANG gives each kind of shader.
	Bare bool
	// Preprocess stops after preprocessing, and gives only Code. KeepComments keeps them there.
	Preprocess, KeepComments bool
	// Probe, if not nil, asks for the fragment shader's Places. If it names a variable, that shader draws it.
	Probe *probe.Place
}

// Compiled is what one shader of a request gives.
type Compiled struct {
	// Binary is nil after an error.
	Binary []byte
	// Code is the readable form.
	Code string
	// Files lists the files that it was made from.
	Files []string
	// Description is empty if the shader has an error, or if bgfx's shaderc compiles it.
	Description back.Description
	// Places are those that could be probed, if the request has a Probe.
	Places []probe.Place
}

// slotCompiler is a call of CompileSlot under way.
type slotCompiler struct {
	*Session
	worker  *worker
	slot    *slot
	shaders []Compiled
	jobs    []*Job // one for each shader; nil after an error
	diags   []diag.Diagnostic
	isPair  bool
}

// CompileSlot compiles one slot with no cache, and keeps its readable code.
func CompileSlot(ctx context.Context, config Config, loader *sources.Loader, request Request) ([]Compiled, []diag.Diagnostic, error) {
	c := &slotCompiler{
		Session: &Session{Target: config.Target, Loader: loader},
		slot:    newSlot(request.Matrix.Variant(request.Variant), request.Stage),
		isPair:  sources.IsPair(request.Shaders),
	}
	c.worker = c.newWorker()
	c.worker.keepsComments = request.Preprocess && request.KeepComments
	var links []link
	for _, source := range request.Shaders {
		u := c.newUnit(source, request.Matrix, config.Defines, request.Bare || source.IsSingle)
		links = append(links, c.compile(u, request))
	}
	if c.isPair && !diag.HasErrors(c.diags) && !slices.Equal(links[0].names, links[1].names) {
		c.diags = append(c.diags, loader.Set.Diagnose(linkError(loader.Set, links[0], links[1])))
	}
	if c.isPair && !diag.HasErrors(c.diags) && !slices.Contains(c.jobs, nil) {
		for _, r := range checkPair(sharedOf(c.jobs[0]), sharedOf(c.jobs[1]), c.IsGL) {
			c.diags = append(c.diags, loader.Set.Diagnose(r))
		}
	}
	c.diags = config.Policy.Apply(c.diags)
	err := c.finish(ctx, config.Tool)
	return c.shaders, c.diags, err
}

func (c *slotCompiler) compile(u *unit, request Request) (l link) {
	var shader Compiled
	var job *Job
	s, err := c.worker.preprocess(u, c.slot)
	if d, isUnreadable := errors.AsType[diag.Diagnostic](err); isUnreadable {
		c.diags = append(c.diags, d)
	} else {
		l = s.link
		reports := s.Reports
		if request.Probe != nil && u.Kind == bgfx.Fragment && !token.Failed(reports) {
			shader.Places = probe.Places(c.Loader.Set, s.Varyings, s.Code)
			reports = append(reports, s.addProbe(*request.Probe)...)
		}
		if request.Preprocess {
			flat, _ := s.flatten()
			shader.Code = string(flat)
		} else if !token.Failed(reports) {
			var more []token.Report
			job, more = s.generate()
			reports = append(reports, more...)
			shader.Code = c.readable(u, job)
		}
		s.explain(reports)
		c.report(u, reports)
	}
	shader.Files = c.filesOf(u)
	c.shaders = append(c.shaders, shader)
	c.jobs = append(c.jobs, job)
	return l
}

func (s *stream) addProbe(place probe.Place) []token.Report {
	if place.Variable == "" {
		return nil
	}
	code := probe.Rewrite(s.worker.set, s.Code, place)
	if code == nil {
		return []token.Report{token.Errorf(s.start, "in this variant, no function has a statement on line %d of %s", place.Line, filepath.Base(place.File))}
	}
	s.setCode(code)
	return nil
}

func (c *slotCompiler) filesOf(u *unit) (paths []string) {
	for _, look := range u.lookups() {
		if found := c.Loader.Find(look); found.Path != "" && !sources.IsBuiltin(found.Path) {
			paths = append(paths, found.Path)
		}
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

// report adds each cause once.
func (c *slotCompiler) report(u *unit, reports []token.Report) {
	isReported := map[cause]bool{}
	for _, d := range c.diags {
		isReported[causeOf(d)] = true
	}
	for _, r := range reports {
		d := diagnose(c.Loader.Set, r, u.Path)
		if !isReported[causeOf(d)] {
			isReported[causeOf(d)] = true
			c.diags = append(c.diags, d)
		}
	}
}

// readable returns the source that stands for a job's bytecode, or "" if its own code is text.
func (c *slotCompiler) readable(u *unit, job *Job) string {
	switch {
	case job != nil && job.Binary == nil:
		return string(job.Header.Code) + string(job.Flat)
	case job == nil || c.IsText():
		return ""
	}
	session := &Session{Target: c.Target, Loader: c.Loader}
	session.Readable = true
	if s, err := session.newWorker().preprocess(u, c.slot); err == nil {
		if printed, _ := s.generate(); printed != nil {
			return string(printed.Header.Code)
		}
	}
	return ""
}

// matchVersions gives both shaders of a pair the higher of their versions of GLSL ES.
func (c *slotCompiler) matchVersions() {
	if !c.IsES || !c.isPair || slices.Contains(c.jobs, nil) || c.External {
		return
	}
	version := max(target.ESVersion(c.jobs[0].Binary), target.ESVersion(c.jobs[1].Binary))
	for _, job := range c.jobs {
		job.Binary = target.WithESVersion(job.Binary, version)
	}
}

// finish lets an outside tool do what is left, and fills in the binaries if no shader has an error.
func (c *slotCompiler) finish(ctx context.Context, tool Tool) error {
	pending := slices.DeleteFunc(slices.Clone(c.jobs), func(job *Job) bool { return job == nil || job.Binary != nil })
	if len(pending) > 0 && !diag.HasErrors(c.diags) {
		if err := tool.Finish(ctx, c.Session, pending, func(*Job) {}); err != nil {
			return fmt.Errorf("cannot compile: %w", err)
		}
	}
	for _, job := range pending {
		c.diags = append(c.diags, job.Failure...)
	}
	c.matchVersions()
	for i, job := range c.jobs {
		if job == nil {
			continue
		}
		c.shaders[i].Description = job.description
		if b, err := bgfx.Parse(job.Binary); err == nil && c.IsText() {
			c.shaders[i].Code = string(b.Code)
		}
		if !diag.HasErrors(c.diags) {
			c.shaders[i].Binary = job.Binary
		}
	}
	return ctx.Err()
}
