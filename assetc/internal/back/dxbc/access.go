package dxbc

import "github.com/hpsc/hpsc/assetc/internal/ir/flat"

// findAccesses lists, once for all later passes, the temporaries that each instruction reads and sets. The indices of its operands are read too.
func (e *Emitter) findAccesses() {
	e.accesses = e.accesses[:0]
	for i := range e.instructions {
		in := &e.instructions[i]
		in.firstRead = int32(len(e.accesses))
		e.addReads(in)
		in.firstWrite = int32(len(e.accesses))
		e.addWrites(in)
		in.end = int32(len(e.accesses))
	}
}

func (e *Emitter) readsOf(in *instruction) []int32  { return e.accesses[in.firstRead:in.firstWrite] }
func (e *Emitter) writesOf(in *instruction) []int32 { return e.accesses[in.firstWrite:in.end] }

func (e *Emitter) addReads(in *instruction) {
	switch {
	case in.node == nil:
		for _, m := range in.step.Moves {
			e.addRead(m.From)
		}
	case in.node.Op == flat.LoadArray:
		e.addRead(in.node.Args[0])
		return
	case in.node.Op == flat.StoreArray:
		e.addRead(in.node.Args[0])
	}
	for k := range in.operands[:in.count] {
		last := flat.Undefined
		for _, r := range in.operands[k].lanes() {
			if r != last {
				e.addRead(r)
			}
			last = r
		}
	}
}

func (e *Emitter) addRead(r flat.Ref) {
	if n := e.Node(r); isTemp(n) {
		e.accesses = append(e.accesses, int32(r.Index()))
	} else if n.Args[0] != flat.Undefined {
		e.accesses = append(e.accesses, int32(n.Args[0].Index()))
	}
}

func (e *Emitter) addWrites(in *instruction) {
	for _, m := range in.step.Moves {
		e.accesses = append(e.accesses, int32(m.To.Index()))
	}
	for _, r := range in.results.lanes() {
		if isTemp(e.Node(r)) {
			e.accesses = append(e.accesses, int32(r.Index()))
		}
	}
}
