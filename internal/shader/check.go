package shader

import (
	"context"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/parallel"
	"github.com/hpsc/hpsc/internal/shader/sources"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// Check is a whole round for programs whose binaries nobody wants. It returns the findings of each, or none if the context ends.
func (c *Compiler) Check(ctx context.Context, programs []Program) [][]Finding {
	defer c.Release()
	results := c.compileAll(ctx, programs)
	found := make([][]Finding, len(programs))
	parallel.Each(ctx, c.config.Jobs, len(programs), func(_, i int) { found[i] = results[i].Findings() })
	return found
}

func (c *Compiler) compileAll(ctx context.Context, programs []Program) (results []*Result) {
	var steps []parallel.Step
	for _, p := range programs {
		r := c.Begin(p, nil)
		results = append(results, r)
		for _, batch := range p.Batches(c.config.Jobs) {
			steps = append(steps, parallel.Step{Run: func(worker int) { c.Compile(worker, r, batch) }})
		}
	}
	parallel.Run(ctx, c.config.Jobs, steps)
	return results
}

// Expand preprocesses one shader for a variant, at its first stage. It gives what it can after an error.
func (c *Compiler) Expand(source sources.Shader, matrix *hps.Program, variant int) []token.Token {
	u := c.session.newUnit(source, matrix, c.config.Defines, source.IsSingle)
	s, err := c.session.newWorker().preprocess(u, newSlot(matrix.Variant(variant), 0))
	if err != nil {
		return nil
	}
	return s.Code
}
