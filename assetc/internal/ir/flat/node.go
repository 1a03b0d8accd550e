package flat

import (
	"math"
	"slices"

	"github.com/hpsc/hpsc/assetc/internal/front/token"
)

const allBits = math.MaxUint32

func hash(n *Node) uint32 {
	const m = 0x9e3779b1
	h := (uint32(n.Op) | uint32(n.Kind)<<8 | uint32(n.Lane)<<16) * m
	h = (h ^ n.Bits) * m
	h = (h>>15 ^ h ^ uint32(n.Args[0])) * m
	h = (h>>15 ^ h ^ uint32(n.Args[1]) ^ uint32(n.Args[2])<<11 ^ uint32(n.Args[3])<<21) * m
	return h ^ h>>16
}

// slot returns the entry of the hash table that holds a node's equal, or would hold the node.
func (f *Flattener) slot(n *Node) *int32 {
	mask := uint32(len(f.hashed) - 1)
	for i := hash(n) & mask; ; i = (i + 1) & mask {
		at := &f.hashed[i]
		if *at == 0 {
			return at
		}
		if old := &f.Nodes[*at]; old.Args == n.Args && old.Bits == n.Bits && old.Op == n.Op && old.Lane == n.Lane && old.Kind == n.Kind {
			return at
		}
	}
}

func (f *Flattener) growTable() {
	old := slices.Clone(f.hashed)
	f.hashed = slices.Grow(f.hashed[:0], 4*len(old))[:4*len(old)]
	clear(f.hashed)
	for _, index := range old {
		if index != 0 {
			*f.slot(&f.Nodes[index]) = index
		}
	}
}

// add appends a node that may have equals.
func (f *Flattener) add(n Node) Ref {
	n.scope, n.step = f.scope, int32(len(f.Steps))
	n.Varying = n.Varying || f.Node(n.Args[0]).Varying || f.Node(n.Args[1]).Varying || f.Node(n.Args[2]).Varying || f.Node(n.Args[3]).Varying
	f.Nodes = append(f.Nodes, n)
	return RefTo(len(f.Nodes) - 1)
}

// shared returns an equal node that has surely been computed by now, or else adds this one.
func (f *Flattener) shared(n Node) Ref {
	if 2*len(f.Nodes) > len(f.hashed) {
		f.growTable()
	}
	at := f.slot(&n)
	if *at == 0 || !f.isOpen(f.Nodes[*at].scope) {
		*at = int32(f.add(n).Index())
		if n.Op >= Constant && n.Op <= Pack {
			f.Nodes[*at].scope = 0 // it needs no step, so it can be named wherever its arguments can
		}
	}
	return RefTo(int(*at))
}

func (f *Flattener) constant(bits uint32) Ref { return f.shared(Node{Op: Constant, Bits: bits}) }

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
	return f.shared(n)
}

// close makes one step of the nodes added since a mark.
func (f *Flattener) close(mark int) {
	if count := len(f.Nodes) - mark; count > 0 {
		f.emit(Step{Kind: Compute, First: int32(mark), Count: uint8(count)})
	}
}

// lanes adds an operation with several results, which differ in Lane. With reuse, an earlier equal one serves.
func (f *Flattener) lanes(n Node, count int, reuse bool) []Ref {
	out, mark := f.values.Take(count), len(f.Nodes)
	for i := range out {
		if n.Lane = uint8(i); reuse {
			out[i] = f.shared(n)
		} else {
			out[i] = f.add(n)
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
