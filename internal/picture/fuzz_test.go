package picture

import (
	"bytes"
	"errors"
	"image"
	"image/jpeg"
	"image/png"
	"testing"
)

func encodedSamples(f *testing.F) [][]byte {
	var a, b bytes.Buffer
	m := image.NewNRGBA64(image.Rect(0, 0, 5, 3))
	if err := errors.Join(png.Encode(&a, m), jpeg.Encode(&b, m, nil)); err != nil {
		f.Fatal(err)
	}
	return [][]byte{a.Bytes(), b.Bytes()}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("\x00\x00\x0a\x00\x00\x00\x00\x00\x00\x00\x00\x00\x02\x00\x02\x00\x18\x20\x81abc\x01defghi"))
	f.Add([]byte("\x00\x01\x01\x00\x00\x02\x00\x10\x00\x00\x00\x00\x02\x00\x01\x00\x08\x00abcd\x00\x01"))
	f.Add([]byte("BM\x3a\x00\x00\x00\x00\x00\x00\x00\x36\x00\x00\x00\x28\x00\x00\x00\x01\x00\x00\x00\x01\x00\x00\x00\x01\x00\x20\x00" + string(make([]byte, 24)) + "abcd"))
	f.Add([]byte("GIF89a\x01\x00\x01\x00\x80\x00\x00abcdef,\x00\x00\x00\x00\x01\x00\x01\x00\x00\x02\x02D\x01\x00;"))
	for _, file := range encodedSamples(f) {
		f.Add(file)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		width, height, err := Measure(data)
		if err != nil || width*height > 1<<16 {
			return
		}
		p, err := Decode(data)
		if err != nil {
			return
		}
		p.UseTexturecChannels()
		if p.Width != width || p.Height != height || len(p.Pixels) != width*height*Channels {
			t.Fatalf("%d by %d with %d bytes, and the header says %d by %d", p.Width, p.Height, len(p.Pixels), width, height)
		}
		p.Resized(3, 5).Halved().Padded(4, 4)
	})
}
