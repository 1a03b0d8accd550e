package check

import (
	"strings"

	"github.com/hpsc/hpsc/assetc/internal/front/syntax"
	"github.com/hpsc/hpsc/assetc/internal/front/token"
	"github.com/hpsc/hpsc/assetc/internal/types"
)

// What a conversion costs when choosing an overload. As in HLSL, changing the
// component type beats widening a scalar, which beats dropping components.
const (
	costPromote  = 1
	costDemote   = 1 << 4
	costSplat    = 1 << 8
	costTruncate = 1 << 12
	impossible   = 1 << 24
)

func conversionCost(from, to *types.Type) int {
	if from == to {
		return 0
	}
	if !from.IsNumeric() || !to.IsNumeric() {
		if types.Identical(from, to) {
			return 0
		}
		return impossible
	}
	cost := 0
	switch {
	case from.Kind == to.Kind:
	case from.IsInteger() && to.IsInteger():
		cost = costPromote
	case from.Kind < to.Kind:
		cost = 2 * costPromote
	default:
		cost = costDemote + int(types.Float-to.Kind)
	}
	switch {
	case from.Size == to.Size && from.Columns == to.Columns:
	case from.IsScalar():
		cost += costSplat + to.Components()
	case to.IsScalar(), from.IsMatrix() == to.IsMatrix() && to.Size <= from.Size && to.Columns <= from.Columns:
		cost += costTruncate * (from.Components() - to.Components())
	default:
		return impossible
	}
	return cost
}

// convert applies an implicit conversion, and warns of it.
func (c *Checker) convert(e *syntax.Expr, to *types.Type) *syntax.Expr {
	from := e.Type
	if from == to {
		return e
	}
	switch cost := conversionCost(from, to); {
	case from.Base() == types.Bad || to.Base() == types.Bad:
		return bad(e.Pos)
	case cost == 0:
		return e
	case cost == impossible:
		return c.invalid(start(e), "cannot convert %s to %s", from, to)
	case cost >= costTruncate:
		c.warnf(start(e), "implicit truncation of %s to %s", from, to)
	default:
		c.hlslOnly(start(e), "implicit conversion of %s to %s", from, to)
	}
	return c.cast(e, to)
}

// start returns the position of an expression's first token.
func start(e *syntax.Expr) token.Pos {
	for e.X != nil && e.Kind != syntax.Unary && e.X.Pos <= e.Pos {
		e = e.X
	}
	return e.Pos
}

// cast converts between numeric types with HLSL's meaning.
func (c *Checker) cast(e *syntax.Expr, to *types.Type) *syntax.Expr {
	from := e.Type
	switch {
	case from == to:
		return e
	case e.Kind == syntax.Literal && to.IsScalar():
		return literal(e.Pos, to.Kind, e.Value)
	case from.IsScalar() && to.IsMatrix():
		// GLSL's mat3(x) fills only the diagonal.
		return template(e.Pos, to, "(@(0.0) + $0)", c.cast(e, types.Scalar(types.Float)))
	case from.IsPlain() && from.Kind == to.Kind && to.Size < from.Size:
		return swizzle(e, "xyzw"[:to.Size])
	}
	return construct(e.Pos, to, e)
}

func swizzle(e *syntax.Expr, letters string) *syntax.Expr {
	return &syntax.Expr{Kind: syntax.Select, Pos: e.Pos, X: e, Text: letters, Type: types.Vector(e.Type.Kind, len(letters)), Constant: e.Constant}
}

func allConstant(list []*syntax.Expr) bool {
	for _, e := range list {
		if !e.Constant {
			return false
		}
	}
	return true
}

func construct(pos token.Pos, t *types.Type, args ...*syntax.Expr) *syntax.Expr {
	e := &syntax.Expr{Kind: syntax.Call, Pos: pos, Text: t.String(), Type: t, Args: args, Constant: allConstant(args)}
	if t.IsScalar() && args[0].Known {
		e.Known, e.Value = true, represent(t.Kind, args[0].Value)
	}
	return e
}

// template makes an expression from a GLSL pattern, in which @ is the result
// type. The pattern must be a call or stand in parentheses.
func template(pos token.Pos, t *types.Type, pattern string, args ...*syntax.Expr) *syntax.Expr {
	return &syntax.Expr{Kind: syntax.Template, Pos: pos, Text: strings.ReplaceAll(pattern, "@", t.Name), Type: t, Args: args, Constant: allConstant(args)}
}

// apply is template for patterns that may name an argument twice. Unless that
// is harmless, the pattern becomes a helper function.
func (c *Checker) apply(pos token.Pos, t *types.Type, pattern string, args ...*syntax.Expr) *syntax.Expr {
	simple := !strings.HasPrefix(pattern, "{")
	for i, arg := range args {
		cheap := arg.Constant || arg.Kind == syntax.Name
		simple = simple && (cheap || strings.Count(pattern, "$"+string(rune('0'+i))) == 1)
	}
	if simple && (len(args) == 0 || !allConstant(args) || nodes(args) < 64) {
		return template(pos, t, pattern, args...)
	}
	return c.helper(pos, t, pattern, args)
}

func nodes(list []*syntax.Expr) (n int) {
	for _, e := range list {
		e.Walk(func(e *syntax.Expr) bool {
			if n++; e.Kind == syntax.Template {
				n += 16 // it may print its arguments several times
			}
			return true
		})
	}
	return n
}

func nameOf(v *syntax.Variable, pos token.Pos) *syntax.Expr {
	return &syntax.Expr{Kind: syntax.Name, Pos: pos, Var: v, Text: v.Printed, Type: v.Type, Constant: v.Constant, Known: v.Known, Value: v.Value}
}

// repeatable reports whether evaluating e twice is the same as evaluating it once.
func repeatable(e *syntax.Expr) bool {
	ok := true
	e.Walk(func(e *syntax.Expr) bool {
		ok = ok && !e.Effect
		return ok
	})
	return ok
}
