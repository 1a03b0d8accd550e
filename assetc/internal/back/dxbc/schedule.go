package dxbc

import (
	"slices"

	"github.com/hpsc/hpsc/assetc/internal/back/d3d"
	"github.com/hpsc/hpsc/assetc/internal/ir"
	"github.com/hpsc/hpsc/assetc/internal/ir/flat"
	"github.com/hpsc/hpsc/assetc/internal/types"
)

// likeness is equal for two instructions that do one thing to values from the same places.
type likeness struct {
	op       ir.Op
	kind     types.Kind
	saturate bool
	origins  [3]uint64
}

type scheduler struct {
	// likenesses holds those of the last instructions kept, by their index modulo its length.
	likenesses [maxHoist]likeness
	// wanted says that an instruction is needed only by later ones of its block, and placed that it has its place.
	wanted, placed []bool
	ordered        []instruction
	changes        []int
}

// origin tells apart the places that a value can come from, with its modifiers.
func (e *Emitter) origin(r flat.Ref) uint64 {
	n := e.Node(r)
	where := uint64(n.Bits) ^ uint64(n.Args[0])<<28
	switch {
	case n.Op == flat.Constant:
		return 0
	case n.Op == flat.Phi:
		where ^= uint64(n.Step()) << 28
	case isTemp(n):
		return uint64(e.values[r.Index()].setBy)<<10 | uint64(r&flat.Modifiers)
	}
	return where<<10 | uint64(n.Op)<<2 | uint64(r&flat.Modifiers)
}

// likenessOf returns the zero value for an instruction that cannot take more lanes.
func (e *Emitter) likenessOf(in *instruction) (l likeness) {
	if in.isWhole || in.node.Op >= flat.Output || in.node.Op == ir.Convert || in.results.size == 4 || !isTemp(e.Node(in.results.refs[0])) {
		return likeness{}
	}
	l = likeness{op: in.node.Op, kind: in.node.Kind, saturate: in.saturate}
	for k := range in.operands[:in.count] {
		l.origins[k] = e.origin(in.operands[k].refs[0])
		for _, r := range in.operands[k].lanes()[1:] {
			if e.origin(r) != l.origins[k] {
				return likeness{}
			}
		}
	}
	return l
}

// maxHoist bounds how far up an instruction moves to join another. Its result takes a register all that way.
const maxHoist = 16

// vectorize joins an instruction to an earlier one like it. Its operands come from the same instructions, so they are ready there.
func (e *Emitter) vectorize() {
	kept, blockStart := 0, 0
	for i := range e.instructions {
		in, at := &e.instructions[i], kept
		var l likeness
		if in.node == nil {
			blockStart = kept
		} else if l = e.likenessOf(in); l != (likeness{}) {
			earlier, first := kept-1, max(blockStart, kept-maxHoist)
			for earlier >= first && (e.likenesses[earlier%maxHoist].op != l.op || e.likenesses[earlier%maxHoist] != l) {
				earlier--
			}
			if earlier >= first && e.instructions[earlier].results.size+in.results.size <= 4 {
				at = earlier
			}
		}
		for _, r := range in.results.lanes() {
			e.values[r.Index()].setBy = int32(at + 1)
		}
		if at < kept {
			e.instructions[at].join(in)
			continue
		}
		e.instructions[kept], e.likenesses[kept%maxHoist] = *in, l
		kept++
	}
	e.instructions = e.instructions[:kept]
}

func (s *source) join(other *source) { s.size += uint8(copy(s.refs[s.size:], other.lanes())) }

func (in *instruction) join(other *instruction) {
	in.results.join(&other.results)
	for k := range in.operands[:in.count] {
		in.operands[k].join(&other.operands[k])
	}
}

// keepsOrder reports whether an instruction must stay in its place among the others of that kind.
func (e *Emitter) keepsOrder(in *instruction) bool {
	if in.node == nil {
		return true
	}
	op := in.node.Op
	if op == ir.Fetch {
		return d3d.IsWritable(e.LookUps[in.node.Bits].Texture)
	}
	return op > flat.Output || op >= ir.Texel && op <= ir.DeviceFence
}

// schedule puts each instruction of a block just before the first that needs it, which keeps few values alive at once.
func (e *Emitter) schedule() {
	n := len(e.instructions)
	e.wanted, e.placed = append(e.wanted[:0], make([]bool, n)...), append(e.placed[:0], make([]bool, n)...)
	e.ordered = e.ordered[:0]
	for start := 0; start < n; {
		end := start
		var outputs []int
		for end < n && e.instructions[end].node != nil {
			for _, node := range e.readsOf(&e.instructions[end]) {
				if by := e.values[node].setBy; by > 0 {
					e.wanted[by-1] = true
				}
			}
			if e.instructions[end].node.Op == flat.Output {
				outputs = append(outputs, end)
			}
			end++
		}
		for i := start; i <= min(end, n-1); i++ {
			if !e.wanted[i] || e.keepsOrder(&e.instructions[i]) {
				e.placeAfterOperands(i)
				outputs = slices.DeleteFunc(outputs, e.placeIfReady)
			}
		}
		start = end + 1
	}
	// Where many results are made from the same few values, the order of the source can be the better one.
	before := e.pressure()
	e.instructions, e.ordered = e.ordered, e.instructions
	if e.pressure() > before {
		e.instructions, e.ordered = e.ordered, e.instructions
		e.findLifetimes()
	}
}

// pressure finds the lifetimes, and returns the most components that are alive at once.
func (e *Emitter) pressure() (peak int) {
	e.findLifetimes()
	e.changes = append(e.changes[:0], make([]int, len(e.instructions)+1)...)
	for i := range e.values {
		if life := &e.values[i].lifetime; life.start > 0 {
			e.changes[life.start/4]++
			e.changes[life.end/4]--
		}
	}
	alive := 0
	for _, change := range e.changes {
		alive += change
		peak = max(peak, alive)
	}
	return peak
}

// placeIfReady lets a copy to an output go as soon as it can, since that frees its register.
func (e *Emitter) placeIfReady(i int) bool {
	ready := true
	for _, node := range e.readsOf(&e.instructions[i]) {
		if by := e.values[node].setBy; by > 0 && !e.placed[by-1] {
			ready = false
		}
	}
	if ready {
		e.placeAfterOperands(i)
	}
	return ready
}

func (e *Emitter) placeAfterOperands(i int) {
	if e.placed[i] {
		return
	}
	e.placed[i] = true
	var room [16]int32
	before := room[:0]
	for _, node := range e.readsOf(&e.instructions[i]) {
		if by := e.values[node].setBy; by > 0 && !e.placed[by-1] && !slices.Contains(before, by-1) {
			before = append(before, by-1)
		}
	}
	slices.Sort(before)
	for _, operand := range before {
		e.placeAfterOperands(int(operand))
	}
	e.ordered = append(e.ordered, e.instructions[i])
}
