// Package compile is a build's third step: batches → binaries and findings. It
// preprocesses once for all slots that answer alike, and compiles each distinct stream once.
package compile

import (
	"context"
	"fmt"
	"iter"
	"maps"
	"path"
	"slices"
	"sync"

	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/build/cache"
	"github.com/hpsc/hpsc/internal/build/plan"
	"github.com/hpsc/hpsc/internal/build/scan"
	"github.com/hpsc/hpsc/internal/shader/lint"
	"github.com/hpsc/hpsc/internal/shader/phases"
	"github.com/hpsc/hpsc/internal/shader/sources"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/toolchain"
)

// Config says how to compile.
type Config struct {
	Target  phases.Target
	Backend toolchain.Backend
	// Identity covers all that turns a token stream into a binary.
	Identity string
	Defines  []hps.Define
	Jobs     int
	// Strict makes a binary with a warning unusable.
	Strict bool
	// NoDedupe compiles every slot on its own.
	NoDedupe bool
	// HashOnly keeps no bytes, for a build that writes nothing.
	HashOnly bool
	// Views says that the API has view instancing.
	Views bool
}

// Compiler keeps what it has parsed and compiled from one build to the next.
type Compiler struct {
	config   Config
	session  *phases.Session
	workers  []*phases.Worker
	binaries *pool

	mu sync.Mutex
	// pending holds what an outside tool has yet to finish.
	pending map[*phases.Job]*Binary
}

// New returns a compiler that reads its sources from a loader.
func New(config Config, loader *sources.Loader) *Compiler {
	return &Compiler{
		config: config, session: &phases.Session{Target: config.Target, Files: loader}, workers: make([]*phases.Worker, config.Jobs),
		binaries: newPool(config.HashOnly), pending: map[*phases.Job]*Binary{},
	}
}

// Defers reports whether binaries are complete only after Finish.
func (c *Compiler) Defers() bool { return c.session.Readable || c.session.External }

// Begin returns the empty result of a task. The cache may be nil.
func (c *Compiler) Begin(t *plan.Task, stored *cache.Cache) *Result {
	r := &Result{Task: t, units: c.newUnits(t), strict: c.config.Strict, files: c.session.Files}
	r.shard = stored.Shard(c.config.Identity + shardName(t))
	if t.Kind == scan.PipelineProgram {
		r.sources = sync.OnceValue(func() *lint.Sources { return lint.Read(c.session.Files, t.Units) })
		for _, u := range r.units {
			r.fixed = append(r.fixed, u.Predefined...)
		}
	}
	if !c.config.Views {
		r.Refusal = t.Matrix.CheckViews()
	}
	return r
}

func (c *Compiler) newUnits(t *plan.Task) (units []*unit) {
	for _, source := range t.Units {
		own := newUnit(c.session, source, t.Matrix, c.config.Defines, source.IsSingle)
		units = append(units, &unit{Unit: own, runs: make([]*run, t.Claim.Slots())})
	}
	return units
}

// shardName lets the programs with one slot share a few shards, since a file for each would cost as much as compiling it.
func shardName(t *plan.Task) string {
	const sharedShards = 8
	name := path.Base(t.Input)
	if t.Kind == scan.PipelineProgram {
		return name
	}
	return fmt.Sprint("/", xxh3.HashString(name)%sharedShards)
}

// newUnit gives a source HARFANG's define for its kind, unless it is to be bare.
func newUnit(session *phases.Session, source scan.Unit, matrix *hps.Program, defines []hps.Define, bare bool) *phases.Unit {
	if !bare {
		defines = slices.Concat([]hps.Define{phases.KindDefine(source.Kind)}, defines)
	}
	return session.NewUnit(phases.Source{Kind: source.Kind, Path: source.Path, Varyings: source.Varyings, IsModern: source.IsSingle}, matrix, defines)
}

// Compile fills in the slots of a batch. Calls with different workers, from 0 to Jobs-1, may overlap.
func (c *Compiler) Compile(worker int, r *Result, batch plan.Batch) {
	for n, slot := range slotsOf(batch) {
		c.resolve(worker, r, n, slot)
	}
}

// slotsOf yields each slot of a batch with its number. It is valid until the next.
func slotsOf(batch plan.Batch) iter.Seq2[int, *phases.Slot] {
	return func(yield func(int, *phases.Slot) bool) {
		var variant *hps.Variant
		var slot phases.Slot
		for n := range batch.Slots() {
			number, stage := batch.Task.Claim.Slot(n)
			if stage == 0 || n == batch.From {
				variant = batch.Task.Matrix.Variant(number)
			}
			if slot = phases.NewSlot(variant, stage); !yield(n, &slot) {
				return
			}
		}
	}
}

// Pending counts the binaries that Finish has to make.
func (c *Compiler) Pending() int { return len(c.pending) }

// Finish hands the pending binaries to the outside tool, and calls done with the source of each.
func (c *Compiler) Finish(ctx context.Context, done func(source string)) error {
	if len(c.pending) == 0 || ctx.Err() != nil {
		return ctx.Err()
	}
	defer clear(c.pending)
	return c.config.Backend.Finish(ctx, c.session, slices.Collect(maps.Keys(c.pending)), func(job *phases.Job) {
		if b := c.pending[job]; job.Binary != nil {
			c.binaries.store(b, job.Binary)
		} else {
			b.failure = job.Failure
		}
		done(job.Unit.Path)
	})
}

// Compiled lists the keys of the binaries that this build has compiled.
func (c *Compiler) Compiled() (keys []uint64) {
	for _, b := range c.binaries.added {
		if b.isNew && b.ok() {
			keys = append(keys, b.key.Lo)
		}
	}
	return keys
}

// Release ends a build, after which its results are void.
func (c *Compiler) Release() error {
	clear(c.pending)
	return c.binaries.release()
}

// resolve gives slot n its runs: those of an earlier slot with the same answers, or new ones.
func (c *Compiler) resolve(worker int, r *Result, n int, slot *phases.Slot) {
	for _, u := range r.units {
		if u.runs[n] = u.tree.Find(slot.Answer); u.runs[n] == nil {
			u.runs[n] = c.run(worker, r.shard, u, slot)
		}
	}
	if scan.IsPair(r.Task.Units) && c.session.Language == phases.ESSL && !c.session.External {
		c.matchVersions(r.units, n)
	}
}

// matchVersions gives both shaders of a pair the higher of their versions, since GLES links no others.
func (c *Compiler) matchVersions(pair []*unit, slot int) {
	vertex, fragment := pair[0].runs[slot].binary, pair[1].runs[slot].binary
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

func (c *Compiler) worker(number int) *phases.Worker {
	if c.workers[number] == nil || c.config.NoDedupe {
		c.workers[number] = c.session.NewWorker()
	}
	return c.workers[number]
}

// run preprocesses one slot, and compiles it if no equal stream has been.
func (c *Compiler) run(worker int, shard *cache.Shard, u *unit, slot *phases.Slot) *run {
	stream, err := c.worker(worker).Preprocess(u.Unit, slot)
	if err != nil {
		return u.tree.Add(nil, &run{unreadable: err})
	}
	stream.HasVariants = stream.HasVariants && !c.config.NoDedupe
	r := &run{reports: stream.Reports, link: stream.Link}
	if !token.Failed(r.reports) {
		r.binary = c.binaries.get(u.Path, stream.Key, !c.config.NoDedupe)
		r.reports = append(r.reports, c.generate(stream, r.binary, shard)...)
	}
	stream.Explain(r.reports)
	if c.config.NoDedupe {
		return r
	}
	return u.tree.Add(stream.Steps, r)
}

// generate returns a stream's reports, after making its binary if need be.
func (c *Compiler) generate(stream *phases.Stream, b *Binary, shard *cache.Shard) (reports []token.Report) {
	b.once.Do(func() {
		if entry := shard.Get(b.key); entry != nil {
			c.binaries.restore(b, entry)
		} else {
			reports = c.make(stream, b)
			b.keep(shard)
		}
	})
	switch {
	case !b.rejected:
		return stream.Warnings(b.remarks)
	case reports == nil:
		_, reports = stream.Generate()
	}
	return reports
}

func (c *Compiler) make(stream *phases.Stream, b *Binary) []token.Report {
	job, reports := stream.Generate()
	if b.rejected = job == nil; b.rejected {
		return reports
	}
	b.isNew, b.remarks = true, stream.Remarks(reports)
	if job.Binary != nil || c.config.HashOnly {
		c.binaries.store(b, job.Outcome())
		return reports
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.pending[job] = b
	return reports
}
