package spirv

import (
	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file loads and stores through access chains, which are SPIR-V's pointers to a part of a variable.

// hasPointer reports whether an expression selects from something that lies in a variable.
func (e *Emitter) hasPointer(x *ir.Expr) bool {
	for ; x.Op == ir.Member || x.Op == ir.Index; x = x.Args[0] {
	}
	return x.Op == ir.Var && x.Var.Value == nil && (x.Var.Space != ir.Local || e.locals[x.Var.Number].isPointer)
}

// chain adds to the path the variable and the indices that reach a place, and returns its storage class.
func (e *Emitter) chain(place *ir.Expr) (storage uint32) {
	if place.Op == ir.Var && place.Var.Space == ir.Local {
		e.path = append(e.path, e.locals[place.Var.Number].id)
		return storageFunction
	}
	if place.Op == ir.Var {
		g := e.globals[place.Var]
		e.path = append(e.path, g.variable)
		if g.member != 0 {
			e.path = append(e.path, g.member)
		}
		return g.storage
	}
	storage = e.chain(place.Args[0])
	var index id
	if place.Op == ir.Index {
		index = e.value(place.Args[1])
	} else {
		index = e.scalar(types.Int, place.Bits+uint32(place.Picks[0]))
	}
	e.path = append(e.path, index)
	return storage
}

// pointer returns a pointer to a place, which must not be a swizzle of several components.
func (e *Emitter) pointer(place *ir.Expr) id {
	mark := len(e.path)
	storage := e.chain(place)
	operands := e.path[mark:]
	e.path = e.path[:mark]
	if len(operands) == 1 {
		return operands[0]
	}
	return e.emit(opAccessChain, e.pointerTo(storage, e.typeOf(place.Type)), operands...)
}

// load returns the value of a variable, or of a part of any value.
func (e *Emitter) load(x *ir.Expr) id {
	switch {
	case x.Op == ir.Var && x.Var.Value != nil:
		return e.constant(x.Var.Value)
	case !x.Type.IsNumeric() && back.IsMemory(x):
		// In memory it has a type of its own, with offsets.
		return e.value(back.ByParts(&e.builder, x))
	case e.hasPointer(x):
		return e.emit(opLoad, e.typeOf(x.Type), e.pointer(x))
	case x.Op == ir.Var:
		return e.locals[x.Var.Number].id
	case x.Op == ir.Member:
		return e.emit(opCompositeExtract, e.typeOf(x.Type), e.value(x.Args[0]), x.Bits)
	}
	whole := x.Args[0]
	index := x.Args[1]
	t := e.typeOf(x.Type)
	switch {
	case index.Op == ir.Literal:
		return e.emit(opCompositeExtract, t, e.value(whole), index.Bits)
	case whole.Type.IsPlain():
		return e.emit(opVectorExtractDynamic, t, e.value(whole), e.value(index))
	}
	g := e.inVariable(whole)
	return e.emit(opLoad, t, e.emit(opAccessChain, e.pointerTo(g.storage, t), g.variable, e.value(index)))
}

// inVariable puts a value where an index that is not constant can reach it.
func (e *Emitter) inVariable(x *ir.Expr) global {
	if x.Op != ir.Var || x.Var.Value == nil {
		variable := e.temporary(x.Type)
		e.body.add(opStore, variable, e.value(x))
		return global{variable: variable, storage: storageFunction}
	}
	g, ok := e.globals[x.Var]
	if !ok {
		g = global{variable: e.variable(storagePrivate, e.typeOf(x.Type), e.constant(x.Var.Value)), storage: storagePrivate}
		e.globals[x.Var] = g
	}
	return g
}

func (e *Emitter) store(place *ir.Expr, value id) {
	switch {
	case place.Op == ir.Texel:
		e.body.add(opImageWrite, e.image(place), e.value(place.Args[ir.ArgCoordinate]), value)
	case place.Op != ir.Swizzle || place.Type.IsScalar():
		e.body.add(opStore, e.pointer(place), value)
	case place.Root().Space == ir.Shared || place.Root().Space == ir.Buffer:
		// Another thread may be writing the other components.
		for i := range place.Type.Size {
			component := e.builder.Part(place, i)
			e.store(component, e.emit(opCompositeExtract, e.typeOf(component.Type), value, uint32(i)))
		}
	default:
		whole := place.Args[0].Type
		pointer := e.pointer(place.Args[0])
		operands := []uint32{e.emit(opLoad, e.typeOf(whole), pointer), value, 0, 1, 2, 3}[:2+whole.Size]
		for i, pick := range place.Picks[:place.Type.Size] {
			operands[2+pick] = uint32(whole.Size + i)
		}
		e.body.add(opStore, pointer, e.emit(opVectorShuffle, e.typeOf(whole), operands...))
	}
}
