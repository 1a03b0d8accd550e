package flat

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/ordered"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file keeps the values of variables. Most never exist at run time: the state is a list with one node for each
// component of each variable in scope, and an assignment only changes that list. An array that is indexed by a value which is
// unknown at compile time is the exception. It must really be an array, and memory.go reads and writes it.

// storage is where a local, a private global or an output is held.
type storage struct {
	// owner is the variable that was declared with it, or nil if there is none now.
	owner *ir.Variable
	// offset is its place in the state, unless it is the array of the number array-1.
	offset, array int
}

// variables holds the value that each variable has at the point that the run has reached.
type variables struct {
	state []Ref
	// lane says for each entry of the state which component of a vector it is.
	lane []uint8
	// locals holds the storage of all the calls under way, by number; frame is where the innermost starts.
	locals []storage
	frame  int
	// globalSet holds Globals, to find their indices.
	globalSet ordered.Set[*ir.Variable]
	// globals is by the index in Globals.
	globals []storage
	// names holds the components of the uniforms and inputs, by the same index.
	names [][]Ref
	// inMemory lists the variables that must be arrays.
	inMemory []*ir.Variable
}

func (f *Flattener) startVariables() {
	f.state = f.state[:0]
	f.lane = f.lane[:0]
	f.locals = f.locals[:0]
	f.globals = f.globals[:0]
	f.names = f.names[:0]
	f.frame = 0
	f.globalSet = ordered.Of(f.Globals)
	for _, v := range f.Globals {
		var s storage
		if v.Value == nil && (v.Space == ir.Private || v.Space == ir.Output) {
			s = f.allocate(v, nil)
		}
		f.globals = append(f.globals, s)
		f.names = append(f.names, nil)
	}
}

func (f *Flattener) globalIndex(v *ir.Variable) uint32 { return uint32(f.globalSet.Index(v)) }

func (f *Flattener) storageOf(v *ir.Variable) storage {
	if v.Space == ir.Local {
		return f.locals[f.frame+v.Number]
	}
	return f.globals[f.globalIndex(v)]
}

// allocate makes room for a variable, and gives it a value unless that is nil.
func (f *Flattener) allocate(v *ir.Variable, value []Ref) storage {
	if slices.Contains(f.inMemory, v) {
		f.Arrays = append(f.Arrays, Array{Rows: rows(v.Type), Pos: v.Pos})
		s := storage{owner: v, array: len(f.Arrays)}
		if value != nil {
			f.storeMemory(location{storage: s}, v.Type, value)
		}
		return s
	}
	s := storage{owner: v, offset: len(f.state)}
	if value == nil {
		value = f.filled(v.Type.Scalars(), Undefined)
	}
	if v.Type.IsPlain() {
		for i, r := range value {
			f.state = append(f.state, r)
			f.lane = append(f.lane, uint8(i))
		}
		return s
	}
	f.state = append(f.state, value...)
	f.lane = appendLanes(f.lane, v.Type)
	return s
}

func appendLanes(lanes []uint8, t *types.Type) []uint8 {
	if t.IsPlain() {
		return append(lanes, "\x00\x01\x02\x03"[:t.Size]...)
	}
	for i := range t.Parts() {
		lanes = appendLanes(lanes, t.Part(i))
	}
	return lanes
}

func (f *Flattener) release(size int) {
	f.state = f.state[:size]
	f.lane = f.lane[:size]
}

// rows counts the scalars and vectors of a type.
func rows(t *types.Type) (n int) {
	switch t.Kind {
	case types.Array:
		return t.Len * rows(t.Elem)
	case types.Struct:
		for _, field := range t.Fields {
			n += rows(field.Type)
		}
		return n
	}
	return max(1, t.Columns)
}

// leaves visits the scalars and vectors of a value, each with its row.
func leaves(t *types.Type, row int, values []Ref, visit func(row int, leaf []Ref)) {
	if t.IsPlain() {
		visit(row, values[:t.Size])
		return
	}
	for i := range t.Parts() {
		part := t.Part(i)
		leaves(part, row, values, visit)
		row += rows(part)
		values = values[part.Scalars():]
	}
}

// scalarsBefore returns where a part starts among the components of its whole.
func scalarsBefore(t *types.Type, part int, measure func(*types.Type) int) (n int) {
	if t.Kind != types.Struct {
		return part * measure(t.Part(0))
	}
	for _, field := range t.Fields[:part] {
		n += measure(field.Type)
	}
	return n
}

func (f *Flattener) isInMemory(v *ir.Variable) bool {
	return v != nil && v.Value == nil && (v.Space >= ir.Shared && v.Space <= ir.Input || f.storageOf(v).array > 0)
}

// load returns the value of a variable, or of a part of any value.
func (f *Flattener) load(e *ir.Expr) []Ref {
	switch {
	case e.Op == ir.Var && e.Var.Value != nil:
		return f.value(e.Var.Value)
	case back.IsRaw(e):
		return f.loadRaw(e)
	case f.isInMemory(e.Root()) && f.isAddressable(e):
		return f.loadMemory(f.locate(e), e.Type)
	case e.Op == ir.Var:
		offset := f.storageOf(e.Var).offset
		return f.state[offset : offset+e.Type.Scalars()]
	}
	t := e.Args[0].Type
	size := e.Type.Scalars()
	whole := f.value(e.Args[0])
	if e.Op == ir.Member {
		return whole[scalarsBefore(t, int(e.Bits), (*types.Type).Scalars):][:size]
	}
	index := f.value(e.Args[1])[0]
	if i, known := f.bitsOf(index); known {
		return whole[min(int(i), t.Parts()-1)*size:][:size]
	}
	if t.Kind == types.Array && f.allConstant(whole) {
		return f.fromTable(t, whole, index)
	}
	f.needMemory(e)
	value := whole[:size]
	for i := 1; i < t.Parts() && !f.willRunAgain(e); i++ {
		value = f.each(ir.Select, types.Uint, f.isIndex(index, i), whole[i*size:][:size], value)
	}
	return value
}

func (f *Flattener) isIndex(index Ref, i int) []Ref {
	return f.one(f.scalar(ir.Equal, types.Int, index, f.constant(uint32(i))))
}

// needMemory notes that an index which is not constant reaches into an array that is held in the state.
func (f *Flattener) needMemory(e *ir.Expr) {
	v := e.Root()
	if v == nil || v.Value != nil || e.Args[0].Type.Kind != types.Array || f.isInMemory(v) {
		return
	}
	if owner := f.storageOf(v).owner; !slices.Contains(f.inMemory, owner) {
		f.inMemory = append(f.inMemory, owner)
	}
}

func (f *Flattener) willRunAgain(e *ir.Expr) bool {
	v := e.Root()
	return v != nil && v.Value == nil && !f.isInMemory(v) && slices.Contains(f.inMemory, f.storageOf(v).owner)
}

// fromTable indexes a constant array.
func (f *Flattener) fromTable(t *types.Type, values []Ref, index Ref) []Ref {
	table := make([]uint32, 4*rows(t))
	leaves(t, 0, values, func(row int, leaf []Ref) {
		for i, r := range leaf {
			table[4*row+i] = f.Node(r).Bits
		}
	})
	start := f.addTable(table)
	index = f.register(f.scalar(ir.Mul, types.Int, index, f.constant(uint32(rows(t.Elem)))))
	out := f.values.Take(t.Elem.Scalars())
	leaves(t.Elem, start, out, func(row int, leaf []Ref) {
		for i := range leaf {
			leaf[i] = f.intern(&Node{Op: Table, Lane: uint8(i), Bits: uint32(row), Args: [4]Ref{index}})
		}
	})
	return out
}

// register returns a value that can serve as a relative index, which must be in a temporary.
func (f *Flattener) register(index Ref) Ref {
	if op := f.Node(index).Op; index == Undefined || op < Constant || op > Table {
		return index
	}
	return f.lanes(Node{Op: Copy, Args: [4]Ref{index}}, 1, true)[0]
}

// store writes a place. Components that are Undefined are left as they are.
func (f *Flattener) store(place *ir.Expr, value []Ref) {
	switch {
	case place.Op == ir.Texel:
		coordinate := f.pack(f.value(place.Args[ir.ArgCoordinate]))
		f.effect(Node{Op: ir.Texel, Bits: f.lookUpOf(place), Args: [4]Ref{coordinate, f.pack(value)}})
	case back.IsRaw(place):
		f.storeRaw(place, value)
	case place.Op != ir.Swizzle && f.isInMemory(place.Root()) && f.isAddressable(place):
		f.storeMemory(f.locate(place), place.Type, value)
	case place.Op == ir.Var:
		state := f.state[f.storageOf(place.Var).offset:]
		for i, r := range value {
			if r != Undefined {
				state[i] = r
			}
		}
	default:
		f.store(place.Args[0], f.widened(place, value))
	}
}

// widened returns what the whole must be given for a part of it to get a value.
func (f *Flattener) widened(place *ir.Expr, value []Ref) []Ref {
	t := place.Args[0].Type
	whole := f.filled(t.Scalars(), Undefined)
	part := place.Bits
	known := true
	var index Ref
	if place.Op == ir.Index {
		index = f.value(place.Args[1])[0]
		part, known = f.bitsOf(index)
	}
	switch {
	case place.Op == ir.Swizzle:
		for i, r := range value {
			whole[place.Picks[i]] = r
		}
	case known && part < uint32(t.Parts()):
		copy(whole[scalarsBefore(t, int(part), (*types.Type).Scalars):], value)
	case !known && t.Kind == types.Array:
		f.needMemory(place)
	case !known:
		old := f.value(place.Args[0])
		for i := range t.Parts() {
			copy(whole[i*len(value):], f.each(ir.Select, types.Uint, f.isIndex(index, i), value, old[i*len(value):][:len(value)]))
		}
	}
	return whole
}

func (f *Flattener) writeOutputs() {
	for i, v := range f.Globals {
		if v.Space != ir.Output || v.Builtin == ir.PointSize && f.NoPointSize {
			continue
		}
		value := f.load(&ir.Expr{Op: ir.Var, Type: v.Type, Var: v})
		leaves(v.Type, 0, value, func(row int, leaf []Ref) {
			mark := len(f.Nodes)
			for lane, r := range leaf {
				if r != Undefined {
					output := f.add(Node{Op: Output, Lane: uint8(lane), Bits: uint32(i<<16 | row), Args: [4]Ref{r}})
					f.pending = append(f.pending, int32(output.Index()))
				}
			}
			f.close(mark)
		})
	}
}
