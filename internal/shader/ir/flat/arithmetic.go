package flat

import (
	"math"
	"math/bits"
	"slices"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file adds operations that work on each component. It folds constants, applies identities such as x * 1 = x,
// and spells what Direct3D lacks in terms of what it has. Package trace must know each rule by which an operand can vanish.

const (
	signBit  = 1 << 31
	floatOne = 0x3f800000
)

func laneOf(values []Ref, i int) Ref {
	if len(values) == 0 {
		return Undefined
	}
	return values[min(i, len(values)-1)]
}

// each applies an operation to each component. An argument with one component serves for all.
func (f *Flattener) each(op ir.Op, kind types.Kind, args ...[]Ref) []Ref {
	size := 0
	for _, arg := range args {
		size = max(size, len(arg))
	}
	f.spend(size / 4)
	out := f.values.Take(size)
	for first := 0; first < size; first += 4 {
		group := out[first:min(first+4, size)]
		for i := range group {
			n := &f.lanesAtHand[i]
			n.Op = op
			n.Kind = kind
			n.Args[1] = Undefined
			n.Args[2] = Undefined
			for k, arg := range args {
				n.Args[k] = laneOf(arg, first+i)
			}
			var known bool
			group[i], known = f.simplify(n)
			if known {
				n.Op = ir.Absent
			}
		}
		// Folding may add constants, so the lanes of the step are added only now, side by side.
		mark := len(f.Nodes)
		for i := range group {
			if n := &f.lanesAtHand[i]; n.Op != ir.Absent {
				group[i] = f.intern(n)
			}
		}
		f.close(mark)
	}
	return out
}

// arithmetic is each for Add, Mul or Div of floats. They are most of a shader, and mostly cannot be simplified.
func (f *Flattener) arithmetic(op ir.Op, x, y []Ref) []Ref {
	size := max(len(x), len(y))
	if size > len(f.lanesAtHand) || f.maySimplify(x, y) {
		return f.each(op, types.Float, x, y)
	}
	f.spend(size / 4)
	out := f.values.Take(size)
	mark := len(f.Nodes)
	for i := range out {
		out[i] = f.internPair(op, x[min(i, len(x)-1)], y[min(i, len(y)-1)])
	}
	f.close(mark)
	return out
}

// maySimplify is false only if simplify would leave each lane of such an operation as it is.
func (f *Flattener) maySimplify(x, y []Ref) bool {
	left := f.foldingOf(x)
	right := f.foldingOf(y)
	return (left|right)&neutral != 0 || left != 0 && right != 0
}

// folding is a set of the ways in which values can take part in folding.
type folding uint8

const (
	withConstants folding = 1 << iota // a constant, or a selection that may be between two
	neutral                           // 0 or 1, with either sign
)

func (f *Flattener) foldingOf(values []Ref) (ways folding) {
	for _, r := range values {
		switch n := f.Node(r); {
		case n.Op == ir.Select:
			ways |= withConstants
		case n.Op != Constant:
		case n.Bits&^signBit == 0 || n.Bits&^signBit == floatOne:
			ways |= neutral
		default:
			ways |= withConstants
		}
	}
	return ways
}

func (f *Flattener) scalar(op ir.Op, kind types.Kind, x, y Ref) Ref {
	return f.each(op, kind, f.one(x), f.one(y))[0]
}

func (f *Flattener) one(r Ref) []Ref {
	out := f.values.Take(1)
	out[0] = r
	return out
}

func (f *Flattener) negate(r Ref) Ref {
	if bits, ok := f.bitsOf(r); ok {
		return f.constant(bits ^ signBit)
	}
	return r ^ Negated
}

func (f *Flattener) negated(values []Ref) []Ref {
	out := f.values.Take(len(values))
	for i, r := range values {
		out[i] = f.negate(r)
	}
	return out
}

func (f *Flattener) absolute(r Ref) Ref {
	if bits, ok := f.bitsOf(r); ok {
		return f.constant(bits &^ signBit)
	}
	return r&^Negated | Absolute
}

func (f *Flattener) mapped(values []Ref, change func(Ref) Ref) []Ref {
	out := f.values.Take(len(values))
	for i, r := range values {
		out[i] = change(r)
	}
	return out
}

// simplify returns a node's value if that takes no step. Otherwise it may rewrite the node.
func (f *Flattener) simplify(n *Node) (Ref, bool) {
	f.distribute(n)
	x := n.Args[0]
	y := n.Args[1]
	if n.Op == ir.Select {
		return f.simplifySelect(n)
	}
	a, knowsX := f.bitsOf(x)
	b, knowsY := f.bitsOf(y)
	if c, knowsZ := f.bitsOf(n.Args[2]); knowsX && knowsY && knowsZ {
		if value, ok := fold(n, a, b, c); ok {
			return f.constant(value), true
		}
	}
	switch {
	case n.Op == Copy:
		return x, x&Modifiers == 0
	case n.Op == ir.Complement && f.Node(x).Op == ir.Complement:
		return f.Node(x).Args[0], true
	case n.Op == ir.Saturate && f.Node(x).Op == ir.Saturate && x&Modifiers == 0:
		return x, true
	case !knowsY || y == Undefined:
		if knowsX {
			return f.withConstantFirst(n, a)
		}
		return x, x == y && (n.Op == ir.Min || n.Op == ir.Max || n.Op == ir.BitAnd || n.Op == ir.BitOr)
	}
	return f.withConstant(n, x, b)
}

// distribute turns an operation on constants and one selection between two constants into a selection.
func (f *Flattener) distribute(n *Node) {
	at := -1
	for i, arg := range n.Args[:3] {
		switch inner := f.Node(arg); {
		case inner.Op == Constant:
		case inner.Op != ir.Select || at >= 0 || !f.allConstant(inner.Args[1:3]):
			return
		default:
			at = i
		}
	}
	if at < 0 || n.Op.IsDerivative() || n.Op == ir.HighestBit || n.Op == ir.Select && at > 0 {
		return
	}
	selection := Node{Op: ir.Select, Kind: types.Uint, Args: f.Node(n.Args[at]).Args}
	for side := 1; side <= 2; side++ {
		each := *n
		value := selection.Args[side]
		if n.Args[at]&Absolute != 0 {
			value = f.absolute(value)
		}
		if n.Args[at]&Negated != 0 {
			value = f.negate(value)
		}
		each.Args[at] = value
		var known bool
		selection.Args[side], known = f.simplify(&each)
		if !known {
			return
		}
	}
	*n = selection
}

func fold(n *Node, a, b, c uint32) (uint32, bool) {
	switch {
	case n.Op == ir.Convert:
		return ir.ConvertBits(a, n.Kind, types.Kind(b)), true
	case n.Op.IsDerivative():
		return 0, true
	case n.Op == Copy:
		return a, true
	}
	value, ok := ir.FoldScalar(n.Op, n.Kind, a, b, c)
	if n.Op.IsComparison() || n.Op == ir.IsNaN || n.Op == ir.IsInf {
		value = -value
	}
	return value, ok
}

// withConstantFirst simplifies an operation that does not care for the order of its arguments, whose first is constant.
func (f *Flattener) withConstantFirst(n *Node, bits uint32) (Ref, bool) {
	if n.Op == ir.Add || n.Op == ir.Mul || n.Op == ir.BitAnd || n.Op == ir.BitOr || n.Op == ir.BitXor {
		return f.withConstant(n, n.Args[1], bits)
	}
	return Undefined, false
}

// withConstant simplifies an operation whose second argument is constant. Like Microsoft's compiler, it takes x * 0 for 0, unless the shader is precise.
func (f *Flattener) withConstant(n *Node, x Ref, bits uint32) (Ref, bool) {
	isFloat := n.Kind == types.Float
	isZero := bits == 0 || isFloat && bits == signBit
	switch n.Op {
	case ir.Add, ir.Sub, ir.BitXor, ir.Shl, ir.Shr:
		return x, isZero
	case ir.BitAnd, ir.BitOr:
		if isZero == (n.Op == ir.BitAnd) {
			x = f.constant(bits)
		}
		return x, isZero || bits == allBits
	case ir.Mul:
		switch {
		case isZero && (!isFloat || !f.shader.Precise):
			return f.constant(0), true
		case isFloat && bits == floatOne|signBit:
			return f.negate(x), true
		}
		return x, isFloat && bits == floatOne || !isFloat && bits == 1
	}
	return x, false
}

func (f *Flattener) simplifySelect(n *Node) (Ref, bool) {
	if test := f.Node(n.Args[0]); test.Op == ir.Complement {
		n.Args = [4]Ref{test.Args[0], n.Args[2], n.Args[1]}
	}
	test := n.Args[0]
	yes := n.Args[1]
	no := n.Args[2]
	// What an inner selection on the same test leaves out cannot be chosen.
	if inner := f.Node(yes); inner.Op == ir.Select && inner.Args[0] == test && yes&Modifiers == 0 {
		yes = inner.Args[1]
	}
	if inner := f.Node(no); inner.Op == ir.Select && inner.Args[0] == test && no&Modifiers == 0 {
		no = inner.Args[2]
	}
	n.Args[1] = yes
	n.Args[2] = no
	switch {
	case yes == no || no == Undefined || f.is(test, allBits):
		return yes, true
	case yes == Undefined || f.is(test, 0):
		return no, true
	}
	return test, f.is(yes, allBits) && f.is(no, 0)
}

func (f *Flattener) not(x Ref) Ref { return f.each(ir.Complement, types.Uint, f.one(x))[0] }

func (f *Flattener) convert(x []Ref, from, to types.Kind) []Ref {
	switch {
	case to == types.Bool:
		return f.each(ir.NotEqual, from, x, f.one(f.constant(0)))
	case from == types.Bool:
		return f.each(ir.Select, types.Uint, x, f.one(f.constant(ir.ConvertBits(1, from, to))), f.one(f.constant(0)))
	case from != types.Float && to != types.Float:
		return x
	}
	return f.each(ir.Convert, from, x, f.one(f.constant(uint32(to))))
}

// operate does an operation that works on each component, in the terms that Direct3D has.
func (f *Flattener) operate(op ir.Op, kind types.Kind, x, y, z []Ref) []Ref {
	isFloat := kind == types.Float
	switch {
	case isFloat && (op == ir.Add || op == ir.Mul):
		return f.arithmetic(op, x, y)
	case op == ir.Neg && isFloat:
		return f.negated(x)
	case op == ir.Abs && isFloat:
		return f.mapped(x, f.absolute)
	case op == ir.Abs:
		return f.each(ir.Max, kind, x, f.each(ir.Neg, kind, x))
	case op == ir.Sub && isFloat:
		return f.arithmetic(ir.Add, x, f.negated(y))
	case op == ir.Greater:
		return f.each(ir.Less, kind, y, x)
	case op == ir.LessEq:
		return f.each(ir.GreaterEq, kind, y, x)
	case op == ir.Not:
		return f.each(ir.Complement, types.Uint, x)
	case op == ir.And:
		return f.each(ir.BitAnd, types.Uint, x, y)
	case op == ir.Or:
		return f.each(ir.BitOr, types.Uint, x, y)
	case op == ir.Clamp && isFloat && f.allAre(y, 0) && f.allAre(z, floatOne):
		return f.each(ir.Saturate, kind, x)
	case op == ir.Clamp:
		return f.each(ir.Min, kind, f.each(ir.Max, kind, x, y), z)
	case op == ir.Shl || op == ir.Shr:
		return f.each(op, kind, x, f.mapped(y, f.unmasked))
	case op == ir.Div || op == ir.Rem:
		return f.divide(op, kind, x, y)
	case op == ir.Pow:
		return f.power(x, y)
	}
	return f.each(op, max(kind, types.Int), x, y, z)
}

func (f *Flattener) allAre(values []Ref, bits uint32) bool {
	return !slices.ContainsFunc(values, func(r Ref) bool { return !f.is(r, bits) })
}

func (f *Flattener) allConstant(values []Ref) bool {
	return !slices.ContainsFunc(values, func(r Ref) bool { return f.Node(r).Op != Constant })
}

// unmasked drops the mask from the count of a shift, which Direct3D applies by itself.
func (f *Flattener) unmasked(count Ref) Ref {
	if n := f.Node(count); n.Op == ir.BitAnd && f.is(n.Args[1], 31) {
		return n.Args[0]
	}
	return count
}

func (f *Flattener) divide(op ir.Op, kind types.Kind, x, y []Ref) []Ref {
	switch {
	case kind == types.Float && f.allConstant(y) && !f.allConstant(x) && !f.shader.Precise:
		return f.each(ir.Mul, kind, x, f.each(ir.Div, kind, f.one(f.float(1)), y))
	case kind == types.Float && op == ir.Div:
		return f.arithmetic(op, x, y)
	case kind == types.Float:
		return f.each(op, kind, x, y)
	case kind == types.Int:
		// Direct3D divides only unsigned numbers.
		signs := x
		if op == ir.Div {
			signs = f.each(ir.BitXor, kind, x, y)
		}
		result := f.divide(op, types.Uint, f.operate(ir.Abs, kind, x, nil, nil), f.operate(ir.Abs, kind, y, nil, nil))
		isNegative := f.each(ir.Less, kind, signs, f.one(f.constant(0)))
		return f.each(ir.Select, types.Uint, isNegative, f.each(ir.Neg, kind, result), result)
	}
	if divisor, ok := f.bitsOf(y[0]); ok && bits.OnesCount32(divisor) == 1 && f.allAre(y, divisor) {
		if op == ir.Rem {
			return f.each(ir.BitAnd, kind, x, f.one(f.constant(divisor-1)))
		}
		return f.each(ir.Shr, kind, x, f.one(f.constant(uint32(bits.TrailingZeros32(divisor)))))
	}
	return f.each(op, kind, x, y)
}

// power multiplies out a small whole exponent. Inlining can show one that the simplifier did not see.
func (f *Flattener) power(x, y []Ref) []Ref {
	raw, known := f.bitsOf(y[0])
	n, isWhole := ir.WholeExponent(raw)
	multiply := func(a, b []Ref) []Ref { return f.each(ir.Mul, types.Float, a, b) }
	switch {
	case f.allConstant(x) && f.allConstant(y):
		return f.each(ir.Pow, types.Float, x, y)
	case !known || !f.allAre(y, raw):
	case math.Float32frombits(raw) == 0.5:
		return f.each(ir.Sqrt, types.Float, x)
	case isWhole && n > 0:
		return ir.MultiplyOut(x, n, multiply)
	case isWhole && n < 0:
		return f.each(ir.Div, types.Float, f.one(f.float(1)), ir.MultiplyOut(x, -n, multiply))
	case isWhole:
		return f.filled(len(x), f.float(1))
	}
	return f.each(ir.Exp2, types.Float, multiply(f.each(ir.Log2, types.Float, x), y))
}
