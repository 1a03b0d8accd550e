package check

// This file has those warnings of two meanings that depend on how a value is used. They are given only with Options.Portability.

import (
	"math"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// warnOfSignedness is for a literal such as 0xffffffff, in a use whose other side is of some kind. Beside a uint its type does not show.
func (c *Checker) warnOfSignedness(e *syntax.Expr, beside types.Kind) {
	if !c.Portability || e.Kind != syntax.Literal || beside == types.Uint {
		return
	}
	n := c.name(e.Sym)
	if n.literal != types.Float && n.bits > math.MaxInt32 && n.text[0] == '0' && !strings.ContainsAny(n.text, "uU") {
		c.twoMeanings(e.Pos, "%s is a negative int on GL and GLES, and a uint on the other APIs; %[1]su is a uint everywhere", n.text)
	}
}

// warnOfWholeDivision is for sign(x) / 2, which drops the fraction only on Direct3D.
func (c *Checker) warnOfWholeDivision(pos token.Pos, x, y *ir.Expr) {
	if !c.Portability {
		return
	}
	hasSign := false
	var isWhole func(e *ir.Expr) bool
	isWhole = func(e *ir.Expr) bool {
		switch e.Op {
		case ir.Sign:
			hasSign = true
			return true
		case ir.Call:
			hasSign = hasSign || e.Func.Made && e.Func.Name == "sign" && e.Args[0].Type.Kind == types.Float
		case ir.Convert:
			return e.Args[0].Type.Kind != types.Float && e.Args[0].Constant
		case ir.Neg, ir.Add, ir.Sub, ir.Mul, ir.Splat, ir.Swizzle:
			return !slices.ContainsFunc(e.Args, func(arg *ir.Expr) bool { return !isWhole(arg) })
		}
		return e.Type.IsInteger()
	}
	if isWhole(x) && isWhole(y) && hasSign {
		c.twoMeanings(pos, "sign() gives an integer on Direct3D, so this division drops the fraction only there; divide by a float")
	}
}

// warnOfChannels is for components that are picked from the result of imageLoad.
func (c *Checker) warnOfChannels(e *syntax.Expr, texel *ir.Expr) {
	if !c.Portability || e.X.Kind != syntax.Call || c.text(e.X.Sym) != "imageLoad" {
		return
	}
	if texel.Op == ir.Swizzle {
		texel = texel.Args[0]
	}
	if texel.Op != ir.Fetch || texel.Args[ir.ArgTexture].Var == nil {
		return
	}
	format := texel.Args[ir.ArgTexture].Var.Format
	if format != nil && format.Channels <= 2 && strings.ContainsAny(c.text(e.Sym), "xrsygtzbpwaq"[3*format.Channels:]) {
		c.twoMeanings(e.Pos, "%s lacks this channel, which is 0 or 1 on GL and GLES, and repeats the last channel on the other APIs", format.Name)
	}
}
