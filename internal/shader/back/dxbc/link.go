package dxbc

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/ir/flat"
)

// linker joins modules.
type linker struct {
	// program has no nodes, but only what the declarations are made from.
	program flat.Program
	// homes says where each variable lies, by its ID.
	homes []vector

	// The rest is of the member at hand. temps and rows give the shader's number for each of its temporaries and rows of uniforms.
	*member
	temps, rows          []uint32
	firstRow, firstArray int // of its constant arrays, and of its indexed ones
	isTaken              []bool
	patched              words
	left                 []vector
}

// link leaves the emitter as generate would.
func (e *Emitter) link(members []member) {
	l := &e.linker
	e.uniteGlobals(members)
	l.homes = append(l.homes[:0], make([]vector, len(members[0].wanted))...)
	e.code, e.starts, e.needs, e.temps = e.code[:0], e.starts[:0], needs{}, 0
	for i := range members {
		l.member = &members[i]
		e.addModule(l.module)
		e.temps = max(e.temps, l.findTemps(e.temps))
		e.code = l.appendCode(e.code)
		l.noteChanges()
	}
}

// uniteGlobals lays out the globals that any module uses.
func (e *Emitter) uniteGlobals(members []member) {
	p, globals := &e.linker.program, e.shader.Globals
	*p = flat.Program{
		Globals: globals, Used: append(p.Used[:0], make([]bool, len(globals))...),
		LookUps: p.LookUps[:0], Table: p.Table[:0], Arrays: p.Arrays[:0],
	}
	for i := range members {
		for _, used := range members[i].module.globals {
			p.Used[slices.Index(globals, members[i].Globals[used.index])] = true
		}
	}
	e.Program = p
	e.block.LayOut(e.findLiveGlobals(), &e.reports)
	e.placeGlobals()
}

// addModule adds what a module needs declared, and tells the linker where that lies.
func (e *Emitter) addModule(m *module) {
	l := &e.linker
	for _, used := range m.globals {
		v := l.Globals[used.index]
		p := &e.places[slices.Index(e.Globals, v)]
		for row, mask := range used.touched {
			p.touched[row] |= mask
		}
		if v.IsUniformValue() {
			l.placeUniform(used.register, p.register, back.Registers(v.Type))
		}
		if used.isSampled {
			e.LookUps = append(e.LookUps, flat.LookUp{State: v})
		}
	}
	l.firstArray, e.Arrays = len(e.Arrays), append(e.Arrays, m.arrays...)
	l.firstRow = e.AddTable(m.table)
	e.usesTable = e.usesTable || m.usesTable
	e.indexesConstants = e.indexesConstants || m.indexesConstants
	e.features |= m.features
}

// placeUniform relies on a module's uniforms coming in the order of their rows.
func (l *linker) placeUniform(from, to, rows int) {
	l.rows = l.rows[:from]
	for row := range rows {
		l.rows = append(l.rows, uint32(to+row))
	}
}

// findTemps gives the module the first temporaries that hold nothing which is still wanted, of so many in use. It returns how many that takes.
func (l *linker) findTemps(inUse int) int {
	l.isTaken = append(l.isTaken[:0], make([]bool, inUse)...)
	for id, mask := range l.wanted {
		if home := l.homes[id]; mask != 0 && home.file() == fileTemp {
			l.isTaken[home.index(0)] = true
		}
	}
	l.temps = l.temps[:0]
	next := 0
	for ; len(l.temps) < l.module.temps; next++ {
		if next >= inUse || !l.isTaken[next] {
			l.temps = append(l.temps, uint32(next))
		}
	}
	return next
}

func (l *linker) appendCode(out words) words {
	m := l.module
	l.patched = append(l.patched[:0], m.code...)
	code, temps := l.patched, l.temps
	for _, at := range m.temporaries {
		code[at] = temps[code[at]]
	}
	done, head, headInOut := int32(0), int32(-1), 0
	for i := range m.loose {
		operand := &m.loose[i]
		if operand.head != head {
			head, headInOut = operand.head, len(out)+int(operand.head-done)
		}
		out = append(out, code[done:operand.from]...)
		start := len(out)
		out.operand(l.relocate(operand.register), l.repick(operand))
		growth := int32(len(out)-start) - (operand.to - operand.from)
		out[headInOut] += uint32(growth) << lengthShift
		done = operand.to
	}
	return append(out, code[done:]...)
}

// homeOf returns where a carried variable lies.
func (l *linker) homeOf(given register) *vector { return &l.homes[l.Carried[given.index(0)].ID] }

// relocate returns the shader's name for a register of the module.
func (l *linker) relocate(r register) register {
	if r&isRelative != 0 {
		r = r.relative(l.temps[r.relativeTo().index(0)], r.relativeComponent())
	}
	switch r.file() {
	case fileGiven:
		return l.homeOf(r).with(r.modifiers())
	case fileTemp:
		return r.withIndex(0, l.temps[r.index(0)])
	case fileConstants:
		return r.withIndex(1, l.rows[r.index(1)])
	case fileTable:
		return r.withIndex(0, r.index(0)+uint32(l.firstRow))
	case fileArray:
		return r.withIndex(0, r.index(0)+uint32(l.firstArray))
	}
	return r
}

// repick returns the bits that say which components an operand means, once it names its new register.
func (l *linker) repick(operand *looseOperand) uint32 {
	if operand.register.file() != fileGiven {
		return operand.components
	}
	home, old := l.homeOf(operand.register), operand.components>>componentShift
	if operand.components&bySelection != 0 {
		return selecting(uint8(home.picks[old&3]))
	}
	var picks [4]uint8
	for i := range picks {
		picks[i] = uint8(home.picks[old>>(2*i)&3])
	}
	return swizzling(picks)
}

// noteChanges gives the variables their new homes, all at once, since one may have been left where another was.
func (l *linker) noteChanges() {
	l.left = l.left[:0]
	for _, v := range l.module.left {
		if v.file() == fileGiven {
			for i, pick := range v.picks {
				v.picks[i] = l.homeOf(v.register).picks[pick]
			}
		}
		if v.register != unwanted {
			v.register = l.relocate(v.register)
		}
		l.left = append(l.left, v)
	}
	for i, change := range l.outline.Changes {
		l.homes[l.Carried[change.Carried].ID] = l.left[i]
	}
}

// unwanted is the register of a change that no later piece reads. It lacks the index that every temporary has.
const unwanted register = 0
