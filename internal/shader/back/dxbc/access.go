package dxbc

import "github.com/hpsc/hpsc/internal/shader/ir/flat"

// findAccesses lists, once for all later passes, the temporaries that each instruction reads and sets. The indices of its operands are read too.
func (e *Emitter) findAccesses() {
	list := e.accesses[:0]
	values := e.values
	add := func(r flat.Ref) {
		if node := values[r.Index()].temporary; node != 0 {
			list = append(list, node)
		}
	}
	for _, in := range e.instructions {
		in.firstRead = int32(len(list))
		operands := in.operands[:in.count]
		switch {
		case in.node == nil:
			for _, m := range in.step.Moves {
				add(m.From)
			}
		case in.node.Op == flat.LoadArray:
			add(in.node.Args[0])
			operands = nil
		case in.node.Op == flat.StoreArray:
			add(in.node.Args[0])
		}
		for k := range operands {
			last := flat.Undefined
			for _, r := range operands[k].lanes() {
				if r != last {
					add(r)
				}
				last = r
			}
		}
		in.firstWrite = int32(len(list))
		if in.node == nil {
			for _, m := range in.step.Moves {
				add(m.To)
			}
		}
		for _, r := range in.results.lanes() {
			add(r)
		}
		in.end = int32(len(list))
	}
	e.accesses = list
}

func (e *Emitter) readsOf(in *instruction) []int32  { return e.accesses[in.firstRead:in.firstWrite] }
func (e *Emitter) writesOf(in *instruction) []int32 { return e.accesses[in.firstWrite:in.end] }
