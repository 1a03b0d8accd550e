package flat

// This file answers questions about what a finished program costs.

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// FlattenedBranches counts the branches whose arms both run, and of which anything is live.
func (p *Program) FlattenedBranches() (count int) {
	for _, steps := range p.flattened {
		if slices.ContainsFunc(p.Steps[steps[0]:steps[1]], func(s Step) bool { return s.Kind != Skip }) {
			count++
		}
	}
	return count
}

// loopShape is what decides how often a loop runs.
type loopShape struct {
	// entry sets its phis before the first round, and back before each other.
	entry, back []Assignment
	exits       []loopExit
}

// loopExit is a test at the top level of a loop that leaves it.
type loopExit struct {
	test     Ref
	leavesIf bool
	// isEarly says that the round does nothing before it but compute the test.
	isEarly bool
}

// shapeOf reads the loop that starts at a step.
func (p *Program) shapeOf(start int) (shape loopShape) {
	loop := p.Steps[start].construct
	shape.entry = p.Steps[start-1].Moves
	// open holds the branches, loops and switches inside the loop that the step at hand is in.
	var open []*Step
	isInElse := false
	for i := start + 1; p.Steps[i].Kind != EndLoop || p.Steps[i].construct != loop; i++ {
		switch s := &p.Steps[i]; s.Kind {
		case If, Loop, Switch:
			open = append(open, s)
			isInElse = isInElse && len(open) > 1
		case Else:
			isInElse = isInElse || len(open) == 1
		case EndIf, EndLoop, EndSwitch:
			open = open[:len(open)-1]
		case Break:
			if s.construct == loop && len(open) == 1 && open[0].Kind == If {
				shape.exits = append(shape.exits, loopExit{open[0].X, !isInElse, shape.exits == nil && p.onlyFeeds(start, i, open[0].X)})
			}
		case Continue:
			if s.construct == loop && len(open) == 0 {
				shape.back = p.Steps[i-1].Moves
			}
		}
	}
	return shape
}

// onlyFeeds reports whether all that the steps between two compute serves one value.
func (p *Program) onlyFeeds(from, to int, value Ref) bool {
	needed := map[int]bool{value.Index(): true}
	for _, s := range slices.Backward(p.Steps[from:to]) {
		for i := int(s.First); s.Kind == Compute && i < int(s.First)+int(s.Count); i++ {
			if p.Nodes[i].Uses > 0 && !needed[i] {
				return false
			}
			for _, arg := range p.Nodes[i].Args {
				needed[arg.Index()] = true
			}
		}
	}
	return true
}

// Trips returns the most rounds of the loop that starts at a step, or -1 if that depends on
// more than constants. It runs the loop on those of its variables that start as constants.
func (p *Program) Trips(start int) int {
	const mostTrips = 1 << 16
	shape := p.shapeOf(start)
	run := &constantRun{Program: p}
	run.move(shape.entry)
	for round := 0; round <= mostTrips; round++ {
		mayEnd := false
		for _, exit := range shape.exits {
			test := run.value(exit.test)
			if test.isKnown && (test.bits != 0) == exit.leavesIf {
				if exit.isEarly {
					return round
				}
				return round + 1
			}
			mayEnd = mayEnd || test.isKnown || test.hasKnownSide
		}
		if !mayEnd {
			break
		}
		run.move(shape.back)
	}
	return -1
}

// constantRun holds what is known in one round of a loop, by the index of a node.
type constantRun struct {
	*Program
	values map[int]partialValue
}

type partialValue struct {
	bits    uint32
	isKnown bool
	// hasKnownSide says that it is a test such as "i < 4 && wanted", which its known side may settle in a later round.
	hasKnownSide bool
}

// move starts a round.
func (r *constantRun) move(moves []Assignment) {
	if r.values == nil {
		r.values = map[int]partialValue{}
	}
	next := map[int]partialValue{}
	for _, m := range moves {
		next[m.To.Index()] = r.value(m.From)
	}
	r.values = next
}

func (r *constantRun) value(ref Ref) partialValue {
	v, isDone := r.values[ref.Index()]
	if !isDone {
		v = r.compute(r.Node(ref))
		r.values[ref.Index()] = v
	}
	if ref&Absolute != 0 {
		v.bits &^= signBit
	}
	if ref&Negated != 0 {
		v.bits ^= signBit
	}
	return v
}

func (r *constantRun) compute(n *Node) partialValue {
	if n.Op == Constant {
		return partialValue{bits: n.Bits, isKnown: true}
	}
	if n.Op >= ir.Sample {
		return partialValue{}
	}
	x := r.value(n.Args[0])
	y := r.value(n.Args[1])
	z := r.value(n.Args[2])
	if n.Op == ir.BitAnd || n.Op == ir.BitOr {
		settled := partialValue{isKnown: true}
		if n.Op == ir.BitOr {
			settled.bits = allBits
		}
		if x == settled || y == settled {
			return settled
		}
		if !x.isKnown || !y.isKnown {
			return partialValue{hasKnownSide: x.isKnown || y.isKnown || x.hasKnownSide || y.hasKnownSide}
		}
	}
	if !x.isKnown || !y.isKnown || !z.isKnown {
		return partialValue{hasKnownSide: n.Op == ir.Complement && x.hasKnownSide}
	}
	if n.Op == ir.Convert {
		return partialValue{bits: ir.ConvertBits(x.bits, n.Kind, types.Kind(y.bits)), isKnown: true}
	}
	bits, isKnown := ir.FoldScalar(n.Op, n.Kind, x.bits, y.bits, z.bits)
	if n.Op.IsComparison() && bits != 0 {
		bits = allBits
	}
	return partialValue{bits: bits, isKnown: isKnown}
}
