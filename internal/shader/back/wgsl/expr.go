package wgsl

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/back/clike"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

var syntax = sync.OnceValue(func() clike.Syntax {
	s := clike.Syntax{ArraysInType: true, PrefixAll: true, NoOverloads: true, FloatSuffix: "f", LineFormat: "// line %d %+q\n", Main: clike.Made + "main"}
	s.Calls = clike.CallPatterns(map[ir.Op]string{
		ir.Bitcast: "bitcast<@>($0)", ir.Select: "select($2, $1, $0)", ir.Round: "round", ir.InverseSqrt: "inverseSqrt", ir.FaceForward: "faceForward",
		ir.BitCount: "@(countOneBits($0))", ir.BitReverse: "reverseBits", ir.LowestBit: "@(firstTrailingBit($0))", ir.HighestBit: "@(firstLeadingBit($0))",
		ir.PackHalves: "pack2x16float", ir.UnpackHalves: "unpack2x16float",
		ir.DerivX: "dpdx", ir.DerivY: "dpdy", ir.DerivXFine: "dpdxFine", ir.DerivYFine: "dpdyFine", ir.DerivXCoarse: "dpdxCoarse", ir.DerivYCoarse: "dpdyCoarse",
		// These operators have no rank among each other, and a bare < can be taken for the start of a template.
		ir.BitAnd: "($0 & $1)", ir.BitOr: "($0 | $1)", ir.BitXor: "($0 ^ $1)", ir.And: "($0 && $1)", ir.Or: "($0 || $1)",
		ir.Shl: "($0 << $1)", ir.Shr: "($0 >> $1)", ir.Equal: "($0 == $1)", ir.NotEqual: "($0 != $1)",
		ir.Less: "($0 < $1)", ir.Greater: "($0 > $1)", ir.LessEq: "($0 <= $1)", ir.GreaterEq: "($0 >= $1)",
	})
	return s
})

func (l *language) Expr(e *ir.Expr) bool {
	t := e.Type
	isPart := e.Op == ir.Var || e.Op == ir.Member || e.Op == ir.Index || e.Op == ir.Swizzle
	switch op := e.Op; {
	case op == ir.Var && e.Var.Value != nil && !isFinite(e.Var.Value):
		l.Operand(e.Var.Value)
	case isPart && l.isWords(e.Root()):
		l.loadWords(e)
	case isPart && t.HoldsMatrix() && back.IsMemory(e):
		l.loadUniform(e)
	case op == ir.Product && t.IsPlain() && e.Args[1].Type.IsMatrix() && isUniform(e.Args[1]):
		// The matrix lies transposed, so the product is turned round in place of that.
		l.Write("(")
		l.place(e.Args[1])
		l.Pattern(" * $0)", nil, e.Args[0])
	case op == ir.Call:
		l.call(e)
	case op == ir.Zero:
		l.Pattern("@()", t)
	case op == ir.BufferLength:
		l.bufferLength(e.Args[0].Var)
	case op.IsTexture():
		l.lookUp(e)
	case op.IsAtomic():
		l.atomic(e)
	default:
		return l.arithmetic(e)
	}
	return true
}

// arithmetic prints an operation on numbers, if WGSL has a form of its own for it.
func (l *language) arithmetic(e *ir.Expr) bool {
	t := e.Type
	risky := l.riskyConstant(e)
	power, isWholePower := e.WholePower()
	switch op := e.Op; {
	case isWholePower:
		l.multiplyOut(e.Args[0], power)
	case risky >= 0:
		args := slices.Clone(e.Args)
		args[risky] = l.atRunTime(args[risky])
		l.Operand(l.With(e, args))
	case op == ir.Choose && t.IsPlain():
		l.Pattern("select($2, $1, $0)", t, e.Args...)
	case op == ir.Choose:
		name := l.helperName("choose", t)
		l.Helper(fmt.Sprintf("fn %s(c: bool, a: %s, b: %[2]s) -> %[2]s { if c { return a; } return b; }\n", name, l.TypeName(t)))
		l.Apply(name, e.Args...)
	case op == ir.And && !t.IsScalar():
		l.Pattern("($0 & $1)", t, e.Args...)
	case op == ir.Or && !t.IsScalar():
		l.Pattern("($0 | $1)", t, e.Args...)
	case op == ir.Shl || op == ir.Shr:
		l.Pattern(l.Calls[op], t, l.typed(e.Args[0]), l.Convert(e.Args[1], types.Uint))
	case op == ir.Neg && t.Kind == types.Uint:
		l.Pattern("(0u - $0)", t, e.Args...)
	case op == ir.IsNaN:
		// A device may take it that no number differs from itself.
		l.Pattern("((bitcast<@>($0) & @(0x7fffffffu)) > @(0x7f800000u))", t.With(types.Uint), e.Args...)
	default:
		return false
	}
	return true
}

// typed gives an int literal its type. Alone it has none, and a shift could not make it concrete.
func (l *language) typed(e *ir.Expr) *ir.Expr {
	if e.Op == ir.Literal && e.Type.Kind == types.Int {
		return l.Op(ir.Convert, e.Type, e)
	}
	return e
}

func (l *language) multiplyOut(base *ir.Expr, power int) {
	name := l.helperName("pow"+strconv.Itoa(power), base.Type)
	var steps strings.Builder
	count := 0
	result := ir.MultiplyOut("x", power, func(a, b string) string {
		count++
		fmt.Fprintf(&steps, "let x%d = %s * %s; ", count, a, b)
		return "x" + strconv.Itoa(count)
	})
	l.Helper(fmt.Sprintf("fn %s(x: %s) -> %[2]s { %sreturn %s; }\n", name, l.TypeName(base.Type), steps.String(), result))
	l.Apply(name, base)
}

// riskyConstant returns the number of an argument that must not stay a constant, or -1. WGSL computes constants when it reads
// a shader, and refuses the whole shader for an overflow or a division by zero, even in a branch that never runs.
func (l *language) riskyConstant(e *ir.Expr) int {
	switch {
	case e.Op < ir.Convert || e.Op == ir.Convert && e.Type == e.Args[0].Type:
	case e.Constant:
		return 0
	case (e.Op == ir.Div || e.Op == ir.Rem) && e.Type.IsInteger() && e.Args[1].Constant:
		if divisor := l.bitsOf(e.Args[1]); divisor == nil || slices.Contains(divisor, 0) {
			return 1
		}
	case e.Op == ir.Clamp && !l.mayBound(e.Args[1], e.Args[2]):
		return 1
	case e.Op == ir.SmoothStep && !l.mayBound(e.Args[0], e.Args[1]):
		return 0
	}
	return -1
}

// mayBound reports whether WGSL is sure to take two bounds: they rise, or are not both constant.
func (l *language) mayBound(low, high *ir.Expr) bool {
	if !low.Constant || !high.Constant {
		return true
	}
	rises := l.bitsOf(l.Op(ir.Less, low.Type.With(types.Bool), low, high))
	return rises != nil && !slices.Contains(rises, 0)
}

// bitsOf returns the components of a constant, or nil if they are not known.
func (l *language) bitsOf(e *ir.Expr) []uint32 {
	if value := l.Evaluate(e); value != nil {
		return ir.AppendBits(nil, value)
	}
	return nil
}

// atRunTime returns a constant as the result of a function, which WGSL never computes ahead.
func (l *language) atRunTime(e *ir.Expr) *ir.Expr {
	identity := &ir.Function{Name: l.helperName("same", e.Type)[len(clike.Made):], Made: true, Result: e.Type}
	l.Helper(fmt.Sprintf("fn %s(x: %s) -> %[2]s { return x; }\n", l.FunctionName(identity), l.TypeName(e.Type)))
	return l.Call(identity, e)
}

// Number prints the floats that WGSL cannot spell in the usual way.
func (l *language) Number(e *ir.Expr) bool {
	value := float64(math.Float32frombits(e.Bits))
	switch {
	case e.Type.Kind != types.Float:
		return false
	case !isFinite(e):
		l.Pattern("bitcast<f32>($0)", nil, l.atRunTime(l.Literal(types.Uint, e.Bits)))
	case math.Abs(value) == math.MaxFloat32:
		l.Printf("(%xf)", value) // its shortest decimal lies just above it
	default:
		return false
	}
	return true
}

// isFinite reports whether a value has no infinity and no NaN in it.
func isFinite(value *ir.Expr) bool {
	const exponent = 0x7f800000
	if value.Op == ir.Literal {
		return value.Type.Kind != types.Float || value.Bits&exponent != exponent
	}
	return !slices.ContainsFunc(value.Args, func(part *ir.Expr) bool { return !isFinite(part) })
}
