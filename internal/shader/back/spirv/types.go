package spirv

import (
	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file declares types and constants. SPIR-V allows most types to be declared only once, so each is looked up first.

// layout says how a type lies in memory. A type with offsets is not the same as one without.
type layout uint8

const (
	abstract layout = iota
	columnMajor
	rowMajor
)

type structKey struct {
	t      *types.Type
	layout layout
}

// typeCache holds the types and constants that the module has so far.
type typeCache struct {
	numeric  [types.Float + 1][5][5]id // by kind, size and columns
	declared index
	structs  map[structKey]id
}

func (c *typeCache) reset() {
	clear(c.numeric[:])
	c.declared.reset()
	clear(c.structs)
}

// declareType adds a type that has no equal yet.
func (e *Emitter) declareType(op opcode, operands ...uint32) id {
	result := e.newID()
	e.declarations = append(append(e.declarations, uint32(len(operands)+2)<<16|uint32(op), result), operands...)
	return result
}

// uniqueType adds a type unless the module has it.
func (e *Emitter) uniqueType(op opcode, operands ...uint32) id {
	if known := e.declared.find(op, operands...); known != 0 {
		return known
	}
	return e.declared.add(e.declareType(op, operands...), op, operands...)
}

func (e *Emitter) typeOf(t *types.Type) id {
	if t.Size > 0 {
		if known := e.numeric[t.Kind][t.Size][t.Columns]; known != 0 {
			return known
		}
	}
	return e.laidOut(t, abstract)
}

func (e *Emitter) laidOut(t *types.Type, l layout) id {
	switch t.Kind {
	case types.Void:
		return e.uniqueType(opTypeVoid)
	case types.Array:
		if l == abstract {
			return e.arrayOf(e.typeOf(t.Elem), t.Len, 0)
		}
		return e.arrayOf(e.laidOut(t.Elem, l), t.Len, back.Stride(t.Elem, l == rowMajor))
	case types.Struct:
		return e.structType(t, l)
	}
	known := &e.numeric[t.Kind][t.Size][t.Columns]
	switch {
	case *known != 0:
	case t.IsMatrix():
		*known = e.declareType(opTypeMatrix, e.typeOf(t.Part(0)), uint32(t.Columns))
	case t.Size > 1:
		*known = e.declareType(opTypeVector, e.typeOf(t.Part(0)), uint32(t.Size))
	case t.Kind == types.Bool:
		*known = e.declareType(opTypeBool)
	case t.Kind == types.Float:
		*known = e.declareType(opTypeFloat, 32)
	default:
		*known = e.declareType(opTypeInt, 32, uint32(types.Uint-t.Kind))
	}
	return *known
}

// arrayOf returns an array type. Its length is 0 if that is not known, and its stride 0 if it has no layout.
func (e *Emitter) arrayOf(element id, length, stride int) id {
	key := []uint32{element, uint32(length), uint32(stride)}
	if known := e.declared.find(opTypeArray, key...); known != 0 {
		return known
	}
	var array id
	if length == 0 {
		array = e.declareType(opTypeRuntimeArray, element)
	} else {
		array = e.declareType(opTypeArray, element, e.scalar(types.Uint, uint32(length)))
	}
	if stride > 0 {
		e.decorate(array, decorationArrayStride, uint32(stride))
	}
	return e.declared.add(array, opTypeArray, key...)
}

func (e *Emitter) structType(t *types.Type, l layout) id {
	if known := e.structs[structKey{t, l}]; known != 0 {
		return known
	}
	var members []id
	for _, f := range t.Fields {
		members = append(members, e.laidOut(f.Type, l))
	}
	result := e.declareType(opTypeStruct, members...)
	e.structs[structKey{t, l}] = result
	if e.lines != nil {
		e.name(result, t.Name)
	}
	offsets := back.Offsets(t, l == rowMajor)
	for i, f := range t.Fields {
		if e.lines != nil {
			e.names.addText(opMemberName, []uint32{result, uint32(i)}, f.Name)
		}
		if l != abstract {
			e.placeMember(result, i, f.Type, offsets[i], l)
		}
	}
	return result
}

func (e *Emitter) placeMember(structure id, member int, t *types.Type, offset int, l layout) {
	e.decorations.add(opMemberDecorate, structure, uint32(member), decorationOffset, uint32(offset))
	t = t.Base()
	if !t.IsMatrix() {
		return
	}
	order := uint32(decorationColMajor)
	if l == rowMajor {
		order = decorationRowMajor
	}
	_, stride := back.Std430(t, l == rowMajor)
	e.decorations.add(opMemberDecorate, structure, uint32(member), order)
	e.decorations.add(opMemberDecorate, structure, uint32(member), decorationMatrixStride, uint32(stride))
}

func (e *Emitter) pointerTo(storage uint32, t id) id { return e.uniqueType(opTypePointer, storage, t) }

func (e *Emitter) declareConstant(op opcode, t id, operands ...uint32) id {
	result := e.newID()
	e.declarations = append(append(e.declarations, uint32(len(operands)+3)<<16|uint32(op), t, result), operands...)
	return result
}

// uniqueConstant adds a constant unless the module has it. Its type comes before its operands.
func (e *Emitter) uniqueConstant(op opcode, words ...uint32) id {
	if known := e.declared.find(op, words...); known != 0 {
		return known
	}
	return e.declared.add(e.declareConstant(op, words[0], words[1:]...), op, words...)
}

func (e *Emitter) scalar(kind types.Kind, bits uint32) id {
	t := e.typeOf(types.Scalar(kind))
	if kind == types.Bool {
		return e.uniqueConstant(opConstantFalse-opcode(bits), t)
	}
	return e.uniqueConstant(opConstant, t, bits)
}

// filled returns the scalar or vector whose components all have some bits.
func (e *Emitter) filled(t *types.Type, bits uint32) id {
	component := e.scalar(t.Kind, bits)
	if t.IsScalar() {
		return component
	}
	return e.composite(t, []id{component, component, component, component}[:t.Size])
}

func (e *Emitter) composite(t *types.Type, parts []id) id {
	var room [5]uint32
	return e.uniqueConstant(opConstantComposite, append(append(room[:0], e.typeOf(t)), parts...)...)
}

// constant declares a value, as ir.Evaluate gives one.
func (e *Emitter) constant(value *ir.Expr) id {
	t := value.Type
	switch {
	case value.Op == ir.Literal:
		return e.scalar(t.Kind, value.Bits)
	case value.Op == ir.Zero && t.IsPlain():
		return e.filled(t, 0)
	case value.Op == ir.Zero:
		return e.uniqueConstant(opConstantNull, e.typeOf(t))
	}
	var room [4]id
	parts := room[:0]
	for _, part := range value.Args {
		parts = append(parts, e.constant(part))
	}
	return e.composite(t, parts)
}
