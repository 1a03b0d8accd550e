package bc

// This file fits endpoints to the levels that the pixels have.
//
// A pixel at level w is decoded as (first*(top-w) + second*w) / top. So for one channel, top² times the squared error of a block is
//
//	a*first² + b*second² + 2*c*first*second - 2*x*first - 2*y*second + a constant
//
// where a, b and c depend on the levels alone, and x and y on the channel too. Costs are given without the constant.

// quadratic holds a, b and c.
type quadratic struct{ a, b, c, top int32 }

func quadraticOf(levels *assignment, top int32) quadratic {
	return quadratic{
		a:   pixelCount*top*top - 2*top*levels.sum + levels.squares,
		b:   levels.squares,
		c:   top*levels.sum - levels.squares,
		top: top,
	}
}

// determinant is 0 if all pixels have the same level.
func (q quadratic) determinant() int32 { return q.a*q.b - q.c*q.c }

// terms returns x and y, from the sum of a channel and its sum weighted by the levels.
func (q quadratic) terms(sum, weighted int32) (x, y int32) {
	return q.top * (q.top*sum - weighted), q.top * weighted
}

func (q quadratic) cost(first, second, x, y int32) int32 {
	return first*(q.a*first+2*(q.c*second-x)) + second*(q.b*second-2*y)
}

// reciprocal divides by one number again and again, at the cost of a multiplication.
type reciprocal int64

func reciprocalOf(divisor int32) reciprocal { return reciprocal(1 << 31 / uint32(divisor)) }

// toByte divides, rounds to the nearest, and clamps to the range of a byte.
func (r reciprocal) toByte(dividend int32) uint8 {
	return uint8(min(max((int64(dividend)*int64(r)+1<<30)>>31, 0), 255))
}

// colour has 8 bits for each of red, green and blue.
type colour [3]int32

// lineBetween returns the line on which one colour is at level 0, and another at the top.
func lineBetween(first, second *colour, top int32) line {
	l := line{top: top, offset: 1 << (fractionBits - 1)}
	var length int32
	for c := range first {
		length += (second[c] - first[c]) * (second[c] - first[c])
	}
	if length == 0 {
		return l
	}
	const extraBits = 12
	scale := int64(uint32(top) << (fractionBits + extraBits) / uint32(length))
	for c := range first {
		// Colours that are closer than their levels are many would overflow.
		step := min(max(int64(second[c]-first[c])*scale>>extraBits, -1<<fractionBits), 1<<fractionBits-1)
		l.direction[c] = int16(step)
		l.offset -= int32(step) * first[c]
	}
	return l
}
