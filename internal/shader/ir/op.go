package ir

import "github.com/hpsc/hpsc/internal/bgfx"

// Op is an operation. Unless its comment says otherwise, it works on each
// component, and its arguments are scalars or vectors of one type.
type Op uint8

// The operations.
const (
	Absent    Op = iota
	Literal      // a scalar
	Zero         // of any type
	Var          //
	Call         //
	Member       // of a struct
	Index        // of an array, matrix or vector
	Swizzle      // of a vector
	Construct    // a vector from scalars and vectors of its kind; any other type from its parts
	Splat        // a vector from a scalar
	Convert      // to another kind; a float goes toward zero
	Bitcast      //
	Choose       // one condition, and two values of any type
	Select       // a condition for each component, and two vectors

	Neg
	Not
	Complement
	Add // also of matrices
	Sub // also of matrices
	Mul
	Div
	Rem // of integers, with the sign of the dividend
	Shl
	Shr
	BitAnd
	BitOr
	BitXor
	Less
	Greater
	LessEq
	GreaterEq
	Equal
	NotEqual
	And
	Or

	Product // of two matrices, or a matrix and a vector either way round
	Scale   // a matrix by a scalar
	Transpose
	Inverse
	Determinant
	Any
	All
	Dot
	Cross
	Length
	Distance
	Normalize
	Reflect
	Refract
	FaceForward

	Abs
	Sign
	Floor
	Ceil
	Trunc
	Round // to even
	Fract
	Mod // of floats, with the sign of the divisor
	Min
	Max
	Clamp
	Saturate
	Mix
	Step
	SmoothStep
	Sqrt
	InverseSqrt
	Exp
	Exp2
	Log
	Log2
	Pow
	Sin
	Cos
	Tan
	Asin
	Acos
	Atan
	Atan2
	Sinh
	Cosh
	Tanh
	IsNaN
	IsInf
	BitCount
	BitReverse
	LowestBit  // -1 if there is none
	HighestBit // the highest that differs from the sign, or -1
	PackHalves // a vec2 in a uint
	UnpackHalves
	DerivX // along the axes of the target's own window
	DerivY
	DerivXFine
	DerivYFine
	DerivXCoarse
	DerivYCoarse

	AtCentroid // an input of a fragment shader, at another place in the pixel
	AtOffset   // an input and a vec2
	AtSample   // an input and an int
	Sample     // outside a fragment shader, at level 0
	SampleBias
	SampleLevel
	SampleGrad
	Gather
	Fetch // also from an image
	Size
	Levels
	Samples
	QueryLevel
	Texel // a place in an image, which only an Assign or an atomic may have

	BufferLength
	AtomicAdd // a place and a value; the result is what the place held
	AtomicAnd
	AtomicOr
	AtomicXor
	AtomicMin
	AtomicMax
	AtomicExchange
	AtomicCompareExchange // a place, what it must hold, and a value
	Barrier               // waits for the group, and orders shared memory
	GroupFence            // orders shared memory
	DeviceFence           // orders all memory

	// Store and Kill stand only in a Use, for a write and for a Discard.
	Store
	Kill
	OpCount
)

type opInfo struct {
	name string
	// only is the one kind of shader that has it, or 0.
	only   bgfx.Kind
	effect bool
}

const (
	fragment = bgfx.Fragment
	compute  = bgfx.Compute
)

// ops names each operation as a source would.
var ops = [OpCount]opInfo{
	Absent: {name: "nothing"}, Literal: {name: "literal"}, Zero: {name: "zero"}, Var: {name: "variable"}, Call: {name: "call"},
	Member: {name: "member"}, Index: {name: "index"}, Swizzle: {name: "swizzle"}, Construct: {name: "constructor"},
	Splat: {name: "splat"}, Convert: {name: "convert"}, Bitcast: {name: "bitcast"}, Choose: {name: "?:"}, Select: {name: "select"},
	Neg: {name: "negation"}, Not: {name: "not"}, Complement: {name: "~"}, Add: {name: "+"}, Sub: {name: "-"}, Mul: {name: "*"},
	Div: {name: "/"}, Rem: {name: "%"}, Shl: {name: "<<"}, Shr: {name: ">>"}, BitAnd: {name: "&"}, BitOr: {name: "|"}, BitXor: {name: "^"},
	Less: {name: "lessThan"}, Greater: {name: "greaterThan"}, LessEq: {name: "lessThanEqual"}, GreaterEq: {name: "greaterThanEqual"},
	Equal: {name: "equal"}, NotEqual: {name: "notEqual"}, And: {name: "&&"}, Or: {name: "||"},
	Product: {name: "mul"}, Scale: {name: "scale"}, Transpose: {name: "transpose"}, Inverse: {name: "inverse"},
	Determinant: {name: "determinant"}, Any: {name: "any"}, All: {name: "all"}, Dot: {name: "dot"}, Cross: {name: "cross"},
	Length: {name: "length"}, Distance: {name: "distance"}, Normalize: {name: "normalize"}, Reflect: {name: "reflect"},
	Refract: {name: "refract"}, FaceForward: {name: "faceforward"},
	Abs: {name: "abs"}, Sign: {name: "sign"}, Floor: {name: "floor"}, Ceil: {name: "ceil"}, Trunc: {name: "trunc"},
	Round: {name: "roundEven"}, Fract: {name: "fract"}, Mod: {name: "mod"}, Min: {name: "min"}, Max: {name: "max"},
	Clamp: {name: "clamp"}, Saturate: {name: "saturate"}, Mix: {name: "mix"}, Step: {name: "step"}, SmoothStep: {name: "smoothstep"},
	Sqrt: {name: "sqrt"}, InverseSqrt: {name: "inversesqrt"}, Exp: {name: "exp"}, Exp2: {name: "exp2"}, Log: {name: "log"},
	Log2: {name: "log2"}, Pow: {name: "pow"}, Sin: {name: "sin"}, Cos: {name: "cos"}, Tan: {name: "tan"}, Asin: {name: "asin"},
	Acos: {name: "acos"}, Atan: {name: "atan"}, Atan2: {name: "atan2"}, Sinh: {name: "sinh"}, Cosh: {name: "cosh"}, Tanh: {name: "tanh"},
	IsNaN: {name: "isnan"}, IsInf: {name: "isinf"}, BitCount: {name: "bitCount"}, BitReverse: {name: "bitfieldReverse"},
	LowestBit: {name: "findLSB"}, HighestBit: {name: "findMSB"}, PackHalves: {name: "packHalf2x16"}, UnpackHalves: {name: "unpackHalf2x16"},
	DerivX: {name: "dFdx", only: fragment}, DerivY: {name: "dFdy", only: fragment},
	DerivXFine: {name: "dFdxFine", only: fragment}, DerivYFine: {name: "dFdyFine", only: fragment},
	DerivXCoarse: {name: "dFdxCoarse", only: fragment}, DerivYCoarse: {name: "dFdyCoarse", only: fragment},
	AtCentroid: {name: "interpolateAtCentroid", only: fragment}, AtOffset: {name: "interpolateAtOffset", only: fragment},
	AtSample: {name: "interpolateAtSample", only: fragment},
	Sample:   {name: "texture"}, SampleBias: {name: "textureBias", only: fragment}, SampleLevel: {name: "textureLod"},
	SampleGrad: {name: "textureGrad"}, Gather: {name: "textureGather"}, Fetch: {name: "texelFetch"}, Size: {name: "textureSize"},
	Levels: {name: "textureQueryLevels"}, Samples: {name: "textureSamples"}, QueryLevel: {name: "textureQueryLod", only: fragment},
	Texel: {name: "imageStore"}, BufferLength: {name: "a buffer's length"},
	AtomicAdd: {name: "atomicAdd", effect: true}, AtomicAnd: {name: "atomicAnd", effect: true}, AtomicOr: {name: "atomicOr", effect: true},
	AtomicXor: {name: "atomicXor", effect: true}, AtomicMin: {name: "atomicMin", effect: true}, AtomicMax: {name: "atomicMax", effect: true},
	AtomicExchange: {name: "atomicExchange", effect: true}, AtomicCompareExchange: {name: "atomicCompSwap", effect: true},
	Barrier: {name: "barrier", only: compute, effect: true}, GroupFence: {name: "memoryBarrierShared", only: compute, effect: true},
	DeviceFence: {name: "memoryBarrier", effect: true}, Store: {name: "store"}, Kill: {name: "discard", only: fragment},
}

func (op Op) info() *opInfo { return &ops[op] }

func (op Op) String() string { return ops[op].name }

// OpNamed returns the operation that String spells so, or Absent.
func OpNamed(name string) Op {
	for op := range OpCount {
		if ops[op].name == name {
			return op
		}
	}
	return Absent
}

// Only returns the one kind of shader that has the operation, or 0.
func (op Op) Only() bgfx.Kind { return ops[op].only }

// IsTexture reports whether the operation has the arguments ArgTexture to ArgOffset.
func (op Op) IsTexture() bool { return op >= Sample && op <= Texel }

// IsAtomic reports whether the operation reads and writes a place in one step.
func (op Op) IsAtomic() bool { return op >= AtomicAdd && op <= AtomicCompareExchange }

// IsComparison reports whether the operation compares each component.
func (op Op) IsComparison() bool { return op >= Less && op <= NotEqual }

// IsDerivative reports whether the operation is one of the six derivatives.
func (op Op) IsDerivative() bool { return op >= DerivX && op <= DerivYCoarse }

// IsInterpolation reports whether the operation interpolates an input anew.
func (op Op) IsInterpolation() bool { return op >= AtCentroid && op <= AtSample }

// IsFoldable reports whether the operation's value depends on its arguments' values alone.
func (op Op) IsFoldable() bool { return op < DerivX }

// CanEvaluate reports whether an Evaluator knows the operation.
func (op Op) CanEvaluate() bool {
	switch op {
	case Inverse, Determinant, Reflect, Refract, FaceForward, PackHalves, UnpackHalves:
		return false
	}
	return op.IsFoldable()
}
