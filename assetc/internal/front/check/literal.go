package check

import (
	"math"
	"strconv"
	"strings"

	"github.com/hpsc/hpsc/assetc/internal/front/syntax"
	"github.com/hpsc/hpsc/assetc/internal/front/token"
	"github.com/hpsc/hpsc/assetc/internal/types"
)

// represent returns a value as a scalar of the given kind holds it.
func represent(kind types.Kind, value float64) float64 {
	switch kind {
	case types.Bool:
		return float64(token.Truth(value != 0))
	case types.Int:
		return float64(int32(int64(value)))
	case types.Uint:
		return float64(uint32(int64(value)))
	}
	return value
}

func literal(pos token.Pos, kind types.Kind, value float64) *syntax.Expr {
	e := &syntax.Expr{Pos: pos}
	setLiteral(e, kind, value)
	return e
}

func intLiteral(pos token.Pos, value int) *syntax.Expr {
	return literal(pos, types.Int, float64(value))
}

func setLiteral(e *syntax.Expr, kind types.Kind, value float64) {
	e.Kind, e.Type, e.Constant, e.Known, e.Value = syntax.Literal, types.Scalar(kind), true, true, represent(kind, value)
	switch kind {
	case types.Bool:
		e.Text = strconv.FormatBool(e.Value != 0)
	case types.Int:
		e.Text = strconv.FormatInt(int64(e.Value), 10)
	case types.Uint:
		e.Text = strconv.FormatInt(int64(e.Value), 10) + "u"
	default:
		rounded := float64(float32(max(-math.MaxFloat32, min(value, math.MaxFloat32))))
		if e.Text = strconv.FormatFloat(rounded, 'g', -1, 32); !strings.ContainsAny(e.Text, ".e") {
			e.Text += ".0"
		}
	}
}

// number checks a literal. The same few recur in every variant, so each spelling is parsed once.
func (c *Checker) number(e *syntax.Expr) *syntax.Expr {
	n := c.name(e.Sym)
	if n.literal == nil {
		kind, value, ok := parseNumber(n.text)
		if !ok {
			return c.invalid(e.Pos, "%.40s is not a valid number", n.text)
		}
		n.literal = literal(0, kind, value)
	}
	pos := e.Pos
	*e = *n.literal
	e.Pos = pos
	return e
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

// fold computes a binary operation on known scalars, for array sizes and case labels.
func fold(e *syntax.Expr) {
	a, b := e.X.Value, e.Y.Value
	if !e.X.Known || !e.Y.Known {
		return
	}
	if e.X.Type.Kind != types.Float {
		value, ok := token.Fold(e.Sym, int64(a), int64(b))
		e.Known, e.Value = ok, represent(e.Type.Kind, float64(uint32(value)))
		return
	}
	switch e.Sym {
	case token.Add:
		e.Value = a + b
	case token.Sub:
		e.Value = a - b
	case token.Mul:
		e.Value = a * b
	case token.Div:
		e.Value = a / b
	default:
		return
	}
	e.Known = math.Abs(e.Value) <= math.MaxFloat32
}
