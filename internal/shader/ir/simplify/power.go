package simplify

import (
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// power spells a small whole exponent as a literal of 2 or more, which each back end multiplies out.
func (f *folder) power(e *ir.Expr) *ir.Expr {
	base := e.Args[0]
	exponent := f.Value(e.Args[1])
	if exponent == nil {
		f.wish(e.Args[1], isWholeExponent)
		return e
	}
	n, isWhole := ir.WholeExponent(ir.AppendBits(nil, exponent)...)
	if !isWhole {
		return e
	}
	f.Pos = e.Pos
	number := func(value int) *ir.Expr { return f.Splat(f.Float(float32(value)), e.Type.Size) }
	var result *ir.Expr
	switch size := max(n, -n); size {
	case 0:
		return number(1)
	case 1:
		result = base
	default:
		result = f.Op(ir.Pow, e.Type, base, number(size))
	}
	if n < 0 {
		return f.Op(ir.Div, e.Type, number(1), result)
	}
	return result
}

// isWholeExponent reports whether the value of an argument could be one.
func isWholeExponent(value *ir.Expr) bool {
	if !value.Type.IsPlain() {
		return false
	}
	bits := ir.AppendBits(nil, value)
	for i := range bits {
		bits[i] = ir.ConvertBits(bits[i], value.Type.Kind, types.Float)
	}
	_, ok := ir.WholeExponent(bits...)
	return ok
}
