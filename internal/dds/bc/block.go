package bc

// This file has the two loops over a block's pixels. block_amd64.s has a twin of each, which gives the same numbers.

// The channels.
const (
	red = iota
	green
	blue
	alpha
	channels
)

const pixelCount = Side * Side

// block is the pixels of one block, with the sums that fitting needs.
type block struct {
	planes [channels][pixelCount]int16
	sums   [channels]int32
	// squares sums the square of each channel. products sums that of red and green, green and blue, blue and red, and then is 0.
	squares, products [channels]int32
	least, most       [channels]uint8
}

// loadPortable reads the block that starts some rows of RGBA bytes.
func (b *block) loadPortable(pixels []byte, stride int) {
	for y := range Side {
		row := pixels[y*stride:][:Side*channels]
		for i, value := range row {
			b.planes[i%channels][y*Side+i/channels] = int16(value)
		}
	}
	b.measure()
}

// measure fills in all but the planes.
func (b *block) measure() {
	for c := range channels {
		var sum, squares, products int32
		least := int16(255)
		most := int16(0)
		next := &b.planes[(c+1)%alpha]
		for i, value := range &b.planes[c] {
			sum += int32(value)
			squares += int32(value) * int32(value)
			products += int32(value) * int32(next[i])
			least = min(least, value)
			most = max(most, value)
		}
		b.sums[c] = sum
		b.squares[c] = squares
		b.products[c] = products
		b.least[c] = uint8(least)
		b.most[c] = uint8(most)
	}
	b.products[alpha] = 0
}

// fractionBits is the precision of a line.
const fractionBits = 15

// line turns a pixel into a level from 0 to top: its dot product with the direction, plus the offset, in fixed point.
type line struct {
	direction [channels]int16
	offset    int32
	top       int32
}

// assignment is a level for each pixel, with the sums that fitting needs.
type assignment struct {
	levels [pixelCount]uint8
	// weighted sums each channel times the level.
	weighted     [channels]int32
	sum, squares int32
}

// assignPortable gives each pixel its level on a line.
func (a *assignment) assignPortable(b *block, l *line) {
	*a = assignment{}
	for i := range pixelCount {
		r := int32(b.planes[red][i])
		g := int32(b.planes[green][i])
		bl := int32(b.planes[blue][i])
		al := int32(b.planes[alpha][i])
		along := r*int32(l.direction[red]) + g*int32(l.direction[green]) + bl*int32(l.direction[blue]) + al*int32(l.direction[alpha])
		level := min(max((along+l.offset)>>fractionBits, 0), l.top)
		a.levels[i] = uint8(level)
		a.weighted[red] += level * r
		a.weighted[green] += level * g
		a.weighted[blue] += level * bl
		a.weighted[alpha] += level * al
		a.sum += level
		a.squares += level * level
	}
}
