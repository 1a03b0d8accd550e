// The twins of block.go's loops. One register holds one channel of a whole block, as sixteen 16-bit numbers.

#include "go_asm.h"
#include "textflag.h"

// TOTALS adds up the eight 32-bit numbers of each of Y4 to Y7, and leaves the four totals in X4.
#define TOTALS \
	VPHADDD      Y5, Y4, Y4; \
	VPHADDD      Y7, Y6, Y6; \
	VPHADDD      Y6, Y4, Y4; \
	VEXTRACTI128 $1, Y4, X5; \
	VPADDD       X5, X4, X4

// EXTREME applies an operation across all pixels of Y8 and Y9, and stores the one pixel that is left.
#define EXTREME(operation, place) \
	operation    Y8, Y9, Y4;    \
	VEXTRACTI128 $1, Y4, X5;    \
	operation    X5, X4, X4;    \
	VPSHUFD      $0x4e, X4, X5; \
	operation    X5, X4, X4;    \
	VPSHUFD      $0xb1, X4, X5; \
	operation    X5, X4, X4;    \
	VMOVD        X4, place

// PLANE takes the lowest byte of each pixel of Y8 and Y9, and then moves the next channel there. Y10 is the mask of that byte.
#define PLANE(plane) \
	VPAND     Y10, Y8, Y4;   \
	VPAND     Y10, Y9, Y5;   \
	VPACKUSDW Y5, Y4, plane; \
	VPSRLD    $8, Y8, Y8;    \
	VPSRLD    $8, Y9, Y9

// func loadAVX2(b *block, pixels *byte, stride int)
TEXT ·loadAVX2(SB), NOSPLIT, $0-24
	MOVQ b+0(FP), DI
	MOVQ pixels+8(FP), SI
	MOVQ stride+16(FP), DX

	// Packing works on each half of a register, so Y8 gets rows 0 and 2, and Y9 rows 1 and 3.
	VMOVDQU     (SI), X8
	VINSERTI128 $1, (SI)(DX*2), Y8, Y8
	ADDQ        DX, SI
	VMOVDQU     (SI), X9
	VINSERTI128 $1, (SI)(DX*2), Y9, Y9

	EXTREME(VPMINUB, block_least(DI))
	EXTREME(VPMAXUB, block_most(DI))

	VPCMPEQD Y11, Y11, Y11
	VPSRLD   $24, Y11, Y10
	PLANE(Y0)
	PLANE(Y1)
	PLANE(Y2)
	PLANE(Y3)
	VMOVDQU  Y0, block_planes+0(DI)
	VMOVDQU  Y1, block_planes+32(DI)
	VMOVDQU  Y2, block_planes+64(DI)
	VMOVDQU  Y3, block_planes+96(DI)

	VPSRLW   $15, Y11, Y11 // ones
	VPMADDWD Y11, Y0, Y4
	VPMADDWD Y11, Y1, Y5
	VPMADDWD Y11, Y2, Y6
	VPMADDWD Y11, Y3, Y7
	TOTALS
	VMOVDQU  X4, block_sums(DI)

	VPMADDWD Y0, Y0, Y4
	VPMADDWD Y1, Y1, Y5
	VPMADDWD Y2, Y2, Y6
	VPMADDWD Y3, Y3, Y7
	TOTALS
	VMOVDQU  X4, block_squares(DI)

	VPMADDWD Y1, Y0, Y4
	VPMADDWD Y2, Y1, Y5
	VPMADDWD Y0, Y2, Y6
	VPXOR    Y7, Y7, Y7
	TOTALS
	VMOVDQU  X4, block_products(DI)

	VZEROUPPER
	RET

// LEVELS pairs the channels of eight pixels, and leaves their levels as 32-bit numbers that are not yet clamped.
#define LEVELS(pair, levels) \
	pair     Y1, Y0, Y4;   \
	pair     Y3, Y2, Y5;   \
	VPMADDWD Y8, Y4, Y4;   \
	VPMADDWD Y9, Y5, Y5;   \
	VPADDD   Y5, Y4, Y4;   \
	VPADDD   Y10, Y4, Y4;  \
	VPSRAD   $const_fractionBits, Y4, levels

// func assignAVX2(a *assignment, b *block, l *line)
TEXT ·assignAVX2(SB), NOSPLIT, $0-24
	MOVQ a+0(FP), DI
	MOVQ b+8(FP), SI
	MOVQ l+16(FP), DX

	VMOVDQU      block_planes+0(SI), Y0
	VMOVDQU      block_planes+32(SI), Y1
	VMOVDQU      block_planes+64(SI), Y2
	VMOVDQU      block_planes+96(SI), Y3
	VPBROADCASTD line_direction+0(DX), Y8
	VPBROADCASTD line_direction+4(DX), Y9
	VPBROADCASTD line_offset(DX), Y10
	VPBROADCASTW line_top(DX), Y11

	LEVELS(VPUNPCKLWD, Y6)
	LEVELS(VPUNPCKHWD, Y7)
	VPACKUSDW Y7, Y6, Y12 // which also raises what is negative to 0
	VPMINUW   Y11, Y12, Y12

	VEXTRACTI128 $1, Y12, X4
	VPACKUSWB    X4, X12, X4
	VMOVDQU      X4, assignment_levels(DI)

	VPMADDWD Y12, Y0, Y4
	VPMADDWD Y12, Y1, Y5
	VPMADDWD Y12, Y2, Y6
	VPMADDWD Y12, Y3, Y7
	TOTALS
	VMOVDQU  X4, assignment_weighted(DI)

	VPCMPEQD Y11, Y11, Y11
	VPSRLW   $15, Y11, Y11 // ones
	VPMADDWD Y11, Y12, Y4
	VPMADDWD Y12, Y12, Y5
	TOTALS
	VMOVD    X4, assignment_sum(DI)
	VPEXTRD  $1, X4, assignment_squares(DI)

	VZEROUPPER
	RET
