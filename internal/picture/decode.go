package picture

// This file turns what Go's decoders give into a Picture.

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/color"
	"image/draw"
	"image/gif"
	"image/jpeg"
	"image/png"

	"golang.org/x/image/bmp"
)

func decodePNG(data []byte) (*Picture, error) {
	decoded, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	const colourTypeAt = 25
	p := fromImage(decoded)
	p.layout = map[byte]layout{0: greyLayout, 4: greyAlphaLayout}[data[colourTypeAt]]
	model := decoded.ColorModel()
	if data[colourTypeAt] == 2 && (model == color.NRGBAModel || model == color.NRGBA64Model) {
		p.layout = keyedLayout
	}
	return p, nil
}

func decodeJPEG(data []byte) (*Picture, error) {
	decoded, err := jpeg.Decode(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	p := fromImage(decoded)
	if decoded.ColorModel() == color.GrayModel {
		p.layout = greyLayout
	}
	return p, nil
}

// decodeGIF puts the first frame at its place on the whole screen.
func decodeGIF(data []byte) (*Picture, error) {
	frame, err := gif.Decode(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	config, err := gif.DecodeConfig(bytes.NewReader(data))
	screen := image.NewNRGBA(image.Rect(0, 0, config.Width, config.Height))
	draw.Draw(screen, frame.Bounds(), frame, frame.Bounds().Min, draw.Src)
	return fromImage(screen), err
}

// Places in a BMP's header.
const (
	bmpPixelsAt     = 10
	bmpHeaderSizeAt = 14
	bmpHeightAt     = 22
	bmpBitsAt       = 28
)

// isForeignBMP knows the forms that Go's decoder lacks: OS/2's header, and 16 bits for a pixel.
func isForeignBMP(head []byte) bool {
	const os2HeaderSize = 12
	isBMP := len(head) >= HeadSize && bytes.HasPrefix(head, []byte("BM"))
	return isBMP && (head[bmpHeaderSizeAt] == os2HeaderSize || head[bmpBitsAt] == 16)
}

// decodeBMP takes the fourth byte of a pixel for alpha unless it is 0 throughout, as texturec does. Go's decoder goes by the header.
func decodeBMP(data []byte) (*Picture, error) {
	decoded, err := bmp.Decode(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	p := fromImage(decoded)
	start := int(binary.LittleEndian.Uint32(data[bmpPixelsAt:]))
	if data[bmpBitsAt] != 32 || start+len(p.Pixels) > len(data) {
		return p, nil
	}
	isBottomUp := int32(binary.LittleEndian.Uint32(data[bmpHeightAt:])) > 0
	hasAlpha := false
	for y := range p.Height {
		row := p.Row(y)
		if isBottomUp {
			row = p.Row(p.Height - 1 - y)
		}
		for i := 3; i < len(row); i += Channels {
			row[i] = data[start+y*len(row)+i]
			hasAlpha = hasAlpha || row[i] != 0
		}
	}
	if !hasAlpha {
		moveChannels(p.Pixels, keyedLayout, 0xff)
	}
	return p, nil
}

// fromImage may take over the image's memory.
func fromImage(decoded image.Image) *Picture {
	size := decoded.Bounds().Size()
	switch m := decoded.(type) {
	case *image.NRGBA:
		return &Picture{Width: size.X, Height: size.Y, Pixels: m.Pix}
	case *image.YCbCr:
		return fromYCbCr(m)
	case *image.Paletted:
		return fromPalette(m)
	case *image.Gray16:
		return fromDeep(size, m.Pix, 1)
	case *image.RGBA64:
		return fromDeep(size, m.Pix, Channels)
	case *image.NRGBA64:
		return fromDeep(size, m.Pix, Channels)
	}
	// The decoders give the other kinds only for opaque pictures, where premultiplying changes nothing.
	opaque, isPlain := decoded.(*image.RGBA)
	if !isPlain || opaque.Stride != size.X*Channels {
		opaque = image.NewRGBA(decoded.Bounds())
		draw.Draw(opaque, opaque.Bounds(), decoded, image.Point{}, draw.Src)
	}
	return &Picture{Width: size.X, Height: size.Y, Pixels: opaque.Pix[:size.X*size.Y*Channels]}
}

// fromPalette keeps the colour of a transparent entry, which shows where a texture is filtered.
func fromPalette(m *image.Paletted) *Picture {
	var palette [256][Channels]uint8
	for i, entry := range m.Palette {
		c := color.NRGBAModel.Convert(entry).(color.NRGBA)
		palette[i] = [Channels]uint8{c.R, c.G, c.B, c.A}
	}
	p := New(m.Rect.Dx(), m.Rect.Dy())
	for y := range p.Height {
		row := p.Row(y)
		for x, index := range m.Pix[y*m.Stride:][:p.Width] {
			*(*[Channels]uint8)(row[x*Channels:]) = palette[index]
		}
	}
	return p
}

// fromDeep takes big-endian samples of 16 bits, one or four for each pixel.
func fromDeep(size image.Point, samples []byte, perPixel int) *Picture {
	p := New(size.X, size.Y)
	p.deep = make([]uint16, len(p.Pixels))
	tables := gamma()
	for i := range p.deep {
		isAlpha := i%Channels == 3
		value := uint16(0xffff)
		if perPixel == Channels {
			value = binary.BigEndian.Uint16(samples[2*i:])
		} else if !isAlpha {
			value = binary.BigEndian.Uint16(samples[2*(i/Channels):])
		}
		p.Pixels[i] = narrow(value)
		p.deep[i] = value
		if !isAlpha {
			p.deep[i] = tables.linearOf16[value]
		}
	}
	return p
}
