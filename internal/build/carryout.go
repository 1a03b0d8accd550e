package build

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/hpsc/hpsc/internal/build/cache"
	"github.com/hpsc/hpsc/internal/build/manifest"
	"github.com/hpsc/hpsc/internal/build/plan"
	"github.com/hpsc/hpsc/internal/build/publish"
	"github.com/hpsc/hpsc/internal/build/record"
	"github.com/hpsc/hpsc/internal/build/scan"
	"github.com/hpsc/hpsc/internal/parallel"
	"github.com/hpsc/hpsc/internal/shader/compile"
)

// made is what a build makes of a stale task.
type made struct {
	*task
	result  *compile.Result
	receipt publish.Receipt
	// isWhole says that it is written whole or not at all, and withheld that it was not.
	isWhole, withheld bool
}

// carryOut compiles and publishes the stale tasks. Unless the plan is new, the manifest can mostly stay as it is.
func (b *Builder) carryOut(ctx context.Context, folder *publish.Folder, stored *cache.Cache, stale []*task, isNewPlan bool) (*Report, error) {
	inputs := publish.Inputs{Project: b.project, KeepRemoved: b.config.KeepRemoved}
	claimants := b.tasks
	if !isNewPlan {
		claimants = b.narrow(folder, stale)
	}
	changesClaims := isNewPlan || len(claimants) > 0
	if changesClaims {
		doubted, err := folder.Announce(plannedOf(claimants), inputs)
		if err != nil {
			return nil, err
		}
		stale = append(stale, doubt(claimants, doubted, stale)...)
	}
	all, err := b.make(ctx, folder, stored, stale)
	if err != nil {
		return nil, err
	}
	if err = b.conclude(ctx, all); err != nil {
		return nil, err
	}
	var flushing sync.WaitGroup
	defer flushing.Wait()
	flushing.Go(stored.Flush)
	if changesClaims {
		if err = folder.Finish(outcomesOf(claimants), inputs); err != nil {
			return nil, err
		}
	}
	b.note(folder.Manifest, stale, isNewPlan)
	if b.config.Progress != nil {
		b.config.Progress(100, b.project.Root)
	}
	return b.report(folder, all), nil
}

// narrow returns the tasks that the manifest must be told of, and limits the folder to them.
func (b *Builder) narrow(folder *publish.Folder, stale []*task) (claimants []*task) {
	const most = 16 // with more inputs, little is saved
	var inputs []string
	for _, t := range stale {
		if !t.isRecorded() || !folder.IsSettled(t.Task) {
			inputs = append(inputs, t.Input)
		}
	}
	if len(inputs) == 0 {
		return nil
	} else if len(inputs) > most {
		return b.tasks
	}
	for i, t := range b.plan.Tasks {
		if slices.Contains(inputs, t.Claim.Input) {
			claimants = append(claimants, b.tasks[i])
		}
	}
	if !folder.Narrow(plannedOf(claimants)) {
		return b.tasks
	}
	return claimants
}

// doubt forgets what the outputs of some of the tasks hold, and returns those of them that were not stale yet.
func doubt(tasks []*task, doubted []*plan.Task, stale []*task) (more []*task) {
	for _, t := range tasks {
		if !slices.Contains(doubted, t.Task) {
			continue
		}
		clear(t.contents)
		if !slices.Contains(stale, t) {
			more = append(more, t)
		}
	}
	return more
}

func plannedOf(tasks []*task) []*plan.Task {
	planned := make([]*plan.Task, len(tasks))
	for i, t := range tasks {
		planned[i] = t.Task
	}
	return planned
}

// make writes while it compiles, where it can, so that what materials use shows at once.
func (b *Builder) make(ctx context.Context, folder *publish.Folder, stored *cache.Cache, stale []*task) ([]made, error) {
	all := make([]made, len(stale))
	for i, t := range stale {
		result := b.compiler.Begin(t.Task, stored)
		all[i] = made{task: t, result: result, isWhole: folder.IsRenumbered(t.Task), withheld: result.Refusal != nil}
	}
	batches, owners := b.batches(stale)
	receipts := make([]publish.Receipt, len(batches))
	jobs, progress := b.config.Compile.Jobs, &meter{report: b.config.Progress}
	isHeld := func(m *made) bool { return m.isWhole || b.compiler.Defers() }

	if progress.phase(99, len(batches)); b.compiler.Defers() {
		progress.phase(7, len(batches)) // the outside tool takes most of the time
	}
	if len(batches) > 0 {
		progress.begin(batches[0].Task.Path)
	}
	writers := parallel.NewRelay(jobs, len(batches))
	plan.Spread(ctx, jobs, batches, func(worker, i int) {
		m := &all[owners[i]]
		if !m.withheld {
			b.compiler.Compile(worker, m.result, batches[i])
		}
		writers.Do(worker, batches[i].IsUrgent(), func() {
			if !m.withheld && !isHeld(m) {
				receipts[i] = folder.Write(m.result, batches[i], m.contents)
			}
			m.result.StoreSome()
		})
		progress.step(m.Path)
	})
	progress.phase(99, b.compiler.Pending())
	if err := b.compiler.Finish(ctx, progress.step); err != nil {
		return nil, err
	}

	var held []int
	for i := range all {
		m := &all[i]
		m.withheld = m.withheld || m.isWhole && m.result.Failed() > 0
	}
	for i, owner := range owners {
		if m := &all[owner]; isHeld(m) && !m.withheld {
			held = append(held, i)
		}
	}
	parallel.Each(ctx, jobs, len(held), func(_, k int) {
		i := held[k]
		m := &all[owners[i]]
		receipts[i] = folder.Write(m.result, batches[i], m.contents)
	})
	for i, receipt := range receipts {
		all[owners[i]].receipt.Add(receipt)
	}
	return all, ctx.Err()
}

// conclude gives each task that was compiled its record.
func (b *Builder) conclude(ctx context.Context, all []made) error {
	errs := make([]error, len(all))
	before := make([]*record.Task, len(all))
	parallel.Each(ctx, b.config.Compile.Jobs, len(all), func(_, i int) {
		m := &all[i]
		r := &record.Task{
			Fingerprint: m.fingerprint, Dependencies: m.result.Dependencies(), Digest: record.Digest(m.contents),
			Binaries: m.result.Store(), Findings: m.result.Findings(),
			Failed: m.result.Failed() + m.receipt.Failed, Withheld: m.withheld, Empty: m.receipt.Good == 0,
		}
		if m.receipt.Error != nil {
			r.Findings = append(r.Findings, compile.Finding{Diagnostic: *m.receipt.Error})
		}
		if m.isRecorded() {
			r.Entry = m.record.Entry
		} else if m.Kind == scan.PipelineProgram {
			r.Entry, errs[i] = manifest.Describe(m.Program, b.config.Plan.API)
		}
		before[i], m.record = m.record, r
	})
	if err := errors.Join(append(errs, ctx.Err())...); err != nil {
		return err
	}
	for i, m := range all {
		if b.totals != nil && !b.totals.replace(before[i], m.record) {
			b.totals = nil
		}
	}
	return nil
}

func outcomesOf(tasks []*task) []publish.Outcome {
	outcomes := make([]publish.Outcome, len(tasks))
	for i, t := range tasks {
		outcomes[i] = publish.Outcome{Task: t.Task, Withheld: t.record.Withheld, Empty: t.record.Empty, Entry: t.record.Entry}
	}
	return outcomes
}

// note brings the record in memory up to date.
func (b *Builder) note(written *manifest.Manifest, changed []*task, isNewPlan bool) {
	isSame := func(x, y manifest.Claim) bool { return x.Equal(y) }
	b.unsaved = b.unsaved || len(changed) > 0 || written != b.manifest && !slices.EqualFunc(b.record.Written, written.Written, isSame)
	b.manifest, b.record.Written = written, written.Written
	if isNewPlan {
		b.record.Tasks = map[string]*record.Task{}
		changed = b.tasks
	}
	for _, t := range changed {
		b.record.Tasks[t.Key()] = t.record
	}
}
