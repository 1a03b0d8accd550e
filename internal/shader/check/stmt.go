package check

import (
	"math"
	"slices"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/syntax"
)

// This file checks statements.

// counterScope holds the variables of a for loop that has ended.
type counterScope struct {
	block  *ir.Stmt
	locals []local
}

// stmtList checks the statements of a block in a scope of their own.
func (c *Checker) stmtList(block *syntax.Stmt) {
	outer := c.openScope()
	counters := len(c.fn.counters)
	if block.Kind != syntax.Block {
		c.stmt(block)
	}
	for _, s := range block.List {
		c.stmt(s)
	}
	c.fn.counters = c.fn.counters[:counters]
	c.closeScope(outer)
}

// nested checks the body of a statement, which may be nil.
func (c *Checker) nested(s *syntax.Stmt) []*ir.Stmt {
	if s == nil {
		return nil
	}
	mark := len(c.out)
	c.stmtList(s)
	return c.take(mark)
}

// leakedCounter finds a variable of an earlier for loop, which HLSL keeps in scope.
func (c *Checker) leakedCounter(e *syntax.Expr) *variable {
	c.isUncacheable = true
	if c.fn == nil {
		return nil
	}
	for _, loop := range slices.Backward(c.fn.counters) {
		for i, l := range loop.locals {
			if l.sym == e.Sym && l.value != nil {
				c.hlslOnly(e.Pos, "%s is used after its loop; in GLSL it ends there", c.text(e.Sym))
				loop.block.Leaks = true
				return &loop.locals[i].variable
			}
		}
	}
	return nil
}

func (c *Checker) condition(e *syntax.Expr) (test *ir.Expr) {
	c.whole(func() {
		test = c.expr(e)
		if test.Type.Size > 1 {
			test = c.invalid(e.Pos, "a condition must be one value, not %s; use any() or all()", test.Type)
		}
		test = c.convert(test, boolType)
	})
	return test
}

// simple checks a block or a statement that has none inside it, or else the condition of one, which it returns.
func (c *Checker) simple(s *syntax.Stmt) *ir.Expr {
	switch s.Kind {
	case syntax.Evaluate:
		c.whole(func() { c.effects(s.X) })
	case syntax.Declare:
		c.declareLocals(s.Decl)
	case syntax.Block:
		c.emit(c.b.Stmt(ir.Stmt{Kind: ir.Block, Body: c.nested(s)}))
	default:
		return c.condition(s.X)
	}
	return nil
}

var jumps = map[syntax.StmtKind]ir.StmtKind{syntax.Break: ir.Break, syntax.Continue: ir.Continue, syntax.Discard: ir.Discard}

// reachesOut holds the statements that read or change more of their function than a cached statement can hold.
var reachesOut = [math.MaxUint8 + 1]bool{syntax.Break: true, syntax.Continue: true, syntax.Return: true, syntax.Switch: true}

func (c *Checker) stmt(s *syntax.Stmt) {
	outer := c.b.Pos
	wasShared := c.isShared
	c.b.Pos = s.Pos
	c.isShared = wasShared || s.Shared
	c.isUncacheable = c.isUncacheable || reachesOut[s.Kind]
	switch s.Kind {
	case syntax.Block, syntax.Evaluate, syntax.Declare:
		c.simpleCached(s)
	case syntax.If:
		test := c.simpleCached(s)
		c.emit(c.b.Stmt(ir.Stmt{Kind: ir.If, X: test, Body: c.nested(s.Body), Else: c.nested(s.Else)}))
	case syntax.For, syntax.While, syntax.Do:
		c.loop(s)
	case syntax.Switch:
		c.switchStmt(s)
	case syntax.Case:
		c.errorf(s.Pos, "a case must stand directly in a switch")
	case syntax.Return:
		c.returnStmt(s)
	default:
		if s.Kind == syntax.Discard {
			c.noteEffect()
		} else if c.fn.loops == 0 && (s.Kind == syntax.Continue || c.fn.switches == 0) {
			c.errorf(s.Pos, "there is no loop to leave or continue here")
		}
		c.emit(c.b.Stmt(ir.Stmt{Kind: jumps[s.Kind]}))
	}
	c.b.Pos = outer
	c.isShared = wasShared
}

func (c *Checker) loop(s *syntax.Stmt) {
	outer := c.openScope()
	start := len(c.out)
	if s.Init != nil && s.Init.Kind != syntax.Block {
		c.stmt(s.Init)
	}
	loop := c.b.Stmt(ir.Stmt{Kind: ir.Loop, TestLast: s.Kind == syntax.Do})
	mark := len(c.out)
	if s.X != nil {
		loop.X = c.simpleCached(s)
	}
	beforeTest := c.take(mark)
	if s.Post != nil {
		c.whole(func() { c.effects(s.Post) })
	}
	loop.Else = c.take(mark)
	c.fn.loops++
	loop.Body = c.nested(s.Body)
	c.fn.loops--
	c.moveIntoBody(loop, beforeTest)
	c.emit(loop)

	block := c.b.Stmt(ir.Stmt{Kind: ir.Block, Body: c.take(start)})
	c.emit(block)
	if len(c.locals) > c.scope {
		c.fn.counters = append(c.fn.counters, counterScope{block, slices.Clone(c.locals[c.scope:])})
	}
	c.closeScope(outer)
}

func isPlainStep(s *ir.Stmt) bool {
	if s.Kind != ir.Assign || s.X.HasEffect() || !s.X.Type.IsNumeric() {
		return false
	}
	root := s.Target.Root()
	return root != nil && root.Space != ir.Buffer && root.Space != ir.Output
}

// moveIntoBody rewrites a loop whose test or step is more than the IR's loop can hold.
func (c *Checker) moveIntoBody(loop *ir.Stmt, beforeTest []*ir.Stmt) {
	b := c.b
	plainSteps := !slices.ContainsFunc(loop.Else, func(s *ir.Stmt) bool { return !isPlainStep(s) })
	if plainSteps && len(beforeTest) == 0 {
		return
	}
	test := beforeTest
	if loop.X != nil {
		test = append(test, b.If(b.Not(loop.X), b.Stmt(ir.Stmt{Kind: ir.Break})))
	}
	// What runs between two rounds goes at the start of all but the first.
	var between []*ir.Stmt
	if loop.TestLast {
		between = test
		test = nil
	} else if !plainSteps {
		between = loop.Else
		loop.Else = nil
	}
	if between != nil {
		started := c.declareLocal("started", boolType, b.Bool(false), true)
		c.markAssigned(started)
		test = slices.Insert(test, 0, b.Stmt(ir.Stmt{Kind: ir.If, X: started, Body: between}), b.Assign(started, b.Bool(true)))
	}
	loop.X = nil
	loop.TestLast = false
	loop.Body = append(test, loop.Body...)
}
