package dxbc

import (
	"math/bits"
	"slices"

	"github.com/hpsc/hpsc/internal/shader/back/d3d"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/ir/flat"
)

// This file says where each value lies, and encodes that as an operand.

// register is what an operand names, less its components. It is packed, since every operand is compared and copied.
// An index of more than 16 bits is cut short, but only a shader that is past Direct3D's limits has one.
type register uint64

// Where its parts start. The file comes first, and with the count of indices after it is as an operand's first word has it.
const (
	indicesAt           = dimensionShift - fileShift
	modifiersAt         = 10
	inFirstWord         = 1<<modifiersAt - 1
	isRelative          = 1 << 12 // the last index is relative to a component of a temporary
	relativeComponentAt = 13
	relativeToAt        = 16
	firstIndexAt        = 32
	secondIndexAt       = 48
)

func unnumbered(f file) register { return register(f) }

func numbered(f file, index int) register {
	return register(f) | 1<<indicesAt | register(uint16(index))<<firstIndexAt
}

// rowOf names a row of an array or of the constants.
func rowOf(f file, index, row int) register {
	return register(f) | 2<<indicesAt | register(uint16(index))<<firstIndexAt | register(uint16(row))<<secondIndexAt
}

func (r register) file() file                { return file(r) }
func (r register) indices() int              { return int(r >> indicesAt & 3) }
func (r register) modifiers() flat.Ref       { return flat.Ref(r>>modifiersAt) & flat.Modifiers }
func (r register) index(i int) uint32        { return uint32(uint16(r >> (firstIndexAt + 16*i))) }
func (r register) relativeTo() register      { return numbered(fileTemp, int(uint16(r>>relativeToAt))) }
func (r register) relativeComponent() uint32 { return uint32(r >> relativeComponentAt & 3) }

func (r register) with(modifiers flat.Ref) register {
	const all = register(flat.Modifiers) << modifiersAt
	return r&^all | register(modifiers)<<modifiersAt
}

// relative makes the last index relative to a component of a temporary.
func (r register) relative(temporary, component uint32) register {
	const old = 1<<firstIndexAt - 1<<relativeComponentAt
	return r&^old | isRelative | register(uint16(temporary))<<relativeToAt | register(component)<<relativeComponentAt
}

// cell is one component of a register, or a literal.
type cell struct {
	register
	// pick is the component, or the bits of the literal.
	pick uint32
}

// vector is some components of one register.
type vector struct {
	register
	picks [4]uint32
}

const literal = register(fileLiteral)

var threadFiles = map[ir.Builtin]file{
	ir.GlobalInvocationID: fileThread, ir.WorkGroupID: fileGroup, ir.LocalInvocationID: fileThreadInside, ir.LocalInvocationIndex: fileThreadIndex,
}

// cellOf returns where a value is.
func (e *Emitter) cellOf(r flat.Ref) cell {
	c := e.cells[r.Index()]
	if c.register == literal {
		const signShift = 31
		c.pick ^= uint32(r&flat.Negated) << signShift
	} else {
		c.register |= register(r&flat.Modifiers) << modifiersAt
	}
	return c
}

// findCells says where each live value is. An index comes before the nodes that it serves.
func (e *Emitter) findCells() {
	e.cells = slices.Grow(e.cells[:0], len(e.Nodes))[:len(e.Nodes)]
	cells := e.cells
	for i := range cells {
		n := &e.Nodes[i]
		switch {
		case n.Op == flat.Constant:
			cells[i] = cell{literal, n.Bits}
		case n.Uses == 0:
		case isTemp(n):
			home := &e.values[e.webOf(i)]
			cells[i] = cell{numbered(fileTemp, int(home.register)), uint32(home.component)}
		case n.Op != flat.Pack:
			cells[i] = e.memoryCell(n)
		}
	}
}

// memoryCell returns where a value is that has no temporary.
func (e *Emitter) memoryCell(n *flat.Node) cell {
	switch n.Op {
	case flat.Uniform:
		row := e.places[n.Bits>>16].register + int(n.Bits&0xffff)
		e.indexesConstants = e.indexesConstants || n.Args[0] != flat.Undefined
		return e.indexed(rowOf(fileConstants, 0, row), n)
	case flat.Table:
		e.usesTable = true
		return e.indexed(numbered(fileTable, int(n.Bits)), n)
	case flat.StoreArray:
		return e.arrayCell(n)
	}
	return e.stageCell(n)
}

// indexed adds a node's lane, and its index if it has one.
func (e *Emitter) indexed(r register, n *flat.Node) cell {
	if n.Args[0] != flat.Undefined {
		home := e.homeOf(n.Args[0])
		r = r.relative(uint32(home.register), uint32(home.component))
	}
	return cell{r, uint32(n.Lane)}
}

func (e *Emitter) arrayCell(n *flat.Node) cell {
	number := 0
	for _, array := range e.Arrays[:n.Bits>>16] {
		if array.Live {
			number++
		}
	}
	return e.indexed(rowOf(fileArray, number, int(n.Bits&0xffff)), n)
}

func (e *Emitter) stageCell(n *flat.Node) cell {
	p := &e.places[n.Bits>>16]
	row := int(n.Bits & 0xffff)
	p.touched[row] |= 1 << n.Lane
	switch {
	case p.element == nil:
		return cell{unnumbered(threadFiles[e.Globals[n.Bits>>16].Builtin]), uint32(n.Lane)}
	case p.element.Register == d3d.NoRegister:
		return cell{register: unnumbered(fileDepth)}
	}
	f := fileInput
	if n.Op == flat.Output {
		f = fileOutput
	}
	return cell{numbered(f, p.element.Register+row), uint32(p.element.Column) + uint32(n.Lane)}
}

// words is bytecode.
type words []uint32

// operand adds a register, with the bits that say which of its components are meant.
func (w *words) operand(r register, components uint32) {
	const kindBits = 1<<relativeComponentAt - 1<<indicesAt
	first := components | uint32(r&inFirstWord)<<fileShift
	switch r & kindBits {
	case 1 << indicesAt:
		*w = append(*w, first, r.index(0))
	case 2 << indicesAt:
		*w = append(*w, first, r.index(0), r.index(1))
	default:
		w.rareOperand(r, first)
	}
}

// rareOperand adds one that has no index, a relative one, or modifiers.
func (w *words) rareOperand(r register, first uint32) {
	indices := r.indices()
	if r&isRelative != 0 {
		form := uint32(offsetIndex)
		last := indices - 1
		// On Direct3D 12 bgfx adds an offset to each index into the constants, and has no room to make one.
		if r.index(last) == 0 && r.file() != fileConstants {
			form = relativeIndex
			indices = last
		}
		first |= form << (indexFormShift + 3*last)
	}
	if r.modifiers() == 0 {
		*w = append(*w, first)
	} else {
		const modifierOperand = 1
		*w = append(*w, first|isExtended, modifierOperand|uint32(r.modifiers())<<modifierShift)
	}
	for i := range indices {
		*w = append(*w, r.index(i))
	}
	if r&isRelative != 0 {
		w.operand(r.relativeTo(), selecting(uint8(r.relativeComponent())))
	}
}

func masking(mask uint8) uint32 { return fourComponents | uint32(mask)<<componentShift }
func selecting(component uint8) uint32 {
	return fourComponents | bySelection | uint32(component)<<componentShift
}

func swizzling(picks [4]uint8) uint32 {
	return fourComponents | bySwizzle | uint32(picks[0]|picks[1]<<2|picks[2]<<4|picks[3]<<6)<<componentShift
}

var inOrder = [4]uint8{0, 1, 2, 3}

func (w *words) destination(r register, mask uint8) {
	components := masking(mask)
	if r.file() == fileDepth {
		components = oneComponent
	}
	w.operand(r, components)
}

func (w *words) null() { w.operand(unnumbered(fileNull), 0) }

func (w *words) scalar(c cell) {
	if c.register == literal {
		*w = append(*w, oneComponent|uint32(fileLiteral)<<fileShift, c.pick)
	} else {
		w.operand(c.register, selecting(uint8(c.pick)))
	}
}

// vector adds an operand that has the picks of a mask at their places.
func (w *words) vector(r register, picks *[4]uint32, mask uint8) {
	var filler uint32
	if r != literal {
		filler = picks[bits.TrailingZeros8(mask)&3]
	}
	pick := func(i int) uint32 {
		if mask&(1<<i) != 0 {
			return picks[i]
		}
		return filler
	}
	x := pick(0)
	y := pick(1)
	z := pick(2)
	last := pick(3)
	if r == literal {
		*w = append(*w, fourComponents|uint32(fileLiteral)<<fileShift, x, y, z, last)
	} else {
		w.operand(r, fourComponents|bySwizzle|(x|y<<2|z<<4|last<<6)<<componentShift)
	}
}
