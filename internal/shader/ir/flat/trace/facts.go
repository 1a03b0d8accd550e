package trace

import (
	"math"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// facts is what is sure of one component. It is always right to know nothing, which is 0.
type facts uint64

const (
	// constant says that the lowest 32 bits are its value. No other bit is set then.
	constant facts = 1 << (63 - iota)
	// varies says that it never folds to a constant, or to a choice between two. The bits below are its sources.
	varies
	// chosen warns that it may be a choice, which loses a side inside another on the same test.
	chosen
)

// A source is the resource at a stage, or a component of the arguments of the function at hand.
const (
	stages       = 16
	maxArguments = 45

	resourceBits facts = 1<<stages - 1
	argumentBits facts = (1<<maxArguments - 1) << stages
)

func constantOf(bits uint32) facts { return constant | facts(bits) }

// sources drops the value of a constant.
func (f facts) sources() facts {
	if f&varies == 0 {
		return 0
	}
	return f
}

// isFactor reports whether multiplying or dividing by it surely leaves the other operand a part in the result.
func (f facts) isFactor() bool {
	const huge = 1e30 // the reciprocal of infinity is 0
	size := math.Abs(float64(math.Float32frombits(uint32(f))))
	return f&varies != 0 || f&constant != 0 && size > 0 && size < huge
}

// union is for an operation that needs both its operands, unless it is one of them unchanged.
func union(x, y facts) facts { return x.sources() | y.sources() }

// sum is union for an operation that gives a new value whenever both vary.
func sum(x, y facts) facts {
	if x&y&varies != 0 {
		return (x | y) &^ chosen
	}
	return union(x, y)
}

// product is sum for an operation in which a zero leaves nothing of the other operand.
func product(x, y facts) facts {
	if !x.isFactor() || !y.isFactor() {
		return 0
	}
	return sum(x, y)
}

// common is for a value that is one of two, and the compiler may be able to tell which.
func common(x, y facts) facts {
	if x == y {
		return x
	}
	return (x.sources()&y.sources() | chosen).sources()
}

// either is for a value that is one of two, by a test.
func either(test, yes, no facts) facts {
	if test&varies == 0 || yes == no && yes&constant != 0 {
		return common(yes, no)
	}
	result := chosen
	for _, side := range [...]facts{yes, no} {
		if side&chosen == 0 {
			result |= side.sources()
		}
	}
	return result.sources()
}

// fold knows the few operations that lead from literals to a factor, or to the test of a loop.
func fold(e *ir.Expr, x, y facts) facts {
	kind := e.Args[0].Type.Kind
	switch op := e.Op; {
	case x&y&constant == 0 || !e.Type.IsScalar() || kind == types.Bool:
	case op == ir.Convert:
		return constantOf(ir.ConvertBits(uint32(x), kind, e.Type.Kind))
	case op == ir.Neg || op >= ir.Add && op <= ir.Mul || op == ir.Div && kind == types.Float || op.IsComparison():
		if bits, ok := ir.FoldScalar(op, kind, uint32(x), uint32(y), 0); ok {
			return constantOf(bits)
		}
	}
	return 0
}

// value holds the facts of each component of a scalar or vector. For a matrix, each entry is what holds of all its components.
type value [4]facts

// width counts the entries of a type. A small struct has one for each member, which holds of all that member's components.
func width(t *types.Type) int {
	if t.Kind == types.Struct && len(t.Fields) <= len(value{}) {
		return len(t.Fields)
	}
	return t.Size
}

// overall returns what holds of every component of a value.
func (v *value) overall(t *types.Type) facts {
	if !t.IsNumeric() {
		return 0
	}
	all := v[0]
	for _, f := range v[1:t.Size] {
		all = common(all, f)
	}
	return all
}

func (v *value) add(other value) {
	for i := range v {
		v[i] = union(v[i], other[i])
	}
}

func filled(f facts) value { return value{f, f, f, f} }
