package picture

// This file decodes Truevision's TGA, for which Go has no decoder.

import (
	"bytes"
	"encoding/binary"
	"errors"
	"image"
	"io"
	"slices"
)

var errUnknown = errors.New("this is no PNG, JPEG, TGA, BMP or GIF")

type tgaHeader struct {
	IDSize, HasPalette, Type  uint8
	PaletteStart, PaletteSize uint16
	PaletteBits               uint8
	_, _, Width, Height       uint16
	Bits, Flags               uint8
}

const (
	// The types. Each may have the bit tgaRuns too.
	tgaPaletted = 1
	tgaColour   = 2
	tgaGrey     = 3
	tgaRuns     = 8

	// tgaTopDown is a flag.
	tgaTopDown = 0x20
)

// readTGAHeader is strict, since it is also what tells a TGA from any other file.
func readTGAHeader(r io.Reader) (h tgaHeader, err error) {
	if binary.Read(r, binary.LittleEndian, &h) != nil {
		return h, errUnknown
	}
	colourBits := []uint8{15, 16, 24, 32}
	isValid := false
	switch h.Type &^ tgaRuns {
	case tgaPaletted:
		isValid = h.HasPalette == 1 && slices.Contains(colourBits, h.PaletteBits) && (h.Bits == 8 || h.Bits == 16)
	case tgaColour:
		isValid = h.HasPalette <= 1 && slices.Contains(colourBits, h.Bits)
	case tgaGrey:
		isValid = h.HasPalette <= 1 && (h.Bits == 8 || h.Bits == 16)
	}
	if !isValid {
		return h, errUnknown
	}
	return h, nil
}

func tgaConfig(r io.Reader) (image.Config, error) {
	h, err := readTGAHeader(r)
	return image.Config{Width: int(h.Width), Height: int(h.Height)}, err
}

func bytesFor(bits uint8) int { return (int(bits) + 7) / 8 }

// tgaColourOf reads a colour of 2, 3 or 4 bytes. One of 2 has 5 bits for each colour, and is opaque.
func tgaColourOf(stored []byte) [Channels]uint8 {
	switch len(stored) {
	case 2:
		bits := uint32(binary.LittleEndian.Uint16(stored))
		widened := func(shift int) uint8 { return uint8((bits >> shift & 31) * 255 / 31) }
		return [Channels]uint8{widened(10), widened(5), widened(0), 0xff}
	case 3:
		return [Channels]uint8{stored[2], stored[1], stored[0], 0xff}
	}
	return [Channels]uint8{stored[2], stored[1], stored[0], stored[3]}
}

func decodeTGA(data []byte) (*Picture, error) {
	h, err := readTGAHeader(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	paletteAt := binary.Size(h) + int(h.IDSize)
	entrySize := bytesFor(h.PaletteBits)
	pixelsAt := paletteAt + int(h.HasPalette)*int(h.PaletteSize)*entrySize
	size := bytesFor(h.Bits)
	total := int(h.Width) * int(h.Height) * size
	stored := data[min(pixelsAt, len(data)):]
	if h.Type&tgaRuns != 0 {
		stored = expandRuns(stored, size, total)
	}
	if len(stored) < total {
		return nil, io.ErrUnexpectedEOF
	}

	p := New(int(h.Width), int(h.Height))
	colourOf := tgaColourOf
	switch h.Type &^ tgaRuns {
	case tgaGrey:
		p.layout = [...]layout{1: greyLayout, 2: greyAlphaLayout}[size]
		colourOf = func(grey []byte) [Channels]uint8 {
			if len(grey) == 2 {
				return [Channels]uint8{grey[0], grey[0], grey[0], grey[1]}
			}
			return [Channels]uint8{grey[0], grey[0], grey[0], 0xff}
		}
	case tgaPaletted:
		palette := make([][Channels]uint8, 1<<17)
		for i := range int(h.PaletteSize) {
			palette[int(h.PaletteStart)+i] = tgaColourOf(data[paletteAt+i*entrySize:][:entrySize])
		}
		colourOf = func(index []byte) [Channels]uint8 {
			if len(index) == 2 {
				return palette[binary.LittleEndian.Uint16(index)]
			}
			return palette[index[0]]
		}
	}
	for y := range p.Height {
		row := p.Row(p.Height - 1 - y)
		if h.Flags&tgaTopDown != 0 {
			row = p.Row(y)
		}
		for x := range p.Width {
			*(*[Channels]uint8)(row[x*Channels:]) = colourOf(stored[:size])
			stored = stored[size:]
		}
	}
	return p, nil
}

// expandRuns returns less than the total if the packets end early. Each packet has a count, and then one pixel to repeat or that many pixels.
func expandRuns(packets []byte, size, total int) (pixels []byte) {
	const isRun = 0x80
	for len(pixels) < total && len(packets) > size {
		head := packets[0]
		count := int(head&^isRun) + 1
		taken := min(count*size, len(packets)-1)
		if head&isRun == 0 {
			pixels = append(pixels, packets[1:1+taken]...)
		} else {
			taken = size
			for range count {
				pixels = append(pixels, packets[1:1+size]...)
			}
		}
		packets = packets[1+taken:]
	}
	return pixels
}
