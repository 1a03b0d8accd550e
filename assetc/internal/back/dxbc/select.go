package dxbc

import (
	"cmp"
	"slices"

	"github.com/hpsc/hpsc/assetc/internal/container"
	"github.com/hpsc/hpsc/assetc/internal/ir"
	"github.com/hpsc/hpsc/assetc/internal/ir/flat"
	"github.com/hpsc/hpsc/assetc/internal/types"
)

// source is an operand: one value for each lane of an instruction, or the components of a vector that it takes whole.
// There an Undefined component may be anything.
type source struct {
	refs [4]flat.Ref
	size uint8
}

func (s *source) lanes() []flat.Ref { return s.refs[:s.size] }

func scalar(r flat.Ref) source { return source{[4]flat.Ref{r}, 1} }

// instruction is a step of the flat program, with values for operands.
type instruction struct {
	step *flat.Step
	// node is the first lane of an operation, or nil for a step of another kind.
	node     *flat.Node
	saturate bool
	// isWhole says that it takes its operands as vectors, not lane by lane.
	isWhole bool
	count   uint8 // of operands
	// results are the nodes that it sets, and channels the lane of the operation that each is.
	results  source
	channels [4]uint8
	operands [4]source
	// These bound its part of the emitter's accesses. moves says that any of them takes part in a move.
	firstRead, firstWrite, end int32
	moves                      bool
	// gathers are the copies that must run first, to bring a vector into one register.
	gathers []flat.Assignment
}

// value is what is known of a node on its way to a register.
type value struct {
	// absorbed says that another instruction does its work.
	absorbed bool
	// setBy is 1 more than the index of the instruction that sets it.
	setBy int32
	lifetime
	assignment
}

func (e *Emitter) selectInstructions() {
	e.values = slices.Grow(e.values[:0], len(e.Nodes))[:len(e.Nodes)]
	clear(e.values)
	e.instructions = e.instructions[:0]
	for i := range e.Steps {
		switch s := &e.Steps[i]; s.Kind {
		case flat.Skip:
		case flat.Compute:
			e.selectOperation(s)
		case flat.If, flat.Switch, flat.Discard:
			e.instructions = append(e.instructions, instruction{step: s, isWhole: true, count: 1, operands: [4]source{scalar(s.X)}})
		default:
			e.instructions = append(e.instructions, instruction{step: s})
		}
	}
}

// selectOperation makes one instruction of a step, or two where only some of its additions have become mad.
func (e *Emitter) selectOperation(s *flat.Step) {
	var lanes, others source
	for i := int(s.First); i < int(s.First)+int(s.Count); i++ {
		group := &lanes
		switch n := &e.Nodes[i]; {
		case n.Uses == 0 || e.values[i].absorbed:
			continue
		case lanes.size > 0 && n.Op != e.Node(lanes.refs[0]).Op:
			group = &others
		}
		group.refs[group.size] = flat.RefTo(i)
		group.size++
	}
	for _, group := range [...]source{lanes, others} {
		if group.size > 0 && !e.fuseProducts(group) {
			e.instructions = append(e.instructions, instruction{step: s, node: e.Node(group.refs[0]), results: group})
			in := &e.instructions[len(e.instructions)-1]
			e.findOperands(in)
			e.absorbUsers(in)
		}
	}
}

// soleUser returns the one node that reads a value, and which of its arguments that is; or nil.
func (e *Emitter) soleUser(r flat.Ref) (*flat.Node, int) {
	user := &e.Nodes[e.Node(r).User]
	if e.Node(r).Uses == 1 {
		for i, arg := range user.Args {
			if arg.Index() == r.Index() {
				return user, i
			}
		}
	}
	return nil, 0
}

// fuseProducts moves multiplications into the additions that are their only users, and reports whether it could for all.
func (e *Emitter) fuseProducts(lanes source) bool {
	if e.Node(lanes.refs[0]).Op != ir.Mul {
		return false
	}
	isFloat := e.Node(lanes.refs[0]).Kind == types.Float
	for i, r := range lanes.lanes() {
		sum, at := e.soleUser(r)
		if sum == nil || sum.Op != ir.Add || (sum.Kind == types.Float) != isFloat || sum.Args[at]&flat.Absolute != 0 {
			return false
		}
		if slices.Contains(lanes.refs[:i], sum.Args[1-at]&^flat.Modifiers) {
			return false
		}
	}
	for _, r := range lanes.lanes() {
		sum, at := e.soleUser(r)
		factors := e.Node(r).Args
		sum.Op, sum.Args = flat.MulAdd, [4]flat.Ref{factors[0] ^ sum.Args[at]&flat.Negated, factors[1], sum.Args[1-at]}
	}
	return true
}

// absorbUsers lets an instruction saturate its results, and write them straight to outputs, if that is all that happens to them.
func (e *Emitter) absorbUsers(in *instruction) {
	op := in.node.Op
	if op == flat.Output || op == flat.StoreArray || op == flat.LoadArray || in.results.size == 0 || op.IsAtomic() {
		return
	}
	givesFloat := op != ir.Convert && op != ir.PackHalves && !op.IsComparison() && op != flat.Copy && !op.IsTexture() && op < flat.Output
	canSaturate := in.node.Kind == types.Float && givesFloat && op != ir.Sin && op != ir.Cos
	in.saturate = op == ir.Saturate || canSaturate && e.absorb(in, ir.Saturate)
	e.absorb(in, flat.Output)
}

func (e *Emitter) absorb(in *instruction, op ir.Op) bool {
	var first *flat.Node
	for _, r := range in.results.lanes() {
		user, _ := e.soleUser(r)
		if first = cmp.Or(first, user); user == nil || user.Op != op || user.Args[0] != r || user.Bits != first.Bits {
			return false
		}
	}
	for i, r := range in.results.lanes() {
		user := e.Node(r).User
		e.values[user].absorbed = true
		in.results.refs[i] = flat.RefTo(int(user))
	}
	return true
}

// arity counts the operands of an operation that works lane by lane.
func arity(op ir.Op) uint8 {
	switch {
	case op == ir.Select || op == flat.MulAdd:
		return 3
	case op >= ir.Add && op <= ir.Or, op == ir.Min, op == ir.Max:
		return 2
	}
	return 1
}

func (e *Emitter) unpack(pack flat.Ref) source {
	n := e.Node(pack)
	return source{n.Args, n.Lane}
}

func (e *Emitter) findOperands(in *instruction) {
	n := in.node
	for i, r := range in.results.lanes() {
		in.channels[i] = e.Node(r).Lane
	}
	whole := func(operands ...source) {
		in.isWhole, in.count = true, uint8(copy(in.operands[:], operands))
	}
	switch op := n.Op; {
	case op == flat.LoadArray:
		in.count, in.operands[0] = 1, in.results // the operand is the place in the array, and not the result's register
	case op == ir.Dot:
		whole(e.unpack(n.Args[0]), e.unpack(n.Args[1]))
	case op == ir.Texel:
		in.results.size = 0
		whole(e.unpack(n.Args[0]), e.unpack(n.Args[1]))
	case op.IsTexture():
		whole(e.lookUpOperands(n)...)
	case op == flat.StoreShared || op == flat.StoreBuffer:
		in.results.size = 0
		whole(scalar(n.Args[0]), e.unpack(n.Args[1]))
	case op == flat.LoadShared || op == flat.LoadBuffer:
		whole(scalar(n.Args[0]))
	case op.IsAtomic():
		values := e.unpack(n.Args[1])
		if whole(e.unpack(n.Args[0]), scalar(values.refs[0]), scalar(values.refs[1])); values.size == 1 {
			in.count--
		}
		// The one use is the mark of an effect.
		if n.Uses == 1 && op != ir.AtomicExchange {
			in.results.size = 0
		}
	case op == ir.BufferLength:
		whole()
	case op >= ir.Barrier && op <= ir.DeviceFence:
		in.results.size = 0
		whole()
	default:
		e.findLanes(in)
	}
}

func (e *Emitter) findLanes(in *instruction) {
	first := 0
	if in.count = arity(in.node.Op); in.node.Op == flat.StoreArray {
		first = 1
	}
	for k := range in.operands[:in.count] {
		in.operands[k].size = in.results.size
		for i, r := range in.results.lanes() {
			in.operands[k].refs[i] = e.Node(r).Args[first+k]
		}
	}
}

// lookUpOperands returns the address of a texture operation, and then those of its level, gradients, sample and depth that it has.
func (e *Emitter) lookUpOperands(n *flat.Node) []source {
	look := e.LookUps[n.Bits]
	address, level := e.unpack(n.Args[0]), e.unpack(n.Args[1])
	switch {
	case look.Compare:
		address.size--
		return []source{address, scalar(address.refs[address.size])}
	case n.Op == ir.Size || n.Op == ir.Levels:
		return []source{scalar(level.refs[0])}
	case n.Op == ir.Samples:
		return nil
	case n.Op == ir.SampleGrad:
		return []source{address, level, e.unpack(n.Args[2])}
	case n.Op == ir.Fetch && level.size > 0 && !look.Texture.Type.Shape.IsMultisampled():
		address.refs[3], address.size = level.refs[0], 4
		return []source{address}
	case n.Op == ir.Sample && e.shader.Kind != container.Fragment:
		return []source{address, scalar(flat.Undefined)}
	case level.size == 0 || n.Op == ir.Gather:
		return []source{address}
	}
	return []source{address, level}
}

// isTemp reports whether a node is held in a temporary register.
func isTemp(n *flat.Node) bool {
	return (n.Op < flat.Constant || n.Op >= flat.Phi) && n.Op != flat.Output && n.Op != flat.StoreArray
}
