package dxbc

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/back/d3d"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/ir/flat"
)

// This file orders the instructions of each basic block so that few registers are needed.
//
// It walks depth first from the instructions whose results nothing in the block reads, and places the operands of each just
// before it. Instructions with effects keep their order. The new order is taken only if its register pressure is no higher than that of the old.

type scheduler struct {
	ordered []*instruction
	// otherLives is room for the lifetimes in a second order.
	otherLives []lifetime
	changes    []int32
	// outputs lists the copies to outputs of the block at hand that have no place yet.
	outputs []*instruction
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
	e.ordered = e.ordered[:0]
	for rest := e.instructions; len(rest) > 0; {
		block := e.startBlock(rest)
		for _, in := range block {
			if !in.wanted || e.keepsOrder(in) {
				e.placeAfterOperands(in)
				e.outputs = slices.DeleteFunc(e.outputs, e.placeIfReady)
			}
		}
		rest = rest[len(block):]
	}
	e.lives = e.findLifetimes(e.instructions, e.lives)
	if slices.Equal(e.ordered, e.instructions) {
		return
	}
	// Where many results are made from the same few values, the order of the source can be the better one.
	e.otherLives = e.findLifetimes(e.ordered, e.otherLives)
	if e.pressure(e.otherLives) <= e.pressure(e.lives) {
		e.instructions, e.ordered = e.ordered, e.instructions
		e.lives, e.otherLives = e.otherLives, e.lives
	}
}

// startBlock returns the instructions up to and with the first that is no operation, and notes which of them others want.
func (e *Emitter) startBlock(list []*instruction) []*instruction {
	e.outputs = e.outputs[:0]
	values := e.values
	instructions := e.instructions
	for i, in := range list {
		if in.node == nil {
			return list[:i+1]
		}
		for _, node := range e.readsOf(in) {
			if by := values[node].setBy; by > 0 {
				instructions[by-1].wanted = true
			}
		}
		if in.node.Op == flat.Output {
			e.outputs = append(e.outputs, in)
		}
	}
	return list
}

// pressure returns the most components that are alive at once.
func (e *Emitter) pressure(lives []lifetime) (peak int32) {
	e.changes = append(e.changes[:0], make([]int32, len(e.instructions)+1)...)
	changes := e.changes
	for _, life := range lives {
		if life.start > 0 {
			changes[life.start>>2]++
			changes[life.end>>2]--
		}
	}
	alive := int32(0)
	for _, change := range changes {
		alive += change
		peak = max(peak, alive)
	}
	return peak
}

// firstUnplaced returns the earliest instruction that sets one of some values and has no place yet, or nil.
func (e *Emitter) firstUnplaced(reads []int32) (first *instruction, isOnly bool) {
	values := e.values
	instructions := e.instructions
	earliest := int32(0)
	isOnly = true
	for _, node := range reads {
		by := values[node].setBy
		if by == earliest || by == 0 || instructions[by-1].placed {
			continue
		}
		isOnly = earliest == 0
		if isOnly || by < earliest {
			first = instructions[by-1]
			earliest = by
		}
	}
	return first, isOnly
}

// placeIfReady lets a copy to an output go as soon as it can, since that frees its register.
func (e *Emitter) placeIfReady(in *instruction) bool {
	missing, _ := e.firstUnplaced(e.readsOf(in))
	if missing == nil {
		e.placeAfterOperands(in)
	}
	return missing == nil
}

func (e *Emitter) placeAfterOperands(in *instruction) {
	if in.placed {
		return
	}
	in.placed = true
	for reads, isLast := e.readsOf(in), false; !isLast; {
		var operand *instruction
		operand, isLast = e.firstUnplaced(reads)
		if operand != nil {
			e.placeAfterOperands(operand)
		}
	}
	e.ordered = append(e.ordered, in)
}
