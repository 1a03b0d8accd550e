package shader

import (
	"context"
	"maps"
	"slices"
	"sync"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/report"
	"github.com/hpsc/hpsc/internal/shader/lint"
	"github.com/hpsc/hpsc/internal/shader/sources"
	"github.com/hpsc/hpsc/internal/shader/target"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// Config says how to compile.
type Config struct {
	Target target.Target
	// Tool is nil unless the target leaves the last step to an outside compiler.
	Tool    Tool
	Defines []hps.Define
	// Jobs is the number of workers.
	Jobs int
	// Policy can make an error of a warning, and its binary is then unusable.
	Policy report.Policy
	// NoDedupe compiles every slot on its own.
	NoDedupe bool
	// HashOnly keeps no bytes, for a caller that writes nothing.
	HashOnly bool
	// AnyViews compiles a program with view instancing even for an API that has none.
	AnyViews bool
}

// Tool is an outside compiler: bgfx's shaderc, or Microsoft's. Package toolchain has both.
type Tool interface {
	// Identity changes whenever the same job could give another binary.
	Identity() (string, error)
	// Finish gives every job a Binary or a Failure, and calls done for each.
	Finish(ctx context.Context, session *Session, jobs []*Job, done func(*Job)) error
}

// Compiler compiles programs, and keeps what it has learnt from one round to the next. A round is: Begin
// for each program, Compile for each of their batches, Finish, reading the results, and Release.
type Compiler struct {
	config   Config
	session  *Session
	workers  []*worker
	binaries *pool

	mu sync.Mutex
	// pending holds what the outside tool has yet to finish.
	pending map[*Job]*Binary
}

// New returns a compiler that reads its sources from a loader.
func New(config Config, loader *sources.Loader) *Compiler {
	return &Compiler{
		config:   config,
		session:  &Session{Target: config.Target, Loader: loader},
		workers:  make([]*worker, config.Jobs),
		binaries: newPool(config.HashOnly),
		pending:  map[*Job]*Binary{},
	}
}

// Begin returns the empty result of a program. The store may be nil.
func (c *Compiler) Begin(p Program, store Store) *Result {
	r := &Result{Program: p, loader: c.session.Loader, store: store}
	for _, source := range p.Shaders {
		own := c.session.newUnit(source, p.Matrix, c.config.Defines, source.IsSingle)
		r.units = append(r.units, &unitRuns{unit: own, runs: make([]*run, p.Slots.Len())})
	}
	r.lintSources = sync.OnceValue(func() *lint.Sources { return lint.Read(r.loader, p.Shaders) })
	if !c.session.HasViews && !c.config.AnyViews {
		r.refuse(p.Matrix.CheckViews())
	}
	return r
}

// Compile fills in the slots of a batch. Calls with different workers, from 0 to Jobs-1, may overlap.
func (c *Compiler) Compile(worker int, r *Result, batch Batch) {
	for n, slot := range r.slotsOf(batch) {
		if r.IsRefused() {
			return
		}
		for _, u := range r.units {
			u.runs[n] = u.tree.Find(slot.answer)
			if u.runs[n] == nil {
				u.runs[n] = c.run(worker, r, u, slot)
			}
		}
		if !sources.IsPair(r.Shaders) || c.session.External {
			continue
		}
		c.linkPair(worker, r, n, slot)
		if c.session.IsES {
			c.matchVersions(r.units, n)
		}
	}
}

// Finish hands the pending binaries to the outside tool, if there is one. It calls progress after each, with its source.
func (c *Compiler) Finish(ctx context.Context, progress func(total int, source string)) error {
	if len(c.pending) == 0 || ctx.Err() != nil {
		return ctx.Err()
	}
	jobs := slices.Collect(maps.Keys(c.pending))
	return c.config.Tool.Finish(ctx, c.session, jobs, func(job *Job) {
		b := c.pending[job]
		if job.Binary != nil {
			c.binaries.store(b, job.Binary)
		}
		b.failure = job.Failure
		progress(len(jobs), job.Path)
	})
}

// Compiled lists the keys of the binaries that this round has compiled, and not just found.
func (c *Compiler) Compiled() (keys []uint64) {
	for _, b := range c.binaries.added {
		if b.isNew && b.ok() {
			keys = append(keys, b.key.Lo)
		}
	}
	return keys
}

// Release ends a round, after which its results are void.
func (c *Compiler) Release() {
	clear(c.pending)
	c.binaries.release()
}

func (c *Compiler) worker(number int) *worker {
	if c.workers[number] == nil || c.config.NoDedupe {
		c.workers[number] = c.session.newWorker()
	}
	return c.workers[number]
}

// run preprocesses one shader for one slot, and compiles it if no equal stream has been.
func (c *Compiler) run(worker int, r *Result, u *unitRuns, slot *slot) *run {
	s, err := c.worker(worker).preprocess(u.unit, slot)
	if err != nil {
		return u.tree.Add(nil, &run{unreadable: err})
	}
	s.hasVariants = s.hasVariants && !c.config.NoDedupe
	outcome := &run{reports: s.Reports, link: s.link}
	if !token.Failed(outcome.reports) {
		outcome.binary = c.binaries.get(u.Path, s.key, !c.config.NoDedupe)
		outcome.reports = append(outcome.reports, c.generate(s, outcome.binary, r.store)...)
		outcome.cost = s.attachCost(outcome.binary.cost)
	}
	s.explain(outcome.reports)
	outcome.isRefused = c.refuses(u, outcome.reports)
	if i := slices.IndexFunc(outcome.reports, func(r token.Report) bool { return r.IsPastLimit }); i >= 0 {
		r.refusePastLimit(u, outcome.reports[i])
	}
	if c.config.NoDedupe {
		return outcome
	}
	return u.tree.Add(s.steps, outcome)
}

// refuses reports whether any of a shader's reports is an error, once the policy has judged it.
func (c *Compiler) refuses(u *unitRuns, reports []token.Report) bool {
	return slices.ContainsFunc(reports, func(r token.Report) bool {
		judged, _ := c.config.Policy.Judge(diagnose(c.session.Loader.Set, r, u.Path))
		return judged.Severity == diag.Error
	})
}

// generate makes a stream's binary, unless another stream with its key has, or the store has it. It returns the stream's own reports.
func (c *Compiler) generate(s *stream, b *Binary, store Store) (reports []token.Report) {
	b.once.Do(func() {
		if !c.binaries.restore(b, store) {
			reports = c.compileStream(s, b)
		}
	})
	if !b.rejected {
		return s.attach(b.warnings)
	}
	// Errors are not shared, since their messages can name places.
	if reports == nil {
		_, reports = s.generate()
	}
	return reports
}

func (c *Compiler) compileStream(s *stream, b *Binary) []token.Report {
	job, reports := s.generate()
	if job == nil {
		b.rejected = true
		return reports
	}
	b.isNew = true
	b.warnings = s.detach(reports)
	b.shared = sharedOf(job)
	b.declared = declaredBy(job)
	b.cost = s.detachCost(job.cost)
	if job.Binary != nil || c.config.HashOnly {
		c.binaries.store(b, job.outcome())
		return reports
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.pending[job] = b
	return reports
}

// matchVersions gives both shaders of a pair the higher of their versions of GLSL ES, since GLES links no others.
func (c *Compiler) matchVersions(pair []*unitRuns, slot int) {
	vertex := pair[0].runs[slot].binary
	fragment := pair[1].runs[slot].binary
	if !vertex.ok() || !fragment.ok() {
		return
	}
	version := max(vertex.version, fragment.version)
	for _, u := range pair {
		if u.runs[slot].binary.version < version {
			raised := *u.runs[slot]
			raised.binary = c.binaries.raised(u.Path, raised.binary, version)
			u.runs[slot] = &raised
		}
	}
}
