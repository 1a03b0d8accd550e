package dxbc

import (
	"math/bits"
	"slices"

	"github.com/hpsc/hpsc/assetc/internal/back/d3d"
	"github.com/hpsc/hpsc/assetc/internal/ir"
	"github.com/hpsc/hpsc/assetc/internal/ir/flat"
	"github.com/hpsc/hpsc/assetc/internal/types"
)

type encoder struct {
	code words
	// starts holds where each instruction of code starts.
	starts []int
	lanes  []lane
	parts  []part

	usesTable, indexesConstants bool
	// features is a set of what the device must have beyond its feature level.
	features uint32
}

func (e *Emitter) begin(op opcode, controls uint32) {
	e.starts = append(e.starts, len(e.code))
	e.code = append(e.code, uint32(op)|controls)
}

func (e *Emitter) finish() {
	start := e.starts[len(e.starts)-1]
	e.code[start] |= uint32(len(e.code)-start) << lengthShift
}

func (e *Emitter) bare(op opcode, controls uint32) {
	e.begin(op, controls)
	e.finish()
}

// recent reports whether the last instructions are these.
func (e *Emitter) recent(ops ...opcode) bool {
	if len(e.starts) < len(ops) {
		return false
	}
	return slices.EqualFunc(e.starts[len(e.starts)-len(ops):], ops, func(start int, op opcode) bool { return opcode(e.code[start]&opcodeMask) == op })
}

func (e *Emitter) dropLast() {
	last := len(e.starts) - 1
	e.code, e.starts = e.code[:e.starts[last]], e.starts[:last]
}

func (e *Emitter) lastWord() *uint32 { return &e.code[e.starts[len(e.starts)-1]] }

func (e *Emitter) encode() {
	e.encoder = encoder{code: e.code[:0], starts: e.starts[:0], lanes: e.lanes, parts: e.parts}
	for i := range e.instructions {
		in := &e.instructions[i]
		e.move(in.gathers)
		switch in.step.Kind {
		case flat.Compute:
			e.operation(in)
		case flat.Move:
			e.move(in.step.Moves)
		default:
			e.controlFlow(in)
		}
	}
	e.bare(opReturn, 0)
}

var controlOpcodes = [...]opcode{
	flat.If: opIf, flat.Else: opElse, flat.EndIf: opEndIf, flat.Loop: opLoop, flat.EndLoop: opEndLoop, flat.Switch: opSwitch, flat.Case: opCase,
	flat.Default: opDefault, flat.EndSwitch: opEndSwitch, flat.Break: opBreak, flat.Continue: opContinue, flat.Discard: opDiscard,
}

func (e *Emitter) controlFlow(in *instruction) {
	switch op := controlOpcodes[in.step.Kind]; op {
	case opIf, opDiscard, opSwitch:
		if e.begin(op, testsNonZero); op == opSwitch {
			*e.lastWord() = uint32(op)
		}
		e.code.scalar(e.cellOf(in.operands[0].refs[0]))
		e.finish()
	case opCase:
		e.begin(op, 0)
		e.code.scalar(cell{register: register{file: fileLiteral}, bits: uint32(in.step.First)})
		e.finish()
	default:
		if !e.shorten(op) {
			e.bare(op, 0)
		}
	}
}

// shorten reports whether it could do without an instruction, by changing those before it.
func (e *Emitter) shorten(op opcode) bool {
	switch {
	case op == opElse && e.recent(opIf):
		*e.lastWord() ^= testsNonZero
		return true
	case op == opEndLoop && e.recent(opContinue), op == opEndIf && e.recent(opElse):
		e.dropLast()
	}
	switch {
	case op != opEndIf:
		return false
	case e.recent(opIf):
		e.dropLast()
	case e.recent(opIf, opBreak):
		e.dropLast()
		*e.lastWord() ^= uint32(opIf ^ opBreakIf)
	case e.recent(opIf, opContinue):
		e.dropLast()
		*e.lastWord() ^= uint32(opIf ^ opContinueIf)
	default:
		return false
	}
	return true
}

// lane is one component of an operation.
type lane struct {
	to   cell
	from [3]cell
}

// part is the lanes that one instruction can do, since each of their operands is in one register.
type part struct {
	to   register
	mask uint8
	// from holds each operand's cells by the component that they go to.
	from [3][4]cell
}

// form is how to spell an operation that works lane by lane.
type form struct {
	op       opcode
	controls uint32
	operands int
	// Some instructions have two destinations, of which we want one.
	nullBefore, nullAfter bool
}

func (e *Emitter) move(moves []flat.Assignment) {
	if len(moves) == 0 {
		return
	}
	e.lanes = e.lanes[:0]
	for _, m := range moves {
		if to, from := e.cellOf(m.To), e.cellOf(m.From); to != from {
			e.lanes = append(e.lanes, lane{to: to, from: [3]cell{from}})
		}
	}
	e.allAtOnce(form{op: opMov, operands: 1})
}

func (e *Emitter) formOf(in *instruction) form {
	n := in.node
	f := form{op: opMov, operands: int(in.count)}
	if n.Op < flat.Output {
		f.op = arithmetic[n.Op][max(n.Kind, types.Int)-types.Int]
	}
	if in.saturate {
		f.controls = saturates
	}
	switch {
	case f.op == opFtoI && e.Node(n.Args[1]).Bits == uint32(types.Uint):
		f.op = opFtoU
	case e.model == d3d.Model4 && n.Op == ir.DerivX:
		f.op = opDerivX
	case e.model == d3d.Model4 && n.Op == ir.DerivY:
		f.op = opDerivY
	}
	f.nullBefore = f.op == opIMul || n.Op == ir.Cos || n.Op == ir.Rem
	f.nullAfter = n.Op == ir.Sin || n.Op == ir.Div && f.op == opUDiv
	return f
}

func (e *Emitter) operation(in *instruction) {
	if in.isWhole {
		e.wholeOperation(in)
		return
	}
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
		case in.node.Op == ir.Sub && subtrahend.file == fileLiteral:
			subtrahend.bits = -subtrahend.bits
		case in.node.Op == ir.Sub:
			subtrahend.modifiers = flat.Negated
		}
	}
	e.allAtOnce(e.formOf(in))
}

// allAtOnce emits the lanes with as few instructions as it can, in an order in which none overwrites what another reads.
func (e *Emitter) allAtOnce(f form) {
	parts := e.parts[:0]
	for i := range e.lanes {
		l := &e.lanes[i]
		at := 0
		for at < len(parts) && !parts[at].takes(l, f.operands) {
			at++
		}
		if at == len(parts) {
			parts = slices.Grow(parts, 1)[:at+1] // only the cells of its mask count, so the rest need no clearing
			parts[at].to, parts[at].mask = l.to.register, 0
		}
		parts[at].mask |= 1 << l.to.component
		for k := range f.operands {
			parts[at].from[k][l.to.component] = l.from[k]
		}
	}
	e.parts = parts
	if len(parts) == 1 {
		e.part(f, &parts[0])
		return
	}
	var delayed []part
	for len(parts) > 0 {
		next := 0
		for next < len(parts) && isNeeded(parts, next, f.operands) {
			next++
		}
		if next == len(parts) {
			// They read each other in a circle, so one result waits in a spare register.
			next = 0
			spare := numbered(fileTemp, len(e.freeAt)+len(delayed))
			e.temps = max(e.temps, int(spare.index[0])+1)
			delayed = append(delayed, part{to: parts[0].to, mask: parts[0].mask, from: [3][4]cell{wholeOf(spare)}})
			parts[0].to = spare
		}
		e.part(f, &parts[next])
		parts = slices.Delete(parts, next, next+1)
	}
	for i := range delayed {
		e.part(form{op: opMov, operands: 1}, &delayed[i])
	}
}

func wholeOf(r register) (cells [4]cell) {
	for i := range cells {
		cells[i] = cell{register: r, component: uint8(i)}
	}
	return cells
}

func (p *part) takes(l *lane, operands int) bool {
	first := bits.TrailingZeros8(p.mask)
	for k := range operands {
		if p.from[k][first].register != l.from[k].register {
			return false
		}
	}
	return p.to == l.to.register
}

// isNeeded reports whether another part reads what one would overwrite.
func isNeeded(parts []part, writer, operands int) bool {
	w := &parts[writer]
	overwrites := func(index int32, component uint8) bool { return w.to.index[0] == index && w.mask&(1<<component) != 0 }
	for i := 0; i < len(parts) && w.to.file == fileTemp; i++ {
		for k := 0; k < operands && i != writer; k++ {
			for component, c := range parts[i].from[k] {
				reads := c.file == fileTemp && overwrites(c.index[0], c.component) || c.isRelative && overwrites(c.relativeTo, c.relativeComponent)
				if reads && parts[i].mask&(1<<component) != 0 {
					return true
				}
			}
		}
	}
	return false
}

func (e *Emitter) part(f form, p *part) {
	if e.begin(f.op, f.controls); f.nullBefore {
		e.code.null()
	}
	if e.code.destination(p.to, p.mask); f.nullAfter {
		e.code.null()
	}
	for k := range f.operands {
		if bits.OnesCount8(p.mask) == 1 {
			e.code.scalar(p.from[k][bits.TrailingZeros8(p.mask)])
		} else {
			e.code.vector(&p.from[k], p.mask)
		}
	}
	e.finish()
}
