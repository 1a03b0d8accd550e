package dxbc

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/ir/flat"
)

// module is the code of a piece. Its temporaries, uniforms, constant arrays and indexed arrays are numbered as if it were alone.
type module struct {
	code words
	// temporaries lists the words that hold the number of one, and loose the operands that must be spelled anew.
	temporaries []int32
	loose       []looseOperand
	// reads holds the components that it reads of each carried variable, and left where it leaves each change that is wanted.
	reads []uint8
	left  []vector

	globals []usedGlobal
	table   []uint32
	arrays  []flat.Array
	temps   int
	needs
}

// looseOperand is code[from:to], in the instruction that starts at head.
type looseOperand struct {
	head, from, to int32
	components     uint32
	register       register
}

// usedGlobal is one of the piece's Globals, with its place less the element.
type usedGlobal struct {
	index int
	place
	isSampled bool
}

func (m *module) size() int {
	const bytesPerWord = 12 // with its share of the lists
	return bytesPerWord * (len(m.code) + len(m.table))
}

// makeModule returns nil after an error.
func (e *Emitter) makeModule(program *flat.Program, carried, changes int) *module {
	e.Program = program
	e.checkFaults()
	e.checkNesting()
	if e.block.LayOut(e.findLiveGlobals(), &e.reports); len(e.reports) > 0 {
		return nil
	}
	e.left = make([]vector, changes)
	e.generate()
	if e.checkSize(); len(e.reports) > 0 {
		return nil
	}
	m := &module{code: slices.Clone(e.code), reads: make([]uint8, carried), left: e.left, temps: e.temps, needs: e.needs}
	for i := range e.Nodes {
		if n := &e.Nodes[i]; n.Op == flat.Given && n.Uses > 0 {
			m.reads[n.Bits] |= 1 << n.Lane
		}
	}
	for i, v := range e.Globals {
		if p := e.places[i]; e.Used[i] {
			m.globals = append(m.globals, usedGlobal{i, place{register: p.register, touched: p.touched}, e.isSampled(v)})
		}
	}
	for _, array := range e.Arrays {
		if array.Live {
			m.arrays = append(m.arrays, flat.Array{Rows: array.Rows, Live: true})
		}
	}
	if e.usesTable {
		m.table = slices.Clone(e.Table)
	}
	m.findOperands(e.starts)
	return m
}

func (m *module) findOperands(starts []int) {
	for _, head := range starts {
		at, end := head, head+int(m.code[head]>>lengthShift&lengthMask)
		for m.code[at]&isExtended != 0 {
			at++
		}
		for at++; at < end; {
			r, components, length := m.code[at:].readOperand()
			switch r.file() {
			case fileTemp:
				m.temporaries = append(m.temporaries, int32(at+length-1))
			case fileConstants, fileTable, fileArray, fileGiven:
				m.loose = append(m.loose, looseOperand{int32(head), int32(at), int32(at + length), components, r})
			}
			at += length
		}
	}
}

// readOperand undoes operand, and returns the count of its words. It does not read the value of a literal.
func (w words) readOperand() (r register, components uint32, length int) {
	first := w[0]
	r, components, length = register(first>>fileShift&inFirstWord), first&(1<<fileShift-1), 1
	switch {
	case r == literal && components == oneComponent:
		return r, components, 2
	case r == literal:
		return r, components, 5
	case first&isExtended != 0:
		r = r.with(flat.Ref(w[1] >> modifierShift))
		length++
	}
	for i := range r.indices() {
		form := first >> (indexFormShift + 3*i) & 7
		if form != relativeIndex {
			r = r.withIndex(i, w[length])
			length++
		}
		if form == relativeIndex || form == offsetIndex {
			r = r.relative(w[length+1], w[length]>>componentShift&3)
			length += 2
		}
	}
	return r, components, length
}
