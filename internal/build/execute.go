package build

import (
	"context"
	"errors"
	"slices"

	"github.com/hpsc/hpsc/internal/parallel"
)

// execute runs the stale actions, and gives each its record.
func (r *run) execute(ctx context.Context, stale []*Job) error {
	if len(stale) == 0 {
		return nil
	}
	// The largest go first, so that no core is left with a large one at the end.
	slices.SortStableFunc(stale, func(a, b *Job) int { return len(b.contents) - len(a.contents) })
	progress := &meter{report: r.config.Progress}
	var steps []parallel.Step
	works := make([]Work, len(stale))
	for i, j := range stale {
		works[i] = j.action.Start(j)
		for _, step := range works[i].Steps {
			steps = append(steps, parallel.Step{IsUrgent: step.IsUrgent, Run: func(worker int) {
				step.Run(worker)
				progress.step(len(steps), j.action.Claim.Name)
			}})
		}
	}

	// An urgent step's outputs are awaited, and cannot wait for the rest of their folder.
	if !slices.ContainsFunc(steps, func(s parallel.Step) bool { return s.IsUrgent }) {
		r.folder.StageNewFolders()
	}

	batching := slices.DeleteFunc(slices.Clone(r.plans), func(p *Plan) bool { return p.Batch == nil })
	const lastPercent, percentBeforeBatches = 99, 7 // an outside tool takes most of the time
	progress.start(stale[0].action.Claim.Name)
	if len(batching) > 0 {
		progress.phase(percentBeforeBatches)
	} else {
		progress.phase(lastPercent)
	}
	parallel.Run(ctx, r.config.Jobs, steps)
	for _, plan := range batching {
		progress.phase(lastPercent)
		if err := plan.Batch(ctx, progress.step); err != nil {
			return err
		}
	}

	errs := make([]error, len(stale))
	parallel.Each(ctx, r.config.Jobs, len(stale), func(_, i int) { errs[i] = stale[i].finish(ctx, works[i]) })
	if ctx.Err() != nil {
		return ctx.Err()
	}
	r.cache.Flush()
	return errors.Join(errs...)
}
