package dxbc

import "slices"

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
	for i := 1; i < len(webs); i++ {
		for k := i; k > 0 && e.lives[webs[k]].start < e.lives[webs[k-1]].start; k-- {
			webs[k], webs[k-1] = webs[k-1], webs[k]
		}
	}
}

// firstWithRoom returns the first register, from some number on, that has enough components free at a point.
func (e *Emitter) firstWithRoom(from int, point, components int32) int {
	const signShift = 31
	for i := range e.freeAt[from:] {
		at := &e.freeAt[from+i]
		// Each difference is negative for a free component, which then adds -1.
		if components+(at[0]-point)>>signShift+(at[1]-point)>>signShift+(at[2]-point)>>signShift+(at[3]-point)>>signShift <= 0 {
			return from + i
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
