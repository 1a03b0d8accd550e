// Package dds turns a picture into the DDS file that bgfx's texturec would write.
package dds

import (
	"context"
	"encoding/binary"
	"math/bits"

	"github.com/hpsc/hpsc/internal/dds/bc"
	"github.com/hpsc/hpsc/internal/parallel"
	"github.com/hpsc/hpsc/internal/picture"
)

// Settings say what to make of a picture.
type Settings struct {
	// Format is 0 for pixels that are not compressed. Those are RGBA, unless IsBGRA is set.
	Format bc.Format
	IsBGRA bool
	// MaxSize bounds the longer side.
	MaxSize int
	HasMips bool
}

// align rounds a side up to whole blocks.
func (s Settings) align(side int) int {
	if s.Format == 0 {
		return side
	}
	return (side + bc.Side - 1) / bc.Side * bc.Side
}

// fit returns the size of the texture. A picture is stretched to whole blocks, so that its coordinates still end at its edges.
func (s Settings) fit(p *picture.Picture) (width, height int) {
	width = s.align(p.Width)
	height = s.align(p.Height)
	if longer := max(width, height); longer > s.MaxSize {
		width = s.align(max(width*s.MaxSize/longer, 1))
		height = s.align(max(height*s.MaxSize/longer, 1))
	}
	return width, height
}

// sizeOf returns the bytes of a level, whose sides are aligned.
func (s Settings) sizeOf(width, height int) int {
	if s.Format == 0 {
		return width * height * picture.Channels
	}
	return width / bc.Side * (height / bc.Side) * s.Format.BlockSize()
}

// Encode returns the file, which is not whole if the context has ended. It asks jobs how many cores it may use for each level.
//
// bgfx halves the size of each level after aligning it, where Direct3D halves the size of the first. The levels lie as bgfx reads them.
func Encode(ctx context.Context, p *picture.Picture, s Settings, jobs func() int) []byte {
	p = p.Resized(s.fit(p))
	levels := 1
	if s.HasMips {
		levels = bits.Len(uint(max(p.Width, p.Height)))
	}
	file := s.header(p.Width, p.Height, levels)
	sizes := make([]int, levels)
	total := 0
	width := p.Width
	height := p.Height
	for level := range sizes {
		sizes[level] = s.sizeOf(width, height)
		total += sizes[level]
		width = s.align(max(width/2, 1))
		height = s.align(max(height/2, 1))
	}
	file = append(file, make([]byte, total)...)

	rest := file[len(file)-total:]
	for level, size := range sizes {
		if level > 0 {
			p = p.Halved()
			p = p.Padded(s.align(p.Width), s.align(p.Height))
		}
		s.encodeLevel(ctx, rest[:size], p, jobs())
		rest = rest[size:]
	}
	return file
}

func (s Settings) encodeLevel(ctx context.Context, out []byte, p *picture.Picture, jobs int) {
	if s.Format == 0 {
		copy(out, p.Pixels)
		for i := 0; s.IsBGRA && i < len(out); i += picture.Channels {
			out[i], out[i+2] = out[i+2], out[i]
		}
		return
	}
	rows := p.Height / bc.Side
	outSize := len(out) / rows
	inSize := len(p.Pixels) / rows
	parallel.Each(ctx, jobs, rows, func(_, row int) { s.Format.EncodeRow(out[row*outSize:], p.Pixels[row*inSize:][:inSize]) })
}

// header follows Microsoft's DDS_HEADER, and for a compressed texture DDS_HEADER_DXT10.
func (s Settings) header(width, height, levels int) []byte {
	const (
		headerSize, pixelFormatSize = 124, 32
		// Which fields are set.
		hasBasics, hasPitch, hasLinearSize, hasMipCount = 0x1007, 0x8, 0x80000, 0x20000
		// What a pixel has.
		hasAlpha, hasFourCC, hasRGB = 0x1, 0x4, 0x40
		// What the file is.
		isTexture, isMipChain = 0x1000, 0x400008
		isTwoDimensional      = 3
	)
	flags := uint32(hasBasics)
	caps := uint32(isTexture)
	if levels > 1 {
		flags |= hasMipCount
		caps |= isMipChain
	}
	size := width * picture.Channels
	pixelFormat := [8]uint32{pixelFormatSize, hasRGB | hasAlpha, 0, 32, 0xff, 0xff00, 0xff0000, 0xff000000}
	var extension []uint32
	switch {
	case s.Format != 0:
		flags |= hasLinearSize
		size = s.sizeOf(width, height)
		pixelFormat = [8]uint32{pixelFormatSize, hasFourCC, binary.LittleEndian.Uint32([]byte("DX10"))}
		dxgiFormats := map[bc.Format]uint32{bc.BC1: 71, bc.BC2: 74, bc.BC3: 77, bc.BC4: 80, bc.BC5: 83}
		extension = []uint32{dxgiFormats[s.Format], isTwoDimensional, 0, 1, 0}
	case s.IsBGRA:
		// The alpha is there, but texturec does not say so, and bgfx knows the format by that.
		flags |= hasPitch
		pixelFormat = [8]uint32{pixelFormatSize, hasRGB, 0, 32, 0xff0000, 0xff00, 0xff}
	default:
		flags |= hasPitch
	}
	sizes := [18]uint32{headerSize, flags, uint32(height), uint32(width), uint32(size), 1, uint32(levels)}
	header := []byte("DDS ")
	for _, words := range [][]uint32{sizes[:], pixelFormat[:], {caps, 0, 0, 0, 0}, extension} {
		for _, word := range words {
			header = binary.LittleEndian.AppendUint32(header, word)
		}
	}
	return header
}
