package dxbc

import (
	"math/bits"

	"github.com/hpsc/hpsc/assetc/internal/back/d3d"
	"github.com/hpsc/hpsc/assetc/internal/ir"
	"github.com/hpsc/hpsc/assetc/internal/ir/flat"
)

// register is what an operand names, less its components.
type register struct {
	// index holds the numbers that name it, and indices counts them. The last may be relative to a component of a temporary.
	index             [2]int32
	relativeTo        int32
	modifiers         flat.Ref
	file              file
	indices           uint8
	isRelative        bool
	relativeComponent uint8
}

// cell is one component of a register, or a literal.
type cell struct {
	register
	component uint8
	bits      uint32
}

func numbered(f file, index int) register {
	return register{file: f, indices: 1, index: [2]int32{int32(index)}}
}

var threadFiles = map[ir.Builtin]file{
	ir.GlobalInvocationID: fileThread, ir.WorkGroupID: fileGroup, ir.LocalInvocationID: fileThreadInside, ir.LocalInvocationIndex: fileThreadIndex,
}

// cellOf returns where a value is.
func (e *Emitter) cellOf(r flat.Ref) (c cell) {
	n := e.Node(r)
	switch n.Op {
	case flat.Constant:
		const signShift = 31
		return cell{register: register{file: fileLiteral}, bits: n.Bits ^ uint32(r&flat.Negated)<<signShift}
	case flat.Uniform:
		row := e.places[n.Bits>>16].register + int(n.Bits&0xffff)
		c = e.indexed(register{file: fileConstants, indices: 2, index: [2]int32{0, int32(row)}}, n)
		e.indexesConstants = e.indexesConstants || c.isRelative
	case flat.Table:
		c, e.usesTable = e.indexed(numbered(fileTable, int(n.Bits)), n), true
	case flat.Input, flat.Output:
		c = e.stageCell(n)
	case flat.StoreArray:
		c = e.arrayCell(n)
	default:
		home := e.homeOf(r)
		c = cell{register: numbered(fileTemp, int(home.register)), component: home.component}
	}
	c.modifiers = r & flat.Modifiers
	return c
}

// indexed adds a node's lane, and its index if it has one.
func (e *Emitter) indexed(r register, n *flat.Node) cell {
	if n.Args[0] != flat.Undefined {
		home := e.homeOf(n.Args[0])
		r.isRelative, r.relativeTo, r.relativeComponent = true, home.register, home.component
	}
	return cell{register: r, component: n.Lane}
}

func (e *Emitter) arrayCell(n *flat.Node) cell {
	number := 0
	for _, array := range e.Arrays[:n.Bits>>16] {
		if array.Live {
			number++
		}
	}
	return e.indexed(register{file: fileArray, indices: 2, index: [2]int32{int32(number), int32(n.Bits & 0xffff)}}, n)
}

func (e *Emitter) stageCell(n *flat.Node) cell {
	p, row := &e.places[n.Bits>>16], int(n.Bits&0xffff)
	p.touched[row] |= 1 << n.Lane
	switch {
	case p.element == nil:
		return cell{register: register{file: threadFiles[e.Globals[n.Bits>>16].Builtin]}, component: n.Lane}
	case p.element.Register == d3d.NoRegister:
		return cell{register: register{file: fileDepth}}
	}
	c := cell{register: numbered(fileInput, p.element.Register+row), component: uint8(p.element.Column) + n.Lane}
	if n.Op == flat.Output {
		c.file = fileOutput
	}
	return c
}

// words is bytecode.
type words []uint32

// operand adds a register, with the bits that say which of its components are meant.
func (w *words) operand(r register, components uint32) {
	first := components | uint32(r.file)<<fileShift | uint32(r.indices)<<dimensionShift
	index := r.index[:r.indices]
	if r.isRelative {
		form, last := uint32(offsetIndex), len(index)-1
		if index[last] == 0 {
			form, index = relativeIndex, index[:last]
		}
		first |= form << (indexFormShift + 3*last)
	}
	if r.modifiers == 0 {
		*w = append(*w, first)
	} else {
		const modifierOperand, modifierShift = 1, 6
		*w = append(*w, first|isExtended, modifierOperand|uint32(r.modifiers)<<modifierShift)
	}
	for _, n := range index {
		*w = append(*w, uint32(n))
	}
	if r.isRelative {
		w.operand(numbered(fileTemp, int(r.relativeTo)), selecting(r.relativeComponent))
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
	if r.file == fileDepth {
		w.operand(r, oneComponent)
	} else {
		w.operand(r, masking(mask))
	}
}

func (w *words) null() { w.operand(register{file: fileNull}, 0) }

func (w *words) scalar(c cell) {
	if c.file == fileLiteral {
		*w = append(*w, oneComponent|uint32(fileLiteral)<<fileShift, c.bits)
	} else {
		w.operand(c.register, selecting(c.component))
	}
}

// vector adds an operand that has the cells of a mask at their places. All must be in one register.
func (w *words) vector(cells *[4]cell, mask uint8) {
	first := cells[bits.TrailingZeros8(mask)]
	var picks [4]uint8
	var literal [4]uint32
	for i := range picks {
		if picks[i] = first.component; mask&(1<<i) != 0 {
			picks[i], literal[i] = cells[i].component, cells[i].bits
		}
	}
	if first.file == fileLiteral {
		*w = append(append(*w, fourComponents|uint32(fileLiteral)<<fileShift), literal[:]...)
	} else {
		w.operand(first.register, swizzling(picks))
	}
}
