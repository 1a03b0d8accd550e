package bc

// This file encodes one channel, for BC4, BC5 and the alpha of BC3: two endpoints of 8 bits, and 3 bits for each pixel.
// With the greater endpoint first there are eight levels. Else there are six, and the last two indices are 0 and 255.

// channelLine returns the line on which one value of a channel is at level 0, and a greater one at the top.
// They must be more than top apart, or just that far.
func channelLine(channel int, low, high, top int32) line {
	step := min(top<<fractionBits/(high-low), 1<<fractionBits-1)
	l := line{top: top, offset: 1<<(fractionBits-1) - step*low}
	l.direction[channel] = int16(step)
	return l
}

// packChannel gives each pixel the index of its level. The indices of the levels are octal digits, from the lowest.
func packChannel(first, second int32, levels *[pixelCount]uint8, indices uint64) uint64 {
	var bits uint64
	for _, level := range levels {
		bits = bits>>3 | indices>>(3*level&31)<<61
	}
	return uint64(first) | uint64(second)<<8 | bits
}

func encodeChannel(b *block, channel int) uint64 {
	const top = 7
	low := int32(b.least[channel])
	high := int32(b.most[channel])
	if low == high {
		return uint64(low) | uint64(low)<<8
	}
	// A narrow range gets a level for each value.
	isExact := high-low <= top
	if isExact {
		low = min(low, 255-top)
		high = low + top
	}
	var levels assignment
	l := channelLine(channel, low, high, top)
	levels.assign(b, &l)
	if isExact {
		return packChannel(high, low, &levels.levels, 0o02345671)
	}

	// Both ends have a pixel, so the determinant is not 0. An end of the whole range stays, so that opaque stays opaque.
	q := quadraticOf(&levels, top)
	x, y := q.terms(b.sums[channel], levels.weighted[channel])
	determinant := int64(q.determinant())
	first := int32((int64(x)*int64(q.b) - int64(y)*int64(q.c) + determinant/2) / determinant)
	second := int32((int64(y)*int64(q.a) - int64(x)*int64(q.c) + determinant/2) / determinant)
	hasExtremes := low == 0 || high == 255
	if !hasExtremes && second-first >= top && first >= 0 && second <= 255 {
		low = first
		high = second
		l = channelLine(channel, low, high, top)
		levels.assign(b, &l)
	}
	if hasExtremes {
		eightLevels := int64(q.cost(low, high, x, y)) + top*top*int64(b.squares[channel])
		if bits, squaredError := encodeWithExtremes(&b.planes[channel]); top*top*int64(squaredError) < eightLevels {
			return bits
		}
	}
	return packChannel(high, low, &levels.levels, 0o02345671)
}

// encodeWithExtremes spends the six levels on the values other than 0 and 255.
func encodeWithExtremes(values *[pixelCount]int16) (bits uint64, squaredError int32) {
	const top, zero, full = 5, 6, 7
	low := int32(255 - top)
	high := int32(0)
	for _, value := range values {
		if value != 0 && value != 255 {
			low = min(low, int32(value))
			high = max(high, int32(value))
		}
	}
	high = max(high, low+top)
	l := channelLine(red, low, high, top)
	var levels [pixelCount]uint8
	for i, value := range values {
		switch value {
		case 0:
			levels[i] = zero
		case 255:
			levels[i] = full
		default:
			level := (int32(value)*int32(l.direction[red]) + l.offset) >> fractionBits
			miss := int32(value) - (low*(top-level)+high*level)/top
			squaredError += miss * miss
			levels[i] = uint8(level)
		}
	}
	return packChannel(low, high, &levels, 0o76154320), squaredError
}
