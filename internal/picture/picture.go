// Package picture decodes PNG, JPEG, TGA, BMP and GIF files, and scales them as bgfx's texturec does.
package picture

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/gif"
	"image/jpeg"
	"image/png"
	"io"

	"golang.org/x/image/bmp"
)

// MaxSide bounds the width and the height.
const MaxSide = 16384

// Channels counts the numbers of a pixel: red, green, blue and alpha.
const Channels = 4

// Picture holds rows of pixels from the top, with no gaps. Alpha is not premultiplied.
type Picture struct {
	Width, Height int
	Pixels        []uint8
	// deep is set beside Pixels for a picture with 16 bits in each channel. Its colours are in linear light.
	deep []uint16
	// layout is what the file had.
	layout layout
}

// layout says which channels a file has.
type layout int

const (
	colourLayout layout = iota
	// keyedLayout is a PNG with no alpha channel, in which one colour is transparent.
	keyedLayout
	greyLayout
	greyAlphaLayout
)

// New returns a picture that is transparent black.
func New(width, height int) *Picture {
	return &Picture{Width: width, Height: height, Pixels: make([]uint8, width*height*Channels)}
}

// Row returns the bytes of one row.
func (p *Picture) Row(y int) []uint8 { return p.Pixels[y*p.Width*Channels:][:p.Width*Channels] }

// format is a kind of file.
type format struct {
	// mark starts such a file.
	name, mark string
	config     func(io.Reader) (image.Config, error)
	decode     func(data []byte) (*Picture, error)
}

// formats ends with TGA, which has no mark.
var formats = []format{
	{"PNG", "\x89PNG", png.DecodeConfig, decodePNG},
	{"JPEG", "\xff\xd8", jpeg.DecodeConfig, decodeJPEG},
	{"GIF", "GIF8", gif.DecodeConfig, decodeGIF},
	{"BMP", "BM", bmp.DecodeConfig, decodeBMP},
	{"TGA", "", tgaConfig, decodeTGA},
}

// formatOf goes by the content, as texturec does, since files often have the ending of another format.
func formatOf(data []byte) (f format) {
	for _, f = range formats {
		if bytes.HasPrefix(data, []byte(f.mark)) {
			break
		}
	}
	return f
}

// HeadSize is as much of a file as IsForeign needs.
const HeadSize = 32

// IsForeign reports whether a file starts as a picture that texturec reads and Decode does not.
func IsForeign(head []byte) bool {
	for _, mark := range []string{"DDS ", "\xabKTX", "PVR\x03", "8BPS", "#?RADIANCE", "#?RGBE", "\x76\x2f\x31\x01", "P5", "P6"} {
		if bytes.HasPrefix(head, []byte(mark)) {
			return true
		}
	}
	return isForeignBMP(head)
}

// Measure returns the size of a picture from its header. It fails for one past MaxSide.
func Measure(data []byte) (width, height int, err error) {
	if bytes.HasPrefix(data, []byte("version https://git-lfs")) {
		return 0, 0, errors.New("this is a pointer of Git LFS, and not the picture; run git lfs pull")
	}
	f := formatOf(data)
	config, err := f.config(bytes.NewReader(data))
	switch {
	case errors.Is(err, errUnknown):
		return 0, 0, err
	case err != nil:
		return 0, 0, f.damaged(err)
	case config.Width > MaxSide || config.Height > MaxSide:
		return 0, 0, fmt.Errorf("the picture is %d by %d, and the limit is %d on a side", config.Width, config.Height, MaxSide)
	case config.Width < 1 || config.Height < 1:
		return 0, 0, errors.New("the picture has no pixels")
	}
	return config.Width, config.Height, nil
}

func (f format) damaged(cause error) error {
	if errors.Is(cause, io.ErrUnexpectedEOF) || errors.Is(cause, io.EOF) {
		return fmt.Errorf("the %s is cut short", f.name)
	}
	return fmt.Errorf("cannot decode the %s: %w", f.name, cause)
}

// Decode returns a file's picture, or the first of an animation. A grey one has its grey in all three colours.
func Decode(data []byte) (*Picture, error) {
	if _, _, err := Measure(data); err != nil {
		return nil, err
	}
	f := formatOf(data)
	p, err := f.decode(data)
	if err != nil {
		return nil, f.damaged(err)
	}
	return p, nil
}

// UseTexturecChannels moves the channels to where texturec puts them. It takes grey for red alone,
// and the alpha beside that for green. It also ignores a transparent colour.
func (p *Picture) UseTexturecChannels() {
	moveChannels(p.Pixels, p.layout, 0xff)
	moveChannels(p.deep, p.layout, 0xffff)
	for i := 1; p.layout == greyAlphaLayout && i < len(p.deep); i += Channels {
		p.deep[i] = gamma().linearOf16[p.deep[i]] // it is a colour now
	}
	p.layout = colourLayout
}

func moveChannels[T uint8 | uint16](pixels []T, from layout, opaque T) {
	for i := 0; from != colourLayout && i < len(pixels); i += Channels {
		pixel := pixels[i:][:Channels]
		if from != keyedLayout {
			pixel[1] = 0
			pixel[2] = 0
		}
		if from == greyAlphaLayout {
			pixel[1] = pixel[3]
		}
		pixel[3] = opaque
	}
}
