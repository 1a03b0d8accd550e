package flat

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file reads and writes what lies in memory at run time: uniforms, inputs, indexed arrays, shared memory and buffers.
// An expression such as a[i].b is first turned into a location, which is a run-time index plus a constant offset.

// location is a place in an array, a uniform, an input, shared memory or a buffer.
type location struct {
	storage
	global *ir.Variable
	// index, which may be Undefined, and then offset count words in shared memory, elements in a buffer, and otherwise rows.
	index  Ref
	offset int
}

// isAddressable reports whether memory can be read or written at a place by itself. A smaller one is reached through its whole.
func (f *Flattener) isAddressable(place *ir.Expr) bool {
	if place.Op == ir.Var {
		return true
	}
	whole := place.Args[0]
	switch place.Root().Space {
	case ir.Shared:
		return whole.Op != ir.Swizzle
	case ir.Buffer:
		return whole.Op == ir.Var
	}
	return !whole.Type.IsNumeric()
}

func (f *Flattener) locate(place *ir.Expr) location {
	if place.Op == ir.Var {
		if v := place.Var; v.Space >= ir.Shared && v.Space <= ir.Input {
			return location{global: v}
		}
		return location{storage: f.storageOf(place.Var)}
	}
	t := place.Args[0].Type
	at := f.locate(place.Args[0])
	measure := rows
	switch {
	case at.global == nil:
	case at.global.Space == ir.Shared:
		measure = (*types.Type).Scalars
	case at.global.Space == ir.Buffer && place.Args[0].Op != ir.Var:
		return at // only an atomic asks, and reports a fault
	case at.global.Space == ir.Buffer:
		measure = func(*types.Type) int { return 1 }
	}
	if place.Op != ir.Index {
		at.offset += scalarsBefore(t, int(place.Bits)+int(place.Picks[0]), measure)
		return at
	}
	index := f.value(place.Args[1])[0]
	if i, known := f.bitsOf(index); known && t.Parts() > 0 {
		at.offset += min(int(i), t.Parts()-1) * measure(place.Type)
		return at
	}
	index = f.scalar(ir.Mul, types.Int, index, f.constant(uint32(measure(place.Type))))
	if at.index != Undefined {
		index = f.scalar(ir.Add, types.Int, index, at.index)
	}
	at.index = index
	return at
}

// address returns the byte of a location in shared memory, or its element in a buffer.
func (f *Flattener) address(at location) Ref {
	unit := uint32(1)
	if at.global.Space == ir.Shared {
		unit = 4
	}
	scaled := f.scalar(ir.Mul, types.Int, at.index, f.constant(unit))
	return f.scalar(ir.Add, types.Int, scaled, f.constant(uint32(at.offset)*unit))
}

func (f *Flattener) loadMemory(at location, t *types.Type) []Ref {
	f.spend(t.Scalars() / 4)
	v := at.global
	switch {
	case v != nil && v.Space == ir.Input && at.index != Undefined:
		return f.amongInputs(at, t)
	case v != nil && (v.Space == ir.Input || v.Space == ir.Uniform):
		return f.name(at, t)
	}
	out := f.values.Take(t.Scalars())
	switch {
	case v == nil:
		f.loadArray(at, t, out)
	case v.Space == ir.Shared:
		leaves(t, 0, out, func(_ int, leaf []Ref) {
			copy(leaf, f.lanes(Node{Op: LoadShared, Varying: true, Bits: f.globalIndex(v), Args: [4]Ref{f.address(at)}}, len(leaf), false))
			at.offset += len(leaf)
		})
	default:
		mayChange := v.Access&ir.Write != 0
		n := Node{Op: LoadBuffer, Varying: mayChange, Bits: f.globalIndex(v), Args: [4]Ref{f.address(at)}}
		copy(out, f.lanes(n, len(out), !mayChange))
	}
	return out
}

// name returns the components of a uniform or an input, which need no step.
func (f *Flattener) name(at location, t *types.Type) []Ref {
	v := at.global
	index := f.globalIndex(at.global)
	base := v.Type.Base()
	size := base.Size
	transposed := v.Space == ir.Uniform && v.RowMajor && base.IsMatrix()
	var out []Ref
	if at.index == Undefined {
		out = f.namesOf(index)[at.offset*size:][:t.Scalars()]
		if !slices.Contains(out, Undefined) {
			return out
		}
	} else {
		out = f.values.Take(t.Scalars())
	}
	n := Node{Op: Uniform, Args: [4]Ref{f.register(at.index)}}
	if v.Space == ir.Input {
		n.Op = Input
		n.Varying = true
	}
	for i := range out {
		row := i / size
		lane := i % size
		if transposed {
			row, lane = row-row%size+lane, row%size
		}
		n.Lane = uint8(lane)
		n.Bits = index<<16 | uint32(at.offset+row)
		out[i] = f.intern(&n)
	}
	return out
}

// namesOf returns the components of a global, of which those that have not been named yet are Undefined.
func (f *Flattener) namesOf(global uint32) []Ref {
	if f.names[global] == nil {
		f.names[global] = f.values.Take(f.Globals[global].Type.Scalars())
		f.spend(len(f.names[global]) / 32)
		clear(f.names[global])
	}
	return f.names[global]
}

// amongInputs indexes an array of varyings.
func (f *Flattener) amongInputs(at location, t *types.Type) (value []Ref) {
	for row := 0; row < rows(at.global.Type); row += rows(t) {
		element := f.loadMemory(location{global: at.global, offset: row}, t)
		if row > 0 {
			element = f.each(ir.Select, types.Uint, f.isIndex(at.index, row), element, value)
		}
		value = element
	}
	return value
}

func (f *Flattener) storeMemory(at location, t *types.Type, value []Ref) {
	f.spend(len(value) / 4)
	switch v := at.global; {
	case v == nil:
		f.storeArray(at, t, value)
	case v.Space == ir.Shared:
		for len(value) > 0 {
			n := 0
			for n < min(4, len(value)) && value[n] != Undefined {
				n++
			}
			if n > 0 {
				f.effect(Node{Op: StoreShared, Bits: f.globalIndex(v), Args: [4]Ref{f.address(at), f.pack(value[:n])}})
			}
			at.offset += max(n, 1)
			value = value[max(n, 1):]
		}
	default:
		store := f.effect(Node{Op: StoreBuffer, Bits: f.globalIndex(v), Args: [4]Ref{f.address(at), f.pack(value)}})
		if slices.Contains(value, Undefined) {
			f.fault(store, "Direct3D writes a buffer's %s only whole; change a copy, and assign that", t)
		}
	}
}

// contents returns what each row of an array is known to hold. That is forgotten wherever paths part or join.
func (f *Flattener) contents(array *Array) [][4]Ref {
	if array.known == nil {
		array.known = make([][4]Ref, array.Rows)
	}
	if array.knownSince != f.epoch {
		f.spend(array.Rows / 32)
		clear(array.known)
		array.knownSince = f.epoch
	}
	return array.known
}

func (f *Flattener) loadArray(at location, t *types.Type, out []Ref) {
	known := f.contents(&f.Arrays[at.array-1])
	index := f.register(at.index)
	leaves(t, at.offset, out, func(row int, leaf []Ref) {
		if index == Undefined && !slices.Contains(known[row][:len(leaf)], Undefined) {
			copy(leaf, known[row][:])
			return
		}
		n := Node{Op: LoadArray, Varying: true, Bits: uint32((at.array-1)<<16 | row), Args: [4]Ref{index}}
		copy(leaf, f.lanes(n, len(leaf), false))
		if index == Undefined {
			copy(known[row][:], leaf)
		}
	})
}

func (f *Flattener) storeArray(at location, t *types.Type, value []Ref) {
	array := &f.Arrays[at.array-1]
	index := f.register(at.index)
	known := f.contents(array)
	f.effects++
	if index != Undefined {
		f.epoch++
	}
	leaves(t, at.offset, value, func(row int, leaf []Ref) {
		mark := len(f.Nodes)
		for lane, r := range leaf {
			if r != Undefined {
				store := f.add(Node{Op: StoreArray, Lane: uint8(lane), Bits: uint32((at.array-1)<<16 | row), Args: [4]Ref{index, r}})
				known[row][lane] = r
				array.stores = append(array.stores, int32(store.Index()))
			}
		}
		f.close(mark)
	})
}
