package compile

import (
	"context"
	"slices"

	"github.com/hpsc/hpsc/internal/build/plan"
)

// Rehearse compiles the programs that materials use, until the context ends, for no build. The compiler then
// remembers their code, so that the first save is as quick as the next, even if no build has had to compile them.
// Release must follow.
func (c *Compiler) Rehearse(ctx context.Context, tasks []*plan.Task) {
	if c.session.External || c.config.NoDedupe {
		return
	}
	tasks = slices.DeleteFunc(slices.Clone(tasks), func(t *plan.Task) bool { return len(t.Urgent) == 0 })
	results := map[*plan.Task]*Result{}
	for _, t := range tasks {
		results[t] = c.Begin(t, nil)
	}
	batches := plan.Batches(tasks, c.config.Jobs)
	plan.Spread(ctx, c.config.Jobs, batches, func(worker, i int) {
		for n, slot := range slotsOf(batches[i]) {
			if ctx.Err() == nil {
				c.resolve(worker, results[batches[i].Task], n, slot)
			}
		}
	})
}
