package check

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// The IR's expressions have no effects. So checking an expression emits its
// effects as statements, in the order of the source, and gives a plain value.

func (c *Checker) emit(s *ir.Stmt) { c.out = append(c.out, s) }

// take returns the statements emitted since a mark, and removes them.
func (c *Checker) take(mark int) []*ir.Stmt {
	list := c.b.List(c.out[mark:]...)
	c.out = c.out[:mark]
	return list
}

func (c *Checker) temporary(t *types.Type) *ir.Variable {
	if c.fn == nil {
		c.fn = &function{Function: &ir.Function{}} // for the value of a global
	}
	v := c.b.Variable(ir.Variable{Name: "t", Made: true, Type: t})
	c.addVariable(v, c.b.Pos)
	return v
}

// keep returns an expression for the value that another has at a place in the statements.
func (c *Checker) keep(e *ir.Expr, at int) *ir.Expr {
	switch {
	case e.Constant || anyBad(e) || e.Type == types.Nothing:
		return e
	case e.Op == ir.Var && (e.Var.Space == ir.Uniform || e.Var.Space == ir.Input || e.Var.Made && e.Var.Space == ir.Local):
		return e
	case e.Type.IsBundle():
		return c.build(e.Type, func(i int) *ir.Expr { return c.keep(c.b.Part(e, i), at) })
	}
	v := c.temporary(e.Type)
	c.out = slices.Insert(c.out, at, c.b.Declare(v, e))
	return c.at(c.b.Var(v), e.Pos)
}

// build makes a value of a type from its parts.
func (c *Checker) build(t *types.Type, part func(i int) *ir.Expr) *ir.Expr {
	parts := make([]*ir.Expr, t.Parts())
	for i := range parts {
		parts[i] = part(i)
	}
	return c.b.Construct(t, parts...)
}

// once returns an expression that can be repeated at no cost.
func (c *Checker) once(e *ir.Expr) *ir.Expr {
	const small = 16
	if isPlace(e) || e.Constant && size(e, small) <= small {
		return e
	}
	if value := c.b.Evaluate(e); value != nil {
		return value
	}
	v := c.temporary(e.Type)
	c.emit(c.b.Declare(v, e))
	return c.at(c.b.Var(v), e.Pos)
}

// size counts the nodes of an expression, until there are more than a limit.
func size(e *ir.Expr, limit int) int {
	n := 1
	for _, arg := range e.Args {
		if n <= limit {
			n += size(arg, limit-n)
		}
	}
	return n
}

// isPlace reports whether an expression only selects from a variable, by simple indices.
func isPlace(e *ir.Expr) bool {
	for e.Op == ir.Member || e.Op == ir.Swizzle || e.Op == ir.Index && len(e.Args[1].Args) == 0 {
		e = e.Args[0]
	}
	return e.Op == ir.Var || e.Type.HasHandles()
}

// pin fixes which place an expression means at a place in the statements, whatever later happens to its indices.
func (c *Checker) pin(place *ir.Expr, at int) *ir.Expr {
	if len(place.Args) == 0 || place.Constant {
		return place
	}
	args := c.b.Args(len(place.Args))
	for i, arg := range place.Args {
		if i == 0 || place.Op == ir.Construct {
			args[i] = c.pin(arg, at)
		} else {
			args[i] = c.keep(arg, at)
		}
	}
	return c.b.With(place, args)
}

// operands are checked expressions, each with the number of statements that there were after it.
type operands struct {
	values []*ir.Expr
	marks  [8]int
	more   []int
}

func (o *operands) mark(i int) int {
	if i < len(o.marks) {
		return o.marks[i]
	}
	return o.more[i-len(o.marks)]
}

// operands checks expressions from left to right. The caller must call protectOperands on them.
func (c *Checker) operands(list ...*syntax.Expr) (o operands) {
	o.values = c.b.Args(len(list))
	for i, e := range list {
		o.values[i] = c.expr(e)
		if i < len(o.marks) {
			o.marks[i] = len(c.out)
		} else {
			o.more = append(o.more, len(c.out))
		}
	}
	return o
}

// protectOperands shields each operand from the effects of those after it. The set says which are places.
func (c *Checker) protectOperands(o *operands, places uint64) []*ir.Expr {
	end := len(c.out)
	for i := len(o.values) - 2; i >= 0; i-- {
		switch mark := o.mark(i); {
		case mark == end:
		case i < 64 && places&(1<<i) != 0:
			o.values[i] = c.pin(o.values[i], mark)
		default:
			o.values[i] = c.keep(o.values[i], mark)
		}
	}
	return o.values
}

// exprs checks expressions whose values are wanted.
func (c *Checker) exprs(list ...*syntax.Expr) []*ir.Expr {
	o := c.operands(list...)
	return c.protectOperands(&o, 0)
}

// perform emits an operation that has an effect, and returns its value.
func (c *Checker) perform(e *ir.Expr) *ir.Expr {
	if e.Type == types.Nothing {
		c.emit(c.b.Stmt(ir.Stmt{Kind: ir.Do, X: e}))
		return ir.Nothing
	}
	v := c.temporary(e.Type)
	c.emit(c.b.Declare(v, e))
	return c.b.Var(v)
}

// undoPerform undoes the last perform, if its value is all that is wanted, so that a statement can take the operation itself.
func (c *Checker) undoPerform(value *ir.Expr) *ir.Expr {
	n := len(c.out) - 1
	if n < 0 || value.Op != ir.Var || !value.Var.Made || value.Var.Assigned {
		return value
	}
	last := c.out[n]
	if last.Kind != ir.Declare || last.Var != value.Var || last.X == nil || !last.X.HasEffect() {
		return value
	}
	c.out = c.out[:n]
	return last.X
}

// store emits an assignment. A place that stands for several variables gets one for each.
func (c *Checker) store(place, value *ir.Expr) {
	whole := place
	for whole.Op == ir.Swizzle {
		whole = whole.Args[0]
	}
	switch {
	case anyBad(place, value):
	case place.Type.IsBundle() || whole.Op == ir.Construct || isScattered(whole) && !place.Type.IsScalar():
		place = c.pin(place, len(c.out))
		if value.Op != ir.Var || !value.Var.Made {
			value = c.keep(value, len(c.out))
		}
		for i := range place.Type.Parts() {
			c.store(c.b.Part(place, i), c.b.Part(value, i))
		}
	case place.Op == ir.Convert:
		c.store(place.Args[0], c.b.Convert(value, types.Uint))
	case place.Op == ir.Fetch:
		c.emit(c.b.Assign(c.texel(place), value))
	default:
		c.markAssigned(place)
		if place.Op == ir.Var {
			value = c.undoPerform(value)
		}
		c.emit(c.b.Assign(place, value))
	}
}

// isScattered reports whether a place in a buffer lies there otherwise than in a variable, and so is written part by part.
func isScattered(place *ir.Expr) bool {
	if root := place.Root(); root == nil || root.Space != ir.Buffer {
		return false
	}
	return !place.Type.IsNumeric() || place.Op == ir.Index && place.Args[0].Type.IsMatrix()
}

func (c *Checker) markAssigned(place *ir.Expr) {
	switch place.Op {
	case ir.Var:
		place.Var.Assigned = true
		if c.recording != nil {
			c.recording.assigned = append(c.recording.assigned, place.Var)
		}
	case ir.Construct:
		for _, part := range place.Args {
			c.markAssigned(part)
		}
	case ir.Member, ir.Index, ir.Swizzle:
		c.markAssigned(place.Args[0])
	}
}

// texel turns a load from an image into the place that it loads from.
func (c *Checker) texel(load *ir.Expr) *ir.Expr {
	return c.b.Op(ir.Texel, load.Args[0].Type.Elem, load.Args[0], load.Args[0], load.Args[ir.ArgCoordinate], ir.Nothing, ir.Nothing, ir.Nothing)
}

// reading is the state of one whole expression. A == on vectors, and mul() of
// two, mean different things in the two languages. Each is first read in the
// dialect's own way; if the expression is then not valid there, it is read in the other.
type reading struct {
	other bool
	// ambiguous says that it has such a form, and notGLSL that it has one that only HLSL takes.
	ambiguous, notGLSL bool
}

// readsAsHLSL notes a form with two meanings, and reports which it has.
func (c *Checker) readsAsHLSL() bool {
	c.ambiguous = true
	return c.inLibrary || (c.Dialect == HLSL) != c.other
}

// whole runs the check of a whole expression, again if it must be read the other way.
func (c *Checker) whole(check func()) {
	reports := len(c.res.reports)
	mark := len(c.out)
	attempt := func(other bool) (failed bool) {
		c.res.reports = c.res.reports[:reports]
		c.out = c.out[:mark]
		c.reading = reading{other: other}
		check()
		return token.Failed(c.res.reports[reports:])
	}
	outer := c.reading
	if failed := attempt(false); c.ambiguous && (failed || c.notGLSL) && attempt(true) {
		attempt(false)
	}
	c.reading = outer
}
