package check

import (
	"slices"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file checks arithmetic on matrices, which is where GLSL and HLSL differ most: * is the matrix product in one, and works on each component in the other.

// eachColumn applies something that works on vectors to the columns of matrices, and to scalars beside them.
// As in HLSL, larger matrices are cut to the smallest. A result that is not of floats becomes so.
func (c *Checker) eachColumn(apply func(columns []*ir.Expr) *ir.Expr, args ...*ir.Expr) *ir.Expr {
	columns := 4
	size := 4
	for _, arg := range args {
		if arg.Type.IsMatrix() {
			columns = min(columns, arg.Type.Columns)
			size = min(size, arg.Type.Size)
		}
	}
	t := types.Matrix(columns, size)
	args = slices.Clone(args)
	for i, arg := range args {
		if !arg.Type.IsScalar() {
			arg = c.convert(arg, t)
		}
		if anyBad(arg) {
			return bad
		}
		args[i] = c.once(arg)
	}
	results := make([]*ir.Expr, columns)
	for column := range results {
		parts := slices.Clone(args)
		for i, arg := range args {
			if arg.Type.IsMatrix() {
				parts[i] = c.at(c.b.Part(arg, column), arg.Pos)
			}
		}
		results[column] = apply(parts)
	}
	if !results[0].Type.IsPlain() {
		return results[0]
	}
	return c.build(t, func(i int) *ir.Expr { return c.cast(results[i], t.Part(0)) })
}

func (c *Checker) matrixBinary(sym token.Sym, pos token.Pos, x, y *ir.Expr) *ir.Expr {
	a := x.Type
	b := y.Type
	op := operators[sym]
	withVector := a.IsPlain() && !a.IsScalar() || b.IsPlain() && !b.IsScalar()
	switch {
	case op == ir.Mul && b.IsScalar():
		return c.b.Op(ir.Scale, a, x, c.convert(y, floatType))
	case op == ir.Mul && a.IsScalar():
		return c.b.Op(ir.Scale, b, y, c.convert(x, floatType))
	case op == ir.Mul && (c.Dialect == GLSL || withVector):
		// HLSL has no * between a matrix and a vector, so that can only be GLSL's product.
		return c.matrixProduct(x, y)
	case op == ir.Mul:
		c.warnf(diag.TwoMeanings, pos, "for this API * multiplies each component, as in Direct3D; mul() is the product on every API")
	case withVector && a.Scalars() == b.Scalars():
		c.hlslOnly(pos, "GLSL cannot apply %s to %s and %s", sym.Spelling(), a, b)
		return c.eachRow(func(rows []*ir.Expr) *ir.Expr { return c.binary(sym, pos, rows[0], rows[1]) }, x, y)
	case withVector:
		return c.mismatch(sym, pos, x, y)
	case (op == ir.Add || op == ir.Sub) && a == b:
		return c.b.Op(op, a, x, y)
	case (sym == token.Equal || sym == token.NotEqual) && a == b && !c.readsAsHLSL():
		return c.compareWhole(op, x, y)
	}
	return c.eachColumn(func(columns []*ir.Expr) *ir.Expr { return c.binary(sym, pos, columns[0], columns[1]) }, x, y)
}

// matrixProduct multiplies a matrix by a matrix or vector. Where the sizes differ HLSL's mul cuts
// the larger operand, which equals padding a short vector with zeros.
func (c *Checker) matrixProduct(x, y *ir.Expr) *ir.Expr {
	if c.Dialect == HLSL {
		x, y = y, x // matrices are held transposed
	}
	a := x.Type
	b := y.Type
	switch {
	case !b.IsMatrix():
		return c.b.Op(ir.Product, types.Vector(types.Float, a.Size), x, c.fit(y, a.Columns))
	case !a.IsMatrix():
		return c.b.Op(ir.Product, types.Vector(types.Float, b.Columns), c.fit(x, b.Size), y)
	}
	inner := min(a.Columns, b.Size)
	x = c.convert(x, types.Matrix(inner, a.Size))
	y = c.convert(y, types.Matrix(b.Columns, inner))
	return c.b.Op(ir.Product, types.Matrix(b.Columns, a.Size), x, y)
}

func (c *Checker) fit(v *ir.Expr, size int) *ir.Expr {
	want := types.Vector(types.Float, size)
	if v.Type.Size >= size {
		return c.convert(v, want)
	}
	c.warnOfTruncation(v.Pos, "the matrix to fit %s", v.Type)
	return c.b.Construct(want, c.b.Convert(v, types.Float), c.b.Zero(types.Vector(types.Float, size-v.Type.Size)))
}

// mul checks mul(a, b). bgfx makes it a * b for GL, which for two vectors is not HLSL's dot product.
func (c *Checker) mul(pos token.Pos, x, y *ir.Expr) *ir.Expr {
	switch a, b := x.Type, y.Type; {
	case (isGrid(x) || isGrid(y)) && hasComponents(a) && hasComponents(b):
		return c.gridProduct(pos, x, y)
	case a.Size < 2 || b.Size < 2:
	case a.IsMatrix() || b.IsMatrix():
		return c.matrixProduct(x, y)
	default:
		if c.readsOwnDialect() {
			c.twoMeanings(pos, "mul() of two vectors multiplies each component on GL and GLES, and is the dot product on the other APIs")
		}
		if c.readsAsHLSL() {
			c.hlslOnly(pos, "mul() of two vectors is HLSL's dot product; GLSL needs dot()")
			t := types.Vector(max(a.Kind, b.Kind, types.Int), commonSize(a, b))
			return c.callLibrary("dot", c.convert(x, t), c.convert(y, t))
		}
	}
	return c.binary(token.Mul, pos, x, y)
}
