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

// Branches preprocesses one shader for a slot. It tells, for the position of each conditional directive, whether what follows is ever compiled.
func (c *Compiler) Branches(source sources.Shader, matrix *hps.Program, variant, stage int) map[token.Pos]bool {
	branches := map[token.Pos]bool{}
	w := c.session.newWorker()
	w.onBranch = func(pos token.Pos, isLive bool) { branches[pos] = branches[pos] || isLive }
	u := c.session.newUnit(source, matrix, c.config.Defines, source.IsSingle)
	_, _ = w.preprocess(u, newSlot(matrix.Variant(variant), stage)) // a source that cannot be read has no branches
	return branches
}
