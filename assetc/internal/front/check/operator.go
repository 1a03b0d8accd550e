package check

import (
	"strings"

	"github.com/hpsc/hpsc/assetc/internal/front/syntax"
	"github.com/hpsc/hpsc/assetc/internal/front/token"
	"github.com/hpsc/hpsc/assetc/internal/types"
)

func (c *Checker) unary(e *syntax.Expr) *syntax.Expr {
	x := c.expr(e.X)
	t := x.Type
	switch {
	case anyBad(x):
		return bad(e.Pos)
	case !t.IsNumeric(), e.Sym == token.Tilde && !t.IsInteger(), e.Sym == token.Not && t.IsMatrix(),
		(e.Sym == token.Inc || e.Sym == token.Dec) && t.Kind == types.Bool:
		return c.invalid(e.Pos, "cannot apply %s to %s", e.Sym.Spelling(), t)
	case e.Sym == token.Inc || e.Sym == token.Dec:
		c.assignable(x)
		e.X, e.Type, e.Effect = x, t, true
		return e
	case e.Sym == token.Not:
		if x = c.convert(x, types.Vector(types.Bool, t.Size)); !t.IsScalar() {
			c.hlslOnly(e.Pos, "GLSL needs not() for a vector")
			return template(e.Pos, x.Type, "not($0)", x)
		}
	case t.Kind == types.Bool:
		x = c.convert(x, types.Vector(types.Int, t.Size))
	}
	e.X, e.Type, e.Constant, e.Known, e.Value = x, x.Type, x.Constant, x.Known, x.Value
	switch e.Sym {
	case token.Not:
		e.Value = 1 - x.Value
	case token.Tilde:
		e.Value = represent(t.Kind, float64(^int64(x.Value)))
	case token.Sub:
		if e.Value = represent(e.Type.Kind, -x.Value); x.Kind == syntax.Literal && t.Kind != types.Uint {
			return literal(e.Pos, e.Type.Kind, e.Value)
		}
	}
	return e
}

func (c *Checker) binaryExpr(e *syntax.Expr) *syntax.Expr {
	e.X, e.Y = c.expr(e.X), c.expr(e.Y)
	switch {
	case e.Sym == token.Assign && e.X.Var != nil && e.X.Type == types.Bad && !anyBad(e.Y):
		c.res.inferred = append(c.res.inferred, Inferred{e.X.Var.Name, e.Y.Type})
		return bad(e.Pos)
	case anyBad(e.X, e.Y):
		return bad(e.Pos)
	case e.Sym == token.Comma && e.Y.Type.Kind != types.Opaque && !e.Y.Type.IsBundle():
		e.Type = e.Y.Type
		return e
	case e.Sym.IsAssign():
		return c.assignment(e)
	}
	return c.binary(e, c.dialect == HLSL)
}

func (c *Checker) assignment(e *syntax.Expr) *syntax.Expr {
	target := e.X
	if !c.assignable(target) {
		return bad(e.Pos)
	}
	e.Type, e.Effect = target.Type, true
	if e.Sym == token.Assign {
		e.Y = c.convert(e.Y, target.Type)
		return e
	}
	if target.Type.IsPlain() && e.Y.Type.IsPlain() && e.Y.Type.Size > target.Type.Size {
		e.Y = c.convert(e.Y, types.Vector(e.Y.Type.Kind, target.Type.Size))
	}
	value := c.binary(&syntax.Expr{Kind: syntax.Binary, Sym: e.Sym.Operator(), Pos: e.Pos, X: target, Y: e.Y}, c.dialect == HLSL)
	switch {
	case anyBad(value):
		return value
	case value.Kind == syntax.Binary && value.X == target && value.Type == target.Type:
		e.Y = value.Y
	case !repeatable(target):
		return c.invalid(e.Pos, "%s needs a conversion here, and its left side has side effects; split the statement", e.Sym.Spelling())
	default:
		e.Sym, e.Y = token.Assign, c.convert(value, target.Type)
	}
	return e
}

var comparisons = map[token.Sym]string{
	token.Less: "lessThan", token.Greater: "greaterThan", token.LessEq: "lessThanEqual",
	token.GreaterEq: "greaterThanEqual", token.Equal: "equal", token.NotEqual: "notEqual",
}

// binary checks an operator whose operands are checked. If each is set, == and
// != compare each component, as in HLSL.
func (c *Checker) binary(e *syntax.Expr, each bool) *syntax.Expr {
	a, b, op := e.X.Type, e.Y.Type, e.Sym
	equality := op == token.Equal || op == token.NotEqual
	e.Constant = e.X.Constant && e.Y.Constant
	switch {
	case equality && !a.IsPlain() && types.Identical(a, b) && scalars(a) > 0:
		e.Type = types.Scalar(types.Bool)
		return e
	case !a.IsNumeric() || !b.IsNumeric() || op == token.Comma:
		return c.mismatch(e)
	case a.IsMatrix() || b.IsMatrix():
		return c.matrixBinary(e)
	}
	kind, size := max(a.Kind, b.Kind), commonSize(a, b)
	logical := op >= token.AndAnd
	bitwise := op >= token.Shl && op <= token.Xor
	switch {
	case logical:
		kind = types.Bool
	case bitwise && kind == types.Float:
		return c.mismatch(e)
	case op == token.Shl || op == token.Shr:
		kind = max(a.Kind, types.Int)
	case !equality:
		kind = max(kind, types.Int)
	}
	// GLSL's arithmetic widens a scalar by itself; nothing else does.
	widen := op >= token.Less || op == token.Rem && kind == types.Float
	operand := func(x *syntax.Expr, widen bool) *syntax.Expr {
		if x.Type.IsScalar() && !widen {
			return c.convert(x, types.Scalar(kind))
		}
		return c.convert(x, types.Vector(kind, size))
	}
	shift := op == token.Shl || op == token.Shr
	e.X, e.Type = operand(e.X, widen || shift), types.Vector(kind, size)
	if !shift || !b.IsInteger() || b.Size > size {
		e.Y = operand(e.Y, widen)
	}
	switch {
	case op == token.Rem && kind == types.Float:
		c.hlslOnly(e.Pos, "GLSL has %% only for integers; this is fmod")
		return c.apply(e.Pos, e.Type, "($0 - $1 * trunc($0 / $1))", e.X, e.Y)
	case op < token.Less:
	case size == 1 || equality && !each:
		e.Type = types.Scalar(types.Bool)
	case logical:
		c.hlslOnly(e.Pos, "GLSL has %s only for single values", op.Spelling())
		return template(e.Pos, e.Type, strings.NewReplacer("U", types.Vector(types.Uint, size).Name, "?", op.Spelling()[:1]).Replace("@(U($0) ? U($1))"), e.X, e.Y)
	default:
		c.hlslOnly(e.Pos, "GLSL compares each component only with %s()", comparisons[op])
		return template(e.Pos, types.Vector(types.Bool, size), comparisons[op]+"($0, $1)", e.X, e.Y)
	}
	fold(e)
	return e
}

// commonSize is HLSL's rule: a scalar widens, and otherwise the longer vector is cut.
func commonSize(a, b *types.Type) int {
	if a.IsScalar() || b.IsScalar() {
		return max(a.Size, b.Size)
	}
	return min(a.Size, b.Size)
}

func (c *Checker) mismatch(e *syntax.Expr) *syntax.Expr {
	return c.invalid(e.Pos, "cannot apply %s to %s and %s", e.Sym.Spelling(), e.X.Type, e.Y.Type)
}

func (c *Checker) matrixBinary(e *syntax.Expr) *syntax.Expr {
	a, b := e.X.Type, e.Y.Type
	float := types.Scalar(types.Float)
	switch {
	case e.Sym < token.Add || e.Sym > token.Div:
		return c.mismatch(e)
	case a.IsScalar():
		e.X, e.Type = c.convert(e.X, float), b
	case b.IsScalar():
		e.Y, e.Type = c.convert(e.Y, float), a
	case e.Sym == token.Mul && c.dialect == GLSL:
		return c.product(e)
	case a != b && e.Sym == token.Mul:
		return c.invalid(e.Pos, "cannot apply * to %s and %s for this API; mul() is the product on every API", a, b)
	case a != b:
		return c.mismatch(e)
	case e.Sym == token.Mul:
		c.warnf(e.Pos, "for this API * multiplies each component, as in Direct3D; mul() is the product on every API")
		return template(e.Pos, a, "matrixCompMult($0, $1)", e.X, e.Y)
	default:
		e.Type = a
	}
	return e
}

// product checks GLSL's * between a matrix and a matrix or vector. Where the
// sizes differ HLSL's mul cuts the larger operand, which equals padding a short vector with zeros.
func (c *Checker) product(e *syntax.Expr) *syntax.Expr {
	a, b := e.X.Type, e.Y.Type
	fit := func(v *syntax.Expr, size int) *syntax.Expr {
		want := types.Vector(types.Float, size)
		if v.Type.Size >= size {
			return c.convert(v, want)
		}
		c.warnf(start(v), "implicit truncation of the matrix to fit %s", v.Type)
		args := []*syntax.Expr{v}
		for range size - v.Type.Size {
			args = append(args, literal(v.Pos, types.Float, 0))
		}
		return construct(v.Pos, want, args...)
	}
	switch {
	case !b.IsMatrix():
		e.Y, e.Type = fit(e.Y, a.Columns), types.Vector(types.Float, a.Size)
	case !a.IsMatrix():
		e.X, e.Type = fit(e.X, b.Size), types.Vector(types.Float, b.Columns)
	default:
		inner := min(a.Columns, b.Size)
		e.X, e.Y = c.convert(e.X, types.Matrix(inner, a.Size)), c.convert(e.Y, types.Matrix(b.Columns, inner))
		e.Type = types.Matrix(b.Columns, a.Size)
	}
	return e
}

// mul checks HLSL's mul(a, b).
func (c *Checker) mul(call *syntax.Expr) *syntax.Expr {
	x, y := call.Args[0], call.Args[1]
	e := &syntax.Expr{Kind: syntax.Binary, Sym: token.Mul, Pos: call.Pos, X: x, Y: y, Constant: x.Constant && y.Constant}
	switch {
	case x.Type.Size < 2 || y.Type.Size < 2:
		return c.binary(e, false)
	case x.Type.IsPlain() && y.Type.IsPlain():
		t := types.Vector(types.Float, commonSize(x.Type, y.Type))
		return template(e.Pos, types.Scalar(types.Float), "dot($0, $1)", c.convert(x, t), c.convert(y, t))
	case c.dialect == HLSL:
		e.X, e.Y = y, x // matrices are held transposed
	}
	return c.product(e)
}

func (c *Checker) ternary(e *syntax.Expr) *syntax.Expr {
	if anyBad(c.exprs(e.Args)...) {
		return bad(e.Pos)
	}
	test, a, b := e.Args[0].Type, e.Args[1].Type, e.Args[2].Type
	switch {
	case a.IsPlain() && b.IsPlain():
		e.Type = types.Vector(max(a.Kind, b.Kind), commonSize(a, b))
	case a.Base().Kind == types.Opaque || a.IsBundle() || a.Kind == types.Array || a == types.Nothing:
		return c.invalid(e.Pos, "?: cannot choose between values of type %s", a)
	case a.IsScalar():
		e.Type = b
	default:
		e.Type = a
	}
	size := 1
	if test.IsPlain() && test.Size > 1 && e.Type.IsPlain() {
		size = commonSize(test, e.Type)
		e.Type = types.Vector(e.Type.Kind, size)
	}
	e.Args[0] = c.convert(e.Args[0], types.Vector(types.Bool, size))
	e.Args[1], e.Args[2] = c.convert(e.Args[1], e.Type), c.convert(e.Args[2], e.Type)
	if size > 1 {
		c.hlslOnly(e.Pos, "GLSL's ?: takes one condition, not a vector")
		pattern := "mix($2, $1, $0)"
		if e.Type.Kind != types.Float {
			choices := strings.Split("$0.x ? $1.x : $2.x,$0.y ? $1.y : $2.y,$0.z ? $1.z : $2.z,$0.w ? $1.w : $2.w", ",")
			pattern = "@(" + strings.Join(choices[:size], ", ") + ")"
		}
		return c.apply(e.Pos, e.Type, pattern, e.Args...)
	}
	if e.Constant = allConstant(e.Args); e.Constant && e.Args[0].Known {
		chosen := e.Args[2-int(e.Args[0].Value)]
		e.Known, e.Value = chosen.Known, chosen.Value
	}
	return e
}
