package trace

import (
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

func (t *Tracer) value(e *ir.Expr) (out value) {
	t.budget--
	if t.budget < 0 || width(e.Type) == 0 {
		return out
	}
	switch op := e.Op; {
	case op == ir.Literal:
		return value{constantOf(e.Bits)}
	case op == ir.Zero:
		return filled(constant)
	case op == ir.Var || op == ir.Member || op == ir.Index:
		return t.load(e)
	case op == ir.Swizzle:
		whole := t.value(e.Args[0])
		return value{whole[e.Picks[0]&3], whole[e.Picks[1]&3], whole[e.Picks[2]&3], whole[e.Picks[3]&3]}
	case op == ir.Splat:
		return filled(t.value(e.Args[0])[0])
	case op == ir.Construct:
		return t.construct(e)
	case op == ir.Call:
		return t.call(e)
	case op == ir.Choose:
		return choose(t.value(e.Args[0])[0], t.value(e.Args[1]), t.value(e.Args[2]))
	case op == ir.Transpose:
		return filled(t.value(e.Args[0])[0])
	case op == ir.Dot || op == ir.Product:
		return t.dot(e)
	case op >= ir.Cross && op <= ir.FaceForward:
		return filled(t.ofAll(e.Args...))
	case op >= ir.Sample && op <= ir.QueryLevel:
		return filled(t.lookUp(e))
	}
	return t.byComponent(e)
}

func (t *Tracer) load(e *ir.Expr) value {
	switch v := e.Root(); {
	case v == nil:
	case v.Value != nil && e.Op == ir.Var:
		return t.value(v.Value)
	case v.Value == nil && (v.Space == ir.Uniform || v.Space == ir.Input):
		return filled(varies)
	case e.Op == ir.Index && e.Args[0].Op == ir.Var && v.Type.Kind == types.Array:
		return filled(t.value(e.Args[1])[0] & varies)
	case v.Value != nil:
	case e.Op == ir.Member:
		return filled(t.value(e.Args[0])[e.Bits&3])
	case e.Op == ir.Var || e.Args[0].Op == ir.Var && v.Type.IsMatrix() && e.Args[1].Op == ir.Literal:
		if s := t.slotOf(v); s != nil {
			return s.value
		}
	}
	return value{}
}

func (t *Tracer) construct(e *ir.Expr) (out value) {
	if e.Type.IsPlain() {
		copy(out[:], t.components(e.Args))
		return out
	}
	for i, arg := range e.Args {
		part := t.value(arg)
		out[i] = part.overall(arg.Type)
	}
	if e.Type.IsMatrix() {
		return filled(out.overall(types.Vector(types.Float, len(e.Args))))
	}
	return out
}

// components returns the entries of some values. The list is valid until another expression is traced.
func (t *Tracer) components(values []*ir.Expr) []facts {
	mark := len(t.stack)
	for _, e := range values {
		v := t.value(e)
		t.stack = append(t.stack, v[:width(e.Type)]...)
	}
	list := t.stack[mark:]
	t.stack = t.stack[:mark]
	return list
}

// ofAll is for a new value that is made of every component of some others.
func (t *Tracer) ofAll(values ...*ir.Expr) (all facts) {
	for _, f := range t.components(values) {
		all |= f.sources()
	}
	return all &^ chosen
}

func (t *Tracer) lookUp(e *ir.Expr) facts {
	return varies | sourceOf(e.Args[ir.ArgTexture].Root()) | t.ofAll(e.Args[ir.ArgCoordinate:ir.ArgOffset]...)
}

// sourceOf returns the bit of a resource, or 0 if it has none.
func sourceOf(resource *ir.Variable) facts {
	if resource.Register < 0 || resource.Register >= stages {
		return 0
	}
	return 1 << resource.Register
}

func choose(test facts, yes, no value) (out value) {
	for i := range out {
		out[i] = either(test, yes[i], no[i])
	}
	return out
}

// dot also serves for the products of matrices, since all the entries of one are equal.
func (t *Tracer) dot(e *ir.Expr) value {
	x := t.value(e.Args[0])
	y := t.value(e.Args[1])
	length := e.Args[1].Type.Size
	var total facts
	for i := range length {
		total = sum(total, product(x[i], y[i]))
	}
	return filled(total)
}

// ruleFor returns how an operation on each component combines its operands, or nil if folding may drop any of them.
func ruleFor(e *ir.Expr) func(x, y facts) facts {
	switch op := e.Op; {
	case op == ir.Mul || op == ir.Div && e.Type.Kind == types.Float:
		return product
	case op == ir.Pow:
		return func(x, y facts) facts { return product(x.sources(), y) }
	case op == ir.Add || op == ir.Sub || op.IsComparison():
		return sum
	case op == ir.Convert && e.Args[0].Type.Kind == types.Bool:
		return nil
	case op == ir.Convert || op == ir.Neg || op == ir.Not || op >= ir.Abs && op <= ir.Tanh || op.IsDerivative():
		return union
	}
	return nil
}

func (t *Tracer) byComponent(e *ir.Expr) (out value) {
	rule := ruleFor(e)
	if rule == nil {
		return out
	}
	x := t.value(e.Args[0])
	y := x
	for i, arg := range e.Args[1:] {
		if i > 0 {
			x = apply(rule, e.Type, &x, &y)
		}
		y = t.value(arg)
	}
	if folded := fold(e, x[0], y[0]); folded != 0 {
		return value{folded}
	}
	return apply(rule, e.Type, &x, &y)
}

func apply(rule func(x, y facts) facts, t *types.Type, x, y *value) (out value) {
	if t.IsMatrix() {
		return filled(rule(x[0], y[0]))
	}
	for i := range t.Size {
		out[i] = rule(x[i], y[i])
	}
	return out
}
