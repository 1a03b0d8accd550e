package dxbc

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/ir/flat"
)

// This file turns instructions into bytecode, once every value has its register. It spells control flow itself, and
// shortens common sequences as it goes. lanes.go and resource.go spell the operations.

type encoder struct {
	code words
	// starts holds where each instruction of code starts.
	starts []int
	// cells says where each live node is.
	cells []cell
	lanes []lane
	parts []part
	whole part

	needs
}

// needs is what code asks of its declarations.
type needs struct {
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
	e.code = e.code[:e.starts[last]]
	e.starts = e.starts[:last]
}

func (e *Emitter) lastWord() *uint32 { return &e.code[e.starts[len(e.starts)-1]] }

func (e *Emitter) encode() {
	e.code = e.code[:0]
	e.starts = e.starts[:0]
	e.needs = needs{}
	e.findCells()
	for _, in := range e.instructions {
		before := len(e.starts)
		if len(in.gathers) > 0 {
			e.move(in.gathers)
		}
		switch in.step.Kind {
		case flat.Compute:
			e.operation(in)
		case flat.Move:
			e.move(in.step.Moves)
		default:
			e.controlFlow(in)
		}
		in.encoded = int32(len(e.starts) - before)
	}
}

var controlOpcodes = [...]opcode{
	flat.If: opIf, flat.Else: opElse, flat.EndIf: opEndIf, flat.Loop: opLoop, flat.EndLoop: opEndLoop, flat.Switch: opSwitch, flat.Case: opCase,
	flat.Default: opDefault, flat.EndSwitch: opEndSwitch, flat.Break: opBreak, flat.Continue: opContinue, flat.Discard: opDiscard,
}

func (e *Emitter) controlFlow(in *instruction) {
	switch op := controlOpcodes[in.step.Kind]; op {
	case opIf, opDiscard, opSwitch:
		e.begin(op, testsNonZero)
		if op == opSwitch {
			*e.lastWord() = uint32(op)
		}
		e.code.scalar(e.cellOf(in.operands[0].refs[0]))
		e.finish()
	case opCase:
		e.begin(op, 0)
		e.code.scalar(cell{literal, uint32(in.step.First)})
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
