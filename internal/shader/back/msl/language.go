package msl

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/back/clike"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file prints what Metal spells in its own way. Package clike prints the rest.

// language is a Printer as the shared printer sees it.
type language Printer

var syntax = sync.OnceValue(func() clike.Syntax {
	s := clike.Syntax{ArraysInType: true, PrefixAll: true, FloatSuffix: "f", LineFormat: "#line %d %+q\n", Main: clike.Made + "main", Linkage: "static inline "}
	s.Calls = clike.CallPatterns(map[ir.Op]string{
		ir.Bitcast: "as_type<@>($0)", ir.Select: "select($2, $1, $0)", ir.Round: "rint", ir.InverseSqrt: "rsqrt",
		// bgfx compiles with fast math, under which tanh of a large number, and atan2 of a zero, are NaN.
		ir.Tanh: "precise::tanh", ir.Atan2: "precise::atan2",
		ir.BitCount: "@(popcount($0))", ir.BitReverse: "reverse_bits",
		ir.PackHalves: "as_type<uint>(half2($0))", ir.UnpackHalves: "float2(as_type<half2>($0))",
		ir.DerivX: "dfdx", ir.DerivY: "dfdy", ir.DerivXFine: "dfdx", ir.DerivYFine: "dfdy", ir.DerivXCoarse: "dfdx", ir.DerivYCoarse: "dfdy",
		ir.Barrier: "threadgroup_barrier(mem_flags::mem_threadgroup)", ir.GroupFence: "threadgroup_barrier(mem_flags::mem_threadgroup)",
		ir.DeviceFence: "threadgroup_barrier(mem_flags::mem_device | mem_flags::mem_threadgroup | mem_flags::mem_texture)",
	})
	return s
})

// keywords holds the words of C++ and of Metal that nothing can be called.
var keywords = clike.Words(`alignas alignof and and_eq asm auto bitand bitor bool catch char char16_t char32_t class compl concept const
	const_cast consteval constexpr constinit co_await co_return co_yield decltype delete double dynamic_cast enum explicit export extern
	float friend goto inline int long mutable namespace new noexcept not not_eq nullptr operator or or_eq private protected public register
	reinterpret_cast requires short signed sizeof static static_assert static_cast template this thread_local throw try typeid typename
	typeof union unsigned using virtual void volatile wchar_t xor xor_eq kernel vertex fragment constant device thread threadgroup
	threadgroup_imageblock ray_data object_data half bfloat uint metal sampler access in out main assert NULL NAN INFINITY MAXFLOAT MAXHALF
	HUGE_VALF HUGE_VALH defined ` + entryName + ` ` + inputType + ` ` + outputType + ` ` + uniformsName)

// keywordFamilies matches types that we print, the library's macros, and the names that C++ keeps for it.
var keywordFamilies = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^((packed_)?(bool|u?int|half|float)[234](x[234])?|(texture|depth)([23]d|cube)\w*|_[A-Z]\w*|\w*__\w*|` +
		`M_(E|LOG2E|LOG10E|LN2|LN10|PI|PI_2|PI_4|1_PI|2_PI|2_SQRTPI|SQRT2|SQRT1_2)(_[FH])?|(METAL|FLT|HALF|DBL|BFLT|FP_ILOGB)_?[A-Z0-9_]+|` +
		`[US]?(CHAR|SHRT|INT|LONG)_(MIN|MAX|BIT))$`)
})

// isKeyword remembers its answers, since every variant asks about the same uniforms.
func (p *Printer) isKeyword(name string) bool {
	answer, known := p.keywords[name]
	if !known {
		answer = keywords()[name] || keywordFamilies().MatchString(name)
		p.keywords[name] = answer
	}
	return answer
}

// printed holds the names from Metal's library that our code uses, and that a local therefore must not hide.
var printed = clike.Words(`abs acos all any as_type asin atan atan2 atomic_int atomic_uint bias ceil clamp clz component cos cosh cross ctz
	determinant dfdx dfdy discard_fragment distance dot exp exp2 faceforward floor fract gradient2d gradient3d gradientcube isinf isnan length
	level log log2 max mem_flags memory_order_relaxed min mix normalize popcount pow precise reflect refract reverse_bits rint rsqrt saturate select
	sign sin sinh smoothstep sqrt step tan tanh threadgroup_barrier transpose trunc`)

func (l *language) Reserved(name string) bool {
	isOurs := strings.HasPrefix(name, "gl_") || strings.HasPrefix(name, "bgfx_Frag") || strings.HasPrefix(name, "atomic_")
	return isOurs || printed()[name] || (*Printer)(l).isKeyword(name)
}

func (l *language) TypeName(t *types.Type) string {
	switch t.Kind {
	case types.Array:
		return arrayName + "<" + l.TypeName(t.Elem) + ", " + strconv.Itoa(t.Len) + ">"
	case types.Struct:
		return l.StructName(t)
	case types.Void:
		return t.Name
	}
	return clike.NumericName(t)
}

func (l *language) GlobalName(v *ir.Variable) string {
	switch {
	case v.IsUniformValue():
		return uniformsName + "." + v.Name
	case isMember(v) && v.Space == ir.Input:
		return "in." + (*Printer)(l).memberName(v)
	case isMember(v):
		return "out." + (*Printer)(l).memberName(v)
	case v.Builtin != ir.NotBuiltin:
		return v.Name
	case v.Type.Kind == types.Handle:
		return l.HandleName(v)
	}
	return l.TopName(v.Name, v.Made)
}

func (l *language) Parameter(v *ir.Variable, name string) {
	if v.Access&ir.Write != 0 {
		l.Write("thread ", l.TypeName(v.Type), "& ", name)
	} else {
		l.Declare(v.Type, name)
	}
}

func (l *language) Statement(s *ir.Stmt) bool {
	switch {
	case s.Kind == ir.Discard:
		l.Write("discard_fragment();")
	case s.Kind == ir.Do && s.X.Op == ir.DeviceFence && l.Kind != bgfx.Compute:
		l.Write("{}") // Metal has no barrier there
	case s.Kind != ir.Assign:
		return false
	case s.Target.Op == ir.Texel:
		l.Pattern("$0.write($1", nil, s.Target.Args[ir.ArgTexture], s.X)
		l.MoreArguments(l.texelAddress(s.Target))
		l.Write(");")
	case s.Target.Root().Space == ir.Buffer || s.Target.Root().Space == ir.Shared:
		l.store(s.Target, s.X)
	default:
		return false
	}
	return true
}

func (l *language) Expr(e *ir.Expr) bool {
	t := e.Type
	switch op := e.Op; {
	case op == ir.Var && e.Var.Space != ir.Local && e.Var.Value != nil && t.HoldsMatrix():
		l.Operand(e.Var.Value) // a matrix's constructor cannot run at the top of a program
	case (op == ir.Var || op == ir.Member || op == ir.Index && !e.Args[0].Type.IsNumeric()) && back.IsMemory(e):
		l.load(e)
	case t.HoldsMatrix() && isShared(e):
		l.Value(back.ByParts(&l.Builder, e))
	case (op == ir.Member || op == ir.Index) && isShared(e) && e.Args[0].Type.HoldsMatrix():
		l.place(e)
	case l.Precise && l.precise(e):
	case op == ir.Index && e.Args[0].Type.Kind == types.Array:
		l.Pattern("$0.at[$1]", nil, e.Args...)
	case op == ir.Zero && !t.IsNumeric():
		l.Pattern("@{}", t)
	case op == ir.Construct && !t.IsNumeric():
		l.aggregate(e)
	case op == ir.Product && t.IsPlain() && e.Args[1].Type.IsMatrix() && back.IsMemory(e.Args[1]):
		// The matrix lies transposed, so the product is turned round in place of that.
		l.around("(", e.Args[1], "")
		l.Pattern(" * $0)", nil, e.Args[0])
	case op == ir.LowestBit:
		l.Pattern("select(@(ctz($0)), @(-1), $0 == $1)", t, e.Args[0], l.Zero(e.Args[0].Type))
	case op == ir.HighestBit && e.Args[0].Type.Kind == types.Int:
		l.Pattern("(31 - clz($0 ^ ($0 >> 31)))", t, e.Args...)
	case op == ir.HighestBit:
		l.Pattern("(31 - @(clz($0)))", t, e.Args...)
	case op.IsTexture():
		l.lookUp(e)
	case op.IsAtomic():
		l.atomic(e)
	default:
		return false
	}
	return true
}

// preciseOperations holds the name of a helper for each operation that fast math could change, and what that returns.
var preciseOperations = map[ir.Op]struct{ name, value string }{
	ir.Add: {"add", "a + b"}, ir.Sub: {"subtract", "a - b"}, ir.Mul: {"multiply", "a * b"}, ir.Div: {"divide", "a / b"},
	ir.Product: {"multiply", "a * b"}, ir.Scale: {"multiply", "a * b"}, ir.Dot: {"dot", "dot(a, b)"},
}

// precise prints such an operation as the call of a function that is not optimised, as spirv-cross does. It reports whether it is one.
func (l *language) precise(e *ir.Expr) bool {
	operation, isListed := preciseOperations[e.Op]
	if !isListed || e.Type.Kind != types.Float {
		return false
	}
	name := clike.Made + operation.name
	l.Helper(fmt.Sprintf("[[clang::optnone]] static %s %s(%s a, %s b) { return %s; }\n",
		l.TypeName(e.Type), name, l.TypeName(e.Args[0].Type), l.TypeName(e.Args[1].Type), operation.value))
	l.Apply(name, e.Args...)
	return true
}

func (l *language) aggregate(e *ir.Expr) {
	open := "{"
	shut := "}"
	if e.Type.Kind == types.Array {
		open = "{{"
		shut = "}}"
	}
	l.Write(l.TypeName(e.Type), open)
	l.Values(e.Args)
	l.Write(shut)
}
