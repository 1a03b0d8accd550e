package wgsl

import (
	"strconv"
	"strings"

	"github.com/hpsc/hpsc/internal/shader/back/clike"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file spells types and names.

// language is a Printer as the shared printer sees it.
type language Printer

// reserved holds the keywords and reserved words of WGSL, and the predeclared names that our code uses.
var reserved = clike.Words(`_ alias break case const const_assert continue continuing default diagnostic discard else enable false fn for if let
	loop override requires return struct switch true var while
	NULL Self abstract active alignas alignof as asm asm_fragment async attribute auto await become binding_array cast catch class co_await co_return
	co_yield coherent column_major common compile compile_fragment concept const_cast consteval constexpr constinit crate debugger decltype delete
	demote demote_to_helper do dynamic_cast enum explicit export extends extern external fallthrough filter final finally friend from fxgroup get goto
	groupshared highp impl implements import inline instanceof interface layout lowp macro macro_rules match mediump meta mod module move mut mutable
	namespace new nil noexcept noinline nointerpolation non_coherent noncoherent noperspective null nullptr of operator package packoffset partition
	pass patch pixelfragment precise precision premerge priv protected pub public readonly ref regardless register reinterpret_cast require resource
	restrict self set shared sizeof smooth snorm static static_assert static_cast std subroutine super target template this thread_local throw trait
	try type typedef typeid typename typeof union unless unorm unsafe unsized use using varying virtual volatile wgsl where with writeonly yield
	array atomic bool f32 i32 u32 ptr sampler sampler_comparison function private workgroup uniform storage read write read_write main
	abs acos all any arrayLength asin atan atan2 bitcast ceil clamp cos cosh countOneBits cross determinant distance dot dpdx dpdxCoarse dpdxFine
	dpdy dpdyCoarse dpdyFine exp exp2 faceForward firstLeadingBit firstTrailingBit floor fract inverseSqrt length log log2 max min mix normalize
	pack2x16float pow reflect refract reverseBits round saturate select sign sin sinh smoothstep sqrt step storageBarrier tan tanh transpose trunc
	unpack2x16float workgroupBarrier vec2 vec3 vec4 vec2f vec3f vec4f vec2i vec3i vec4i vec2u vec3u vec4u
	mat2x2f mat2x3f mat2x4f mat3x2f mat3x3f mat3x4f mat4x2f mat4x3f mat4x4f
	atomicAdd atomicAnd atomicOr atomicXor atomicMin atomicMax atomicExchange atomicCompareExchangeWeak atomicLoad atomicStore
	textureBarrier textureDimensions textureGather textureGatherCompare textureLoad textureNumLayers textureNumLevels textureNumSamples
	textureSample textureSampleBias textureSampleCompare textureSampleCompareLevel textureSampleGrad textureSampleLevel textureStore`)

func (*language) Reserved(name string) bool {
	return reserved()[name] || isFormatName()[name] || strings.HasPrefix(name, "texture_") || strings.HasPrefix(name, "gl_")
}

// plainNames holds the name of each scalar and vector.
var plainNames = [types.Float + 1][5]string{
	types.Bool:  {1: "bool", "vec2<bool>", "vec3<bool>", "vec4<bool>"},
	types.Int:   {1: "i32", "vec2i", "vec3i", "vec4i"},
	types.Uint:  {1: "u32", "vec2u", "vec3u", "vec4u"},
	types.Float: {1: "f32", "vec2f", "vec3f", "vec4f"},
}

var matrixNames = [5][5]string{
	2: {2: "mat2x2f", "mat2x3f", "mat2x4f"},
	3: {2: "mat3x2f", "mat3x3f", "mat3x4f"},
	4: {2: "mat4x2f", "mat4x3f", "mat4x4f"},
}

func (l *language) TypeName(t *types.Type) string {
	switch {
	case t.Kind == types.Array && t.Len == 0:
		return "array<" + l.TypeName(t.Elem) + ">"
	case t.Kind == types.Array:
		return "array<" + l.TypeName(t.Elem) + ", " + strconv.Itoa(t.Len) + ">"
	case t.Kind == types.Struct:
		return l.StructName(t)
	case t.IsMatrix():
		return matrixNames[t.Columns][t.Size]
	}
	return plainNames[t.Kind][t.Size]
}

var asWord = strings.NewReplacer("<", "_", ">", "", ", ", "_")

// helperName names a helper that has a form for each type.
func (l *language) helperName(name string, t *types.Type) string {
	return clike.Made + name + "_" + asWord.Replace(l.TypeName(t))
}

func (l *language) GlobalName(v *ir.Variable) string {
	if (*Printer)(l).isPassed(v) && v.Space == ir.Private {
		return "(*" + l.ownName(v) + ")"
	}
	return l.ownName(v)
}

func (l *language) ownName(v *ir.Variable) string {
	switch {
	case v.Space == heldSpace:
		return v.Name
	case v.IsUniformValue():
		return uniformsName + "." + l.Safe(v.Name)
	case v.Builtin == ir.Color:
		return "gl_FragData" + strconv.Itoa(v.Register)
	case v.Builtin != ir.NotBuiltin:
		return v.Name
	case v.Type.Kind == types.Handle:
		return l.HandleName(v)
	case v.Space == ir.Input:
		return l.Safe(v.Name)
	}
	return l.TopName(v.Name, v.Made)
}

// heldSpace is that of the variables in which the printer itself holds a value. To the shared printer they are globals.
const heldSpace = ir.Output + 1

// held returns a reference to such a variable.
func (l *language) held(name string, t *types.Type) *ir.Expr {
	return l.Var(l.Variable(ir.Variable{Name: clike.Made + name, Space: heldSpace, Type: t}))
}
