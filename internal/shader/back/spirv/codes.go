package spirv

import (
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// The numbers of the SPIR-V specification, version 1.0.

type opcode uint32

const (
	opSource                     opcode = 3
	opName                       opcode = 5
	opMemberName                 opcode = 6
	opString                     opcode = 7
	opLine                       opcode = 8
	opExtension                  opcode = 10
	opExtInstImport              opcode = 11
	opExtInst                    opcode = 12
	opMemoryModel                opcode = 14
	opEntryPoint                 opcode = 15
	opExecutionMode              opcode = 16
	opCapability                 opcode = 17
	opTypeVoid                   opcode = 19
	opTypeBool                   opcode = 20
	opTypeInt                    opcode = 21
	opTypeFloat                  opcode = 22
	opTypeVector                 opcode = 23
	opTypeMatrix                 opcode = 24
	opTypeImage                  opcode = 25
	opTypeSampler                opcode = 26
	opTypeSampledImage           opcode = 27
	opTypeArray                  opcode = 28
	opTypeRuntimeArray           opcode = 29
	opTypeStruct                 opcode = 30
	opTypePointer                opcode = 32
	opTypeFunction               opcode = 33
	opConstantFalse              opcode = 42
	opConstant                   opcode = 43
	opConstantComposite          opcode = 44
	opConstantNull               opcode = 46
	opFunction                   opcode = 54
	opFunctionParameter          opcode = 55
	opFunctionEnd                opcode = 56
	opFunctionCall               opcode = 57
	opVariable                   opcode = 59
	opImageTexelPointer          opcode = 60
	opLoad                       opcode = 61
	opStore                      opcode = 62
	opAccessChain                opcode = 65
	opArrayLength                opcode = 68
	opDecorate                   opcode = 71
	opMemberDecorate             opcode = 72
	opVectorExtractDynamic       opcode = 77
	opVectorShuffle              opcode = 79
	opCompositeConstruct         opcode = 80
	opCompositeExtract           opcode = 81
	opTranspose                  opcode = 84
	opSampledImage               opcode = 86
	opImageSampleImplicitLod     opcode = 87
	opImageSampleExplicitLod     opcode = 88
	opImageSampleDrefImplicitLod opcode = 89
	opImageFetch                 opcode = 95
	opImageGather                opcode = 96
	opImageDrefGather            opcode = 97
	opImageRead                  opcode = 98
	opImageWrite                 opcode = 99
	opImageQuerySizeLod          opcode = 103
	opImageQuerySize             opcode = 104
	opImageQueryLod              opcode = 105
	opImageQueryLevels           opcode = 106
	opImageQuerySamples          opcode = 107
	opConvertFToU                opcode = 109
	opConvertFToS                opcode = 110
	opConvertSToF                opcode = 111
	opConvertUToF                opcode = 112
	opBitcast                    opcode = 124
	opVectorTimesScalar          opcode = 142
	opVectorTimesMatrix          opcode = 144
	opMatrixTimesVector          opcode = 145
	opMatrixTimesMatrix          opcode = 146
	opSelect                     opcode = 169
	opControlBarrier             opcode = 224
	opMemoryBarrier              opcode = 225
	opPhi                        opcode = 245
	opLoopMerge                  opcode = 246
	opSelectionMerge             opcode = 247
	opLabel                      opcode = 248
	opBranch                     opcode = 249
	opBranchConditional          opcode = 250
	opSwitch                     opcode = 251
	opKill                       opcode = 252
	opReturn                     opcode = 253
	opReturnValue                opcode = 254
	opUnreachable                opcode = 255
)

// byKind holds a number for bool, int, uint and float arguments.
type byKind [4]uint32

func (k *byKind) of(kind types.Kind) uint32 { return k[kind-types.Bool] }

func always(n uint32) byKind { return byKind{n, n, n, n} }

// instructions holds the opcode of each operation that is one instruction.
var instructions = [ir.OpCount]byKind{
	ir.Neg: {0, 126, 126, 127}, ir.Not: always(168), ir.Complement: always(200),
	ir.Add: {0, 128, 128, 129}, ir.Sub: {0, 130, 130, 131}, ir.Mul: {0, 132, 132, 133}, ir.Div: {0, 135, 134, 136},
	ir.Rem: always(137), ir.Mod: always(141), ir.Shl: always(196), ir.Shr: {0, 195, 194},
	ir.BitOr: always(197), ir.BitXor: always(198), ir.BitAnd: always(199), ir.And: always(167), ir.Or: always(166),
	ir.Less: {0, 177, 176, 184}, ir.Greater: {0, 173, 172, 186}, ir.LessEq: {0, 179, 178, 188}, ir.GreaterEq: {0, 175, 174, 190},
	ir.Equal: {164, 170, 170, 180}, ir.NotEqual: {165, 171, 171, 183},
	ir.Bitcast: always(uint32(opBitcast)), ir.Select: always(uint32(opSelect)), ir.Transpose: always(uint32(opTranspose)),
	ir.Scale: always(143), ir.Dot: always(148), ir.Any: always(154), ir.All: always(155), ir.IsNaN: always(156), ir.IsInf: always(157),
	ir.BitReverse: always(204), ir.BitCount: always(205),
	ir.DerivX: always(207), ir.DerivY: always(208), ir.DerivXFine: always(210), ir.DerivYFine: always(211),
	ir.DerivXCoarse: always(213), ir.DerivYCoarse: always(214),
	ir.AtomicExchange: always(229), ir.AtomicCompareExchange: always(230), ir.AtomicAdd: always(234),
	ir.AtomicMin: {0, 236, 237}, ir.AtomicMax: {0, 238, 239}, ir.AtomicAnd: always(240), ir.AtomicOr: always(241), ir.AtomicXor: always(242),
}

// extended holds the number of each operation in the set GLSL.std.450.
var extended = [ir.OpCount]byKind{
	ir.Round: always(2), ir.Trunc: always(3), ir.Abs: {0, 5, 0, 4}, ir.Sign: always(6), ir.Floor: always(8), ir.Ceil: always(9),
	ir.Fract: always(10), ir.Sin: always(13), ir.Cos: always(14), ir.Tan: always(15), ir.Asin: always(16), ir.Acos: always(17),
	ir.Atan: always(18), ir.Sinh: always(19), ir.Cosh: always(20), ir.Tanh: always(21), ir.Atan2: always(25), ir.Pow: always(26),
	ir.Exp: always(27), ir.Log: always(28), ir.Exp2: always(29), ir.Log2: always(30), ir.Sqrt: always(31), ir.InverseSqrt: always(32),
	ir.Determinant: always(33), ir.Inverse: always(34), ir.Min: {0, 39, 38, 37}, ir.Max: {0, 42, 41, 40}, ir.Clamp: {0, 45, 44, 43},
	ir.Mix: always(46), ir.Step: always(48), ir.SmoothStep: always(49), ir.PackHalves: always(58), ir.UnpackHalves: always(62),
	ir.Length: always(66), ir.Distance: always(67), ir.Cross: always(68), ir.Normalize: always(69), ir.FaceForward: always(70),
	ir.Reflect: always(71), ir.Refract: always(72), ir.LowestBit: always(73), ir.HighestBit: {0, 74, 75},
	ir.AtCentroid: always(76), ir.AtSample: always(77), ir.AtOffset: always(78),
}

// The storage classes.
const (
	storageUniformConstant = 0
	storageInput           = 1
	storageUniform         = 2
	storageOutput          = 3
	storageWorkgroup       = 4
	storagePrivate         = 6
	storageFunction        = 7
	storageImage           = 11
)

// The decorations.
const (
	decorationBlock         = 2
	decorationBufferBlock   = 3
	decorationRowMajor      = 4
	decorationColMajor      = 5
	decorationArrayStride   = 6
	decorationMatrixStride  = 7
	decorationBuiltIn       = 11
	decorationNoPerspective = 13
	decorationFlat          = 14
	decorationCentroid      = 16
	decorationInvariant     = 18
	decorationCoherent      = 23
	decorationNonWritable   = 24
	decorationNonReadable   = 25
	decorationLocation      = 30
	decorationBinding       = 33
	decorationDescriptorSet = 34
	decorationOffset        = 35
	decorationNoContraction = 42
)

// The capabilities.
const (
	capabilityShader             = 1
	capabilityGeometry           = 2
	capabilityClipDistance       = 32
	capabilitySampled1D          = 43
	capabilityImage1D            = 44
	capabilitySampledCubeArray   = 45
	capabilityExtendedFormats    = 49
	capabilityImageQuery         = 50
	capabilityDerivativeControl  = 51
	capabilityInterpolation      = 52
	capabilityReadWithoutFormat  = 55
	capabilityWriteWithoutFormat = 56
	capabilityMultiViewport      = 57
	capabilityViewportIndexLayer = 5254
)

// The execution modes.
const (
	modeOriginUpperLeft    = 7
	modeEarlyFragmentTests = 9
	modeDepthReplacing     = 12
	modeLocalSize          = 17
)

// The operands of an image instruction.
const (
	operandBias        = 0x1
	operandLod         = 0x2
	operandGrad        = 0x4
	operandConstOffset = 0x8
	operandSample      = 0x40
)

// The scopes and semantics of barriers.
const (
	scopeDevice    = 1
	scopeWorkgroup = 2

	acquireRelease  = 0x8
	uniformMemory   = 0x40
	workgroupMemory = 0x100
	imageMemory     = 0x800
)

var builtins = [ir.BuiltinCount]uint32{
	ir.Position: 0, ir.PointSize: 1, ir.ClipDistance: 3, ir.PrimitiveID: 7, ir.Layer: 9, ir.ViewportIndex: 10,
	ir.FragCoord: 15, ir.PointCoord: 16, ir.FrontFacing: 17, ir.FragDepth: 22, ir.NumWorkGroups: 24, ir.WorkGroupID: 26,
	ir.LocalInvocationID: 27, ir.GlobalInvocationID: 28, ir.LocalInvocationIndex: 29, ir.VertexID: 42, ir.InstanceID: 43,
}

var executionModels = map[bgfx.Kind]uint32{bgfx.Vertex: 0, bgfx.Fragment: 4, bgfx.Compute: 5}

// controls holds the control of a selection or a loop for each hint.
var controls = [...]uint32{ir.NoHint: 0, ir.FlattenArms: 1, ir.KeepBranch: 2, ir.UnrollLoop: 1, ir.KeepLoop: 2}

// isFloatArithmetic reports whether a driver could fuse an instruction with another.
func isFloatArithmetic(op opcode) bool {
	const add, subtract, multiply, divide, modulo, dot = 129, 131, 133, 136, 141, 148
	return op == add || op == subtract || op == multiply || op == divide || op >= modulo && op <= dot
}
