package picture

import "image"

// fromYCbCr converts a JPEG's planes. Where the chroma has half the resolution, each pixel takes three quarters of the nearest sample
// and one of the next, as libjpeg and texturec do. Go's own conversion takes only the nearest, which shows as steps along coloured edges.
func fromYCbCr(m *image.YCbCr) *Picture {
	p := New(m.Rect.Dx(), m.Rect.Dy())
	// A chroma sample covers so many pixels.
	across := 4 / max(m.COffset(4, 0), 1)
	down := 4 / max(m.COffset(0, 4)/m.CStride, 1)
	width := (p.Width + across - 1) / across
	height := (p.Height + down - 1) / down

	mixed := make([]uint16, width)
	blue := make([]uint8, width*across)
	red := make([]uint8, width*across)
	for y := range p.Height {
		near := y / down
		far := near
		if down == 2 {
			far = min(max(near+y%2*2-1, 0), height-1)
		}
		widen(blue, mixed, m.Cb[near*m.CStride:], m.Cb[far*m.CStride:])
		widen(red, mixed, m.Cr[near*m.CStride:], m.Cr[far*m.CStride:])
		convertRow(p.Row(y), m.Y[y*m.YStride:][:p.Width], blue, red)
	}
	return p
}

// widen makes a row of chroma for each pixel from the two nearest rows of samples. It uses mixed for their sum.
func widen(out []uint8, mixed []uint16, near, far []uint8) {
	across := len(out) / len(mixed)
	if across == 1 && &near[0] == &far[0] {
		copy(out, near)
		return
	}
	for i := range mixed {
		mixed[i] = 3*uint16(near[i]) + uint16(far[i])
	}
	if across != 2 {
		for x := range out {
			out[x] = uint8((mixed[x/across] + 2) >> 2)
		}
		return
	}
	left := mixed[0]
	for i, own := range mixed {
		right := mixed[min(i+1, len(mixed)-1)]
		out[2*i] = uint8((3*own + left + 8) >> 4)
		out[2*i+1] = uint8((3*own + right + 7) >> 4)
		left = own
	}
}

// convertRow applies JFIF's matrix, with 16 bits of fraction.
func convertRow(out, luma, blue, red []uint8) {
	clamp := func(fixed int32) uint8 { return uint8(min(max(fixed>>16, 0), 255)) }
	blue = blue[:len(luma)]
	red = red[:len(luma)]
	for x, value := range luma {
		y := int32(value)<<16 + 1<<15
		cb := int32(blue[x]) - 128
		cr := int32(red[x]) - 128
		pixel := out[x*Channels:][:Channels]
		pixel[0] = clamp(y + 91881*cr)
		pixel[1] = clamp(y - 22554*cb - 46802*cr)
		pixel[2] = clamp(y + 116130*cb)
		pixel[3] = 0xff
	}
}
