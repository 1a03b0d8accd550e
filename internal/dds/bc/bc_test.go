package bc

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"testing"
)

// randomPixels returns a block of a few colours with noise, so that flat, smooth and hard ones all come up.
func randomPixels(r *rand.Rand) []byte {
	pixels := make([]byte, pixelCount*channels)
	noise := 1 + r.IntN(1<<r.IntN(9))
	from, to := r.Uint32(), []uint32{r.Uint32(), 0, math.MaxUint32}[r.IntN(3)]
	steps := 1 + r.IntN(4)
	for i := range pixelCount {
		share := r.IntN(steps + 1)
		for c := range channels {
			value := (int(byte(from>>(8*c)))*share + int(byte(to>>(8*c)))*(steps-share)) / steps
			pixels[i*channels+c] = byte(min(max(value+r.IntN(noise)-noise/2, 0), 255))
		}
	}
	return pixels
}

func TestTheAssemblerGivesWhatItsTwinsDo(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 20000 {
		pixels := randomPixels(r)
		var quick, portable block
		quick.load(pixels, Side*channels)
		portable.loadPortable(pixels, Side*channels)
		l := line{offset: r.Int32N(1<<24) - 1<<23, top: 1 + r.Int32N(7)}
		for c := range l.direction {
			l.direction[c] = int16(r.Uint32()) >> r.IntN(12)
		}
		var got, want assignment
		got.assign(&quick, &l)
		want.assignPortable(&portable, &l)
		if quick != portable || got != want {
			t.Fatalf("%v\n%v\n%v\n%v", quick, portable, got, want)
		}
	}
}

// decodeChannel follows the specification of BC4.
func decodeChannel(bits uint64, pixel int) float64 {
	first, second, index := float64(byte(bits)), float64(byte(bits>>8)), float64(bits>>(16+3*pixel)&7)
	switch {
	case index < 2:
		return first + (second-first)*index
	case first > second:
		return (first*(8-index) + second*(index-1)) / 7
	case index < 6:
		return (first*(6-index) + second*(index-1)) / 5
	}
	return 255 * (index - 6)
}

func TestAChannelIsWithinHalfAStepAndKeepsItsExtremes(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 20000 {
		pixels := randomPixels(r)
		var b block
		b.load(pixels, Side*channels)
		out := make([]byte, 8)
		BC4.EncodeRow(out, pixels)
		spread := float64(b.most[red] - b.least[red])
		for i, value := range b.planes[red] {
			allowed := spread/10 + 1
			if spread <= 7 || value == 0 || value == 255 {
				allowed = 0
			}
			if got := decodeChannel(binary.LittleEndian.Uint64(out), i); math.Abs(got-float64(value)) > allowed {
				t.Fatalf("pixel %d of %v became %v", i, b.planes[red], got)
			}
		}
	}
}

func TestBC1IsTransparentJustWhereAlphaIsLow(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for range 20000 {
		pixels := randomPixels(r)
		out := make([]byte, 8)
		BC1.EncodeRow(out, pixels)
		bits := binary.LittleEndian.Uint64(out)
		for i := range pixelCount {
			isHole := uint16(bits) <= uint16(bits>>16) && bits>>(32+2*i)&3 == 3
			if isHole != (pixels[i*channels+alpha] < 128) {
				t.Fatalf("pixel %d of %v: %x", i, pixels, bits)
			}
		}
	}
}

func BenchmarkBC3(b *testing.B) {
	r := rand.New(rand.NewPCG(1, 1))
	var blocks [][]byte
	for range 4096 {
		blocks = append(blocks, randomPixels(r))
	}
	out := make([]byte, 16)
	for i := 0; b.Loop(); i++ {
		BC3.EncodeRow(out, blocks[i%len(blocks)])
	}
}
