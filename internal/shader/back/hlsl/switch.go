package hlsl

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// asBranches returns a switch as a chain of ifs. Microsoft's compiler gives wrong results for
// a switch with one arm, and for some switches in loops.
func (l *language) asBranches(s *ir.Stmt) *ir.Stmt {
	var chain []*ir.Stmt
	if i := slices.IndexFunc(s.Cases, func(c ir.Case) bool { return c.Default }); i >= 0 {
		chain = l.armOf(s.Cases[i])
	}
	for _, c := range slices.Backward(s.Cases) {
		if c.Default {
			continue
		}
		test := l.equals(s.X, c.Labels[0])
		for _, label := range c.Labels[1:] {
			test = l.Op(ir.Or, test.Type, test, l.equals(s.X, label))
		}
		chain = l.List(l.Stmt(ir.Stmt{Kind: ir.If, Pos: s.Pos, X: test, Body: l.armOf(c), Else: chain}))
	}
	if len(chain) == 1 && chain[0].Kind == ir.If {
		return chain[0]
	}
	return l.Stmt(ir.Stmt{Kind: ir.Block, Pos: s.Pos, Body: chain})
}

// armOf returns the body of a case for use outside a switch.
func (l *language) armOf(c ir.Case) []*ir.Stmt {
	if !ir.Jumps(c.Body, ir.Break) {
		return c.Body
	}
	if body, ok := c.Straight(); ok {
		return body
	}
	return l.List(l.Once(c.Body))
}

func (l *language) equals(integer *ir.Expr, bits uint32) *ir.Expr {
	return l.Op(ir.Equal, types.Scalar(types.Bool), integer, l.Literal(integer.Type.Kind, bits))
}
