package hlsl

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/back/clike"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file prints what HLSL spells in its own way. Package clike prints the rest.

// language is a Printer as the shared printer sees it.
type language Printer

var syntax = sync.OnceValue(func() clike.Syntax {
	s := clike.Syntax{UniqueLocals: true, BracesInitialize: true, LineFormat: "#line %d %+q\n", Main: clike.Made + "main", HasPrecise: true}
	s.Hints = [...]string{ir.KeepBranch: "[branch] ", ir.FlattenArms: "[flatten] ", ir.KeepLoop: "[loop] ", ir.UnrollLoop: ""}
	s.Calls = clike.CallPatterns(map[ir.Op]string{
		// The IR's columns are HLSL's rows, which turns a product round.
		ir.Product: "mul($1, $0)", ir.Splat: "((@)$0)", ir.Zero: "((@)0)", ir.Select: "($0 ? $1 : $2)",
		ir.Sign: "@(sign($0))", ir.Round: "round", ir.Fract: "frac", ir.Mix: "lerp", ir.InverseSqrt: "rsqrt",
		ir.BitCount: "@(countbits($0))", ir.BitReverse: "@(reversebits($0))", ir.LowestBit: "@(firstbitlow($0))", ir.HighestBit: "@(firstbithigh($0))",
		ir.PackHalves: "(f32tof16($0.x) | f32tof16($0.y) << 16)", ir.UnpackHalves: "f16tof32(uint2($0, $0 >> 16))",
		ir.DerivX: "ddx", ir.DerivY: "ddy", ir.DerivXFine: "ddx_fine", ir.DerivYFine: "ddy_fine", ir.DerivXCoarse: "ddx_coarse", ir.DerivYCoarse: "ddy_coarse",
		ir.Barrier: "GroupMemoryBarrierWithGroupSync()", ir.GroupFence: "GroupMemoryBarrier()",
	})
	return s
})

// reserved holds the keywords, and the functions that we print.
var reserved = clike.Words(`AppendStructuredBuffer asm asm_fragment auto BlendState Buffer ByteAddressBuffer catch cbuffer centroid char class
	column_major compile compile_fragment CompileShader ComputeShader const const_cast ConsumeStructuredBuffer delete DepthStencilState
	DepthStencilView DomainShader dynamic_cast enum explicit export extern friend fxgroup GeometryShader globallycoherent goto groupshared
	HullShader in inline inout InputPatch interface line lineadj linear LineStream long main matrix mutable namespace new nointerpolation
	noperspective NULL operator out OutputPatch packoffset pass pixelfragment PixelShader point PointStream precise private protected public
	RasterizerState register reinterpret_cast RenderTargetView row_major RWBuffer RWByteAddressBuffer RWStructuredBuffer sample sampler
	sampler_state SamplerComparisonState SamplerState shared short signed sizeof snorm stateblock stateblock_state static static_cast string
	StructuredBuffer tbuffer technique technique10 technique11 template texture this throw triangle triangleadj TriangleStream try typename
	uniform union unorm unsigned using vector vertexfragment VertexShader virtual void volatile defined
	abs acos all any asfloat asin asint asuint atan atan2 ceil clamp cos cosh countbits cross ddx ddx_coarse ddx_fine ddy ddy_coarse ddy_fine
	determinant distance dot exp exp2 f16tof32 f32tof16 faceforward firstbithigh firstbitlow floor frac isinf isnan length lerp log log2 max
	min mul normalize pow reflect refract reversebits round rsqrt saturate sign sin sinh smoothstep sqrt step tan tanh transpose trunc`)

// families matches types, the words that Microsoft's compiler takes in any letter case, and more functions that we print.
var families = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^((bool|u?int|dword|half|float|double|min\d+(float|u?int))([1-4](x[1-4])?)?|(RW|RasterizerOrdered)?[Tt]exture([123]D|C[Uu]).*|` +
		`sampler([123]D|CUBE)|Interlocked\w+|\w+MemoryBarrier\w*|(?i:asm|decl|pass|technique|pixelshader|vertexshader|texture|string|vector|matrix|float|dword))$`)
})

func (*language) Reserved(name string) bool { return reserved()[name] || families().MatchString(name) }

// TypeName gives an array a typedef, since HLSL takes no sizes in a result's type.
func (l *language) TypeName(t *types.Type) string {
	switch t.Kind {
	case types.Array:
		element := l.TypeName(t.Base())
		name := clike.Made + "Array" + strings.NewReplacer("[", "", "]", "x").Replace(t.Dimensions()) + element
		l.Helper("typedef " + element + " " + name + t.Dimensions() + ";\n")
		return name
	case types.Struct:
		return l.StructName(t)
	case types.Void:
		return t.Name
	}
	return clike.NumericName(t)
}

func (l *language) GlobalName(v *ir.Variable) string {
	switch {
	case v.Name == "gl_FragData" || v.Builtin == ir.ClipDistance:
		return clike.Made + v.Name + strconv.Itoa(v.Register)
	case v.Builtin != ir.NotBuiltin && v.Builtin != ir.Color:
		return v.Name
	case v.Type.Kind == types.Handle:
		return l.HandleName(v)
	}
	return l.TopName(v.Name, v.Made)
}

func (l *language) Parameter(v *ir.Variable, name string) {
	l.Write(clike.Direction(v))
	l.Declare(v.Type, name)
}

func (*language) Context(*ir.Function, bool) []string { return nil }

func (l *language) Statement(s *ir.Stmt) bool {
	switch {
	case s.X != nil && s.X.Op.IsAtomic():
		l.atomic(s)
	case s.Kind == ir.Declare && s.X != nil && s.X.Op == ir.Zero && !s.X.Type.IsNumeric():
		l.Declare(s.Var.Type, l.LocalName(s.Var))
		l.Pattern(" = (@)0;", s.X.Type)
	case s.Kind == ir.Switch:
		l.Print(l.asBranches(s))
	case s.Kind != ir.Assign:
		return false
	case s.Target.Op == ir.Texel:
		image := s.Target.Args[ir.ArgTexture]
		l.Pattern("$0[$1] = $2;", nil, image, s.Target.Args[ir.ArgCoordinate], l.Prefix(s.X, channels(image.Var)))
	case back.IsRaw(s.Target):
		l.storeRaw(s.Target, s.X)
	case hasLooseIndex(s.Target) || unaddressable(s.Target) != nil:
		l.assign(s.Target, s.X)
	default:
		return false
	}
	return true
}

var interlocked = map[ir.Op]string{
	ir.AtomicAdd: "Add", ir.AtomicAnd: "And", ir.AtomicOr: "Or", ir.AtomicXor: "Xor", ir.AtomicMin: "Min", ir.AtomicMax: "Max",
	ir.AtomicExchange: "Exchange", ir.AtomicCompareExchange: "CompareExchange",
}

// atomic prints an operation that HLSL has only as a statement, with its result in a last argument.
func (l *language) atomic(s *ir.Stmt) {
	const original = clike.Made + "original"
	if s.Kind == ir.Declare {
		l.Declaration(s.Var, nil)
		l.Write(" ")
	}
	l.Pattern("{ @ "+original+"; ", s.X.Type)
	if place := s.X.Args[0]; back.IsRaw(place) {
		l.rawMethod("Interlocked"+interlocked[s.X.Op], place)
	} else {
		l.Pattern("Interlocked"+interlocked[s.X.Op]+"($0", nil, place)
	}
	l.MoreArguments(s.X.Args[1:]...)
	l.Write(", ", original, "); ")
	switch s.Kind {
	case ir.Declare:
		l.Write(l.LocalName(s.Var), " = ", original, "; ")
	case ir.Assign:
		l.Pattern("$0 = "+original+"; ", nil, s.Target)
	}
	l.Write("}")
}

var bitcasts = map[types.Kind]string{types.Int: "asint($0)", types.Uint: "asuint($0)", types.Float: "asfloat($0)"}

func (l *language) Expr(e *ir.Expr) bool {
	switch op := e.Op; {
	case op == ir.Construct && !e.Type.IsNumeric():
		l.aggregate(e)
	case (op == ir.Index || op == ir.Member || op == ir.Swizzle) && back.IsRaw(e):
		l.loadRaw(e)
	case op == ir.Call:
		l.call(e)
	case op == ir.Bitcast:
		l.Pattern(bitcasts[e.Type.Kind], nil, e.Args...)
	case op == ir.DeviceFence && l.Kind == bgfx.Compute:
		l.Write("AllMemoryBarrier()")
	case op == ir.DeviceFence:
		l.Write("DeviceMemoryBarrier()")
	case op == ir.BufferLength:
		l.Helper("int " + clike.Made + "length(" + resourceType(e.Args[0].Var) + " b) { uint n; b.GetDimensions(n); return n; }\n")
		l.Pattern("("+clike.Made+"length($0)", nil, e.Args[0])
		if v := e.Args[0].Var; v.IsRaw {
			l.Printf(" / %d", back.Stride(v.Type.Elem, v.RowMajor))
		}
		l.Write(")")
	case op.IsTexture():
		l.lookUp(e)
	default:
		return false
	}
	return true
}

// call casts each int that is computed. If it is made of literals alone, Microsoft's compiler finds a uint overload just as good.
func (l *language) call(e *ir.Expr) {
	args := slices.Clone(e.Args)
	for i, arg := range args {
		if arg.Type == types.Scalar(types.Int) && arg.Root() == nil && arg.Op != ir.Convert {
			args[i] = l.Op(ir.Convert, arg.Type, arg)
		}
	}
	l.Apply(l.FunctionName(e.Func), args...)
}

// aggregate makes a struct or an array through a function, since HLSL has no constructor for one.
func (l *language) aggregate(e *ir.Expr) {
	t := l.TypeName(e.Type)
	name := clike.Made + "make" + t
	var params, names []string
	for i, arg := range e.Args {
		names = append(names, "_"+strconv.Itoa(i))
		params = append(params, l.TypeName(arg.Type)+" "+names[i])
	}
	l.Helper(fmt.Sprintf("%s %s(%s) { %[1]s whole = {%[4]s}; return whole; }\n", t, name, strings.Join(params, ", "), strings.Join(names, ", ")))
	l.Apply(name, e.Args...)
}
