package ir

import (
	"math"

	"github.com/hpsc/hpsc/internal/shader/types"
)

// Evaluator computes expressions at compile time.
//
// A value is a Literal, a Zero, a reference to a handle, or a Construct with one
// value for each part.
type Evaluator struct {
	*Builder
	// Known holds, by Number, the values of the locals that have one.
	Known []*Expr
	// steps bounds the work, since calls can double it at each level.
	steps int
	// runsStatements says that a call need not be of a formula.
	runsStatements bool
}

const maxEvaluationSteps = 100_000

// Evaluate returns the value of a constant expression, or nil.
func (b *Builder) Evaluate(e *Expr) *Expr {
	if !e.Constant {
		return nil
	}
	return (&Evaluator{Builder: b}).Value(e)
}

// Value returns the value of an expression, or nil if it is not known.
func (v *Evaluator) Value(e *Expr) *Expr {
	v.steps = 0
	return v.value(e)
}

func (v *Evaluator) value(e *Expr) *Expr {
	v.steps++
	if v.steps > maxEvaluationSteps {
		return nil
	}
	switch e.Op {
	case Literal, Zero:
		return e
	case Var:
		return v.variable(e)
	case Choose:
		if condition := v.value(e.Args[0]); condition != nil {
			return v.value(e.Args[2-condition.Bits])
		}
		return nil
	case And, Or:
		if e.Type.IsScalar() {
			return v.logical(e)
		}
	case Member, Index:
		return v.part(e)
	}
	if !e.Op.CanEvaluate() || e.Op == Absent {
		return nil
	}
	var room [4]*Expr
	args := room[:0]
	for _, arg := range e.Args {
		value := v.value(arg)
		if value == nil {
			return nil
		}
		args = append(args, value)
	}
	return v.apply(e, args)
}

func (v *Evaluator) variable(e *Expr) *Expr {
	switch x := e.Var; {
	case x.Value != nil:
		return x.Value
	case x.Space == Local && x.Number < len(v.Known):
		return v.Known[x.Number]
	case x.Space == Uniform && x.Type.HasHandles():
		return e
	}
	return nil
}

// logical knows the result if either side decides it.
func (v *Evaluator) logical(e *Expr) *Expr {
	x := v.value(e.Args[0])
	y := v.value(e.Args[1])
	deciding := truth(e.Op == Or)
	switch {
	case x != nil && x.Bits == deciding:
		return x
	case y != nil && (y.Bits == deciding || x != nil):
		return y
	}
	return nil
}

func (v *Evaluator) part(e *Expr) *Expr {
	whole := e.Args[0]
	i := e.Bits
	if e.Op == Index {
		index := v.value(e.Args[1])
		if index == nil || index.Bits >= uint32(whole.Type.Parts()) {
			return nil
		}
		i = index.Bits
	}
	if whole.Op == Construct && !whole.Type.IsPlain() {
		return v.value(whole.Args[i]) // the other parts need not be known
	}
	whole = v.value(whole)
	if whole == nil {
		return nil
	}
	return v.PartOf(whole, int(i))
}

// PartOf returns a part of a value.
func (b *Builder) PartOf(value *Expr, i int) *Expr {
	if value.Op == Zero {
		return b.Zero(value.Type.Part(i))
	}
	return b.Part(value, i)
}

// AppendBits appends the components of a value that holds no handle.
func AppendBits(list []uint32, value *Expr) []uint32 {
	switch value.Op {
	case Literal:
		return append(list, value.Bits)
	case Zero:
		return append(list, make([]uint32, value.Type.Scalars())...)
	}
	for _, part := range value.Args {
		list = AppendBits(list, part)
	}
	return list
}

// FromBits makes a scalar, vector or matrix from its components.
func (b *Builder) FromBits(t *types.Type, list []uint32) *Expr {
	if t.IsScalar() {
		return b.Literal(t.Kind, list[0])
	}
	parts := b.Args(t.Parts())
	for i := range parts {
		parts[i] = b.FromBits(t.Part(i), list[i*t.Part(i).Scalars():])
	}
	return b.With(&Expr{Op: Construct, Pos: b.Pos, Type: t}, parts)
}

func (v *Evaluator) apply(e *Expr, args []*Expr) *Expr {
	t := e.Type
	switch {
	case e.Op == Call:
		return v.call(e.Func, args)
	case e.Op == Construct && !t.IsPlain():
		return v.Construct(t, args...)
	}
	var in [4][]uint32
	var room [3][16]uint32
	var result [16]uint32
	out := result[:0]
	for i, arg := range args {
		if e.Op == Construct {
			out = AppendBits(out, arg)
		} else {
			in[i] = AppendBits(room[i][:0], arg)
		}
	}
	x := in[0]
	y := in[1]
	from := args[0].Type
	for i := 0; i < t.Scalars() && e.Op != Construct; i++ {
		value := uint32(0)
		ok := true
		switch e.Op {
		case Splat:
			value = x[0]
		case Swizzle:
			value = x[e.Picks[i]]
		case Bitcast:
			value = x[i]
		case Convert:
			value = ConvertBits(x[i], from.Kind, t.Kind)
		case Select:
			value = in[2-x[i]][i]
		case Scale:
			value, ok = FoldScalar(Mul, types.Float, x[i], y[0], 0)
		case Transpose:
			value = x[i%t.Size*from.Size+i/t.Size]
		case Any, All:
			value = reduce(e.Op, x)
		case Product, Dot, Cross, Length, Distance, Normalize:
			value = math.Float32bits(float32(geometry(e, i, x, y)))
		default:
			value, ok = FoldScalar(e.Op, from.Kind, at(x, i), at(y, i), at(in[2], i))
		}
		if !ok {
			return nil
		}
		out = append(out, value)
	}
	return v.FromBits(t, out)
}

func at(list []uint32, i int) uint32 {
	if i < len(list) {
		return list[i]
	}
	return 0
}

func reduce(op Op, list []uint32) uint32 {
	deciding := truth(op == Any)
	for _, value := range list {
		if value == deciding {
			return deciding
		}
	}
	return 1 - deciding
}

// geometry computes component i of an operation that mixes the components of its arguments.
func geometry(e *Expr, i int, xs, ys []uint32) float64 {
	x := func(i int) float64 { return float64(math.Float32frombits(xs[i])) }
	y := func(i int) float64 { return float64(math.Float32frombits(at(ys, i))) }
	sum := func(n int, term func(k int) float64) (total float64) {
		for k := range n {
			total += single(term(k))
		}
		return total
	}
	switch e.Op {
	case Dot:
		return sum(len(xs), func(k int) float64 { return x(k) * y(k) })
	case Cross:
		j := (i + 1) % 3
		k := (i + 2) % 3
		return single(x(j)*y(k)) - single(x(k)*y(j))
	case Product:
		inner := e.Args[1].Type.Size
		rows := len(xs) / inner
		return sum(inner, func(k int) float64 { return x(k*rows+i%rows) * y(i/rows*inner+k) })
	}
	length := math.Sqrt(sum(len(xs), func(k int) float64 { return (x(k) - y(k)) * (x(k) - y(k)) }))
	if e.Op == Normalize {
		return x(i) / length
	}
	return length
}

// Same reports whether two expressions are spelled alike.
func Same(a, b *Expr) bool {
	if a == b {
		return true
	}
	if a == nil || b == nil {
		return false
	}
	if a.Op != b.Op || a.Bits != b.Bits || a.Picks != b.Picks || a.Compare != b.Compare {
		return false
	}
	if a.Var != b.Var || a.Func != b.Func || len(a.Args) != len(b.Args) || !types.Identical(a.Type, b.Type) {
		return false
	}
	for i, arg := range a.Args {
		if !Same(arg, b.Args[i]) {
			return false
		}
	}
	return true
}
