package simplify

// This file rewrites expressions for split.go. What one needs done first, it emits before the statement at hand.

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// expr rewrites an expression that is no aggregate, unless it lies in a uniform, a buffer or a varying.
func (p *splitter) expr(e *ir.Expr) *ir.Expr {
	switch {
	case e == nil || len(e.Args) == 0 && e.Op != ir.Call:
		return e
	case e.Op == ir.Call:
		return p.call(e, nil)
	case (e.Op == ir.Member || e.Op == ir.Index) && isAggregate(e.Args[0].Type):
		return p.element(e, false)
	case e.Op == ir.Choose || e.Type.IsScalar() && (e.Op == ir.And || e.Op == ir.Or):
		return p.choose(e)
	}
	args := p.Args(len(e.Args))
	for i, arg := range e.Args {
		args[i] = p.expr(arg)
	}
	return p.With(e, args)
}

// choose rewrites ?:, && or ||. If a side needs statements, it becomes a branch, so that they run only for that side.
func (p *splitter) choose(e *ir.Expr) *ir.Expr {
	args := p.Args(len(e.Args))
	args[0] = p.expr(e.Args[0])
	var before [3][]*ir.Stmt
	for i := 1; i < len(args); i++ {
		before[i] = p.apart(func() { args[i] = p.expr(e.Args[i]) })
	}
	if len(before[1])+len(before[2]) == 0 {
		return p.With(e, args)
	}
	result := p.declare(e.Type)
	yes := append(before[1], p.Assign(result, args[1]))
	no := p.List(p.Assign(result, p.Bool(e.Op == ir.Or)))
	switch e.Op {
	case ir.Choose:
		no = append(before[2], p.Assign(result, args[2]))
	case ir.Or:
		yes, no = no, yes
	}
	p.emit(p.Stmt(ir.Stmt{Kind: ir.If, X: args[0], Body: yes, Else: no}))
	return result
}

// element rewrites a path of members and indices into an aggregate.
func (p *splitter) element(e *ir.Expr, isWritten bool) *ir.Expr {
	var path []*ir.Expr
	root := e
	for (root.Op == ir.Member || root.Op == ir.Index) && isAggregate(root.Args[0].Type) {
		path = append(path, root)
		root = root.Args[0]
	}
	slices.Reverse(path)

	// A part of a constructor or of a constant needs no variable, unless an index is unknown.
	isKnown := !slices.ContainsFunc(path, func(step *ir.Expr) bool { return step.Op == ir.Index && step.Args[1].Op != ir.Literal })
	if isKnown && !isWritten && root.Op == ir.Var && root.Var.Value != nil {
		root = root.Var.Value
	}
	if isKnown && (root.Op == ir.Construct || root.Op == ir.Zero) {
		for _, step := range path {
			root = p.Part(root, partOf(step))
		}
		return p.expr(root)
	}
	root = p.inVariable(root)
	if isSplit(root.Var) {
		return p.inLeaf(root.Var, path)
	}
	for _, step := range path {
		if step.Op == ir.Index {
			root = p.Index(root, p.expr(step.Args[1]))
		} else {
			root = p.Part(root, partOf(step))
		}
	}
	return root
}

// partOf returns the number of a member, or of an element with a literal index.
func partOf(step *ir.Expr) int {
	if step.Op == ir.Member {
		return int(step.Bits)
	}
	return int(step.Args[1].Bits)
}

// inLeaf returns the place in a leaf that a path into a split variable means. The members choose the leaf, and the indices make one index.
func (p *splitter) inLeaf(v *ir.Variable, path []*ir.Expr) *ir.Expr {
	leaf := 0
	var index *ir.Expr
	for _, step := range path {
		whole := step.Args[0].Type
		switch {
		case step.Op == ir.Member:
			for _, f := range whole.Fields[:step.Bits] {
				leaf += countLeaves(f.Type)
			}
		case index == nil:
			index = p.expr(step.Args[1])
		default:
			index = p.arithmetic(ir.Add, p.arithmetic(ir.Mul, index, p.Int(whole.Len)), p.expr(step.Args[1]))
		}
	}
	place := p.Var(p.leavesOf(v)[leaf])
	if index == nil {
		return place
	}
	return p.Index(place, index)
}

func (p *splitter) arithmetic(op ir.Op, x, y *ir.Expr) *ir.Expr {
	e := p.Op(op, types.Scalar(types.Int), p.Convert(x, types.Int), p.Convert(y, types.Int))
	if e.Args[0].Op == ir.Literal && e.Args[1].Op == ir.Literal {
		return p.Evaluate(e)
	}
	return e
}

// inVariable returns an aggregate as a whole variable, which may be a new one.
func (p *splitter) inVariable(e *ir.Expr) *ir.Expr {
	if e.Op == ir.Var {
		return e
	}
	return p.inNewVariable(e)
}

func (p *splitter) inNewVariable(e *ir.Expr) *ir.Expr {
	v := p.declare(e.Type)
	p.fill(v, e)
	return v
}

// call passes the leaves of each aggregate. If the result is one, it goes to a variable that is split.
func (p *splitter) call(e, result *ir.Expr) *ir.Expr {
	var args []*ir.Expr
	addLeaves := func(whole *ir.Expr) {
		for _, leaf := range p.leavesOf(whole.Var) {
			args = append(args, p.Var(leaf))
		}
	}
	for _, arg := range e.Args {
		switch {
		case !isAggregate(arg.Type):
			args = append(args, p.expr(arg))
		case arg.Op == ir.Var && isSplit(arg.Var):
			addLeaves(arg)
		default:
			addLeaves(p.inNewVariable(arg))
		}
	}
	if result != nil {
		addLeaves(result)
	}
	callee := p.s.splitFunction(e.Func)
	return p.With(&ir.Expr{Op: ir.Call, Pos: e.Pos, Type: callee.Result, Func: callee}, args)
}
