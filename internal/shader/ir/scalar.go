package ir

import (
	"math"
	"math/bits"

	"github.com/hpsc/hpsc/internal/shader/types"
)

func truth(b bool) uint32 {
	if b {
		return 1
	}
	return 0
}

// ConvertBits converts a scalar as Direct3D does: a float goes toward zero, and to the nearest value in range.
func ConvertBits(value uint32, from, to types.Kind) uint32 {
	f := float64(math.Float32frombits(value))
	switch {
	case from == to:
		return value
	case from == types.Float && to == types.Bool:
		return truth(f != 0)
	case from == types.Float && math.IsNaN(f):
		return 0
	case from == types.Float && to == types.Int:
		return uint32(int32(max(math.MinInt32, min(f, math.MaxInt32))))
	case from == types.Float:
		return uint32(max(0, min(f, math.MaxUint32)))
	case to == types.Bool:
		return truth(value != 0)
	case to == types.Float && from == types.Int:
		return math.Float32bits(float32(int32(value)))
	case to == types.Float:
		return math.Float32bits(float32(value))
	}
	return value
}

// FoldScalar computes one component of an operation on values of a kind. It fails if it does not know the operation.
func FoldScalar(op Op, kind types.Kind, x, y, z uint32) (uint32, bool) {
	if kind != types.Float {
		return foldInteger(op, kind, x, y, z)
	}
	a := float64(math.Float32frombits(x))
	b := float64(math.Float32frombits(y))
	c := float64(math.Float32frombits(z))
	switch {
	case op.IsComparison():
		return truth(compare(op, a, b)), true
	case op == IsNaN:
		return truth(math.IsNaN(a)), true
	case op == IsInf:
		return truth(math.IsInf(a, 0)), true
	}
	value, ok := foldFloat(op, a, b, c)
	return math.Float32bits(float32(value)), ok
}

func compare[T int64 | float64](op Op, a, b T) bool {
	switch op {
	case Less:
		return a < b
	case Greater:
		return a > b
	case LessEq:
		return a <= b
	case GreaterEq:
		return a >= b
	case Equal:
		return a == b
	}
	return a != b
}

var floatFunctions = [OpCount]func(float64) float64{
	Abs: math.Abs, Floor: math.Floor, Ceil: math.Ceil, Trunc: math.Trunc, Round: math.RoundToEven, Sqrt: math.Sqrt,
	Exp: math.Exp, Exp2: math.Exp2, Log: math.Log, Log2: math.Log2, Sin: math.Sin, Cos: math.Cos, Tan: math.Tan,
	Asin: math.Asin, Acos: math.Acos, Atan: math.Atan, Sinh: math.Sinh, Cosh: math.Cosh, Tanh: math.Tanh,
}

// single rounds a step of a computation as a shader would.
func single(x float64) float64 { return float64(float32(x)) }

// least and greatest ignore a NaN, as Direct3D does.
func least(a, b float64) float64 {
	if math.IsNaN(a) || b < a {
		return b
	}
	return a
}

func greatest(a, b float64) float64 { return -least(-a, -b) }

func foldFloat(op Op, a, b, c float64) (float64, bool) {
	switch op {
	case Neg:
		return -a, true
	case Add:
		return a + b, true
	case Sub:
		return a - b, true
	case Mul:
		return a * b, true
	case Div:
		return a / b, true
	case Sign:
		return float64(truth(a > 0)) - float64(truth(a < 0)), true
	case Fract:
		return a - math.Floor(a), true
	case Mod:
		return a - single(b*math.Floor(single(a/b))), true
	case Min:
		return least(a, b), true
	case Max:
		return greatest(a, b), true
	case Clamp:
		return least(greatest(a, b), c), true
	case Saturate:
		return least(greatest(a, 0), 1), true
	case Mix:
		return a + single(single(b-a)*c), true
	case Step:
		return float64(truth(b >= a)), true
	case SmoothStep:
		t := least(greatest((c-a)/(b-a), 0), 1)
		return t * t * (3 - single(2*t)), true
	case InverseSqrt:
		return 1 / math.Sqrt(a), true
	case Pow:
		return math.Pow(a, b), true
	case Atan2:
		return math.Atan2(a, b), true
	}
	if f := floatFunctions[op]; f != nil {
		return f(a), true
	}
	return 0, false
}

func foldInteger(op Op, kind types.Kind, x, y, z uint32) (uint32, bool) {
	a := int64(x)
	b := int64(y)
	c := int64(z)
	if kind == types.Int {
		a = int64(int32(x))
		b = int64(int32(y))
		c = int64(int32(z))
	}
	var value int64
	switch op {
	case Neg:
		value = -a
	case Not:
		value = 1 - a
	case Complement:
		value = ^a
	case Add:
		value = a + b
	case Sub:
		value = a - b
	case Mul:
		value = a * b
	case Div, Rem:
		if b == 0 {
			return 0, false
		}
		value = a / b
		if op == Rem {
			value = a % b
		}
	case Shl:
		value = a << (y & 31)
	case Shr:
		value = a >> (y & 31)
	case BitAnd, And:
		value = a & b
	case BitOr, Or:
		value = a | b
	case BitXor:
		value = a ^ b
	case Abs:
		value = max(a, -a)
	case Sign:
		value = max(-1, min(a, 1))
	case Min:
		value = min(a, b)
	case Max:
		value = max(a, b)
	case Clamp:
		value = min(max(a, b), c)
	case BitCount:
		value = int64(bits.OnesCount32(x))
	case BitReverse:
		value = int64(bits.Reverse32(x))
	case LowestBit:
		value = int64(bits.Len32(x&-x)) - 1
	case HighestBit:
		value = int64(bits.Len64(uint64(max(a, ^a)))) - 1
	default:
		return truth(compare(op, a, b)), op.IsComparison()
	}
	return uint32(value), true
}
