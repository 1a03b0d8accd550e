package flat

import (
	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file reads and writes the buffers that are bound as plain bytes.

// eachRun visits the parts of a place that one instruction can take, each with its address and its range among the place's scalars.
func (f *Flattener) eachRun(place *ir.Expr, visit func(address Ref, from, to int)) {
	base, offsets := back.RawAddress(new(ir.Builder), place)
	f.spend(len(offsets))
	start := f.value(base)[0]
	for from := 0; from < len(offsets); {
		to := from + back.Run(offsets[from:])
		visit(f.scalar(ir.Add, types.Int, start, f.constant(uint32(offsets[from]))), from, to)
		from = to
	}
}

func (f *Flattener) loadRaw(place *ir.Expr) []Ref {
	v := place.Root()
	mayChange := v.Access&ir.Write != 0
	out := f.values.Take(place.Type.Scalars())
	f.eachRun(place, func(address Ref, from, to int) {
		n := Node{Op: LoadBuffer, Varying: mayChange, Bits: f.globalIndex(v), Args: [4]Ref{address}}
		copy(out[from:], f.lanes(n, to-from, !mayChange))
	})
	return out
}

func (f *Flattener) storeRaw(place *ir.Expr, value []Ref) {
	f.eachRun(place, func(address Ref, from, to int) {
		f.effect(Node{Op: StoreBuffer, Bits: f.globalIndex(place.Root()), Args: [4]Ref{address, f.pack(value[from:to])}})
	})
}

// bufferLength counts a buffer's elements. Of a raw one, the instruction counts the bytes.
func (f *Flattener) bufferLength(v *ir.Variable) []Ref {
	length := f.lanes(Node{Op: ir.BufferLength, Bits: f.globalIndex(v)}, 1, true)
	if !v.IsRaw {
		return length
	}
	stride := f.constant(uint32(back.Stride(v.Type.Elem, v.RowMajor)))
	return f.one(f.scalar(ir.Div, types.Uint, length[0], stride))
}
