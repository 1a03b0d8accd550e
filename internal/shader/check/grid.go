package check

// This file checks the matrices that only HLSL has, here called grids: those with one row or one column, and those of ints or bools.
// A grid is an array of its rows. An operation on one is done on each row, or on all components at once where they fit a vector.

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

func isGrid(e *ir.Expr) bool { return e.Type.Grid != "" }

// hasComponents reports whether a type is a scalar, a vector or any matrix.
func hasComponents(t *types.Type) bool { return t.IsNumeric() || t.Grid != "" }

// shape is the form of such a type, as HLSL counts it. A scalar or vector is one row.
type shape struct {
	rows, columns int
	isMatrix      bool
}

func shapeOf(t *types.Type, dialect Dialect) shape {
	switch {
	case t.IsPlain():
		return shape{rows: 1, columns: t.Size}
	case t.IsMatrix() && dialect == GLSL:
		return shape{t.Size, t.Columns, true}
	}
	return shape{t.Parts(), t.Part(0).Size, true}
}

func (s shape) count() int { return s.rows * s.columns }

func (s shape) isThin() bool { return s.rows == 1 || s.columns == 1 }

// convertsTo gives HLSL's rule: one component serves for any, a matrix can be cut, and a vector is like a thin matrix.
func (s shape) convertsTo(to shape) bool {
	switch {
	case s.count() == 1 || to.count() == 1:
		return true
	case s.isMatrix && to.isMatrix:
		return to.rows <= s.rows && to.columns <= s.columns
	}
	return s.count() == to.count() || s.isThin() && to.isThin() && to.count() < s.count()
}

// gridCost is conversionCost where either type is a grid. It does not know the dialect, and so takes a conversion that either allows.
func gridCost(from, to *types.Type) int {
	if !hasComponents(from) || !hasComponents(to) {
		return impossible
	}
	if !shapeOf(from, HLSL).convertsTo(shapeOf(to, HLSL)) && !shapeOf(from, GLSL).convertsTo(shapeOf(to, GLSL)) {
		return impossible
	}
	cost := 1 + conversionCost(types.Scalar(from.Base().Kind), types.Scalar(to.Base().Kind))
	if lost := from.Scalars() - to.Scalars(); lost > 0 {
		return cost + costTruncate*lost
	} else if lost < 0 {
		return cost + costSplat
	}
	return cost
}

// typeOf returns the type that has a shape.
func (c *Checker) typeOf(s shape, kind types.Kind) *types.Type {
	switch {
	case !s.isMatrix:
		return types.Vector(kind, s.columns)
	case types.GridOf(kind, s.rows, s.columns) != nil:
		return types.GridOf(kind, s.rows, s.columns)
	case c.Dialect == GLSL:
		return types.Matrix(s.columns, s.rows)
	}
	return types.Matrix(s.rows, s.columns)
}

// components lists those of a value, row by row.
func (c *Checker) components(e *ir.Expr) (list []*ir.Expr) {
	if e.Type.IsMatrix() && c.Dialect == GLSL {
		e = c.b.Op(ir.Transpose, e.Type.Transposed(), e)
	}
	for _, row := range c.pieces(e) {
		row = c.once(row)
		for i := range row.Type.Size {
			list = append(list, c.b.Part(row, i))
		}
	}
	return list
}

// fromComponents makes a value from scalars or vectors that list its rows.
func (c *Checker) fromComponents(s shape, kind types.Kind, list []*ir.Expr) *ir.Expr {
	return c.dealBraces(c.typeOf(s, kind), &list)
}

// reshape converts a value to a shape, and to components of a kind.
func (c *Checker) reshape(e *ir.Expr, to shape, kind types.Kind) *ir.Expr {
	from := shapeOf(e.Type, c.Dialect)
	if !from.convertsTo(to) {
		return c.invalid(e.Pos, "cannot convert %s to %s", e.Type, c.typeOf(to, kind))
	}
	have := c.components(e)
	list := make([]*ir.Expr, to.count())
	for i := range list {
		switch {
		case len(have) == 1:
			list[i] = have[0]
		case from.isMatrix && to.isMatrix:
			list[i] = have[i/to.columns*from.columns+i%to.columns]
		default:
			list[i] = have[i]
		}
	}
	return c.fromComponents(to, kind, list)
}

// commonShape returns the one to which the operands of an operation on each component are converted. Among equals, the first wins.
func (c *Checker) commonShape(args []*ir.Expr) shape {
	common := shapeOf(args[0].Type, c.Dialect)
	for _, arg := range args[1:] {
		switch s := shapeOf(arg.Type, c.Dialect); {
		case s.count() == 1:
		case common.count() == 1:
			common = s
		case s.isMatrix && common.isMatrix:
			common = shape{min(s.rows, common.rows), min(s.columns, common.columns), true}
		case s.count() < common.count():
			common = s
		}
	}
	return common
}

// eachRow applies something that works on vectors to the rows of its arguments. A thin shape goes as one vector.
func (c *Checker) eachRow(apply func(rows []*ir.Expr) *ir.Expr, args ...*ir.Expr) *ir.Expr {
	common := c.commonShape(args)
	width := common.columns
	if common.isThin() {
		width = common.count()
	}
	lists := make([][]*ir.Expr, len(args))
	for i, arg := range args {
		fitted := c.reshape(arg, common, arg.Type.Base().Kind)
		if anyBad(fitted) {
			return bad
		}
		lists[i] = c.components(fitted)
	}

	// Only HLSL has such types, so == is for each component.
	outer := c.other
	c.other = c.Dialect == GLSL
	defer func() { c.other = outer }()
	var results []*ir.Expr
	for first := 0; first < common.count(); first += width {
		rows := make([]*ir.Expr, len(args))
		for i, list := range lists {
			rows[i] = c.at(c.b.Construct(types.Vector(list[0].Type.Kind, width), list[first:first+width]...), args[i].Pos)
		}
		results = append(results, apply(rows))
	}
	if first := results[0]; anyBad(results...) || first.Type.Size != width {
		return first
	}
	return c.fromComponents(common, results[0].Type.Kind, results)
}

// gridProduct is mul where either side is a grid. A vector is a row on the left, and a column on the right.
func (c *Checker) gridProduct(pos token.Pos, x, y *ir.Expr) *ir.Expr {
	if x.Type.IsScalar() || y.Type.IsScalar() {
		return c.binary(token.Mul, pos, x, y)
	}
	a := shapeOf(x.Type, c.Dialect)
	b := shapeOf(y.Type, c.Dialect)
	if !b.isMatrix {
		b.rows, b.columns = b.columns, b.rows
	}
	left := c.components(x)
	right := c.components(y)
	var sums []*ir.Expr
	for row := range a.rows {
		for column := range b.columns {
			sum := c.binary(token.Mul, pos, left[row*a.columns], right[column])
			for k := 1; k < min(a.columns, b.rows); k++ {
				sum = c.binary(token.Add, pos, sum, c.binary(token.Mul, pos, left[row*a.columns+k], right[k*b.columns+column]))
			}
			sums = append(sums, sum)
		}
	}
	result := shape{a.rows, b.columns, true}
	if !a.isMatrix || !b.isMatrix {
		result = shape{rows: 1, columns: len(sums)}
	}
	return c.fromComponents(result, sums[0].Type.Kind, sums)
}

// callWithGrids checks the call of a built-in function of which some argument is a grid.
func (c *Checker) callWithGrids(call builtinCall, list []signature, args []*ir.Expr) *ir.Expr {
	refuse := func() *ir.Expr { return c.invalid(call.pos, "no form of %s takes %s", call.name, describe(args)) }
	apply := func(rows []*ir.Expr) *ir.Expr {
		sig, _ := bestSignature(list, rows)
		if sig == nil || sig.out|sig.place != 0 {
			return refuse()
		}
		return c.callBuiltin(call, list, sig, rows)
	}
	if slices.ContainsFunc(args, func(e *ir.Expr) bool { return !hasComponents(e.Type) }) {
		return refuse()
	}
	x := args[0]
	s := shapeOf(x.Type, c.Dialect)
	switch name := call.name; {
	case len(args) == 1 && name == "transpose":
		have := c.components(x)
		turned := make([]*ir.Expr, len(have))
		for i, e := range have {
			turned[i%s.columns*s.rows+i/s.columns] = e
		}
		return c.fromComponents(shape{s.columns, s.rows, true}, x.Type.Base().Kind, turned)
	case len(args) == 1 && name == "determinant":
		side := min(s.rows, s.columns)
		return apply([]*ir.Expr{c.reshape(x, shape{side, side, side > 1}, types.Float)})
	case len(args) == 1 && (name == "any" || name == "all") && !s.isThin():
		return apply([]*ir.Expr{c.reshape(x, s, types.Float)})
	case !c.commonShape(args).isThin() && !list[len(list)-1].eachColumn:
		return refuse()
	}
	return c.eachRow(apply, args...)
}
