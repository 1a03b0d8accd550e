package flat

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file evaluates expressions. The value of one is a list of nodes, with one for each component.

// value returns the components of an expression. They must be copied before the next statement runs.
func (f *Flattener) value(e *ir.Expr) []Ref {
	f.spend(1)
	switch e.Op {
	case ir.Absent:
		return nil
	case ir.Literal:
		return f.one(f.constant(literalBits(e)))
	case ir.Zero:
		return f.filled(e.Type.Scalars(), f.constant(0))
	case ir.Var:
		if v := e.Var; v.Space == ir.Local && v.Value == nil {
			if s := &f.locals[f.frame+v.Number]; s.array == 0 {
				return f.state[s.offset:][:e.Type.Scalars()]
			}
		}
		return f.load(e)
	case ir.Member, ir.Index:
		return f.load(e)
	case ir.Swizzle:
		return f.swizzle(e, f.value(e.Args[0]))
	case ir.Add, ir.Sub, ir.Mul, ir.Div, ir.Min, ir.Max:
		if e.Type.IsPlain() {
			return f.operate(e.Op, e.Type.Kind, f.value(e.Args[0]), f.value(e.Args[1]), nil)
		}
	case ir.Call:
		return f.call(e.Func, e.Args)
	case ir.Construct:
		out := f.values.Take(e.Type.Scalars())[:0]
		for _, arg := range e.Args {
			out = append(out, f.value(arg)...)
		}
		return out
	case ir.BufferLength:
		return f.bufferLength(e.Args[0].Var)
	}
	if e.Op.IsTexture() {
		return f.lookUp(e)
	}
	if e.Op.IsAtomic() {
		return f.atomic(e)
	}
	if e.HasEffect() {
		f.effect(Node{Op: e.Op})
		return nil
	}
	var args [3][]Ref
	for i, arg := range e.Args {
		args[i] = f.value(arg)
	}
	return f.operation(e, args[0], args[1], args[2])
}

func (f *Flattener) swizzle(e *ir.Expr, whole []Ref) []Ref {
	out := f.values.Take(e.Type.Size)
	for i := range out {
		out[i] = whole[e.Picks[i]]
	}
	return out
}

func literalBits(e *ir.Expr) uint32 {
	if e.Type.Kind == types.Bool {
		return -e.Bits
	}
	return e.Bits
}

func (f *Flattener) filled(n int, r Ref) []Ref {
	f.spend(n / 4)
	out := f.values.Take(n)
	for i := range out {
		out[i] = r
	}
	return out
}

func (f *Flattener) operation(e *ir.Expr, x, y, z []Ref) []Ref {
	t := e.Type
	from := e.Args[0].Type
	switch e.Op {
	case ir.Splat:
		return f.filled(t.Size, x[0])
	case ir.Convert:
		return f.convert(x, from.Kind, t.Kind)
	case ir.Bitcast:
		return f.each(Copy, types.Float, x)
	case ir.Choose, ir.Select:
		return f.byColumn(t, func(from, to int) []Ref { return f.each(ir.Select, types.Uint, x, y[from:to], z[from:to]) })
	case ir.Scale:
		return f.byColumn(t, func(from, to int) []Ref { return f.each(ir.Mul, types.Float, x[from:to], y) })
	case ir.Product:
		return f.product(x, y, e.Args[1].Type.Size)
	case ir.Transpose:
		return f.transpose(x, from.Size)
	case ir.Any:
		return f.reduce(ir.BitOr, x)
	case ir.All:
		return f.reduce(ir.BitAnd, x)
	case ir.Dot:
		return f.one(f.dot(x, y))
	case ir.PackHalves, ir.UnpackHalves:
		return f.halves(e.Op, x)
	case ir.HighestBit:
		return f.highestBit(from.Kind, x)
	}
	switch {
	case e.Op >= ir.Inverse && e.Op <= ir.FaceForward, e.Op.IsInterpolation():
		return f.lanes(Node{Op: Opaque, Bits: uint32(e.Op), Args: [4]Ref{f.pack(x), f.pack(y), f.pack(z)}}, t.Scalars(), true)
	case e.Op.IsDerivative():
		f.gradients++
	case t.IsMatrix():
		return f.byColumn(t, func(from, to int) []Ref { return f.operate(e.Op, t.Kind, x[from:to], y[from:to], nil) })
	}
	return f.operate(e.Op, from.Kind, x, y, z)
}

// byColumn joins the results for each column of a matrix. A scalar or vector is one column.
func (f *Flattener) byColumn(t *types.Type, column func(from, to int) []Ref) []Ref {
	if !t.IsMatrix() {
		return column(0, t.Size)
	}
	out := f.values.Take(t.Scalars())
	for i := 0; i < len(out); i += t.Size {
		copy(out[i:], column(i, i+t.Size))
	}
	return out
}

// halves uses the two operations for each component, as Direct3D has them.
func (f *Flattener) halves(op ir.Op, x []Ref) []Ref {
	sixteen := f.constant(16)
	if op == ir.UnpackHalves {
		return f.each(op, types.Uint, []Ref{x[0], f.scalar(ir.Shr, types.Uint, x[0], sixteen)})
	}
	both := f.each(op, types.Float, x)
	if f.is(x[1], 0) {
		return both[:1]
	}
	return f.one(f.scalar(ir.BitOr, types.Uint, both[0], f.scalar(ir.Shl, types.Uint, both[1], sixteen)))
}

// highestBit counts from the lowest bit. In a program, HighestBit counts from the highest, as Direct3D does.
func (f *Flattener) highestBit(kind types.Kind, x []Ref) []Ref {
	fromTop := f.each(ir.HighestBit, kind, x)
	if f.allConstant(x) {
		return fromTop
	}
	if slices.ContainsFunc(x, func(r Ref) bool { return f.Node(r).Op == Constant }) {
		return f.mapped(x, func(r Ref) Ref { return f.highestBit(kind, f.one(r))[0] })
	}
	none := f.each(ir.Equal, types.Int, fromTop, f.one(f.constant(allBits)))
	return f.each(ir.BitOr, types.Uint, f.each(ir.Sub, types.Int, f.one(f.constant(31)), fromTop), none)
}

func (f *Flattener) lookUpOf(e *ir.Expr) uint32 {
	look := LookUp{Texture: e.Args[ir.ArgTexture].Root(), State: e.Args[ir.ArgState].Root(), Compare: e.Compare}
	if e.Op > ir.Gather && e.Op != ir.QueryLevel {
		look.State = nil
	}
	for i, r := range f.value(e.Args[ir.ArgOffset]) {
		look.Offset[i] = int8(f.Node(r).Bits)
	}
	if e.Op == ir.Gather {
		look.Channel = uint8(e.Args[ir.ArgLevel].Bits)
	}
	i := slices.Index(f.LookUps, look)
	if i < 0 {
		i = len(f.LookUps)
		f.LookUps = append(f.LookUps, look)
	}
	return uint32(i)
}

func (f *Flattener) lookUp(e *ir.Expr) []Ref {
	n := Node{Op: e.Op, Bits: f.lookUpOf(e)}
	for i, arg := range e.Args[ir.ArgCoordinate:ir.ArgOffset] {
		n.Args[i] = f.pack(f.value(arg))
	}
	if e.Op == ir.Sample || e.Op == ir.SampleBias || e.Op == ir.QueryLevel {
		f.gradients++
	}
	mayChange := e.Op == ir.Fetch && e.Args[ir.ArgTexture].Root().Access&ir.Write != 0
	n.Varying = mayChange
	return f.lanes(n, e.Type.Size, !mayChange)
}

func (f *Flattener) atomic(e *ir.Expr) []Ref {
	place := e.Args[0]
	n := Node{Op: e.Op, Kind: e.Type.Kind}
	var target *ir.Variable
	switch {
	case place.Op == ir.Texel:
		target = place.Args[ir.ArgTexture].Root()
		n.Args[0] = f.pack(f.value(place.Args[ir.ArgCoordinate]))
	case back.IsRaw(place):
		target = place.Root()
		f.eachRun(place, func(address Ref, _, _ int) { n.Args[0] = f.pack(f.one(address)) })
	default:
		at := f.locate(place)
		target = at.global
		n.Args[0] = f.pack(f.one(f.address(at)))
	}
	var values []Ref
	for _, arg := range e.Args[1:] {
		values = append(values, f.value(arg)...)
	}
	n.Bits = f.globalIndex(target)
	n.Args[1] = f.pack(values)
	result := f.effect(n)
	if target.Space == ir.Buffer && !target.IsRaw && !target.Type.Elem.IsScalar() {
		f.fault(result, "on Direct3D an atomic operation needs a buffer of int or uint, and %s holds %s", target.Name, target.Type.Elem)
	}
	return f.one(result)
}
