package dxbc

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/arena"
	"github.com/hpsc/hpsc/internal/shader/ir/flat"
)

// This file does liveness analysis for the register allocator, in two ways.
//
// Every value gets a lifetime: one interval from where it is set to where it is last read. That is enough to share out registers.
// The values that take part in the moves of phis also get an interference graph, from a backward pass that is repeated until
// nothing changes. It says exactly which of them are alive at once, and so which moves can be left out.

// lifetime spans the points at which a value must be kept. Instruction i gathers
// its operands at point 4i+1, reads them at 4i+2, and writes at 4i+3.
type lifetime struct{ start, end int32 }

func gatherPoint(i int) int32 { return int32(4*i + 1) }
func readPoint(i int) int32   { return int32(4*i + 2) }
func writePoint(i int) int32  { return int32(4*i + 3) }

func (l lifetime) join(other lifetime) lifetime {
	return lifetime{min(l.start, other.start), max(l.end, other.end)}
}

// findLifetimes returns those of the values, by node, if the instructions run in some order. It reuses a list.
func (e *Emitter) findLifetimes(order []*instruction, lives []lifetime) []lifetime {
	lives = append(lives[:0], make([]lifetime, len(e.values))...)
	// loops holds the span of each open loop, the outermost first.
	var loops []lifetime
	for i, in := range order {
		if in.node == nil {
			loops = openLoops(loops, order, i)
		}
		reads := e.readsOf(in)
		at := readPoint(i)
		for _, node := range reads {
			life := &lives[node]
			life.end = max(life.end, at)
		}
		if len(loops) > 0 {
			keepForNextRound(lives, reads, loops)
		}
		at = writePoint(i)
		for _, node := range e.writesOf(in) {
			life := &lives[node]
			if life.start == 0 {
				life.start = at
			}
			life.end = max(life.end, at)
		}
	}
	return lives
}

// openLoops returns the loops that are open after an instruction.
func openLoops(loops []lifetime, order []*instruction, start int) []lifetime {
	switch order[start].step.Kind {
	case flat.EndLoop:
		return loops[:len(loops)-1]
	case flat.Loop:
		end := start
		for depth := 1; depth > 0; {
			end++
			if kind := order[end].step.Kind; kind == flat.Loop {
				depth++
			} else if kind == flat.EndLoop {
				depth--
			}
		}
		return append(loops, lifetime{readPoint(start), writePoint(end)})
	}
	return loops
}

// keepForNextRound extends the lives of what a loop reads from before it.
func keepForNextRound(lives []lifetime, reads []int32, loops []lifetime) {
	for _, node := range reads {
		life := &lives[node]
		for _, loop := range loops {
			if life.start < loop.start {
				life.end = max(life.end, loop.end)
				break
			}
		}
	}
}

// bitSet is a set of the values that take part in moves.
type bitSet []uint64

func (s bitSet) add(i int32)    { s[i/64] |= 1 << (i % 64) }
func (s bitSet) remove(i int32) { s[i/64] &^= 1 << (i % 64) }

func (s bitSet) has(i int32) bool { return s[i/64]&(1<<(i%64)) != 0 }

func (s bitSet) join(other bitSet) (grew bool) {
	for i, word := range other {
		grew = grew || word&^s[i] != 0
		s[i] |= word
	}
	return grew
}

func (s bitSet) meets(other bitSet) bool {
	for i, word := range other {
		if s[i]&word != 0 {
			return true
		}
	}
	return false
}

// conflicts says which of the values that take part in moves are alive at once. A lifetime is too
// coarse for that: a value that only one arm of a branch changes is dead in that arm.
type conflicts struct {
	words int
	sets  arena.Arena[uint64]
	// with holds, for each value, those that are alive where it is set. members holds those that share its register.
	with, members []bitSet
	live          bitSet
	// heads holds what is alive at the start of each loop, by where the loop ends.
	heads map[int]bitSet
}

func (c *conflicts) clone(s bitSet) bitSet { return c.sets.Copy(s) }

// maxMoved bounds the values whose conflicts are worked out. Past it, moves are simply made.
const maxMoved = 4096

// findConflicts numbers the values that take part in moves, and reports whether it found their conflicts.
func (e *Emitter) findConflicts() bool {
	count := int32(0)
	for _, in := range e.instructions {
		for _, m := range in.step.Moves {
			for _, r := range [...]flat.Ref{m.To, m.From} {
				if v := &e.values[r.Index()]; v.moved == 0 && isTemp(e.Node(r)) {
					count++
					v.moved = count
				}
			}
		}
	}
	if count == 0 || count > maxMoved {
		return false
	}
	values := e.values
	for _, in := range e.instructions {
		moved := int32(0)
		for _, node := range e.accesses[in.firstRead:in.end] {
			moved |= values[node].moved
		}
		in.moves = moved != 0
	}
	c := &e.conflicts
	c.sets.Reset()
	c.words = int(count)/64 + 1
	c.with = c.with[:0]
	c.members = c.members[:0]
	c.heads = map[int]bitSet{}
	empty := make(bitSet, c.words)
	for i := range count + 1 {
		c.with = append(c.with, c.clone(empty))
		c.members = append(c.members, c.clone(empty))
		c.members[i].add(i)
	}
	for again := true; again; {
		c.live = c.clone(empty)
		again = e.walkBack()
	}
	return true
}

// frame is a branch, loop or switch that the backward walk is inside.
type frame struct {
	kind flat.StepKind
	end  int
	// after is alive behind it, and other at the start of its else or of its later cases.
	after, other bitSet
}

// walkBack reports whether more turned out to be alive at the start of some loop.
func (e *Emitter) walkBack() (grew bool) {
	c := &e.conflicts
	var frames []frame
	innermost := func(kinds ...flat.StepKind) *frame {
		i := len(frames) - 1
		for !slices.Contains(kinds, frames[i].kind) {
			i--
		}
		return &frames[i]
	}
	for i := len(e.instructions) - 1; i >= 0; i-- {
		in := e.instructions[i]
		switch kind := in.step.Kind; kind {
		case flat.Compute:
		case flat.EndIf, flat.EndSwitch, flat.EndLoop:
			frames = append(frames, frame{kind, i, c.clone(c.live), c.clone(c.live)})
			if kind == flat.EndLoop && c.heads[i] == nil {
				c.heads[i] = make(bitSet, c.words)
			}
			if kind != flat.EndIf {
				clear(c.live) // only jumps lead out
				clear(frames[len(frames)-1].other)
			}
		case flat.Else:
			f := innermost(flat.EndIf)
			copy(f.other, c.live)
			copy(c.live, f.after)
		case flat.Case, flat.Default:
			innermost(flat.EndSwitch).other.join(c.live)
		case flat.If, flat.Switch, flat.Loop:
			f := frames[len(frames)-1]
			frames = frames[:len(frames)-1]
			c.live.join(f.other)
			if kind == flat.Loop && c.heads[f.end].join(c.live) {
				grew = true
			}
		case flat.Break:
			copy(c.live, innermost(flat.EndLoop, flat.EndSwitch).after)
		case flat.Continue:
			copy(c.live, c.heads[innermost(flat.EndLoop).end])
		}
		if in.moves {
			e.updateLiveness(in)
		}
	}
	return grew
}

// updateLiveness takes the set of what is alive from behind an instruction to before it.
func (e *Emitter) updateLiveness(in *instruction) {
	c := &e.conflicts
	for _, node := range e.writesOf(in) {
		if n := e.values[node].moved; n != 0 {
			c.live.add(n)
		}
	}
	for _, r := range in.results.lanes() {
		if n := e.values[r.Index()].moved; n != 0 {
			c.with[n].join(c.live)
		}
	}
	for _, m := range in.step.Moves {
		to := e.values[m.To.Index()].moved
		from := e.values[m.From.Index()].moved
		// A copy may share a register with its source, unless the same step gives that another value.
		isOverwritten := slices.ContainsFunc(in.step.Moves, func(other flat.Assignment) bool { return other.To == m.From })
		spared := m.From&flat.Modifiers == 0 && !isOverwritten && !c.with[to].has(from)
		c.with[to].join(c.live)
		if spared {
			c.with[to].remove(from)
		}
	}
	for _, node := range e.writesOf(in) {
		c.live.remove(e.values[node].moved)
	}
	for _, node := range e.readsOf(in) {
		if n := e.values[node].moved; n != 0 {
			c.live.add(n)
		}
	}
}
