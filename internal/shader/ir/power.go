package ir

import "math"

// maxWholePower is the largest exponent that is multiplied out. Microsoft's compiler goes as far.
const maxWholePower = 16

// WholeExponent returns the exponent of a Pow, given the bits of its components, if all are one small whole number.
// Every back end multiplies such a power out, so that a negative base has a result.
func WholeExponent(components ...uint32) (n int, ok bool) {
	for _, bits := range components {
		if bits != components[0] {
			return 0, false
		}
	}
	exponent := float64(math.Float32frombits(components[0]))
	if exponent != math.Trunc(exponent) || math.Abs(exponent) > maxWholePower {
		return 0, false
	}
	return int(exponent), true
}

// WholePower returns the exponent of an expression that is such a power. The IR must be simplified.
func (e *Expr) WholePower() (n int, ok bool) {
	if e.Op != Pow {
		return 0, false
	}
	exponent := e.Args[1]
	if exponent.Op == Splat {
		exponent = exponent.Args[0]
	}
	if exponent.Op != Literal {
		return 0, false
	}
	return WholeExponent(exponent.Bits)
}

// MultiplyOut raises a value to a power of 1 or more, by repeated squaring.
func MultiplyOut[T any](base T, n int, multiply func(x, y T) T) T {
	if n == 1 {
		return base
	}
	half := MultiplyOut(base, n/2, multiply)
	square := multiply(half, half)
	if n%2 == 0 {
		return square
	}
	return multiply(square, base)
}
