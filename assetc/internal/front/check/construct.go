package check

import (
	"slices"

	"github.com/hpsc/hpsc/assetc/internal/front/syntax"
	"github.com/hpsc/hpsc/assetc/internal/front/token"
	"github.com/hpsc/hpsc/assetc/internal/types"
)

// constructor checks T(args), whose arguments are checked already.
func (c *Checker) constructor(e *syntax.Expr, t *types.Type) *syntax.Expr {
	args := e.Args
	byRows := t.IsMatrix() && c.dialect == GLSL && c.spelledForHLSL(e.Sym)
	c.noteType(token.Token{Sym: e.Sym, Pos: e.Pos}, t)
	switch {
	case t == types.Bad:
		return bad(e.Pos)
	case t.Kind == types.Array || t.Kind == types.Struct && !t.IsBundle():
		return c.aggregate(e.Pos, t, args)
	case !t.IsNumeric() || len(args) == 0:
		return c.invalid(e.Pos, "cannot make a %s from %s", t, describe(args))
	}
	have := 0
	for _, arg := range args {
		if !arg.Type.IsNumeric() || arg.Type.IsMatrix() && t.IsMatrix() && len(args) > 1 {
			return c.invalid(start(arg), "cannot make a %s from a %s", t, arg.Type)
		}
		if have >= t.Components() {
			return c.invalid(start(arg), "too many arguments for %s: it has %d components", t, t.Components())
		}
		have += arg.Type.Components()
	}
	single := len(args) == 1 && (args[0].Type.IsScalar() || args[0].Type.IsMatrix() && t.IsMatrix())
	switch {
	case !single && have < t.Components():
		return c.invalid(e.Pos, "%s needs %d components, and has %d", t, t.Components(), have)
	case single && byRows:
		return c.cast(args[0], types.Matrix(t.Size, t.Columns))
	case single && (t.IsScalar() || c.dialect == HLSL):
		return asValue(c.cast(args[0], t))
	}
	e.Text, e.Type, e.Constant = t.Name, t, allConstant(args)
	if byRows {
		return transposed(e)
	}
	return e
}

// asValue keeps a conversion that changed nothing from being assigned to.
func asValue(e *syntax.Expr) *syntax.Expr {
	if e.Root() != nil {
		return construct(e.Pos, e.Type, e)
	}
	return e
}

func transposed(e *syntax.Expr) *syntax.Expr {
	return template(e.Pos, types.Matrix(e.Type.Size, e.Type.Columns), "transpose($0)", e)
}

// parts returns the types of an array's elements or a struct's members.
func parts(t *types.Type) []*types.Type {
	if t.Kind == types.Array {
		return slices.Repeat([]*types.Type{t.Elem}, t.Len)
	}
	var list []*types.Type
	for _, f := range t.Fields {
		list = append(list, f.Type)
	}
	return list
}

func (c *Checker) aggregate(pos token.Pos, t *types.Type, args []*syntax.Expr) *syntax.Expr {
	if t.Kind == types.Array && t.Len == 0 {
		t = types.ArrayOf(t.Elem, len(args))
	}
	want := parts(t)
	if len(args) != len(want) || len(args) == 0 {
		return c.invalid(pos, "%s needs %d values, and has %d", t, max(1, len(want)), len(args))
	}
	for i, arg := range args {
		args[i] = c.convert(arg, want[i])
	}
	return construct(pos, t, args...)
}

// newArray checks T[n](args).
func (c *Checker) newArray(e *syntax.Expr) *syntax.Expr {
	var sizes []*syntax.Expr
	name := e.X
	for ; name.Kind == syntax.Index; name = name.X {
		sizes = slices.Insert(sizes, 0, name.Y)
	}
	if name.Kind != syntax.Name || c.typeNamed(name.Sym) == nil {
		return c.invalid(e.Pos, "only a function or a type can be called")
	}
	t := c.sized(c.typeNamed(name.Sym), sizes)
	if args := c.exprs(e.Args); t.Base() != types.Bad && !anyBad(args...) {
		return c.aggregate(e.Pos, t, args)
	}
	return bad(e.Pos)
}

// castExpr checks HLSL's (T)x.
func (c *Checker) castExpr(e *syntax.Expr) *syntax.Expr {
	t, x := c.typeNamed(e.Sym), c.expr(e.X)
	if t == nil {
		return c.invalid(e.Pos, "%s is not a type here", c.text(e.Sym))
	}
	if c.dialect == GLSL && t.IsMatrix() && c.spelledForHLSL(e.Sym) {
		t = types.Matrix(t.Size, t.Columns)
	}
	c.hlslOnly(e.Pos, "GLSL has no casts; it writes %s(x)", t)
	switch {
	case anyBad(x) || t == types.Bad:
		return bad(e.Pos)
	case t.Kind == types.Struct && !t.IsBundle() && x.Type.IsScalar() && x.Known:
		return c.filled(t, x)
	case conversionCost(x.Type, t) == impossible:
		return c.invalid(e.Pos, "cannot convert %s to %s", x.Type, t)
	}
	return c.cast(x, t)
}

// maxFilled bounds the scalars that one cast or initialiser may stand for.
const maxFilled = 1 << 16

// scalars counts the components of a type, up to a little over maxFilled.
func scalars(t *types.Type) int {
	switch t.Kind {
	case types.Array:
		return min(t.Len*scalars(t.Elem), maxFilled+1)
	case types.Struct:
		return t.Scalars
	}
	return t.Components()
}

// filled returns a value of any type with every component equal to a scalar.
func (c *Checker) filled(t *types.Type, scalar *syntax.Expr) *syntax.Expr {
	if n := scalars(t); n == 0 || n > maxFilled {
		return c.invalid(scalar.Pos, "cannot fill a %s", t)
	}
	if t.IsNumeric() {
		return c.cast(scalar, t)
	}
	var args []*syntax.Expr
	for _, part := range parts(t) {
		args = append(args, c.filled(part, scalar))
	}
	return construct(scalar.Pos, t, args...)
}

// initializer checks the value of a declaration. An array type may lack its size.
func (c *Checker) initializer(e *syntax.Expr, t *types.Type) *syntax.Expr {
	if e.Kind != syntax.Braces {
		if e = c.expr(e); t.Kind == types.Array && t.Len == 0 && e.Type.Kind == types.Array {
			t = types.ArrayOf(t.Elem, e.Type.Len)
		}
		return c.convert(e, t)
	}
	c.hlslOnly(e.Pos, "brace initialisers are HLSL; GLSL needs a constructor")
	// HLSL ignores inner braces, and deals out the components in order.
	values := c.flatten(nil, e)
	if anyBad(values...) || t.Base() == types.Bad {
		return bad(e.Pos)
	}
	have := 0
	for _, v := range values {
		have += scalars(v.Type)
	}
	if t.Kind == types.Array && t.Len == 0 && scalars(t.Elem) > 0 {
		t = types.ArrayOf(t.Elem, max(1, have/scalars(t.Elem)))
	}
	if want := scalars(t); have != want || want == 0 || want > maxFilled {
		return c.invalid(e.Pos, "%s needs %d components, and the braces hold %d", t, want, have)
	}
	return c.deal(e.Pos, t, &values)
}

func (c *Checker) flatten(values []*syntax.Expr, braces *syntax.Expr) []*syntax.Expr {
	for _, arg := range braces.Args {
		if arg.Kind == syntax.Braces {
			values = c.flatten(values, arg)
		} else {
			values = append(values, c.expr(arg))
		}
	}
	return values
}

// deal builds a value of type t from the front of values.
func (c *Checker) deal(pos token.Pos, t *types.Type, values *[]*syntax.Expr) *syntax.Expr {
	if len(*values) == 0 {
		return bad(pos) // an earlier part has reported why
	}
	if first := (*values)[0]; types.Identical(first.Type, t) {
		*values = (*values)[1:]
		return first
	}
	var args []*syntax.Expr
	if !t.IsNumeric() {
		for _, part := range parts(t) {
			args = append(args, c.deal(pos, part, values))
		}
		if len(args) == 0 || anyBad(args...) {
			return c.invalid(pos, "the braces do not hold a %s", t)
		}
		return construct(pos, t, args...)
	}
	for left := t.Components(); left > 0 && len(*values) > 0; {
		v := (*values)[0]
		switch {
		case !v.Type.IsPlain() || v.Type.Size > left && !repeatable(v):
			*values = nil
			return c.invalid(start(v), "cannot spread a %s over the components of %s", v.Type, t)
		case v.Type.Size > left:
			v, (*values)[0] = swizzle(v, "xyzw"[:left]), swizzle(v, "xyzw"[left:v.Type.Size])
		default:
			*values = (*values)[1:]
		}
		args, left = append(args, v), left-v.Type.Size
	}
	switch {
	case t.IsScalar():
		return c.cast(args[0], t)
	case t.IsMatrix() && c.dialect == GLSL:
		return transposed(construct(pos, types.Matrix(t.Size, t.Columns), args...)) // the braces list rows
	}
	return construct(pos, t, args...)
}
