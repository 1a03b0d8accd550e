// Package bc encodes pixels in the block-compressed formats BC1 to BC5, as Direct3D's specification defines them.
//
// A block is 4 by 4 pixels. It stores two endpoints, and for each pixel one of a few evenly spaced levels between them.
// The encoder alternates two steps, as k-means does: it gives each pixel its nearest level, and then
// fits the endpoints to those levels by least squares. All of it is in integers, so every machine gives the same bytes.
package bc

import "encoding/binary"

// Format is the number of a format, from 1 to 5.
type Format int

// The formats.
const (
	BC1 Format = iota + 1 // colour, with alpha that is on or off
	BC2                   // colour, with 4 bits of alpha for each pixel
	BC3                   // colour, with smooth alpha
	BC4                   // red
	BC5                   // red and green
)

// Side is the width and the height of a block.
const Side = 4

// BlockSize returns the bytes of one block.
func (f Format) BlockSize() int {
	if f == BC1 || f == BC4 {
		return 8
	}
	return 16
}

// EncodeRow encodes one row of blocks. The pixels are four rows of RGBA bytes, whose width is a multiple of four.
func (f Format) EncodeRow(out, pixels []byte) {
	stride := len(pixels) / Side
	var b block
	for x := 0; x < stride; x += Side * channels {
		b.load(pixels[x:], stride)
		var first, second uint64
		switch f {
		case BC1:
			first = encodeColourWithHoles(&b)
		case BC2:
			first = encodeExplicitAlpha(&b)
			second = encodeColour(&b)
		case BC3:
			first = encodeChannel(&b, alpha)
			second = encodeColour(&b)
		case BC4:
			first = encodeChannel(&b, red)
		case BC5:
			first = encodeChannel(&b, red)
			second = encodeChannel(&b, green)
		}
		binary.LittleEndian.PutUint64(out, first)
		if f.BlockSize() == 16 {
			binary.LittleEndian.PutUint64(out[8:], second)
		}
		out = out[f.BlockSize():]
	}
}

func encodeExplicitAlpha(b *block) (bits uint64) {
	const step = 255 / 15
	for i, value := range b.planes[alpha] {
		bits |= uint64((value+step/2)/step) << (4 * i)
	}
	return bits
}
