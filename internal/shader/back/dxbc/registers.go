package dxbc

import "slices"

// This file gives each bundle a register, and each of its webs a component, by linear scan.

// assignRegisters takes the bundles in the order in which they start, and gives each the first register with room.
func (e *Emitter) assignRegisters() {
	e.order = e.order[:0]
	e.freeAt = e.freeAt[:0]
	for id := range e.bundles {
		if webs := e.bundles[id].list(); len(webs) > 0 {
			e.sortByStart(webs)
			e.order = append(e.order, uint64(e.lives[webs[0]].start)<<32|uint64(id))
		}
	}
	slices.Sort(e.order)
	for _, key := range e.order {
		b := &e.bundles[uint32(key)]
		start := int32(key >> 32)
		together := int32(1)
		for together < b.count && e.lives[b.webs[together]].start == start {
			together++
		}
		register := e.firstWithRoom(0, start, together)
		for !e.place(b, register) {
			register = e.firstWithRoom(register+1, start, together)
		}
	}
	e.temps = len(e.freeAt)
}

// sortByStart is stable. The webs of a bundle are few, and mostly in order.
func (e *Emitter) sortByStart(webs []int32) {
	slices.SortStableFunc(webs, func(a, b int32) int { return int(e.lives[a].start - e.lives[b].start) })
}

// firstWithRoom returns the first register, from some number on, that has enough components free at a point.
func (e *Emitter) firstWithRoom(from int, point, components int32) int {
	for register := from; register < len(e.freeAt); register++ {
		free := int32(0)
		for _, takenUntil := range &e.freeAt[register] {
			if takenUntil < point {
				free++
			}
		}
		if free >= components {
			return register
		}
	}
	e.freeAt = append(e.freeAt, [4]int32{-1, -1, -1, -1})
	return len(e.freeAt) - 1
}

// place puts a bundle in a register if there is room. An empty one always has it.
func (e *Emitter) place(b *bundle, register int) bool {
	freeAt := e.freeAt[register]
	for _, web := range b.list() {
		life := e.lives[web]
		component := 0
		for component < len(freeAt) && freeAt[component] >= life.start {
			component++
		}
		if component == len(freeAt) || component > 0 && b.isPinned {
			return false
		}
		v := &e.values[web]
		freeAt[component] = life.end
		v.component = uint8(component)
		v.register = int32(register)
	}
	e.freeAt[register] = freeAt
	return true
}
