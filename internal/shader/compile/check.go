package compile

import (
	"context"
	"slices"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/build/plan"
	"github.com/hpsc/hpsc/internal/build/scan"
	"github.com/hpsc/hpsc/internal/parallel"
	"github.com/hpsc/hpsc/internal/shader/phases"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// Check compiles tasks with no cache, and returns only what they have to report.
func (c *Compiler) Check(ctx context.Context, tasks []*plan.Task) []diag.Diagnostic {
	return Merge(slices.Concat(c.Findings(ctx, tasks)...))
}

// Findings is Check, for each task apart. It gives nothing if the context ends.
func (c *Compiler) Findings(ctx context.Context, tasks []*plan.Task) [][]Finding {
	results := map[*plan.Task]*Result{}
	for _, t := range tasks {
		results[t] = c.Begin(t, nil)
	}
	batches := plan.Batches(tasks, c.config.Jobs)
	plan.Spread(ctx, c.config.Jobs, batches, func(worker, i int) {
		if r := results[batches[i].Task]; r.Refusal == nil {
			c.Compile(worker, r, batches[i])
		}
	})
	found := make([][]Finding, len(tasks))
	parallel.Each(ctx, c.config.Jobs, len(tasks), func(_, i int) { found[i] = results[tasks[i]].Findings() })
	return found
}

// Expand preprocesses one unit of a program for a variant, at its first stage. It gives what it can after an error.
func (c *Compiler) Expand(p *scan.Program, unit, variant int) []token.Token {
	slot, source := phases.NewSlot(p.Matrix.Variant(variant), 0), p.Units[unit]
	u := newUnit(c.session, source, p.Matrix, c.config.Defines, source.IsSingle)
	stream, err := c.session.NewWorker().Preprocess(u, &slot)
	if err != nil {
		return nil
	}
	return stream.Code
}
