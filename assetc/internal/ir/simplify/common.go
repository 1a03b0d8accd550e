package simplify

import (
	"slices"

	"github.com/hpsc/hpsc/assetc/internal/front/token"
	"github.com/hpsc/hpsc/assetc/internal/ir"
)

// folding is what has come of a value that variants share, where none of its locals was known.
type folding struct {
	// locals are those that the value reads.
	locals []*ir.Variable
	// result has no X until the value has been folded so.
	result ir.Common
	value  *ir.Expr
	// These are what folding it took from the budget, and the position that it left.
	cost int
	pos  token.Pos
	// isUnfit says that it depends on its shader after all.
	isUnfit bool
}

// stored folds what a Declare or Assign stores. It also returns its value or nil, and what other variants share of it or nil.
func (f *folder) stored(s *ir.Stmt) (x, value *ir.Expr, common *ir.Common) {
	known := f.foldingOf(s)
	if known == nil {
		x = f.expr(s.X)
		return x, f.valueOf(x), nil
	}
	if known.result.X != nil && known.cost <= f.s.budget {
		f.s.budget -= known.cost
		f.Pos = known.pos
		return known.result.X, known.value, &known.result
	}
	builder, budget := f.Builder, f.s.budget
	f.Builder, f.s.common.Pos = &f.s.common, builder.Pos
	x = f.expr(s.X)
	value = f.Value(x)
	f.Builder, builder.Pos = builder, f.Pos
	if known.isUnfit = f.isLinked || len(f.unmet) > 0; known.isUnfit {
		return x, value, nil
	}
	known.value, known.cost, known.pos = value, budget-f.s.budget, f.Pos
	known.result = ir.Common{X: x, Locals: localsOf(x), Summary: summaryOf(x)}
	return x, value, &known.result
}

// foldingOf returns nil unless a statement's value folds here as it does in other variants.
func (f *folder) foldingOf(s *ir.Stmt) *folding {
	if s.Common == nil || f.s.dead != nil || f.isLinked || len(f.unmet) > 0 {
		return nil
	}
	known := f.s.foldings[s.Common]
	if known == nil {
		known = &folding{locals: localsOf(s.X)}
		f.s.foldings[s.Common] = known
	}
	isKnown := func(v *ir.Variable) bool { return f.Known[v.Number] != nil }
	if known.isUnfit || slices.ContainsFunc(known.locals, isKnown) {
		return nil
	}
	return known
}

func localsOf(x *ir.Expr) (locals []*ir.Variable) {
	x.Walk(func(e *ir.Expr) {
		if e.Op == ir.Var && e.Var.Space == ir.Local && !slices.Contains(locals, e.Var) {
			locals = append(locals, e.Var)
		}
	})
	return locals
}
