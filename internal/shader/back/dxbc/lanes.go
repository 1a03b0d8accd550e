package dxbc

import (
	"math/bits"
	"slices"

	"github.com/hpsc/hpsc/internal/shader/back/d3d"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/ir/flat"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file spells the operations that work on each component, and the moves of phis.
//
// An operand of one DXBC instruction can name only one register. Where the lanes of an operation read from different ones, it is
// split into parts. All lanes must seem to run at once, so the parts are ordered so that none overwrites what a later one
// reads (the parallel move problem), and a cycle is broken with a spare register.

// lane is one component of an operation.
type lane struct {
	to   cell
	from [3]cell
}

// part is the lanes that one instruction can do, since each of their operands is in one register.
type part struct {
	to   register
	mask uint8
	from [3]register
	// picks holds those of each operand by the component that they go to. Only those of the mask count.
	picks [3][4]uint32
}

// form is how to spell an operation that works lane by lane.
type form struct {
	// head is the instruction's first word, less its length.
	head     uint32
	operands uint8
	// Some instructions have two destinations, of which we want one.
	nullBefore, nullAfter bool
	// hasScalarCount says that it is a shift of shader model 4, which has one count for all lanes.
	hasScalarCount bool
}

var moveForm = form{head: uint32(opMov), operands: 1}

func (e *Emitter) move(moves []flat.Assignment) {
	e.lanes = e.lanes[:0]
	for _, m := range moves {
		if to, from := e.cellOf(m.To), e.cellOf(m.From); to != from {
			e.lanes = append(e.lanes, lane{to: to, from: [3]cell{from}})
		}
	}
	e.allAtOnce(moveForm)
}

func (in *instruction) controls() uint32 {
	if in.saturate {
		return saturates
	}
	return 0
}

func (e *Emitter) formOf(in *instruction) form {
	n := in.node
	op := opMov
	if n.Op < flat.Output {
		op = arithmetic[n.Op][max(n.Kind, types.Int)-types.Int]
	}
	switch {
	case op == opFtoI && e.Node(n.Args[1]).Bits == uint32(types.Uint):
		op = opFtoU
	case e.model != d3d.Model4:
	case n.Op == ir.DerivX:
		op = opDerivX
	case n.Op == ir.DerivY:
		op = opDerivY
	}
	return form{
		head: uint32(op) | in.controls(), operands: in.count,
		nullBefore: op == opIMul || n.Op == ir.Cos || n.Op == ir.Rem,
		nullAfter:  n.Op == ir.Sin || n.Op == ir.Div && op == opUDiv,

		hasScalarCount: e.model == d3d.Model4 && (n.Op == ir.Shl || n.Op == ir.Shr),
	}
}

func (e *Emitter) operation(in *instruction) {
	if in.isWhole {
		e.wholeOperation(in)
		return
	}
	f := e.formOf(in)
	isUsual := in.node.Op != flat.LoadArray && in.node.Op != ir.Sub
	switch {
	case isUsual && in.results.size == 1:
		e.oneLane(f, in)
	case isUsual && !f.hasScalarCount && e.isOnePart(in, &e.whole):
		e.part(f, &e.whole)
	default:
		e.findLaneCells(in)
		e.allAtOnce(f)
	}
}

func (e *Emitter) oneLane(f form, in *instruction) {
	to := e.cells[in.results.refs[0].Index()]
	e.beginPart(f, to.register, 1<<(to.pick&3))
	for k := range in.operands[:in.count] {
		e.code.scalar(e.cellOf(in.operands[k].refs[0]))
	}
	e.finish()
}

// isOnePart reports whether one instruction can do all the lanes, as it mostly can, and then fills in the part.
func (e *Emitter) isOnePart(in *instruction, p *part) bool {
	var places [4]uint32
	results := in.results.lanes()
	p.to = e.cells[results[0].Index()].register
	p.mask = 0
	for i, r := range results {
		to := e.cells[r.Index()]
		if to.register != p.to {
			return false
		}
		places[i&3] = to.pick
		p.mask |= 1 << (to.pick & 3)
	}
	for k := range in.operands[:in.count] {
		refs := &in.operands[k].refs
		picks := &p.picks[k]
		first := e.cellOf(refs[0])
		p.from[k] = first.register
		picks[places[0]&3] = first.pick
		for i := 1; i < len(results); i++ {
			from := e.cellOf(refs[i&3])
			if from.register != first.register {
				return false
			}
			picks[places[i&3]&3] = from.pick
		}
	}
	return true
}

func (e *Emitter) findLaneCells(in *instruction) {
	e.lanes = slices.Grow(e.lanes[:0], 4)[:in.results.size]
	for i, result := range in.results.lanes() {
		l := &e.lanes[i]
		l.to = e.cellOf(result)
		for k := range in.operands[:in.count] {
			l.from[k] = e.cellOf(in.operands[k].refs[i])
		}
		switch subtrahend := &l.from[1]; {
		case in.node.Op == flat.LoadArray:
			l.from[0] = e.arrayCell(e.Node(result))
		case in.node.Op == ir.Sub && subtrahend.register == literal:
			subtrahend.pick = -subtrahend.pick
		case in.node.Op == ir.Sub:
			subtrahend.register = subtrahend.with(flat.Negated)
		}
	}
}

// findParts puts the lanes in as few parts as it can.
func (e *Emitter) findParts(f form) []part {
	operands := f.operands
	parts := e.parts[:0]
	for i := range e.lanes {
		l := &e.lanes[i]
		at := 0
		for at < len(parts) && !parts[at].takes(l, f) {
			at++
		}
		if at == len(parts) {
			parts = append(parts, part{to: l.to.register})
		}
		p := &parts[at]
		p.mask |= 1 << l.to.pick
		for k := range operands {
			p.from[k] = l.from[k].register
			p.picks[k][l.to.pick] = l.from[k].pick
		}
	}
	e.parts = parts
	return parts
}

func (p *part) takes(l *lane, f form) bool {
	if f.hasScalarCount && p.picks[1][bits.TrailingZeros8(p.mask)] != l.from[1].pick {
		return false
	}
	for k := range f.operands {
		if p.from[k] != l.from[k].register {
			return false
		}
	}
	return p.to == l.to.register
}

// allAtOnce emits the lanes in an order in which none overwrites what another reads.
func (e *Emitter) allAtOnce(f form) {
	var delayed []part
	for parts := e.findParts(f); len(parts) > 0; {
		next := 0
		for next < len(parts) && isNeeded(parts, next, f.operands) {
			next++
		}
		if next == len(parts) {
			// They read each other in a circle, so one result waits in a spare register.
			next = 0
			number := len(e.freeAt) + len(delayed)
			spare := numbered(fileTemp, number)
			e.temps = max(e.temps, number+1)
			delayed = append(delayed, part{to: parts[0].to, mask: parts[0].mask, from: [3]register{spare}, picks: [3][4]uint32{{0, 1, 2, 3}}})
			parts[0].to = spare
		}
		e.part(f, &parts[next])
		parts = slices.Delete(parts, next, next+1)
	}
	for i := range delayed {
		e.part(moveForm, &delayed[i])
	}
}

// isNeeded reports whether another part reads what one would overwrite.
func isNeeded(parts []part, writer int, operands uint8) bool {
	w := &parts[writer]
	for i := range parts {
		for k := uint8(0); k < operands && i != writer; k++ {
			if parts[i].reads(k, w.to)&w.mask != 0 {
				return w.to.file() == fileTemp
			}
		}
	}
	return false
}

// reads returns the components of a temporary that one operand reads.
func (p *part) reads(operand uint8, temporary register) (mask uint8) {
	from := p.from[operand]
	if from&isRelative != 0 && from.relativeTo() == temporary {
		return 1 << from.relativeComponent()
	}
	for component, pick := range p.picks[operand] {
		if from.with(0) == temporary && p.mask&(1<<component) != 0 {
			mask |= 1 << pick
		}
	}
	return mask
}

// preciseControls marks the components that an instruction sets as precise, if the shader is. Shader model 4 has no mark, and never reorders.
func (e *Emitter) preciseControls(mask uint8) uint32 {
	const preciseShift = 19
	if !e.shader.Precise || e.model == d3d.Model4 {
		return 0
	}
	return uint32(mask) << preciseShift
}

func (e *Emitter) beginPart(f form, to register, mask uint8) {
	e.begin(opcode(f.head), e.preciseControls(mask))
	if f.nullBefore {
		e.code.null()
	}
	e.code.destination(to, mask)
	if f.nullAfter {
		e.code.null()
	}
}

func (e *Emitter) part(f form, p *part) {
	e.beginPart(f, p.to, p.mask)
	for k := range f.operands {
		if p.mask&(p.mask-1) == 0 || f.hasScalarCount && k == 1 {
			e.code.scalar(cell{p.from[k], p.picks[k][bits.TrailingZeros8(p.mask)]})
		} else {
			e.code.vector(p.from[k], &p.picks[k], p.mask)
		}
	}
	e.finish()
}
