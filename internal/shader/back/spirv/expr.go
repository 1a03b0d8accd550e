package spirv

import (
	"math"
	"slices"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

func (e *Emitter) value(x *ir.Expr) id {
	switch op := x.Op; {
	case op == ir.Literal:
		return e.scalar(x.Type.Kind, x.Bits)
	case x.Constant && op != ir.Var:
		if value := e.builder.Evaluate(x); value != nil {
			return e.constant(value)
		}
	}
	switch op := x.Op; {
	case op == ir.Var || op == ir.Member || op == ir.Index:
		return e.load(x)
	case op == ir.Call:
		return e.call(x)
	case op == ir.Choose, x.Type.IsScalar() && (op == ir.And || op == ir.Or) && !isSafe(x.Args[1]):
		return e.choose(x)
	case op.IsTexture():
		return e.lookUp(x)
	case op.IsInterpolation():
		e.need(capabilityInterpolation)
		operands := []uint32{extendedSet, extended[op].of(types.Float), e.pointer(x.Args[0])}
		for _, arg := range x.Args[1:] {
			operands = append(operands, e.value(arg))
		}
		return e.emit(opExtInst, e.typeOf(x.Type), operands...)
	case op >= ir.BufferLength:
		return e.memoryOperation(x)
	case op == ir.Mul && x.Type.Kind == types.Float && x.Args[1].Op == ir.Splat:
		return e.emit(opVectorTimesScalar, e.typeOf(x.Type), e.value(x.Args[0]), e.value(x.Args[1].Args[0]))
	}
	var room [4]id
	args := room[:0]
	for _, arg := range x.Args {
		args = append(args, e.value(arg))
	}
	return e.operation(x, args)
}

func (e *Emitter) call(x *ir.Expr) id {
	var room [16]id
	operands := append(room[:0], e.functionIDs[x.Func])
	for i, arg := range x.Args {
		if x.Func.Params[i].Access&ir.Write != 0 {
			operands = append(operands, e.pointer(arg))
		} else {
			operands = append(operands, e.value(arg))
		}
	}
	return e.emit(opFunctionCall, e.typeOf(x.Type), operands...)
}

func (e *Emitter) operation(x *ir.Expr, args []id) id {
	t := e.typeOf(x.Type)
	from := x.Args[0].Type
	switch x.Op {
	case ir.Swizzle:
		if x.Type.IsScalar() {
			return e.emit(opCompositeExtract, t, args[0], uint32(x.Picks[0]))
		}
		p := x.Picks
		return e.emit(opVectorShuffle, t, []uint32{args[0], args[0], uint32(p[0]), uint32(p[1]), uint32(p[2]), uint32(p[3])}[:2+x.Type.Size]...)
	case ir.Construct:
		return e.emit(opCompositeConstruct, t, args...)
	case ir.Splat:
		return e.splat(x.Type, args[0])
	case ir.Convert:
		return e.convert(from, x.Type, args[0])
	case ir.Product:
		return e.emit(productOf(from, x.Args[1].Type), t, args...)
	case ir.Pow:
		if n, isWhole := x.WholePower(); isWhole {
			return ir.MultiplyOut(args[0], n, func(a, b id) id { return e.emit(opcode(instructions[ir.Mul].of(types.Float)), t, a, b) })
		}
	case ir.Saturate:
		return e.emit(opExtInst, t, extendedSet, extended[ir.Clamp].of(types.Float), args[0], e.filled(x.Type, 0), e.filled(x.Type, math.Float32bits(1)))
	case ir.DerivXFine, ir.DerivYFine, ir.DerivXCoarse, ir.DerivYCoarse:
		e.need(capabilityDerivativeControl)
	case ir.Add, ir.Sub:
		if x.Type.IsMatrix() {
			return e.byColumn(x, args)
		}
	}
	if op := instructions[x.Op].of(from.Kind); op != 0 {
		return e.emit(opcode(op), t, args...)
	}
	var room [5]uint32
	return e.emit(opExtInst, t, append(append(room[:0], extendedSet, extended[x.Op].of(from.Kind)), args...)...)
}

func productOf(a, b *types.Type) opcode {
	switch {
	case !a.IsMatrix():
		return opVectorTimesMatrix
	case !b.IsMatrix():
		return opMatrixTimesVector
	}
	return opMatrixTimesMatrix
}

func (e *Emitter) splat(t *types.Type, scalar id) id {
	if t.IsScalar() {
		return scalar
	}
	return e.emit(opCompositeConstruct, e.typeOf(t), []id{scalar, scalar, scalar, scalar}[:t.Size]...)
}

func (e *Emitter) byColumn(x *ir.Expr, args []id) id {
	column := e.typeOf(x.Type.Part(0))
	op := opcode(instructions[x.Op].of(types.Float))
	columns := make([]id, x.Type.Columns)
	for i := range columns {
		left := e.emit(opCompositeExtract, column, args[0], uint32(i))
		right := e.emit(opCompositeExtract, column, args[1], uint32(i))
		columns[i] = e.emit(op, column, left, right)
	}
	return e.emit(opCompositeConstruct, e.typeOf(x.Type), columns...)
}

func (e *Emitter) convert(from, to *types.Type, value id) id {
	op := opBitcast
	switch {
	case to.Kind == types.Bool:
		return e.emit(opcode(instructions[ir.NotEqual].of(from.Kind)), e.typeOf(to), value, e.filled(from, 0))
	case from.Kind == types.Bool:
		return e.emit(opSelect, e.typeOf(to), value, e.filled(to, ir.ConvertBits(1, types.Bool, to.Kind)), e.filled(to, 0))
	case from.Kind == types.Float && to.Kind == types.Int:
		op = opConvertFToS
	case from.Kind == types.Float:
		op = opConvertFToU
	case to.Kind == types.Float && from.Kind == types.Int:
		op = opConvertSToF
	case to.Kind == types.Float:
		op = opConvertUToF
	}
	return e.emit(op, e.typeOf(to), value)
}

// isSafe reports whether an expression is cheap, and can be computed even where its test would rule it out.
func isSafe(x *ir.Expr) bool {
	switch {
	case x.Op == ir.Call, x.Op.IsTexture(), x.Op == ir.Choose, x.Op == ir.Div && x.Type.IsInteger(), x.Op == ir.Rem:
		return false
	case x.Op == ir.Index && (x.Args[1].Op != ir.Literal || x.Args[0].Type.Parts() == 0):
		return false
	}
	return !slices.ContainsFunc(x.Args, func(arg *ir.Expr) bool { return !isSafe(arg) })
}

// choose emits ?:, && or ||, and computes a side only if it is chosen, where that matters.
func (e *Emitter) choose(x *ir.Expr) id {
	yes := x.Args[1]
	no := x.Args[len(x.Args)-1]
	switch x.Op {
	case ir.And:
		no = e.builder.Bool(false)
	case ir.Or:
		yes = e.builder.Bool(true)
	}
	test := e.value(x.Args[0])
	t := e.typeOf(x.Type)
	if x.Type.IsPlain() && isSafe(yes) && isSafe(no) {
		return e.emit(opSelect, t, e.splat(x.Type.With(types.Bool), test), e.value(yes), e.value(no))
	}
	labels := [2]id{e.newID(), e.newID()}
	merge := e.newID()
	e.body.add(opSelectionMerge, merge, 0)
	e.end(opBranchConditional, test, labels[0], labels[1])
	var incoming []id
	for i, side := range [2]*ir.Expr{yes, no} {
		e.label(labels[i])
		value := e.value(side)
		incoming = append(incoming, value, e.block)
		e.end(opBranch, merge)
	}
	e.label(merge)
	return e.emit(opPhi, t, incoming...)
}

func (e *Emitter) memoryOperation(x *ir.Expr) id {
	word := func(n uint32) id { return e.scalar(types.Uint, n) }
	switch x.Op {
	case ir.BufferLength:
		length := e.emit(opArrayLength, e.typeOf(types.Scalar(types.Uint)), e.globals[x.Args[0].Var].variable, 0)
		return e.emit(opBitcast, e.typeOf(x.Type), length)
	case ir.Barrier:
		e.body.add(opControlBarrier, word(scopeWorkgroup), word(scopeWorkgroup), word(acquireRelease|workgroupMemory))
	case ir.GroupFence:
		e.body.add(opMemoryBarrier, word(scopeWorkgroup), word(acquireRelease|workgroupMemory))
	case ir.DeviceFence:
		e.body.add(opMemoryBarrier, word(scopeDevice), word(acquireRelease|uniformMemory|workgroupMemory|imageMemory))
	default:
		const relaxed = 0
		op := opcode(instructions[x.Op].of(x.Type.Kind))
		t := e.typeOf(x.Type)
		pointer := e.atomicPointer(x.Args[0], t)
		if x.Op == ir.AtomicCompareExchange {
			return e.emit(op, t, pointer, word(scopeDevice), word(relaxed), word(relaxed), e.value(x.Args[2]), e.value(x.Args[1]))
		}
		return e.emit(op, t, pointer, word(scopeDevice), word(relaxed), e.value(x.Args[1]))
	}
	return 0
}

func (e *Emitter) atomicPointer(place *ir.Expr, t id) id {
	if place.Op != ir.Texel {
		return e.pointer(place)
	}
	image := e.globals[place.Args[ir.ArgTexture].Var].variable
	return e.emit(opImageTexelPointer, e.pointerTo(storageImage, t), image, e.value(place.Args[ir.ArgCoordinate]), e.scalar(types.Uint, 0))
}
