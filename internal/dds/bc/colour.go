package bc

// This file encodes the colours of BC1, BC2 and BC3: two endpoints of 5, 6 and 5 bits, and 2 bits for each pixel.

import (
	"bytes"
	"math"
	"sync"
)

// grid is the values that one channel of an endpoint can have.
type grid struct {
	// These give, for each byte, the value at or below it, the next above that, and the nearest.
	below, above, nearest [256]uint8
	// flat gives, for each byte, the endpoints whose level 1 of 3 is nearest to it.
	flat [256][2]uint8
}

func newGrid(bits int) *grid {
	var values []int
	for code := range 1 << bits {
		values = append(values, code<<(8-bits)|code>>(2*bits-8))
	}
	g := &grid{}
	code := 0
	for want := range 256 {
		if code+1 < len(values) && values[code+1] <= want {
			code++
		}
		below := values[code]
		above := values[min(code+1, len(values)-1)]
		g.below[want] = uint8(below)
		g.above[want] = uint8(above)
		g.nearest[want] = uint8(below)
		if above-want < want-below {
			g.nearest[want] = uint8(above)
		}
		g.flat[want] = flatEndpoints(values[max(code-2, 0):min(code+4, len(values))], want)
	}
	return g
}

// flatEndpoints prefers endpoints that are close together, since GPUs differ a little in how they mix them.
func flatEndpoints(values []int, want int) (best [2]uint8) {
	least := math.MaxInt
	for _, first := range values {
		for _, second := range values {
			miss := (2*first+second)/3 - want
			cost := miss*miss<<16 + (first-second)*(first-second)
			if cost < least {
				least = cost
				best = [2]uint8{uint8(first), uint8(second)}
			}
		}
	}
	return best
}

var grids = sync.OnceValue(func() *[3]*grid {
	five := newGrid(5)
	return &[3]*grid{five, newGrid(6), five}
})

// endpoints are two colours on the grids, with the cost of the levels that they were fitted to.
type endpoints struct {
	first, second colour
	cost          int32
}

// diagonal returns the corners of the box round the colours, along which they vary together.
func diagonal(b *block) (e endpoints) {
	widest := red
	for c := range e.first {
		if b.most[c]-b.least[c] > b.most[widest]-b.least[widest] {
			widest = c
		}
	}
	for c := range e.first {
		e.first[c] = int32(b.least[c])
		e.second[c] = int32(b.most[c])
		product := b.products[widest]
		if (c+1)%3 == widest {
			product = b.products[c]
		}
		if c != widest && product*pixelCount < b.sums[c]*b.sums[widest] {
			e.first[c], e.second[c] = e.second[c], e.first[c]
		}
	}
	return e
}

// flatColour returns the endpoints that give the mean colour most nearly, at level 1 of 3.
func flatColour(b *block, grids *[3]*grid) (e endpoints) {
	q := quadraticOf(&assignment{sum: pixelCount, squares: pixelCount}, 3)
	for c, g := range grids {
		pair := &g.flat[uint8((b.sums[c]+pixelCount/2)/pixelCount)]
		e.first[c] = int32(pair[0])
		e.second[c] = int32(pair[1])
		x, y := q.terms(b.sums[c], b.sums[c])
		e.cost += q.cost(e.first[c], e.second[c], x, y)
	}
	return e
}

// fit finds the best endpoints for some levels, and reports false if all pixels have the same one.
// Rounding one endpoint to the grid moves the best place for the other, so each way to round the first is tried.
func (e *endpoints) fit(b *block, levels *assignment, top int32, grids *[3]*grid) bool {
	q := quadraticOf(levels, top)
	if q.determinant() == 0 {
		return false
	}
	byDeterminant := reciprocalOf(q.determinant())
	byB := reciprocalOf(q.b)
	e.cost = 0
	for c, g := range grids {
		x, y := q.terms(b.sums[c], levels.weighted[c])
		ideal := byDeterminant.toByte(x*q.b - y*q.c)
		below := int32(g.below[ideal])
		above := int32(g.above[ideal])
		withBelow := int32(g.nearest[byB.toByte(y-q.c*below)])
		withAbove := int32(g.nearest[byB.toByte(y-q.c*above)])
		costBelow := q.cost(below, withBelow, x, y)
		costAbove := q.cost(above, withAbove, x, y)
		first := below
		second := withBelow
		if costAbove < costBelow {
			first = above
			second = withAbove
		}
		e.first[c] = first
		e.second[c] = second
		e.cost += min(costBelow, costAbove)
	}
	return true
}

// place gives each pixel its nearest level between the endpoints.
func (e *endpoints) place(b *block, top int32, levels *assignment) {
	l := lineBetween(&e.first, &e.second, top)
	levels.assign(b, &l)
}

// refine alternates between levels and endpoints, from the diagonal. It returns what is best of those and a start, and leaves its levels.
func refine(b *block, best endpoints, top int32, levels *assignment) endpoints {
	const rounds = 2
	grids := grids()
	e := diagonal(b)
	for range rounds {
		e.place(b, top, levels)
		if !e.fit(b, levels, top, grids) {
			break
		}
		if e.cost < best.cost {
			best = e
		}
	}
	best.place(b, top, levels)
	return best
}

// tryThreeLevels is for a block with two colours and their mean, as along a smooth edge. Refining cannot find
// what suits that best: three neighbouring levels of the four, with one endpoint beyond the colours.
func tryThreeLevels(b *block, best endpoints, levels *assignment) endpoints {
	best.place(b, 2, levels)
	for range 2 {
		var e endpoints
		if e.fit(b, levels, 3, grids()) && e.cost < best.cost {
			best = e
		}
		// Move every pixel up a level.
		levels.squares += 2*levels.sum + pixelCount
		levels.sum += pixelCount
		for c := range levels.weighted {
			levels.weighted[c] += b.sums[c]
		}
	}
	best.place(b, 3, levels)
	return best
}

func pack565(c *colour) uint64 { return uint64(c[red]>>3<<11 | c[green]>>2<<5 | c[blue]>>3) }

// packIndices gives each pixel the index of its level. The indices of the levels are 2 bits each, from the lowest.
func packIndices(levels *[pixelCount]uint8, indices uint32) uint64 {
	var bits uint32
	for _, level := range levels {
		bits = bits>>2 | indices>>(2*level&7)<<30
	}
	return uint64(bits) << 32
}

// encodeColour uses four levels, which a decoder knows by the greater endpoint coming first.
func encodeColour(b *block) uint64 {
	var levels assignment
	e := refine(b, flatColour(b, grids()), 3, &levels)
	uses := func(level byte) bool { return bytes.IndexByte(levels.levels[:], level) >= 0 }
	if uses(1) != uses(2) && uses(0) && uses(3) {
		e = tryThreeLevels(b, e, &levels)
	}
	first := pack565(&e.first)
	second := pack565(&e.second)
	if first < second {
		return second | first<<16 | packIndices(&levels.levels, 0b00_10_11_01)
	}
	// With equal endpoints every level is 0, so it does not matter that BC1 then has three.
	return first | second<<16 | packIndices(&levels.levels, 0b01_11_10_00)
}

// encodeColourWithHoles is BC1's. If a pixel is more than half transparent, the lesser endpoint comes first.
// That leaves three levels, and makes the last index transparent black.
func encodeColourWithHoles(b *block) uint64 {
	const leastOpaque, hole = 128, 3
	if b.least[alpha] >= leastOpaque {
		return encodeColour(b)
	}
	if b.most[alpha] < leastOpaque {
		return math.MaxUint32 << 32
	}

	// The holes take the colours of the other pixels in turn, so that their own do not count.
	donor := 0
	for i, opacity := range b.planes[alpha] {
		if opacity >= leastOpaque {
			continue
		}
		for b.planes[alpha][donor%pixelCount] < leastOpaque {
			donor++
		}
		for c := range alpha {
			b.planes[c][i] = b.planes[c][donor%pixelCount]
		}
		donor++
	}
	b.measure()

	start := endpoints{cost: math.MaxInt32}
	for c, g := range grids() {
		start.first[c] = int32(g.below[b.least[c]])
		start.second[c] = int32(g.above[b.most[c]])
	}
	var levels assignment
	e := refine(b, start, 2, &levels)
	for i, opacity := range b.planes[alpha] {
		if opacity < leastOpaque {
			levels.levels[i] = hole
		}
	}
	first := pack565(&e.first)
	second := pack565(&e.second)
	if first > second {
		return second | first<<16 | packIndices(&levels.levels, 0b11_00_10_01)
	}
	return first | second<<16 | packIndices(&levels.levels, 0b11_01_10_00)
}
