package check

import (
	"math"
	"strconv"
	"strings"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// number checks a literal. The same few recur in every variant, so each spelling is parsed once.
func (c *Checker) number(e *syntax.Expr) *ir.Expr {
	n := c.name(e.Sym)
	if n.literal == types.Invalid {
		kind, value, ok := parseNumber(n.text)
		if !ok {
			return c.invalid(e.Pos, "%.40s is not a valid number", n.text)
		}
		n.literal = kind
		if kind == types.Float {
			n.bits = math.Float32bits(float32(min(value, math.MaxFloat32)))
		} else {
			n.bits = uint32(value)
		}
	}
	return c.b.Literal(n.literal, n.bits)
}

func parseNumber(text string) (kind types.Kind, value float64, ok bool) {
	text = strings.ToLower(text)
	hex := strings.HasPrefix(text, "0x")
	switch {
	case text == "true" || text == "false":
		return types.Bool, float64(token.Truth(text == "true")), true
	case strings.ContainsAny(text, "_bo") && !hex, strings.Contains(text, "_"):
		return 0, 0, false // Go's number syntax has these, and C's does not
	case !hex && strings.ContainsAny(text, ".efh"):
		for _, suffix := range []string{"lf", "f", "h", "l"} {
			if trimmed, found := strings.CutSuffix(text, suffix); found {
				text = trimmed
				break
			}
		}
		value, err := strconv.ParseFloat(text, 64)
		return types.Float, value, err == nil
	}
	digits := strings.TrimRight(text, "ul")
	n, err := strconv.ParseUint(digits, 0, 64)
	switch {
	case strings.Contains(text[len(digits):], "u"), hex && n > math.MaxInt32:
		return types.Uint, float64(n), err == nil && n <= math.MaxUint32
	case n > math.MaxUint32:
		return types.Float, float64(n), err == nil
	case n > math.MaxInt32:
		return types.Uint, float64(n), err == nil
	}
	return types.Int, float64(n), err == nil
}

// constantInt returns the value of an expression, or -1 after an error.
func (c *Checker) constantInt(e *syntax.Expr, what string, lowest, highest int) int {
	x := c.expr(e)
	if anyBad(x) {
		return -1
	}
	if n, ok := c.integer(x); ok && n >= int64(lowest) && n <= int64(highest) {
		return int(n)
	}
	c.errorf(e.Pos, "%s must be a constant integer from %d to %d", what, lowest, highest)
	return -1
}

// integer returns the value of a constant scalar that is a whole number.
func (c *Checker) integer(e *ir.Expr) (n int64, ok bool) {
	value := c.b.Evaluate(e)
	switch {
	case value == nil || value.Op != ir.Literal:
		return 0, false
	case value.Type.Kind == types.Float:
		f := math.Float32frombits(value.Bits)
		return int64(f), f == float32(int32(f))
	case value.Type.Kind == types.Int:
		return int64(int32(value.Bits)), true
	}
	return int64(value.Bits), true
}
