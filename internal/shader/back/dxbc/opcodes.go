package dxbc

import (
	"strings"
	"sync"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/ir/flat"
)

type opcode uint32

// opcodeNames lists every instruction of shader models 4 and 5 by its number, as Microsoft's disassembler spells it.
var opcodeNames = sync.OnceValue(func() []string {
	return strings.Fields(`add and break breakc call callc case continue continuec cut default deriv_rtx deriv_rty discard div dp2 dp3 dp4
	else emit emit_then_cut endif endloop endswitch eq exp frc ftoi ftou ge iadd if ieq ige ilt imad imax imin imul ine ineg ishl ishr itof
	label ld ldms log loop lt mad min max customdata mov movc mul ne nop not or resinfo ret retc round_ne round_ni round_pi round_z rsq
	sample sample_c sample_c_lz sample_l sample_d sample_b sqrt switch sincos udiv ult uge umul umad umax umin ushr utof xor
	dcl_resource dcl_constantbuffer dcl_sampler dcl_indexrange dcl_outputtopology dcl_inputprimitive dcl_maxout dcl_input dcl_input_sgv
	dcl_input_siv dcl_input_ps dcl_input_ps_sgv dcl_input_ps_siv dcl_output dcl_output_sgv dcl_output_siv dcl_temps dcl_indexableTemp
	dcl_globalFlags reserved0 lod gather4 samplepos sampleinfo reserved1 hs_decls hs_control_point_phase hs_fork_phase hs_join_phase
	emit_stream cut_stream emit_then_cut_stream fcall bufinfo deriv_rtx_coarse deriv_rtx_fine deriv_rty_coarse deriv_rty_fine gather4_c
	gather4_po gather4_po_c rcp f32tof16 f16tof32 uaddc usubb countbits firstbit_hi firstbit_lo firstbit_shi ubfe ibfe bfi bfrev swapc
	dcl_stream dcl_function_body dcl_function_table dcl_interface dcl_input_control_point_count dcl_output_control_point_count
	dcl_tessellator_domain dcl_tessellator_partitioning dcl_tessellator_output_primitive dcl_hs_max_tessfactor
	dcl_hs_fork_phase_instance_count dcl_hs_join_phase_instance_count dcl_thread_group dcl_uav_typed dcl_uav_raw dcl_uav_structured
	dcl_tgsm_raw dcl_tgsm_structured dcl_resource_raw dcl_resource_structured ld_uav_typed store_uav_typed ld_raw store_raw ld_structured
	store_structured atomic_and atomic_or atomic_xor atomic_cmp_store atomic_iadd atomic_imax atomic_imin atomic_umax atomic_umin
	imm_atomic_alloc imm_atomic_consume imm_atomic_iadd imm_atomic_and imm_atomic_or imm_atomic_xor imm_atomic_exch imm_atomic_cmp_exch
	imm_atomic_imax imm_atomic_imin imm_atomic_umax imm_atomic_umin sync dadd dmax dmin dmul deq dge dlt dne dmov dmovc dtof ftod
	eval_snapped eval_sample_index eval_centroid dcl_gs_instance_count abort debug_break reserved2 ddiv dfma drcp msad dtoi dtou itod utod`)
})

// The instructions that have a part in this package.
const (
	opAdd                   opcode = 0
	opAnd                   opcode = 1
	opBreak                 opcode = 2
	opBreakIf               opcode = 3
	opCase                  opcode = 6
	opContinue              opcode = 7
	opContinueIf            opcode = 8
	opDefault               opcode = 10
	opDerivX                opcode = 11
	opDerivY                opcode = 12
	opDiscard               opcode = 13
	opDiv                   opcode = 14
	opDot2                  opcode = 15
	opElse                  opcode = 18
	opEndIf                 opcode = 21
	opEndLoop               opcode = 22
	opEndSwitch             opcode = 23
	opEq                    opcode = 24
	opExp                   opcode = 25
	opFrc                   opcode = 26
	opFtoI                  opcode = 27
	opFtoU                  opcode = 28
	opGe                    opcode = 29
	opIAdd                  opcode = 30
	opIf                    opcode = 31
	opIEq                   opcode = 32
	opIGe                   opcode = 33
	opILt                   opcode = 34
	opIMad                  opcode = 35
	opIMax                  opcode = 36
	opIMin                  opcode = 37
	opIMul                  opcode = 38
	opINe                   opcode = 39
	opINeg                  opcode = 40
	opIShl                  opcode = 41
	opIShr                  opcode = 42
	opItoF                  opcode = 43
	opLoad                  opcode = 45
	opLoadSample            opcode = 46
	opLog                   opcode = 47
	opLoop                  opcode = 48
	opLt                    opcode = 49
	opMad                   opcode = 50
	opMin                   opcode = 51
	opMax                   opcode = 52
	opCustomData            opcode = 53
	opMov                   opcode = 54
	opMovIf                 opcode = 55
	opMul                   opcode = 56
	opNe                    opcode = 57
	opNot                   opcode = 59
	opOr                    opcode = 60
	opResourceInfo          opcode = 61
	opReturn                opcode = 62
	opReturnIf              opcode = 63
	opRoundEven             opcode = 64
	opRoundDown             opcode = 65
	opRoundUp               opcode = 66
	opRoundToZero           opcode = 67
	opRsq                   opcode = 68
	opSample                opcode = 69
	opSampleCompare         opcode = 70
	opSampleCompareZero     opcode = 71
	opSampleLevel           opcode = 72
	opSampleGradient        opcode = 73
	opSampleBias            opcode = 74
	opSqrt                  opcode = 75
	opSwitch                opcode = 76
	opSinCos                opcode = 77
	opUDiv                  opcode = 78
	opULt                   opcode = 79
	opUGe                   opcode = 80
	opUMax                  opcode = 83
	opUMin                  opcode = 84
	opUShr                  opcode = 85
	opUtoF                  opcode = 86
	opXor                   opcode = 87
	opDeclareResource       opcode = 88
	opDeclareConstants      opcode = 89
	opDeclareSampler        opcode = 90
	opDeclareInput          opcode = 95
	opDeclareInputGenerated opcode = 96
	opDeclarePixelInput     opcode = 98
	opDeclarePixelGenerated opcode = 99
	opDeclarePixelSystem    opcode = 100
	opDeclareOutput         opcode = 101
	opDeclareOutputSystem   opcode = 103
	opDeclareTemps          opcode = 104
	opDeclareArray          opcode = 105
	opDeclareFlags          opcode = 106
	opLod                   opcode = 108
	opGather                opcode = 109
	opSampleInfo            opcode = 111
	opBufferInfo            opcode = 121
	opDerivXCoarse          opcode = 122
	opDerivXFine            opcode = 123
	opDerivYCoarse          opcode = 124
	opDerivYFine            opcode = 125
	opGatherCompare         opcode = 126
	opToHalf                opcode = 130
	opFromHalf              opcode = 131
	opCountBits             opcode = 134
	opFirstBitHigh          opcode = 135
	opFirstBitLow           opcode = 136
	opFirstBitSigned        opcode = 137
	opReverseBits           opcode = 141
	opDeclareGroup          opcode = 155
	opDeclareView           opcode = 156
	opDeclareRawView        opcode = 157
	opDeclareShared         opcode = 159
	opLoadView              opcode = 163
	opStoreView             opcode = 164
	opDeclareRawResource    opcode = 161
	opLoadRaw               opcode = 165
	opStoreRaw              opcode = 166
	opAtomicAnd             opcode = 169
	opAtomicOr              opcode = 170
	opAtomicXor             opcode = 171
	opAtomicCompare         opcode = 172
	opAtomicAdd             opcode = 173
	opAtomicIMax            opcode = 174
	opAtomicIMin            opcode = 175
	opAtomicUMax            opcode = 176
	opAtomicUMin            opcode = 177
	opFetchAdd              opcode = 180
	opFetchAnd              opcode = 181
	opFetchOr               opcode = 182
	opFetchXor              opcode = 183
	opExchange              opcode = 184
	opCompareExchange       opcode = 185
	opFetchIMax             opcode = 186
	opFetchIMin             opcode = 187
	opFetchUMax             opcode = 188
	opFetchUMin             opcode = 189
	opSync                  opcode = 190
)

// arithmetic holds the instruction of each operation that works on each component, for int, uint and float.
var arithmetic = [flat.Opaque][3]opcode{
	ir.Add: {opIAdd, opIAdd, opAdd}, ir.Sub: {opIAdd, opIAdd}, ir.Mul: {opIMul, opIMul, opMul}, flat.MulAdd: {opIMad, opIMad, opMad},
	ir.Div: {opUDiv, opUDiv, opDiv}, ir.Rem: all(opUDiv), ir.Neg: all(opINeg), ir.Complement: all(opNot),
	ir.Shl: all(opIShl), ir.Shr: {opIShr, opUShr}, ir.BitAnd: all(opAnd), ir.BitOr: all(opOr), ir.BitXor: all(opXor),
	ir.Less: {opILt, opULt, opLt}, ir.GreaterEq: {opIGe, opUGe, opGe}, ir.Equal: {opIEq, opIEq, opEq}, ir.NotEqual: {opINe, opINe, opNe},
	ir.Min: {opIMin, opUMin, opMin}, ir.Max: {opIMax, opUMax, opMax}, ir.Select: all(opMovIf), ir.Saturate: all(opMov), flat.Copy: all(opMov),
	ir.Floor: all(opRoundDown), ir.Ceil: all(opRoundUp), ir.Trunc: all(opRoundToZero), ir.Round: all(opRoundEven), ir.Fract: all(opFrc),
	ir.Sqrt: all(opSqrt), ir.InverseSqrt: all(opRsq), ir.Exp2: all(opExp), ir.Log2: all(opLog), ir.Sin: all(opSinCos), ir.Cos: all(opSinCos),
	ir.Convert: {opItoF, opUtoF, opFtoI}, ir.BitCount: all(opCountBits), ir.BitReverse: all(opReverseBits), ir.LowestBit: all(opFirstBitLow),
	ir.HighestBit: {opFirstBitSigned, opFirstBitHigh}, ir.PackHalves: all(opToHalf), ir.UnpackHalves: all(opFromHalf),
	ir.DerivX: all(opDerivXCoarse), ir.DerivY: all(opDerivYCoarse), ir.DerivXCoarse: all(opDerivXCoarse), ir.DerivYCoarse: all(opDerivYCoarse),
	ir.DerivXFine: all(opDerivXFine), ir.DerivYFine: all(opDerivYFine),
}

func all(op opcode) [3]opcode { return [3]opcode{op, op, op} }

// atomics holds the instructions of each atomic operation: with no result for int and uint, and then with one.
var atomics = map[ir.Op][4]opcode{
	ir.AtomicAdd: {opAtomicAdd, opAtomicAdd, opFetchAdd, opFetchAdd}, ir.AtomicAnd: {opAtomicAnd, opAtomicAnd, opFetchAnd, opFetchAnd},
	ir.AtomicOr: {opAtomicOr, opAtomicOr, opFetchOr, opFetchOr}, ir.AtomicXor: {opAtomicXor, opAtomicXor, opFetchXor, opFetchXor},
	ir.AtomicMin: {opAtomicIMin, opAtomicUMin, opFetchIMin, opFetchUMin}, ir.AtomicMax: {opAtomicIMax, opAtomicUMax, opFetchIMax, opFetchUMax},
	ir.AtomicExchange:        {opExchange, opExchange, opExchange, opExchange},
	ir.AtomicCompareExchange: {opAtomicCompare, opAtomicCompare, opCompareExchange, opCompareExchange},
}

// The bits of an instruction's first word.
const (
	opcodeMask   = 0x7ff
	controlShift = 11
	lengthShift  = 24
	lengthMask   = 0x7f
	saturates    = 1 << 13
	testsNonZero = 1 << 18
	isExtended   = 1 << 31

	syncThreads = 1 << 11
	syncShared  = 1 << 12
	syncGlobal  = 1 << 14
)

// file is a kind of register.
type file uint8

const (
	fileTemp         file = 0
	fileInput        file = 1
	fileOutput       file = 2
	fileArray        file = 3
	fileLiteral      file = 4
	fileDouble       file = 5
	fileSampler      file = 6
	fileResource     file = 7
	fileConstants    file = 8
	fileTable        file = 9
	fileDepth        file = 12
	fileNull         file = 13
	fileView         file = 30
	fileShared       file = 31
	fileThread       file = 32
	fileGroup        file = 33
	fileThreadInside file = 34
	fileThreadIndex  file = 36
)

// The bits of an operand's first word.
const (
	oneComponent   = 1
	fourComponents = 2
	bySwizzle      = 1 << 2
	bySelection    = 2 << 2
	componentShift = 4
	fileShift      = 12
	dimensionShift = 20
	indexFormShift = 22
	modifierShift  = 6 // in the word that extends it

	relativeIndex = 2
	offsetIndex   = 3
)
