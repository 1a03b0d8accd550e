package check

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/assetc/internal/front/syntax"
	"github.com/hpsc/hpsc/assetc/internal/front/token"
	"github.com/hpsc/hpsc/assetc/internal/types"
	"github.com/hpsc/hpsc/hps/diag"
)

// expr checks an expression, and returns it or what replaces it.
func (c *Checker) expr(e *syntax.Expr) *syntax.Expr {
	switch e.Kind {
	case syntax.Name:
		e = c.ident(e)
		if e.Text == fragData {
			return c.invalid(e.Pos, "gl_FragData needs a constant index")
		}
		return e
	case syntax.Literal:
		return c.number(e)
	case syntax.Unary, syntax.Postfix:
		return c.unary(e)
	case syntax.Binary:
		return c.binaryExpr(e)
	case syntax.Ternary:
		return c.ternary(e)
	case syntax.Call:
		return c.call(e)
	case syntax.Method:
		return c.method(e)
	case syntax.Select:
		return c.selector(e)
	case syntax.Index:
		return c.index(e)
	case syntax.NewArray:
		return c.newArray(e)
	case syntax.Cast:
		return c.castExpr(e)
	}
	return c.invalid(e.Pos, "braces can only initialise a variable")
}

func (c *Checker) exprs(list []*syntax.Expr) []*syntax.Expr {
	for i, e := range list {
		list[i] = c.expr(e)
	}
	return list
}

func (c *Checker) ident(e *syntax.Expr) *syntax.Expr {
	var v *syntax.Variable
	if i := c.name(e.Sym).local; i > 0 {
		v = c.locals[i-1].v
	} else if o := c.lookup(e.Sym); o != nil && o.Class != Function && o.Class != TypeName {
		v = o.Var
		if c.use(o); o.need != nil {
			c.need(*o.need, e.Pos)
		}
	} else if v = c.leakedCounter(e); v == nil && c.global(e.Sym) == nil {
		name := c.text(e.Sym)
		return c.invalid(e.Pos, "%s is not declared%s", name, diag.Suggest(name, c.declaredNames()))
	}
	if v == nil {
		return c.invalid(e.Pos, "%s is not a variable", c.text(e.Sym))
	}
	e.Var, e.Text, e.Type, e.Constant, e.Known, e.Value = v, v.Printed, v.Type, v.Constant, v.Known, v.Value
	if v.Input && c.fn != nil {
		c.fn.inputs = append(c.fn.inputs, e)
	}
	return e
}

func (c *Checker) selector(e *syntax.Expr) *syntax.Expr {
	x, name := c.expr(e.X), c.text(e.Sym)
	e.X, e.Constant = x, x.Constant
	switch t := x.Type; {
	case anyBad(x):
		return bad(e.Pos)
	case t.IsPlain():
		return c.swizzleExpr(e, name)
	case t.IsMatrix():
		return c.matrixElements(e, name)
	}
	var names []string
	for i, f := range x.Type.Fields {
		switch {
		case f.Name != name:
			names = append(names, f.Name)
		case x.Type.IsBundle():
			return nameOf(x.Var.Parts[i], e.Pos)
		default:
			e.Text, e.Type = f.Printed, f.Type
			return e
		}
	}
	return c.invalid(e.Pos, "%s has no member %s%s", x.Type, name, diag.Suggest(name, names))
}

func (c *Checker) swizzleExpr(e *syntax.Expr, name string) *syntax.Expr {
	t := e.X.Type
	for _, letters := range [...]string{"xyzw", "rgba", "stpq"} {
		if len(name) > 4 || strings.Trim(name, letters[:t.Size]) != "" {
			continue
		}
		e.Text, e.Type = name, types.Vector(t.Kind, len(name))
		if !t.IsScalar() {
			return e
		}
		c.hlslOnly(e.Pos, "GLSL cannot swizzle a %s", t)
		return c.cast(e.X, e.Type)
	}
	return c.invalid(e.Pos, "%s has no components .%s", t, name)
}

// matrixElements checks HLSL's m._m01 and m._12, which name a row and then a column.
func (c *Checker) matrixElements(e *syntax.Expr, name string) *syntax.Expr {
	t := e.X.Type
	var elements []*syntax.Expr
	for part := range strings.SplitSeq(strings.TrimPrefix(name, "_"), "_") {
		digits, first := strings.TrimPrefix(part, "m"), 1
		if digits != part {
			first = 0
		}
		outer, inner := -1, -1
		if len(digits) == 2 {
			outer, inner = int(digits[0]-'0')-first, int(digits[1]-'0')-first
		}
		if c.dialect == GLSL {
			outer, inner = inner, outer
		}
		if name[0] != '_' || len(elements) == 4 || min(outer, inner) < 0 || outer >= t.Columns || inner >= t.Size || len(elements) > 0 && !repeatable(e.X) {
			return c.invalid(e.Pos, "%s has no member %s", t, name)
		}
		elements = append(elements, element(element(e.X, intLiteral(e.Pos, outer)), intLiteral(e.Pos, inner)))
	}
	c.hlslOnly(e.Pos, "GLSL has no matrix members such as %s", name)
	if len(elements) == 1 {
		return elements[0]
	}
	return construct(e.Pos, types.Vector(types.Float, len(elements)), elements...)
}

// element indexes an array, a matrix or a vector.
func element(x, i *syntax.Expr) *syntax.Expr {
	e := &syntax.Expr{Kind: syntax.Index, Pos: i.Pos, X: x, Y: i, Constant: x.Constant && i.Constant}
	switch t := x.Type; {
	case t.Kind == types.Array:
		e.Type = t.Elem
	case t.IsMatrix():
		e.Type = types.Vector(t.Kind, t.Size)
	default:
		e.Type = types.Scalar(t.Kind)
	}
	return e
}

func (c *Checker) index(e *syntax.Expr) *syntax.Expr {
	var x *syntax.Expr
	if e.X.Kind == syntax.Name {
		x = c.ident(e.X)
	} else {
		x = c.expr(e.X)
	}
	i := c.expr(e.Y)
	if !i.Type.IsInteger() || !i.Type.IsScalar() {
		i = c.convert(i, types.Scalar(types.Int))
	}
	if anyBad(x, i) {
		return bad(e.Pos)
	}
	if root := x.Root(); x.Type.IsMatrix() && root != nil && root.ByRows {
		x = transposed(x)
		x.Var = root
	}
	n := x.Type.Len
	switch t := x.Type; {
	case t.IsMatrix():
		n = t.Columns
	case t.Size > 1:
		n = t.Size
	case t.Kind != types.Array:
		return c.invalid(e.Pos, "a %s cannot be indexed", t)
	}
	if i.Known && (i.Value < 0 || n > 0 && i.Value >= float64(n)) {
		return c.invalid(start(i), "index %d is out of range for %s", int(i.Value), x.Type)
	}
	switch {
	case x.Text == fragData:
		return c.fragTarget(x, i)
	case x.Kind == syntax.Index && x.X.Kind == syntax.Template && x.X.Var != nil:
		// An element of a matrix that goes by rows: swapping the indices keeps it assignable.
		return element(element(x.X.Args[0], i), x.Y)
	}
	return element(x, i)
}

func (c *Checker) fragTarget(x, i *syntax.Expr) *syntax.Expr {
	if !i.Known {
		return c.invalid(start(i), "gl_FragData needs a constant index")
	}
	n := *c.name(x.Sym).universe.need
	n.Targets = 1 << int(i.Value)
	c.need(n, x.Pos)
	if c.dialect == HLSL {
		return nameOf(&syntax.Variable{Name: x.Var.Name, Printed: fmt.Sprint(fragData, int(i.Value)), Type: x.Type.Elem}, x.Pos)
	}
	return element(x, intLiteral(i.Pos, int(i.Value)))
}

// assignable reports whether e can be written, and notes that it is.
func (c *Checker) assignable(e *syntax.Expr) bool {
	base := e
	for ; base.Kind == syntax.Select || base.Kind == syntax.Index; base = base.X {
		for i := 1; base.Kind == syntax.Select && base.X.Type.IsPlain() && i < len(base.Text); i++ {
			if strings.Contains(base.Text[:i], base.Text[i:i+1]) {
				c.errorf(base.Pos, "cannot assign to .%s, which names a component twice", base.Text)
				return false
			}
		}
	}
	switch v := base.Var; {
	case v == nil:
		c.errorf(start(e), "cannot assign to this expression")
	case base.Kind != syntax.Name:
		c.errorf(start(e), "cannot assign a whole row of %s for GL; assign its elements, or build it with mtxFromRows", v.Name)
	case v.ReadOnly != "" || v.Type.IsBundle() || v.Type.Base().Kind == types.Opaque:
		c.errorf(base.Pos, "cannot assign to %s, which is %s", v.Name, cmp.Or(v.ReadOnly, "a sampler"))
	case v.Input && (c.fn == nil || c.fn.object.Var.Name != token.Main.Spelling()):
		c.errorf(base.Pos, "cannot assign to the input %s outside main", v.Name)
	default:
		if v.Input && !slices.Contains(c.fn.written, v) {
			c.hlslOnly(base.Pos, "GLSL cannot assign to the input %s; main gets a copy", v.Name)
			c.fn.written = append(c.fn.written, v)
		}
		if !v.Local {
			c.object.pure = false
			if !slices.Contains(c.object.writes, v) {
				c.object.writes = append(c.object.writes, v)
			}
		}
		return true
	}
	return false
}
