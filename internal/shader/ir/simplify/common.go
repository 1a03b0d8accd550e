package simplify

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/arena"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// folding is what has come of a value that variants have in common.
type folding struct {
	result ir.Common
	// value is that of the result where none of its locals is known.
	value *ir.Expr
	// These are what folding it took from the budget, and the position that it left.
	cost int
	pos  token.Pos
}

// unfit stands for a folding that has depended on its shader.
var unfit = &folding{}

// stored folds what a Declare or Assign stores. It also returns its value or nil, and what other variants share of it or nil.
func (f *folder) stored(s *ir.Stmt) (x, value *ir.Expr, common *ir.Common) {
	if s.Common == nil || f.s.dead != nil || f.isLinked || len(f.unmet) > 0 {
		return f.storedAlone(s)
	}
	known := arena.At(&f.s.foldings, s.Common.Number)
	switch {
	case *known == nil:
		x, *known = f.foldCommon(s.Common)
	case *known == unfit || (*known).cost > f.s.budget:
		return f.storedAlone(s)
	default:
		f.s.budget -= (*known).cost
		f.Pos = (*known).pos
	}
	if *known == unfit {
		return x, f.Value(x), nil
	}
	common, value = &(*known).result, (*known).value
	if slices.ContainsFunc(common.Locals, func(v *ir.Variable) bool { return f.Known[v.Number] != nil }) {
		value = f.Value(common.X)
	}
	return common.X, value, common
}

func (f *folder) storedAlone(s *ir.Stmt) (x, value *ir.Expr, common *ir.Common) {
	x = f.expr(s.X)
	return x, f.valueOf(x), nil
}

// foldCommon folds a value into an arena that lasts.
func (f *folder) foldCommon(common *ir.Common) (*ir.Expr, *folding) {
	builder, budget, asked := f.Builder, f.s.budget, f.Asked
	f.Builder, f.s.common.Pos = &f.s.common, builder.Pos
	x := f.expr(common.X)
	f.Builder, builder.Pos = builder, f.Pos
	if f.isLinked || len(f.unmet) > 0 || f.Asked != asked {
		return x, unfit
	}
	withNoLocals := ir.Evaluator{Builder: &f.s.common}
	return x, &folding{
		result: ir.Common{X: x, Number: common.Number, Locals: localsOf(x), Summary: summaryOf(x)},
		value:  withNoLocals.Value(x), cost: budget - f.s.budget, pos: f.Pos,
	}
}

func localsOf(x *ir.Expr) (locals []*ir.Variable) {
	x.Walk(func(e *ir.Expr) {
		if e.Op == ir.Var && e.Var.Space == ir.Local && !slices.Contains(locals, e.Var) {
			locals = append(locals, e.Var)
		}
	})
	return locals
}
