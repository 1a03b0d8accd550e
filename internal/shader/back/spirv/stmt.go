package spirv

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/arena"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file emits functions and statements. SPIR-V wants structured control flow: each branch, loop and switch names the block at which its paths merge.

// function is the state of the function being emitted.
type function struct {
	variables, body section
	locals          []local // by number
	// block is the label of the current block, or 0 if no path reaches this point.
	block               id
	onBreak, onContinue id
}

// local is a variable, or a value that never changes and so needs none.
type local struct {
	id        id
	isPointer bool
}

// emit adds an instruction with a result.
func (e *Emitter) emit(op opcode, t id, operands ...uint32) id {
	result := e.newID()
	body := append(e.body, uint32(len(operands)+3)<<16|uint32(op), t, result)
	for _, operand := range operands { // too few for a copy to pay
		body = append(body, operand)
	}
	e.body = body
	if e.shader.Precise && isFloatArithmetic(op) {
		e.decorate(result, decorationNoContraction)
	}
	return result
}

func (e *Emitter) label(block id) {
	e.body.add(opLabel, block)
	e.block = block
}

// end ends the current block, if a path reaches it.
func (e *Emitter) end(op opcode, operands ...uint32) {
	if e.block != 0 {
		e.body.add(op, operands...)
	}
	e.block = 0
}

func (e *Emitter) temporary(t *types.Type) id {
	pointer := e.pointerTo(storageFunction, e.typeOf(t))
	variable := e.newID()
	e.variables.add(opVariable, pointer, variable, storageFunction)
	return variable
}

func (e *Emitter) define(f *ir.Function) {
	e.function = function{variables: e.variables[:0], body: e.body[:0], locals: slices.Grow(e.locals[:0], f.Locals)[:f.Locals]}
	signature := append(make([]id, 0, 16), e.typeOf(f.Result))
	for _, p := range f.Params {
		t := e.typeOf(p.Type)
		if p.Access&ir.Write != 0 {
			t = e.pointerTo(storageFunction, t)
		}
		signature = append(signature, t)
	}
	self := e.newID()
	e.functionIDs[f] = self
	if e.lines != nil || f == e.shader.Main {
		e.name(self, f.Name)
	}
	const noControl = 0
	e.functions.add(opFunction, signature[0], self, noControl, e.uniqueType(opTypeFunction, signature...))
	for i, p := range f.Params {
		value := e.newID()
		e.functions.add(opFunctionParameter, signature[i+1], value)
		if p.Access&ir.Write != 0 {
			e.locals[p.Number] = local{value, true}
		} else {
			e.declare(p, value)
		}
	}
	e.block = e.newID()
	e.functions.add(opLabel, e.block)
	e.list(f.Body)
	if f.Result == types.Nothing {
		e.end(opReturn)
	}
	e.end(opUnreachable)
	e.functions = arena.Grow(e.functions, len(e.variables)+len(e.body))
	e.functions = append(append(e.functions, e.variables...), e.body...)
	e.functions.add(opFunctionEnd)
}

// declare gives a local its value, which may be 0 for none.
func (e *Emitter) declare(v *ir.Variable, value id) {
	if !v.Assigned && v.Type.IsNumeric() && e.lines == nil && value != 0 {
		e.locals[v.Number] = local{value, false}
		return
	}
	variable := e.temporary(v.Type)
	e.locals[v.Number] = (local{variable, true})
	if e.lines != nil {
		e.name(variable, v.Name)
	}
	if value != 0 {
		e.body.add(opStore, variable, value)
	}
}

func (e *Emitter) list(list []*ir.Stmt) {
	for i := 0; i < len(list) && e.block != 0; i++ {
		e.stmt(list[i])
	}
}

func (e *Emitter) stmt(s *ir.Stmt) {
	e.line(s.Pos)
	switch s.Kind {
	case ir.Block:
		e.list(s.Body)
	case ir.Declare:
		if s.X == nil {
			e.declare(s.Var, 0)
		} else if s.Var.Value == nil {
			e.declare(s.Var, e.value(s.X))
		}
	case ir.Assign:
		e.store(s.Target, e.value(s.X))
	case ir.Do:
		e.value(s.X)
	case ir.If:
		e.branch(s)
	case ir.Loop:
		e.loop(s)
	case ir.Switch:
		e.switchStmt(s)
	case ir.Break:
		e.end(opBranch, e.onBreak)
	case ir.Continue:
		e.end(opBranch, e.onContinue)
	case ir.Discard:
		e.end(opKill)
	case ir.Return:
		if s.X == nil {
			e.end(opReturn)
		} else {
			e.end(opReturnValue, e.value(s.X))
		}
	}
}

func (e *Emitter) branch(s *ir.Stmt) {
	test := e.value(s.X)
	then := e.newID()
	merge := e.newID()
	otherwise := merge
	if len(s.Else) > 0 {
		otherwise = e.newID()
	}
	e.body.add(opSelectionMerge, merge, controls[s.Hint])
	e.end(opBranchConditional, test, then, otherwise)
	reached := e.arm(then, s.Body, merge)
	if otherwise == merge || e.arm(otherwise, s.Else, merge) {
		reached = true
	}
	e.label(merge)
	if !reached {
		e.end(opUnreachable)
	}
}

// arm emits a block of statements, and reports whether its end is reached.
func (e *Emitter) arm(label id, list []*ir.Stmt, next id) bool {
	e.label(label)
	e.list(list)
	reached := e.block != 0
	e.end(opBranch, next)
	return reached
}

func (e *Emitter) loop(s *ir.Stmt) {
	header := e.newID()
	body := e.newID()
	step := e.newID()
	merge := e.newID()
	e.end(opBranch, header)
	e.label(header)
	e.body.add(opLoopMerge, merge, step, controls[s.Hint])
	if s.X != nil && !s.TestLast {
		test := e.newID()
		e.end(opBranch, test)
		e.label(test)
		e.end(opBranchConditional, e.value(s.X), body, merge)
	}
	e.end(opBranch, body)
	onBreak := e.onBreak
	onContinue := e.onContinue
	e.onBreak = merge
	e.onContinue = step
	e.arm(body, s.Body, step)
	e.onBreak = onBreak
	e.onContinue = onContinue
	e.label(step)
	e.list(s.Else)
	if s.TestLast {
		e.end(opBranchConditional, e.value(s.X), header, merge)
	}
	e.end(opBranch, header)
	e.label(merge)
}

func (e *Emitter) switchStmt(s *ir.Stmt) {
	selector := e.value(s.X)
	merge := e.newID()
	operands := []uint32{selector, merge}
	labels := make([]id, len(s.Cases))
	for i, c := range s.Cases {
		labels[i] = e.newID()
		if c.Default {
			operands[1] = labels[i]
			continue
		}
		for _, value := range c.Labels {
			operands = append(operands, value, labels[i])
		}
	}
	e.body.add(opSelectionMerge, merge, controls[s.Hint])
	e.end(opSwitch, operands...)
	onBreak := e.onBreak
	e.onBreak = merge
	for i, c := range s.Cases {
		e.arm(labels[i], c.Body, merge)
	}
	e.onBreak = onBreak
	e.label(merge)
}
