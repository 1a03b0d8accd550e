package dxbc

import (
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/ir/flat"
)

// This file joins narrow instructions into wider ones (superword-level parallelism).
//
// Two instructions can be joined if they have the same shape: the same operation, and for each operand the same origin.
// The origin of a value is the instruction that sets it, or the register that it is read from. The values of one origin will
// lie in one register, so a single operand can name them all. The last few instructions are kept in a small hash table by their shapes.

// shape is equal for two instructions that do one thing to values from the same places.
type shape struct {
	operation uint64
	origins   [3]uint64
}

// maxHoist bounds how far up an instruction moves to join another. Its result takes a register all that way.
const maxHoist = 16

const shapeHashBits = 8

type vectorizer struct {
	// recent holds the last instructions kept, by their index modulo its length, and one that is being tried.
	recent [2 * maxHoist]struct {
		shape
		// earlier links to the instruction before it with the same hash, in the form of latest.
		earlier int32
	}
	// latest holds 1 more than the index of the last instruction whose shape has some hash.
	latest [1 << shapeHashBits]int32
}

func (l *shape) hash() uint64 {
	const golden = 0x9e3779b97f4a7c15
	return ((l.operation+l.origins[0])*golden + l.origins[1] + l.origins[2]<<20) * golden >> (64 - shapeHashBits)
}

// An origin leaves its lowest bits for the modifiers.
const originShift = 10

// namedOrigin is that of a phi, with its construct, or of a value in memory, with its index.
func namedOrigin(n *flat.Node, with int) uint64 {
	return (uint64(n.Bits)^uint64(with)<<28)<<originShift | uint64(n.Op)<<2
}

func (e *Emitter) origin(r flat.Ref) uint64 {
	origin := e.values[r.Index()].origin
	if origin != 0 {
		origin |= uint64(r & flat.Modifiers)
	}
	return origin
}

// findShape reports whether an instruction can take more lanes.
func (e *Emitter) findShape(in *instruction, l *shape) bool {
	worksByLane := !in.isWhole && in.node.Op < flat.Output && in.node.Op != ir.Convert
	if !worksByLane || in.results.size == 4 || !isTemp(e.Node(in.results.refs[0])) {
		return false
	}
	l.operation = uint64(in.node.Op) | uint64(in.node.Kind)<<8 | uint64(in.controls())<<16
	l.origins = [3]uint64{}
	for k := range in.operands[:in.count] {
		operand := &in.operands[k]
		origin := e.origin(operand.refs[0])
		for i := 1; i < int(operand.size); i++ {
			if e.origin(operand.refs[i&3]) != origin {
				return false
			}
		}
		l.origins[k] = origin
	}
	return true
}

// vectorize joins each instruction to an earlier one of the same shape. Its operands come from the same instructions, so they are ready there.
func (e *Emitter) vectorize() {
	clear(e.vectorizer.latest[:])
	kept := 0
	blockStart := 0
	for _, in := range e.instructions {
		at := kept
		if in.node == nil {
			blockStart = kept
		} else {
			at = e.findPartner(in, kept, max(blockStart, kept-maxHoist))
		}
		for _, r := range in.results.lanes() {
			v := &e.values[r.Index()]
			v.setBy = int32(at + 1)
			v.origin = uint64(at+1) << originShift
		}
		if at < kept {
			e.instructions[at].join(in)
		} else {
			e.instructions[kept] = in
			kept++
		}
	}
	e.instructions = e.instructions[:kept]
}

// findPartner returns the index of the instruction, from first on, that one can join. If there is none, that one is noted at its own index.
func (e *Emitter) findPartner(in *instruction, own, first int) int {
	v := &e.vectorizer
	noted := &v.recent[uint(own)%uint(len(v.recent))]
	if !e.findShape(in, &noted.shape) {
		return own
	}
	latest := &v.latest[noted.hash()]
	for at := int(*latest) - 1; at >= first; {
		other := &v.recent[uint(at)%uint(len(v.recent))]
		if other.shape != noted.shape {
			at = int(other.earlier) - 1
			continue
		}
		if e.instructions[at].results.size+in.results.size <= 4 {
			return at
		}
		break
	}
	noted.earlier = *latest
	*latest = int32(own + 1)
	return own
}

func (s *source) join(other *source) { s.size += uint8(copy(s.refs[s.size:], other.lanes())) }

func (in *instruction) join(other *instruction) {
	in.results.join(&other.results)
	for k := range in.operands[:in.count] {
		in.operands[k].join(&other.operands[k])
	}
}
