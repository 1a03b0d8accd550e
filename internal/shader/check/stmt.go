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
	if s.Kind < syntax.If || s.Kind > syntax.Switch {
		c.ignoreAttributes(s.Attributes)
	}
	switch s.Kind {
	case syntax.Block, syntax.Evaluate, syntax.Declare:
		c.simpleCached(s)
	case syntax.If:
		test := c.simpleCached(s)
		branch := c.b.Stmt(ir.Stmt{Kind: ir.If, X: test, Body: c.nested(s.Body), Else: c.nested(s.Else)})
		c.applyAttributes(s, branch)
		c.emit(branch)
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
	if s.Decl != nil {
		loop.X, beforeTest = c.declaringTest(s.Decl)
		mark = len(c.out)
	}
	if s.Post != nil {
		c.whole(func() { c.effects(s.Post) })
	}
	loop.Else = c.take(mark)
	c.fn.loops++
	loop.Body = c.nested(s.Body)
	c.fn.loops--
	c.applyAttributes(s, loop)
	c.b.MoveIntoBody(loop, beforeTest, func() *ir.Expr { return c.declareAssigned("started", c.b.Bool(false)) })
	c.emit(loop)

	block := c.b.Stmt(ir.Stmt{Kind: ir.Block, Body: c.take(start)})
	c.emit(block)
	if len(c.locals) > c.scope {
		c.fn.counters = append(c.fn.counters, counterScope{block, slices.Clone(c.locals[c.scope:])})
	}
	c.closeScope(outer)
}

// declareAssigned declares a local of the compiler's own that will change.
func (c *Checker) declareAssigned(name string, value *ir.Expr) *ir.Expr {
	v := c.declareLocal(name, value.Type, value, true)
	c.markAssigned(v)
	return v
}

// declaringTest checks the test in "while (bool b = x)". The variable is declared before the loop, where its steps can see it too.
func (c *Checker) declaringTest(d *syntax.Decl) (test *ir.Expr, before []*ir.Stmt) {
	name := d.Names[0].Name
	mark := len(c.out)
	t, value, v := c.declarator(d, c.resolve(d), &d.Names[0])
	before = c.take(mark)
	v.value = c.declareLocal(c.declaredName(name), t, nil, false)
	c.markAssigned(v.value)
	c.bindLocal(name, local{variable: v})
	if t.Size > 1 {
		c.errorf(name.Pos, "a condition must be one value, not %s", t)
	}
	return c.convert(v.value, boolType), append(before, c.b.Assign(v.value, value))
}
