package picture

// This file scales pictures with a box filter. Alpha does not weigh the colours.
//
// texturec resizes in linear light, and makes the mips of a 16-bit picture so too. But it averages the bytes
// of an 8-bit picture as they are, which suits normal maps. We do the same, so that a game looks as it did.

import (
	"encoding/binary"
	"math"
	"sync"
)

// gammaTables convert between sRGB and linear light, which has 16 bits.
type gammaTables struct {
	linearOf16 [1 << 16]uint16
	byteOf     [1 << 16]uint8
}

var gamma = sync.OnceValue(func() *gammaTables {
	toLinear := func(value float64) uint16 {
		if value <= 0.04045 {
			return uint16(math.Round(value / 12.92 * 0xffff))
		}
		return uint16(math.Round(math.Pow((value+0.055)/1.055, 2.4) * 0xffff))
	}
	t := &gammaTables{}
	for i := range t.linearOf16 {
		t.linearOf16[i] = toLinear(float64(i) / 0xffff)
	}
	for value := 1; value <= 0xff; value++ {
		from := int(toLinear((float64(value) - 0.5) / 0xff))
		to := int(toLinear(min(float64(value)+0.5, 0xff) / 0xff))
		for i := from; i <= to; i++ {
			t.byteOf[i] = uint8(value)
		}
	}
	return t
})

func narrow(value uint16) uint8 { return uint8((uint32(value) + 128) / 257) }

// linearRow returns a row in linear light. It may use a buffer of that length.
func (p *Picture) linearRow(y int, buffer []uint16) []uint16 {
	if p.deep != nil {
		return p.deep[y*len(buffer):][:len(buffer)]
	}
	tables := gamma()
	for i, value := range p.Row(y) {
		buffer[i] = uint16(value) * 257
		if i%Channels != 3 {
			buffer[i] = tables.linearOf16[buffer[i]]
		}
	}
	return buffer
}

// setLinear sets the sample with an index.
func (p *Picture) setLinear(tables *gammaTables, index int, value uint16) {
	p.Pixels[index] = tables.byteOf[value]
	if index%Channels == 3 {
		p.Pixels[index] = narrow(value)
	}
	if p.deep != nil {
		p.deep[index] = value
	}
}

// blank returns a picture of the same depth and layout.
func (p *Picture) blank(width, height int) *Picture {
	other := New(width, height)
	other.layout = p.layout
	if p.deep != nil {
		other.deep = make([]uint16, len(other.Pixels))
	}
	return other
}

// share is how much of a new pixel an old one covers. The shares of a new pixel add up to the old length.
type share struct {
	old    int
	weight uint64
}

func sharesOf(oldLength, newLength int) [][]share {
	all := make([][]share, newLength)
	for i := range all {
		// In these units an old pixel is newLength long, and a new one oldLength.
		start := i * oldLength
		end := start + oldLength
		for old := start / newLength; old*newLength < end; old++ {
			all[i] = append(all[i], share{old, uint64(min(end, (old+1)*newLength) - max(start, old*newLength))})
		}
	}
	return all
}

// Resized returns the picture at another size, or itself if it has that size.
func (p *Picture) Resized(width, height int) *Picture {
	if width == p.Width && height == p.Height {
		return p
	}
	out := p.blank(width, height)
	tables := gamma()
	columns := sharesOf(p.Width, width)
	area := uint64(p.Width) * uint64(p.Height)
	buffer := make([]uint16, p.Width*Channels)
	sums := make([]uint64, p.Width*Channels)
	for y, rows := range sharesOf(p.Height, height) {
		clear(sums)
		for _, row := range rows {
			for i, value := range p.linearRow(row.old, buffer) {
				sums[i] += uint64(value) * row.weight
			}
		}
		for i := range width * Channels {
			total := area / 2
			for _, column := range columns[i/Channels] {
				total += sums[column.old*Channels+i%Channels] * column.weight
			}
			out.setLinear(tables, y*width*Channels+i, uint16(total/area))
		}
	}
	return out
}

// ResizedAsData is Resized for channels that hold no light, and so are averaged as they are.
func (p *Picture) ResizedAsData(width, height int) *Picture {
	if width == p.Width && height == p.Height {
		return p
	}
	data := &Picture{Width: p.Width, Height: p.Height, deep: make([]uint16, len(p.Pixels))}
	for i, value := range p.Pixels {
		data.deep[i] = uint16(value) * 257
	}
	data = data.Resized(width, height)
	for i, value := range data.deep {
		data.Pixels[i] = narrow(value)
	}
	data.deep = nil
	return data
}

// Halved returns the next mip. An odd last row or column is left out.
func (p *Picture) Halved() *Picture {
	out := p.blank(max(p.Width/2, 1), max(p.Height/2, 1))
	// These are the distances to the next pixel across and down, where there is one.
	across := min(p.Width-1, 1) * Channels
	down := min(p.Height-1, 1) * p.Width * Channels
	for y := range out.Height {
		start := 2 * y * p.Width * Channels
		if p.deep == nil {
			halveRow(out.Row(y), p.Pixels[start:], p.Pixels[start+down:], across)
			continue
		}
		tables := gamma()
		for i := range out.Width * Channels {
			at := start + 2*i - i%Channels
			sum := uint32(p.deep[at]) + uint32(p.deep[at+across]) + uint32(p.deep[at+down]) + uint32(p.deep[at+down+across])
			out.setLinear(tables, y*out.Width*Channels+i, uint16((sum+2)/4))
		}
	}
	return out
}

// halveRow adds all channels at once, each in 16 bits of one number. It rounds a half to the even side, or the mips would grow ever brighter.
func halveRow(out, upper, lower []uint8, across int) {
	const ones, bytes = 0x0001_0001_0001_0001, 0x00ff_00ff_00ff_00ff
	spread := func(pixel []uint8) uint64 {
		value := uint64(binary.LittleEndian.Uint32(pixel))
		return (value | value<<24) & bytes
	}
	for i := 0; i < len(out); i += Channels {
		sum := spread(upper[2*i:]) + spread(upper[2*i+across:]) + spread(lower[2*i:]) + spread(lower[2*i+across:])
		mean := (sum + ones + sum>>2&ones) >> 2 & bytes
		binary.LittleEndian.PutUint32(out[i:], uint32(mean|mean>>24))
	}
}

// Padded returns the picture at a size that is no smaller, with its last row and column repeated.
func (p *Picture) Padded(width, height int) *Picture {
	if width == p.Width && height == p.Height {
		return p
	}
	out := p.blank(width, height)
	pad(out.Pixels, p.Pixels, width, p.Width)
	pad(out.deep, p.deep, width, p.Width)
	return out
}

func pad[T uint8 | uint16](out, pixels []T, width, oldWidth int) {
	oldHeight := len(pixels) / (oldWidth * Channels)
	for y := range len(out) / (width * Channels) {
		row := out[y*width*Channels:][:width*Channels]
		copied := copy(row, pixels[min(y, oldHeight-1)*oldWidth*Channels:][:oldWidth*Channels])
		for i := copied; i < len(row); i++ {
			row[i] = row[i-Channels]
		}
	}
}
