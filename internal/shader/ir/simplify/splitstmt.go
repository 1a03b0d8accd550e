package simplify

// This file rewrites statements for split.go, and spells out each copy of an aggregate.

import (
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

func (p *splitter) emit(s *ir.Stmt) {
	p.s.spend(p.Pos)
	p.out = append(p.out, s)
}

// apart returns the statements that a function emits, and keeps them out of the list at hand.
func (p *splitter) apart(emit func()) []*ir.Stmt {
	outer := p.out
	p.out = nil
	emit()
	inner := p.out
	p.out = outer
	return inner
}

func (p *splitter) list(list []*ir.Stmt) []*ir.Stmt {
	return p.apart(func() {
		for _, s := range list {
			p.Pos = s.Pos
			p.stmt(s)
		}
	})
}

func (p *splitter) stmt(s *ir.Stmt) {
	isOfAggregate := s.X != nil && isAggregate(s.X.Type)
	switch {
	case s.Kind == ir.Declare && isSplit(s.Var):
		p.declareLeaves(s.Var)
		if s.X != nil {
			p.fill(p.Var(s.Var), s.X)
		}
	case s.Kind == ir.Assign && isOfAggregate:
		p.assign(s.Target, s.X)
	case s.Kind == ir.Return && isOfAggregate:
		p.fill(p.result, s.X)
		p.emit(p.Stmt(ir.Stmt{Kind: ir.Return}))
	case s.Kind == ir.Do && isOfAggregate:
		p.inNewVariable(s.X)
	case s.Kind == ir.Loop:
		p.loop(s)
	default:
		out := p.Stmt(*s)
		out.Target = p.place(s.Target)
		out.X = p.expr(s.X)
		out.Body = p.list(s.Body)
		out.Else = p.list(s.Else)
		out.Cases = nil
		for _, c := range s.Cases {
			c.Body = p.list(c.Body)
			out.Cases = append(out.Cases, c)
		}
		p.emit(out)
	}
}

// place is expr for what is written.
func (p *splitter) place(e *ir.Expr) *ir.Expr {
	if e != nil && (e.Op == ir.Member || e.Op == ir.Index) && isAggregate(e.Args[0].Type) {
		return p.element(e, true)
	}
	return p.expr(e)
}

func (p *splitter) loop(s *ir.Stmt) {
	out := p.Stmt(*s)
	beforeTest := p.apart(func() { out.X = p.expr(s.X) })
	out.Body = p.list(s.Body)
	out.Else = p.list(s.Else)
	p.MoveIntoBody(out, beforeTest, func() *ir.Expr {
		flag := p.declare(types.Scalar(types.Bool))
		p.emit(p.Assign(flag, p.Bool(false)))
		return flag
	})
	p.emit(out)
}

// declare returns a new local that has no value yet.
func (p *splitter) declare(t *types.Type) *ir.Expr {
	v := p.Temporary(p.function, "t", t)
	v.Assigned = true
	if isSplit(v) {
		p.declareLeaves(v)
	} else {
		p.emit(p.Declare(v, nil))
	}
	return p.Var(v)
}

func (p *splitter) declareLeaves(v *ir.Variable) {
	for _, leaf := range p.leavesOf(v) {
		p.emit(p.Declare(leaf, nil))
	}
}

// assign gives an aggregate a value that may be made of its old parts.
func (p *splitter) assign(target, value *ir.Expr) {
	root := target.Root()
	// Two places of one type are the same or apart, so a copy between them is safe.
	mayReadTarget := value.Root() == nil && !value.Constant && (mentions(value, root) > 0 || root.Space != ir.Local)
	if mayReadTarget || value.Op == ir.Call {
		value = p.inNewVariable(value)
	}
	p.fill(p.pinned(target), value)
}

// fill gives an aggregate a value, where writing one part cannot change another part of the value.
func (p *splitter) fill(target, value *ir.Expr) {
	if value.Op == ir.Call && target.Op == ir.Var && isSplit(target.Var) {
		p.emit(p.Stmt(ir.Stmt{Kind: ir.Do, X: p.call(value, target)}))
	} else {
		p.copyParts(target, p.pinned(value))
	}
}

// pinned returns an aggregate whose parts can be named one after another at no cost, and always in the same place.
func (p *splitter) pinned(e *ir.Expr) *ir.Expr {
	switch e.Op {
	case ir.Var, ir.Zero, ir.Construct:
		return e
	case ir.Member:
		return p.Part(p.pinned(e.Args[0]), int(e.Bits))
	case ir.Index:
		whole := p.pinned(e.Args[0])
		if e.Args[1].Op == ir.Literal {
			return p.Index(whole, e.Args[1])
		}
		if whole.Root() == nil {
			whole = p.inNewVariable(whole)
		}
		index := p.declare(e.Args[1].Type)
		p.emit(p.Assign(index, p.expr(e.Args[1])))
		return p.Index(whole, index)
	}
	return p.inNewVariable(e)
}

// copyParts assigns each scalar, vector and matrix by itself. A long array gets a loop.
func (p *splitter) copyParts(target, value *ir.Expr) {
	const longArray = 8
	t := target.Type
	if value.Op == ir.Var && value.Var.Value != nil {
		value = value.Var.Value
	}
	switch {
	case !isAggregate(t):
		p.emit(p.Assign(p.place(target), p.expr(value)))
	case value.Op != ir.Construct && value.Op != ir.Zero && value.Root() == nil:
		p.copyParts(target, p.pinned(value))
	case t.Len > longArray && value.Op != ir.Construct:
		p.copyInLoop(target, value)
	default:
		for i := range t.Parts() {
			p.copyParts(p.Part(target, i), p.Part(value, i))
		}
	}
}

func (p *splitter) copyInLoop(target, value *ir.Expr) {
	counter := p.Temporary(p.function, "i", types.Scalar(types.Int))
	counter.Assigned = true
	i := p.Var(counter)
	element := p.Zero(target.Type.Elem)
	if value.Op != ir.Zero {
		element = p.Index(value, i)
	}
	loop := p.Stmt(ir.Stmt{
		Kind: ir.Loop,
		X:    p.Op(ir.Less, types.Scalar(types.Bool), i, p.Int(target.Type.Len)),
		Body: p.apart(func() { p.copyParts(p.Index(target, i), element) }),
		Else: p.List(p.Assign(i, p.Op(ir.Add, i.Type, i, p.Int(1)))),
	})
	p.emit(p.Stmt(ir.Stmt{Kind: ir.Block, Body: p.List(p.Declare(counter, p.Int(0)), loop)}))
}
