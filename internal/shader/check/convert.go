package check

import (
	"cmp"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file has the conversions between numeric types. They follow HLSL's rules, which allow more than GLSL's.

// What a conversion costs when choosing an overload. As in HLSL, changing the
// component type beats widening a scalar, which beats dropping components.
const (
	costToUnsigned = 1
	costToSigned   = 3
	costPromote    = 4
	costDemote     = 1 << 5
	costSplat      = 1 << 8
	costTruncate   = 1 << 12
	impossible     = 1 << 24
)

func conversionCost(from, to *types.Type) int {
	if from == to {
		return 0
	}
	if !from.IsNumeric() || !to.IsNumeric() {
		if types.Identical(from, to) {
			return 0
		}
		return gridCost(from, to)
	}
	cost := 0
	switch {
	case from.Kind == to.Kind:
	case from.Kind == types.Int && to.Kind == types.Uint:
		cost = costToUnsigned
	case from.Kind == types.Uint && to.Kind == types.Int:
		cost = costToSigned
	case from.Kind < to.Kind:
		cost = costPromote
	default:
		cost = costDemote + int(types.Float-to.Kind)
	}
	switch {
	case from.Size == to.Size && from.Columns == to.Columns:
	case from.IsScalar():
		cost += costSplat + to.Scalars()
	case to.IsScalar(), from.IsMatrix() == to.IsMatrix() && to.Size <= from.Size && to.Columns <= from.Columns:
		cost += costTruncate * (from.Scalars() - to.Scalars())
	case from.IsMatrix() != to.IsMatrix() && from.Scalars() == to.Scalars():
		cost += costTruncate - 1
	default:
		return impossible
	}
	return cost
}

// convert applies an implicit conversion, and warns of it.
func (c *Checker) convert(e *ir.Expr, to *types.Type) *ir.Expr {
	from := e.Type
	if from == to {
		return e
	}
	switch cost := conversionCost(from, to); {
	case from.Base() == types.Bad || to.Base() == types.Bad:
		return bad
	case cost == 0:
		return e
	case cost == impossible:
		return c.invalid(cmp.Or(e.Pos, c.b.Pos), "cannot convert %s to %s", from, to)
	case cost >= costTruncate:
		c.notGLSL = c.Dialect == GLSL
		c.warnOfTruncation(e.Pos, "%s to %s", from, to)
	case c.Dialect == GLSL:
		// Desktop GLSL takes these too, so they do not show that a source is HLSL.
		promotes := from.IsInteger() && from.Kind < to.Kind && cost < costSplat
		c.notGLSL = c.notGLSL || !promotes
		c.warnf(diag.Conversion, e.Pos, "implicit conversion of %s to %s", from, to)
	}
	return c.at(c.cast(e, to), e.Pos)
}

// at returns an expression with a position, which may take a copy.
func (c *Checker) at(e *ir.Expr, pos token.Pos) *ir.Expr {
	if e.Pos == pos || e == bad || e == ir.Nothing {
		return e
	}
	moved := c.b.With(e, e.Args)
	moved.Pos = pos
	moved.Constant = e.Constant
	return moved
}

// cast converts between numeric types with HLSL's meaning.
func (c *Checker) cast(e *ir.Expr, to *types.Type) *ir.Expr {
	from := e.Type
	b := c.b
	switch {
	case types.Identical(from, to):
		return e
	case from.Grid != "" || to.Grid != "":
		return c.reshape(e, shapeOf(to, c.Dialect), to.Base().Kind)
	case !to.IsNumeric():
		return e
	case from.IsScalar() && to.IsMatrix():
		column := b.Splat(c.once(b.Convert(e, types.Float)), to.Size)
		return c.build(to, func(int) *ir.Expr { return column })
	case from.IsScalar():
		return b.Splat(b.Convert(e, to.Kind), to.Size)
	case from.IsPlain() && to.IsPlain():
		return b.Convert(b.Prefix(e, to.Size), to.Kind)
	case to.IsScalar():
		return b.Convert(b.Part(b.Part(e, 0), 0), to.Kind)
	case from.IsMatrix() && to.IsMatrix():
		e = c.once(e)
		return c.build(to, func(i int) *ir.Expr { return b.Prefix(b.Part(e, i), to.Size) })
	case to.IsMatrix():
		return c.fromRows(to, c.pieces(e))
	}
	if c.Dialect == GLSL {
		e = b.Op(ir.Transpose, from.Transposed(), e)
	}
	return c.fromPieces(to, c.pieces(e))
}
