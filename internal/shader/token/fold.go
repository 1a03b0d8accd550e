package token

// Truth returns 1 for true and 0 for false.
func Truth(b bool) int64 {
	if b {
		return 1
	}
	return 0
}

// Fold applies a binary operator to integers. It fails on a division by zero.
func Fold(op Sym, a, b int64) (int64, bool) {
	switch op {
	case Add:
		return a + b, true
	case Sub:
		return a - b, true
	case Mul:
		return a * b, true
	case Div, Rem:
		if b == 0 {
			return 0, false
		}
		if op == Div {
			return a / b, true
		}
		return a % b, true
	case Shl:
		return a << uint64(b), true
	case Shr:
		return a >> uint64(b), true
	case And:
		return a & b, true
	case Or:
		return a | b, true
	case Xor:
		return a ^ b, true
	case AndAnd:
		return Truth(a != 0 && b != 0), true
	case OrOr:
		return Truth(a != 0 || b != 0), true
	case XorXor:
		return Truth((a != 0) != (b != 0)), true
	case Less:
		return Truth(a < b), true
	case Greater:
		return Truth(a > b), true
	case LessEq:
		return Truth(a <= b), true
	case GreaterEq:
		return Truth(a >= b), true
	case Equal:
		return Truth(a == b), true
	}
	return Truth(a != b), true
}
