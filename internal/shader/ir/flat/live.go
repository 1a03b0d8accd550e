package flat

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/ir"
)

// This file does dead code elimination, by mark and sweep from the roots: the outputs, the stores and the discards.
//
// A live node needs its arguments. It also needs the tests of the branches and loops round it, a phi needs what is
// moved into it, and a load from an array needs the stores that may come before it. Nodes lie in the order in which
// they were made, so one pass from the last to the first marks nearly all. Only a loop can make a node need a later
// one, and those go on a work list.

// markLive counts the uses of all that reaches an output or an effect, and skips the other steps.
func (f *Flattener) markLive() {
	for _, root := range f.pending {
		f.Nodes[root].Uses = 1
	}
	f.pending = f.pending[:0]
	f.swept = len(f.Nodes)
	for i := range f.Steps {
		if s := &f.Steps[i]; s.Kind == Discard {
			f.use(s.X)
			f.markScope(s.scope)
		}
	}
	f.sweep()
	for i := range f.Steps {
		s := &f.Steps[i]
		switch {
		case s.Kind == Compute:
			uses := int32(0)
			for k := range int32(s.Count) {
				uses |= f.Nodes[s.First+k].Uses
			}
			if uses == 0 {
				s.Kind = Skip
			}
		case s.Kind == Move:
			s.Moves = slices.DeleteFunc(s.Moves, func(m Assignment) bool { return f.Node(m.To).Uses == 0 })
			if len(s.Moves) == 0 {
				s.Kind = Skip
			}
		case !f.constructs[s.construct].live:
			s.Kind = Skip
		}
	}
}

// sweep goes backwards, since a node comes after all that it needs but what a loop brings round to it.
func (f *Flattener) sweep() {
	nodes := f.Nodes
	for index := len(nodes) - 1; index > 0; index-- {
		n := &nodes[index]
		if n.Uses == 0 {
			continue
		}
		for _, r := range &n.Args {
			if r != Undefined {
				arg := &nodes[r.Index()]
				arg.Uses++
				arg.User = int32(index)
			}
		}
		if n.Op >= ir.Sample && n.Op != Constant || !f.scopes[n.scope].live {
			f.swept = index
			f.markOtherNeeds(index)
			f.markPending()
		}
	}
}

func (f *Flattener) markPending() {
	for len(f.pending) > 0 {
		last := len(f.pending) - 1
		index := f.pending[last]
		f.pending = f.pending[:last]
		for _, r := range f.Nodes[index].Args {
			f.use(r)
			f.Node(r).User = index
		}
		f.markOtherNeeds(int(index))
	}
}

func (f *Flattener) use(r Ref) {
	n := f.Node(r)
	n.Uses++
	if n.Uses == 1 && r.Index() > f.swept {
		f.pending = append(f.pending, int32(r.Index()))
	}
}

// markOtherNeeds marks what a live node needs beside its arguments.
func (f *Flattener) markOtherNeeds(index int) {
	n := &f.Nodes[index]
	if !f.scopes[n.scope].live {
		f.markScope(n.scope)
	}
	switch op := n.Op; {
	case op == Phi:
		f.markPhi(RefTo(index), &f.constructs[n.step])
	case op == Uniform || op == Input || op == Output:
		f.Used[n.Bits>>16] = true
	case op >= LoadShared && op <= StoreBuffer || op.IsAtomic() || op == ir.BufferLength:
		f.Used[n.Bits] = true
	case op.IsTexture():
		look := f.LookUps[n.Bits]
		f.Used[f.globalIndex(look.Texture)] = true
		if look.State != nil {
			f.Used[f.globalIndex(look.State)] = true
		}
	case op == LoadArray:
		f.markStores(&f.Arrays[n.Bits>>16], index)
	}
}

// markStores makes live the stores that may run before a load: those above it, and in a loop the others too.
func (f *Flattener) markStores(array *Array, load int) {
	inLoop := false
	for s := f.Nodes[load].scope; s != 0; s = f.scopes[s].parent {
		inLoop = inLoop || f.constructs[f.scopes[s].construct].isLoop
	}
	array.Live = true
	for len(array.stores) > 0 && (inLoop || int(array.stores[0]) < load) {
		f.use(RefTo(int(array.stores[0])))
		array.stores = array.stores[1:]
	}
}

func (f *Flattener) markPhi(phi Ref, c *construct) {
	for _, step := range c.moves {
		s := &f.Steps[step]
		for _, m := range s.Moves {
			if m.To == phi {
				f.use(m.From)
				f.markScope(s.scope)
			}
		}
	}
}

// markScope makes live all that decides whether, and how often, a scope runs.
func (f *Flattener) markScope(id int32) {
	for ; !f.scopes[id].live; id = f.scopes[id].parent {
		f.scopes[id].live = true
		c := &f.constructs[f.scopes[id].construct]
		if c.live || c.flattened {
			continue
		}
		c.live = true
		f.use(c.test)
		for _, jump := range c.jumps {
			f.markScope(f.Steps[jump].scope)
		}
	}
}
