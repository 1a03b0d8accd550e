package glsl

import (
	"regexp"
	"sync"

	"github.com/hpsc/hpsc/internal/shader/back/clike"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// This file lists the names that a shader's own functions and variables cannot have in GLSL.

// words holds what compilers and extensions reserve besides the keywords.
var words = clike.Words(`demote void main defined VULKAN nonuniformEXT devicecoherent queuefamilycoherent workgroupcoherent
	subgroupcoherent nonprivate terminateInvocation`)

// functions holds the built-in functions. A user's may not overload one, and a variable may not hide one that we print.
var functions = clike.Words(`radians degrees sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh pow exp log exp2 log2 sqrt inversesqrt
	abs sign floor trunc round roundEven ceil fract mod modf min max clamp mix step smoothstep isnan isinf floatBitsToInt floatBitsToUint
	intBitsToFloat uintBitsToFloat fma frexp ldexp length distance dot cross normalize faceforward reflect refract ftransform matrixCompMult
	outerProduct transpose determinant inverse lessThan lessThanEqual greaterThan greaterThanEqual equal notEqual any all not uaddCarry
	usubBorrow umulExtended imulExtended bitfieldExtract bitfieldInsert bitfieldReverse bitCount findLSB findMSB dFdx dFdy dFdxFine dFdyFine
	dFdxCoarse dFdyCoarse fwidth fwidthFine fwidthCoarse barrier groupMemoryBarrier controlBarrier noise1 noise2 noise3 noise4
	min3 max3 mid3 EmitVertex EndPrimitive anyInvocation allInvocations allInvocationsEqual subpassLoad texture texelFetch texelFetchOffset
	textureSize textureLod textureOffset textureLodOffset textureGrad textureGradOffset textureGather textureGatherOffset textureProj
	textureQueryLevels textureQueryLod textureSamples imageLoad imageStore imageSize atomicAdd atomicAnd atomicOr atomicXor atomicMin
	atomicMax atomicExchange atomicCompSwap memoryBarrier memoryBarrierShared packHalf2x16 unpackHalf2x16 halfBitsToInt16
	absoluteDifference addSaturate subtractSaturate average averageRounded countLeadingZeros countTrailingZeros multiply32x16`)

// families matches the built-in names that come in many forms, among them those of extensions.
var families = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(gl_|GL_|bgfx_Frag|_?webgl_|texture([123]D|Cube|Proj|Gather|Grad|Lod|Offset|Query|Clamp|Footprint)|shadow[12]D|` +
		`image(Atomic|Samples)|atomic(Counter|Load|Store)|memoryBarrier|subgroup[A-Z]|sparse[A-Z]|interpolateAt|(un)?pack([A-Z]\w*\dx\d|\d))|(ARB|EXT|AMD|NV|OES|KHR)$`)
})

var typeNames = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(bool|u?int(\d+_t)?|float(\d+_t)?|([biud]|[iuf]\d+)?vec[234]|(d|f\d+)?mat[234](x[234])?|` +
		`([iu]|f16|[iu]64)?(sampler|image|texture|subpassInput)([123]D|Cube|Buffer)?(Rect|MS)?(Array)?(Shadow)?)$`)
})

func isKeyword(name string) bool { return token.IsGLSLKeyword(name) || words()[name] }

func isTypeName(name string) bool {
	return name != "texture" && name != "image" && typeNames().MatchString(name)
}

func (*language) Reserved(name string) bool {
	return isKeyword(name) || functions()[name] || families().MatchString(name) || isTypeName(name)
}
