package simplify

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/ir"
)

// inlined returns the formula of a wrapper with a call's arguments in it. It returns nil for
// a user's function, which keeps its name, and where an argument would be computed twice.
func (f *folder) inlined(call *ir.Expr, callee *ir.Function) *ir.Expr {
	formula := callee.Formula()
	if formula == nil || !callee.System || f.s.Plain {
		return nil
	}
	for i, p := range callee.Params {
		if !isCheap(call.Args[i]) && mentions(formula, p) > 1 {
			return nil
		}
	}
	return f.substitute(formula, callee, call)
}

func isCheap(e *ir.Expr) bool {
	switch e.Op {
	case ir.Literal, ir.Var, ir.Zero:
		return true
	case ir.Member, ir.Swizzle, ir.Splat:
		return isCheap(e.Args[0])
	}
	return e.Type.HasHandles()
}

func mentions(e *ir.Expr, v *ir.Variable) int {
	if e.Var == v {
		return 1
	}
	n := 0
	for _, arg := range e.Args {
		n += mentions(arg, v)
	}
	return n
}

// substitute gives the copy the call's position, so that its faults are reported at the user's line.
func (f *folder) substitute(e *ir.Expr, callee *ir.Function, call *ir.Expr) *ir.Expr {
	if e == ir.Nothing {
		return e
	}
	if e.Op == ir.Var && e.Var.Space == ir.Local {
		return call.Args[slices.Index(callee.Params, e.Var)]
	}
	args := f.Args(len(e.Args))
	for i, arg := range e.Args {
		args[i] = f.substitute(arg, callee, call)
	}
	f.Pos = call.Pos
	if e.Op == ir.Swizzle {
		return f.Swizzle(args[0], e.Picks[:e.Type.Size]...)
	}
	copied := f.With(e, args)
	copied.Constant = copied.Constant || e.Constant
	copied.Pos = call.Pos
	return copied
}
