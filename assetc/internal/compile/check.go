package compile

import (
	"context"
	"slices"

	"github.com/hpsc/hpsc/assetc/internal/parallel"
	"github.com/hpsc/hpsc/assetc/internal/plan"
	"github.com/hpsc/hpsc/hps/diag"
)

// Check compiles tasks with no cache, and returns only what they have to report.
func (c *Compiler) Check(ctx context.Context, tasks []*plan.Task) []diag.Diagnostic {
	results := map[*plan.Task]*Result{}
	for _, t := range tasks {
		results[t] = c.Begin(t, nil)
	}
	batches := plan.Batches(tasks, c.config.Jobs)
	parallel.Each(ctx, c.config.Jobs, len(batches), func(worker, i int) {
		if r := results[batches[i].Task]; r.Refusal == nil {
			c.Compile(worker, r, batches[i])
		}
	})
	found := make([][]Finding, len(tasks))
	parallel.Each(ctx, c.config.Jobs, len(tasks), func(_, i int) { found[i] = results[tasks[i]].Findings() })
	return Merge(slices.Concat(found...))
}
