package check

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file checks switch statements, and rewrites them so that no case falls through and no continue leaves one.

func (c *Checker) switchStmt(s *syntax.Stmt) {
	var selector *ir.Expr
	c.whole(func() {
		selector = c.expr(s.X)
		if selector.Type != types.Scalar(types.Uint) {
			selector = c.convert(selector, intType)
		}
	})
	outer := c.openScope()
	counters := len(c.fn.counters)
	mark := len(c.out)
	c.fn.switches++
	var cases []ir.Case
	closeCase := func() {
		if len(cases) > 0 {
			cases[len(cases)-1].Body = c.take(mark)
		}
	}
	for i, inner := range s.Body.List {
		if inner.Kind != syntax.Case {
			if i == 0 {
				c.errorf(inner.Pos, "a switch must start with a case")
			}
			c.stmt(inner)
			continue
		}
		if i == 0 || s.Body.List[i-1].Kind != syntax.Case || len(cases) == 0 {
			closeCase()
			cases = append(cases, ir.Case{})
		}
		c.label(inner, cases)
	}
	closeCase()
	c.fn.switches--
	c.fn.counters = c.fn.counters[:counters]
	c.closeScope(outer)

	continued := c.flagContinues(cases)
	c.hoistShared(cases)
	c.endCases(s.Pos, cases)
	if len(cases) > 0 {
		choice := c.b.Stmt(ir.Stmt{Kind: ir.Switch, X: selector, Cases: cases})
		c.applyAttributes(s, choice)
		c.emit(choice)
	}
	if continued != nil {
		c.emit(c.b.If(continued, c.b.Stmt(ir.Stmt{Kind: ir.Continue})))
	}
	c.emit(c.b.Stmt(ir.Stmt{Kind: ir.Block, Body: c.take(mark)}))
}

// flagContinues makes each continue that leaves a switch set a flag and break, and returns the flag or nil.
// Microsoft's compiler refuses a continue in a switch, and Mesa's runs one in nested switches wrongly.
func (c *Checker) flagContinues(cases []ir.Case) *ir.Expr {
	if !slices.ContainsFunc(cases, func(arm ir.Case) bool { return ir.Jumps(arm.Body, ir.Continue) }) {
		return nil
	}
	flag := c.declareAssigned("continued", c.b.Bool(false))
	for i := range cases {
		cases[i].Body = c.b.FlagJumps(cases[i].Body, ir.Continue, flag.Var)
	}
	return flag
}

// label adds a label to the last case.
func (c *Checker) label(s *syntax.Stmt, cases []ir.Case) {
	last := &cases[len(cases)-1]
	if s.X == nil {
		if slices.ContainsFunc(cases, func(c ir.Case) bool { return c.Default }) {
			c.errorf(s.Pos, "the switch already has a default")
		}
		last.Default = true
		return
	}
	x := c.expr(s.X)
	n, ok := c.integer(x)
	switch {
	case anyBad(x):
	case !ok:
		c.errorf(s.Pos, "a case must be a constant integer")
	case slices.ContainsFunc(cases, func(c ir.Case) bool { return slices.Contains(c.Labels, uint32(n)) }):
		c.errorf(s.Pos, "the switch already has a case %d", n)
	default:
		last.Labels = append(last.Labels, uint32(n))
	}
}

// hoistShared declares before a switch the variables of one case that a later case names.
func (c *Checker) hoistShared(cases []ir.Case) {
	owner := map[*ir.Variable]*ir.Stmt{}
	var shared []*ir.Stmt
	note := func(e *ir.Expr) {
		if s := owner[e.Var]; s != nil && !slices.Contains(shared, s) {
			shared = append(shared, s)
		}
	}
	for _, arm := range cases {
		ir.Walk(arm.Body, func(s *ir.Stmt) {
			s.Target.Walk(note)
			s.X.Walk(note)
		})
		for _, s := range arm.Body {
			for _, inner := range append([]*ir.Stmt{s}, leaked(s)...) {
				if inner.Kind == ir.Declare {
					owner[inner.Var] = inner
				}
			}
		}
	}
	for _, s := range shared {
		v := s.Var
		c.emit(c.b.Declare(v, v.Value))
		if s.X == nil || v.Value != nil {
			*s = ir.Stmt{Kind: ir.Block, Pos: s.Pos}
		} else {
			v.Assigned = true
			*s = ir.Stmt{Kind: ir.Assign, Pos: s.Pos, Target: c.b.Var(v), X: s.X}
		}
	}
}

func leaked(s *ir.Stmt) []*ir.Stmt {
	if s.Leaks {
		return s.Body
	}
	return nil
}

// endCases gives a case that falls through the statements of the next, since Direct3D has no other way.
func (c *Checker) endCases(pos token.Pos, cases []ir.Case) {
	const maxCopies = 20_000
	rest := c.b.List(c.b.Stmt(ir.Stmt{Kind: ir.Break}))
	for i := len(cases) - 1; i >= 0; i-- {
		if !ir.Ends(cases[i].Body) {
			ir.Walk(rest, func(*ir.Stmt) { c.fn.copies++ })
			if c.fn.copies > maxCopies {
				c.errorf(pos, "the cases that fall through repeat more than the limit of %d statements", maxCopies)
				return
			}
			cases[i].Body = slices.Concat(cases[i].Body, rest)
		}
		rest = cases[i].Body
	}
}
