package dxbc

import (
	"cmp"
	"slices"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/ir/flat"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file does instruction selection. Each live step of the flat program becomes one instruction, whose lanes are the step's nodes.
// On the way, a multiplication is fused into the addition that reads it (mad), and a saturate or a copy to an output
// is folded into the instruction that computes the value.

// source is an operand: one value for each lane of an instruction, or the components of a vector that it takes whole.
// There an Undefined component may be anything.
type source struct {
	refs [4]flat.Ref
	size uint8
}

func (s *source) lanes() []flat.Ref { return s.refs[:s.size] }

func (s *source) add(r flat.Ref) {
	s.refs[s.size] = r
	s.size++
}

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
	// wanted says that it is needed only by later ones of its block, and placed that it has its place.
	wanted, placed bool
	// gathers are the copies that must run first, to bring a vector into one register.
	gathers []flat.Assignment
	// encoded is how many instructions of bytecode it added. That is negative where it shortened those before it.
	encoded int32
}

// value is what is known of a node on its way to a register.
type value struct {
	// absorbed says that another instruction does its work.
	absorbed bool
	// setBy is 1 more than the index of the instruction that sets it.
	setBy int32
	// temporary is the node that an operand which names this one reads from a register: itself, its index, or 0.
	temporary int32
	// origin tells apart the places that a value can come from. It is 0 for a constant.
	origin uint64
	assignment
}

func (e *Emitter) startValues() {
	e.values = slices.Grow(e.values[:0], len(e.Nodes))[:len(e.Nodes)]
	values := e.values
	clear(values)
	for i := range values {
		n := &e.Nodes[i]
		v := &values[i]
		switch {
		case n.Op == flat.Constant || n.Op == flat.Pack:
		case n.Op == flat.Phi:
			v.temporary = int32(i)
			v.origin = namedOrigin(n, n.Step())
		case isTemp(n):
			v.temporary = int32(i)
		case n.Op < flat.Pack:
			v.temporary = int32(n.Args[0].Index())
			v.origin = namedOrigin(n, int(n.Args[0]))
		}
	}
}

// newInstruction appends an empty instruction.
func (e *Emitter) newInstruction(s *flat.Step) *instruction {
	in := e.made.New()
	in.step = s
	e.instructions = append(e.instructions, in)
	return in
}

func (e *Emitter) selectInstructions() {
	e.startValues()
	e.instructions = e.instructions[:0]
	e.made.Reset()
	for i := range e.Steps {
		switch s := &e.Steps[i]; s.Kind {
		case flat.Skip:
		case flat.Compute:
			e.selectOperation(s)
		case flat.If, flat.Switch, flat.Discard:
			in := e.newInstruction(s)
			in.operands[0] = scalar(s.X)
			in.count = 1
			in.isWhole = true
		default:
			e.newInstruction(s)
		}
	}
}

// selectOperation makes one instruction of a step, or two where only some of its additions have become mad.
func (e *Emitter) selectOperation(s *flat.Step) {
	var lanes, others source
	var op ir.Op
	for i := int(s.First); i < int(s.First)+int(s.Count); i++ {
		switch n := &e.Nodes[i]; {
		case n.Uses == 0 || e.values[i].absorbed:
		case lanes.size == 0 || n.Op == op:
			op = n.Op
			lanes.add(flat.RefTo(i))
		default:
			others.add(flat.RefTo(i))
		}
	}
	if lanes.size > 0 {
		e.selectLanes(s, &lanes)
	}
	if others.size > 0 {
		e.selectLanes(s, &others)
	}
}

func (e *Emitter) selectLanes(s *flat.Step, lanes *source) {
	n := e.Node(lanes.refs[0])
	if n.Op == ir.Mul && e.fuseProducts(lanes) {
		return
	}
	in := e.newInstruction(s)
	in.results = *lanes
	in.node = n
	e.findOperands(in)
	if user := e.Nodes[n.User].Op; n.Op == ir.Saturate || user == ir.Saturate || user == flat.Output {
		e.absorbUsers(in)
	}
}

// soleUser returns the one node that reads a value, and which of its arguments that is; or nil.
func (e *Emitter) soleUser(r flat.Ref) (*flat.Node, int) {
	user := &e.Nodes[e.Node(r).User]
	if e.Node(r).Uses == 1 {
		for i, arg := range &user.Args {
			if arg.Index() == r.Index() {
				return user, i
			}
		}
	}
	return nil, 0
}

// fuseProducts moves multiplications into the additions that are their only users, and reports whether it could for all.
func (e *Emitter) fuseProducts(lanes *source) bool {
	isFloat := e.Node(lanes.refs[0]).Kind == types.Float
	if isFloat && e.shader.Precise {
		return false
	}
	var places [4]int
	for i, r := range lanes.lanes() {
		sum, at := e.soleUser(r)
		places[i] = at
		if sum == nil || sum.Op != ir.Add || (sum.Kind == types.Float) != isFloat || sum.Args[at]&flat.Absolute != 0 {
			return false
		}
		if slices.Contains(lanes.refs[:i], sum.Args[1-at]&^flat.Modifiers) {
			return false
		}
	}
	for i, r := range lanes.lanes() {
		product := e.Node(r)
		at := places[i]
		sum := &e.Nodes[product.User]
		sign := sum.Args[at] & flat.Negated
		addend := sum.Args[1-at]
		sum.Op = flat.MulAdd
		sum.Args[0] = product.Args[0] ^ sign
		sum.Args[1] = product.Args[1]
		sum.Args[2] = addend
	}
	return true
}

// absorbUsers lets an instruction saturate its results, and write them straight to outputs, if that is all that happens to them.
func (e *Emitter) absorbUsers(in *instruction) {
	op := in.node.Op
	if op == flat.Output || op == flat.StoreArray || op == flat.LoadArray || in.results.size == 0 || op.IsAtomic() {
		return
	}
	changesKind := op == ir.Convert || op == ir.PackHalves || op.IsComparison()
	onlyMovesData := op == flat.Copy || op.IsTexture() || op >= flat.Output
	givesFloat := !changesKind && !onlyMovesData
	canSaturate := in.node.Kind == types.Float && givesFloat && op != ir.Sin && op != ir.Cos
	in.saturate = op == ir.Saturate || canSaturate && e.absorb(in, ir.Saturate)
	e.absorb(in, flat.Output)
}

func (e *Emitter) absorb(in *instruction, op ir.Op) bool {
	var first *flat.Node
	for _, r := range in.results.lanes() {
		user, _ := e.soleUser(r)
		first = cmp.Or(first, user)
		if user == nil || user.Op != op || user.Args[0] != r || user.Bits != first.Bits {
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
	if n.Op < ir.Sample && n.Op != ir.Dot || n.Op == flat.MulAdd {
		e.findLanes(in)
		return
	}
	for i, r := range in.results.lanes() {
		in.channels[i] = e.Node(r).Lane
	}
	whole := func(operands ...source) {
		in.count = uint8(copy(in.operands[:], operands))
		in.isWhole = true
	}
	switch op := n.Op; {
	case op == flat.LoadArray:
		in.operands[0] = in.results
		in.count = 1 // the operand is the place in the array, and not the result's register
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
		whole(e.unpack(n.Args[0]), scalar(values.refs[0]), scalar(values.refs[1]))
		if values.size == 1 {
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
	in.count = arity(in.node.Op)
	x := &in.operands[0]
	y := &in.operands[1]
	z := &in.operands[2]
	x.size = in.results.size
	y.size = in.results.size
	z.size = in.results.size
	for i, r := range in.results.lanes() {
		args := &e.Node(r).Args
		x.refs[i] = args[0]
		y.refs[i] = args[1]
		z.refs[i] = args[2]
	}
	if in.node.Op == flat.StoreArray {
		*x = *y
	}
}

// lookUpOperands returns the address of a texture operation, and then those of its level, gradients, sample and depth that it has.
func (e *Emitter) lookUpOperands(n *flat.Node) []source {
	look := e.LookUps[n.Bits]
	address := e.unpack(n.Args[0])
	level := e.unpack(n.Args[1])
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
		address.refs[3] = level.refs[0]
		address.size = 4
		return []source{address}
	case n.Op == ir.Sample && e.shader.Kind != bgfx.Fragment:
		return []source{address, scalar(flat.Undefined)}
	case level.size == 0 || n.Op == ir.Gather:
		return []source{address}
	}
	return []source{address, level}
}

// isTemp reports whether a node is held in a temporary register.
func isTemp(n *flat.Node) bool { return !hasNoTemp[n.Op] }

var hasNoTemp = [256]bool{
	flat.Constant: true, flat.Uniform: true, flat.Input: true, flat.Table: true, flat.Pack: true,
	flat.Output: true, flat.StoreArray: true,
}
