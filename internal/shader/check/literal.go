package check

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// number checks a literal. The same few recur in every variant, so each spelling is parsed once.
func (c *Checker) number(e *syntax.Expr) *ir.Expr {
	n := c.name(e.Sym)
	if n.literal == types.Invalid {
		kind, bits, ok := parseNumber(n.text, c.Dialect)
		if !ok {
			return c.invalid(e.Pos, "%.40s is not a valid number", n.text)
		}
		n.literal = kind
		n.bits = bits
	}
	// The least int can only be written as the negation of its own wrapped value.
	if n.literal == types.Int && n.bits > 1<<31 && n.text[0] != '0' {
		c.warnf(diag.Precision, e.Pos, "%s does not fit an int, and so is %d; write %[1]su or %[1]s.0", n.text, int32(n.bits))
	}
	return c.b.Literal(n.literal, n.bits)
}

func parseNumber(text string, dialect Dialect) (kind types.Kind, bits uint32, ok bool) {
	if strings.HasSuffix(text, token.InfinitySuffix) {
		return types.Float, math.Float32bits(float32(math.Inf(1))), true
	}
	text = strings.ToLower(text)
	hex := strings.HasPrefix(text, "0x")
	switch {
	case text == "true" || text == "false":
		return types.Bool, uint32(token.Truth(text == "true")), true
	case strings.ContainsAny(text, "_bo") && !hex, strings.Contains(text, "_"):
		return 0, 0, false // Go's number syntax has these, and C's does not
	case !hex && strings.ContainsAny(text, ".efh"):
		for _, suffix := range []string{"lf", "f", "h", "l"} {
			if trimmed, found := strings.CutSuffix(text, suffix); found {
				text = trimmed
				break
			}
		}
		// One that is too large is infinite, in both languages.
		value, err := strconv.ParseFloat(text, 32)
		return types.Float, math.Float32bits(float32(value)), err == nil || errors.Is(err, strconv.ErrRange)
	}
	digits := strings.TrimRight(text, "ul")
	n, err := strconv.ParseUint(digits, 0, 64)
	isDecimal := text[0] != '0'
	switch {
	case strings.Contains(text[len(digits):], "u"), !isDecimal && n > math.MaxInt32 && dialect == HLSL:
		return types.Uint, uint32(n), err == nil && n <= math.MaxUint32
	case n > math.MaxUint32:
		// Neither language takes it, and only a float can hold it.
		return types.Float, math.Float32bits(float32(n)), err == nil && isDecimal
	}
	return types.Int, uint32(n), err == nil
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
