package assetc

import (
	"slices"

	"github.com/hpsc/hpsc/assetc/internal/compiler"
	"github.com/hpsc/hpsc/assetc/internal/front/token"
)

// compile gives every slot of some parts its run, and every run its binary.
func (b *build) compile(parts []part, upTo int) error {
	share := upTo
	if b.session.Readable || b.session.External {
		share = b.meter.shown + (upTo-b.meter.shown)/10 // the back end takes most of the time
	}
	b.meter.phase(share, len(parts))
	b.each(len(parts), func(worker, i int) {
		t := parts[i].task
		var slot compiler.Slot
		for n := range parts[i].slots() {
			stage := n % t.claim.Stages
			if stage == 0 {
				slot.Variant = t.Matrix.Variant(t.claim.variant(n / t.claim.Stages))
			}
			slot.Defines = slot.Variant.Defines(stage)
			b.resolve(worker, t, n, &slot)
		}
		b.meter.step(t.Path)
	})
	jobs := make([]*compiler.Job, 0, len(b.pending))
	for job := range b.pending {
		jobs = append(jobs, job)
	}
	if len(jobs) == 0 || b.ctx.Err() != nil {
		return b.ctx.Err()
	}
	b.meter.phase(upTo, len(jobs))
	err := b.backend.Finish(b.ctx, b.session, jobs, func(job *compiler.Job) {
		if d := b.pending[job]; job.Binary != nil {
			b.binaries.store(d, job.Binary)
		} else {
			d.failure = job.Failure
		}
		b.meter.step(job.Unit.Path)
	})
	clear(b.pending)
	return err
}

// resolve gives slot n its runs: those of an earlier slot with the same answers, or new ones.
func (b *build) resolve(worker int, t *task, n int, slot *compiler.Slot) {
	for _, u := range t.units {
		if u.runs[n] = u.tree.Find(slot.Answer); u.runs[n] == nil {
			u.runs[n] = b.run(worker, t, u, slot)
		}
	}
	if len(t.units) == 2 && b.session.Language == compiler.ESSL && !b.session.External {
		b.matchVersions(&t.units[0].runs[n], &t.units[1].runs[n])
	}
}

// matchVersions gives both shaders of a pair the higher of their versions, since GLES links no others.
func (b *build) matchVersions(vertex, fragment **run) {
	if !(*vertex).program.ok() || !(*fragment).program.ok() {
		return
	}
	version := max((*vertex).program.version, (*fragment).program.version)
	for _, r := range []**run{vertex, fragment} {
		if (*r).program.version < version {
			raised := **r
			raised.program = b.binaries.raised(raised.program, version)
			*r = &raised
		}
	}
}

// run preprocesses one slot, and compiles it if no equal stream has been.
func (b *build) run(worker int, t *task, u *unit, slot *compiler.Slot) *run {
	if b.workers[worker] == nil || b.opts.NoDedupe {
		b.workers[worker] = b.session.NewWorker()
	}
	stream, err := b.workers[worker].Preprocess(u.Unit, slot)
	r := &run{unreadable: err}
	if err != nil {
		return u.tree.Add(nil, r)
	}
	if r.reports, r.link = stream.Reports, stream.Link; !token.Failed(r.reports) {
		r.program = b.binaries.get(stream.Key, !b.opts.NoDedupe)
		r.reports = append(r.reports, b.generate(stream, r.program, t)...)
	}
	stream.Explain(r.reports)
	if b.opts.NoDedupe {
		return r
	}
	return u.tree.Add(stream.Steps, r)
}

// generate returns a stream's reports, after making its program if need be.
func (b *build) generate(stream *compiler.Stream, d *distinct, t *task) (reports []token.Report) {
	var job *compiler.Job
	d.once.Do(func() {
		if entry := t.shard.Get(d.key); entry != nil {
			b.binaries.restore(d, entry)
			return
		}
		job, reports = stream.Generate()
		if d.rejected = job == nil; d.rejected {
			return
		}
		if d.remarks = stream.Remarks(reports); job.Binary != nil || b.binaries.hashOnly {
			b.binaries.store(d, job.Outcome())
			return
		}
		b.mu.Lock()
		defer b.mu.Unlock()
		b.pending[job] = d
	})
	switch {
	case !d.rejected:
		return stream.Warnings(d.remarks)
	case reports == nil:
		_, reports = stream.Generate()
	}
	return reports
}

// usable reports whether a run gave a binary that may be written.
func (b *build) usable(r *run) bool { return r.program.ok() && (!b.opts.Strict || len(r.reports) == 0) }

// mismatched reports whether a slot's vertex outputs are not its fragment inputs, for which bgfx refuses the pair.
func (t *task) mismatched(slot int) bool {
	if len(t.units) < 2 {
		return false
	}
	vertex, fragment := t.units[0].runs[slot], t.units[1].runs[slot]
	return vertex.program != nil && fragment.program != nil && !slices.Equal(vertex.link.Names, fragment.link.Names)
}
