package flat

import (
	"math"

	"github.com/hpsc/hpsc/internal/shader/arena"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

const allBits = math.MaxUint32

// This file does value numbering: an operation that has already been done on the same arguments is not added again.
//
// The table of known operations is not a hash map. Two equal nodes have the same arguments, and so the same newest one.
// Each node therefore heads a linked list, its chain, of the nodes that have it as their newest argument, and a search walks
// only that list. The newest argument was mostly made a moment ago and has no user yet, so the list is mostly empty.
// Nodes with no argument, such as constants, hang in a small hash table instead.
//
// An old node can serve only if it has surely been computed on the way here, which is so while its scope is still open.

// A search ends after maxChain nodes. The code is then still right, and only computes something twice.
const (
	maxChain     = 256
	leafHashBits = 9
)

func (f *Flattener) leafChain(bits uint32) *int32 {
	const golden = 0x9e3779b1
	return &f.leaves[bits*golden>>(32-leafHashBits)]
}

// add appends a node without searching for an equal one.
func (f *Flattener) add(n Node) Ref { return f.append(&n) }

// append adds a node. It sets each field by itself, since the processor stalls on copying a whole struct that was just put together.
func (f *Flattener) append(n *Node) Ref {
	index := len(f.Nodes)
	f.Nodes = append(arena.Grow(f.Nodes, 1), Node{})
	nodes := f.Nodes
	added := &nodes[index]
	x := n.Args[0]
	y := n.Args[1]
	z := n.Args[2]
	w := n.Args[3]
	added.Op = n.Op
	added.Kind = n.Kind
	added.Lane = n.Lane
	added.Bits = n.Bits
	added.Args[0] = x
	added.Args[1] = y
	added.Args[2] = z
	added.Args[3] = w
	added.scope = f.scope
	added.step = int32(len(f.Steps))
	hasVaryingArg := nodes[x.Index()].Varying || nodes[y.Index()].Varying || nodes[z.Index()].Varying || nodes[w.Index()].Varying
	added.Varying = n.Varying || hasVaryingArg
	return RefTo(index)
}

// equals compares the fields that most often differ first.
func (n *Node) equals(other *Node) bool {
	if n.Args[0] != other.Args[0] || n.Args[1] != other.Args[1] || n.Op != other.Op {
		return false
	}
	return n.Lane == other.Lane && n.Bits == other.Bits && n.Kind == other.Kind && n.Args == other.Args
}

// intern returns an equal node that has surely been computed by now, or else adds this one.
func (f *Flattener) intern(n *Node) Ref {
	newest := max(n.Args[0], n.Args[1], n.Args[2], n.Args[3])
	chain := &f.Node(newest).chain
	if newest == Undefined {
		chain = f.leafChain(n.Bits)
	}
	last := *chain
	for at, left := last, maxChain; at != 0 && left > 0; left-- {
		old := &f.Nodes[at]
		if old.equals(n) && f.isOpen(old.scope) {
			return RefTo(int(at))
		}
		at = old.earlier
	}
	*chain = int32(len(f.Nodes)) // before the nodes can move
	r := f.append(n)
	added := f.Node(r)
	added.earlier = last
	if n.Op >= Constant && n.Op <= Pack {
		added.scope = 0 // it needs no step, so it can be named wherever its arguments can
	}
	return r
}

// internPair is intern for an operation on two floats, of which one is not Undefined.
func (f *Flattener) internPair(op ir.Op, x, y Ref) Ref {
	if newest := f.Node(max(x, y)); newest.chain != 0 {
		return f.intern(&Node{Op: op, Kind: types.Float, Args: [4]Ref{x, y}})
	}
	index := len(f.Nodes)
	nodes := arena.Grow(f.Nodes, 1)[:index+1]
	nodes[max(x, y).Index()].chain = int32(index)
	n := &nodes[index]
	*n = Node{}
	n.Op = op
	n.Kind = types.Float
	n.Args[0] = x
	n.Args[1] = y
	n.scope = f.scope
	n.step = int32(len(f.Steps))
	n.Varying = nodes[x.Index()].Varying || nodes[y.Index()].Varying
	f.Nodes = nodes
	return RefTo(index)
}

func (f *Flattener) constant(bits uint32) Ref {
	at := *f.leafChain(bits)
	if n := &f.Nodes[at]; n.Bits == bits && n.Op == Constant && at != 0 {
		return RefTo(int(at))
	}
	return f.intern(&Node{Op: Constant, Bits: bits})
}

func (f *Flattener) float(value float32) Ref { return f.constant(math.Float32bits(value)) }

// bitsOf returns the value of a constant.
func (f *Flattener) bitsOf(r Ref) (uint32, bool) {
	n := f.Node(r)
	return n.Bits, n.Op == Constant
}

func (f *Flattener) is(r Ref, bits uint32) bool {
	n := f.Node(r)
	return n.Op == Constant && n.Bits == bits
}

// pack gathers values, four at a time.
func (f *Flattener) pack(values []Ref) Ref {
	const lanes = 4
	switch {
	case len(values) == 0:
		return Undefined
	case len(values) > lanes:
		return f.pack([]Ref{f.pack(values[:lanes]), f.pack(values[lanes:])})
	}
	n := Node{Op: Pack, Lane: uint8(len(values))}
	copy(n.Args[:], values)
	return f.intern(&n)
}

// close makes one step of the nodes added since a mark.
func (f *Flattener) close(mark int) {
	if count := len(f.Nodes) - mark; count > 0 {
		f.Steps = append(f.Steps, Step{})
		s := &f.Steps[len(f.Steps)-1]
		s.Kind = Compute
		s.First = int32(mark)
		s.Count = uint8(count)
		s.scope = f.scope
		s.Pos = f.pos
	}
}

// lanes adds an operation with several results, which differ in Lane. With reuse, an earlier equal one serves.
func (f *Flattener) lanes(n Node, count int, reuse bool) []Ref {
	out := f.values.Take(count)
	mark := len(f.Nodes)
	for i := range out {
		n.Lane = uint8(i)
		if reuse {
			out[i] = f.intern(&n)
		} else {
			out[i] = f.append(&n)
		}
	}
	f.close(mark)
	return out
}

// effect adds an operation that must run whether or not its result is used.
func (f *Flattener) effect(n Node) Ref {
	n.Varying = true
	r := f.lanes(n, 1, false)[0]
	f.effects++
	f.pending = append(f.pending, int32(r.Index()))
	return r
}

func (f *Flattener) fault(node Ref, format string, args ...any) {
	f.Faults = append(f.Faults, Fault{token.Errorf(f.pos, format, args...), node})
}
