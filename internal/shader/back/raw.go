package back

import (
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file finds where a value lies in a buffer that is bound as plain bytes. The layout is std430, as on every other API.

// WordSize is the size of every scalar in a buffer.
const WordSize = 4

// IsRaw reports whether a place lies in such a buffer.
func IsRaw(place *ir.Expr) bool {
	v := place.Root()
	return v != nil && v.IsRaw
}

// RawAddress returns where each scalar of a place lies, in bytes: at base, which is an int, plus its offset.
func RawAddress(b *ir.Builder, place *ir.Expr) (base *ir.Expr, offsets []int) {
	if v := place.Var; place.Op == ir.Var {
		return b.Int(0), appendOffsets(nil, v.Type, 0, v.RowMajor)
	}
	whole := place.Args[0]
	times := func(index *ir.Expr, stride int) *ir.Expr {
		return b.Op(ir.Mul, types.Scalar(types.Int), b.Convert(index, types.Int), b.Int(stride))
	}
	if v := whole.Var; whole.Op == ir.Var && whole.Type.Kind == types.Array {
		return times(place.Args[1], Stride(place.Type, v.RowMajor)), appendOffsets(nil, place.Type, 0, v.RowMajor)
	}
	base, ofWhole := RawAddress(b, whole)
	size := place.Type.Scalars()
	switch {
	case place.Op == ir.Swizzle:
		for _, pick := range place.Picks[:size] {
			offsets = append(offsets, ofWhole[pick])
		}
		return base, offsets
	case place.Op == ir.Member:
		for _, field := range whole.Type.Fields[:place.Bits] {
			ofWhole = ofWhole[field.Type.Scalars():]
		}
	case place.Args[1].Op == ir.Literal:
		ofWhole = ofWhole[min(int(place.Args[1].Bits), whole.Type.Parts()-1)*size:]
	case whole.Type.Parts() > 1:
		base = b.Op(ir.Add, base.Type, base, times(place.Args[1], ofWhole[size]-ofWhole[0]))
	}
	return base, ofWhole[:size]
}

// appendOffsets appends that of each scalar of a value that starts at some byte.
func appendOffsets(offsets []int, t *types.Type, start int, rowMajor bool) []int {
	switch {
	case t.Kind == types.Struct:
		for i, offset := range Offsets(t, rowMajor) {
			offsets = appendOffsets(offsets, t.Fields[i].Type, start+offset, rowMajor)
		}
	case t.IsMatrix() && rowMajor:
		stride := Stride(t.Transposed().Part(0), false)
		for i := range t.Scalars() {
			offsets = append(offsets, start+i/t.Size*WordSize+i%t.Size*stride)
		}
	case t.IsScalar():
		offsets = append(offsets, start)
	default:
		stride := Stride(t.Part(0), rowMajor)
		for i := range t.Parts() {
			offsets = appendOffsets(offsets, t.Part(i), start+i*stride, rowMajor)
		}
	}
	return offsets
}

// Run counts the first offsets that one instruction can take: at most four, each right after the one before.
func Run(offsets []int) int {
	n := 1
	for n < min(4, len(offsets)) && offsets[n] == offsets[0]+n*WordSize {
		n++
	}
	return n
}
