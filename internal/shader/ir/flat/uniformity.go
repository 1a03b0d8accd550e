package flat

// This file does uniformity analysis: it finds what may differ between the threads of one group.
//
// A thread's own IDs and the results of atomics differ. So does whatever is computed from them, and whatever is set in a branch or
// loop that the threads may take differently. A loop can bring that round to an earlier node, so the marking is repeated until it is stable.

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/token"
)

type uniformity struct {
	*Flattener
	// These say which nodes, constructs and arrays differ.
	nodes, branches, arrays []bool
	hasChanged              bool
	loadsDiffer             bool
}

// DivergentBarrier returns the position of a barrier that only some threads of a group may reach, or 0.
// With loadsDiffer, all that is read from memory which threads can write is taken to differ, as WGSL takes it.
func (f *Flattener) DivergentBarrier(s *ir.Shader, loadsDiffer bool) token.Pos {
	hasBarrier := slices.ContainsFunc(s.Main.Uses, func(use ir.Use) bool { return use.Op == ir.Barrier })
	if !hasBarrier || s.GroupSize == [3]int{1, 1, 1} && !loadsDiffer {
		return 0
	}
	if p, _ := f.Flatten(s); p == nil {
		return 0 // it is too large to tell
	}
	u := uniformity{Flattener: f, nodes: make([]bool, len(f.Nodes)), branches: make([]bool, len(f.constructs)), arrays: make([]bool, len(f.Arrays))}
	u.loadsDiffer = loadsDiffer
	for u.hasChanged = true; u.hasChanged; {
		u.hasChanged = false
		u.markNodes()
		u.markConstructs()
	}
	for i := range f.Nodes {
		if n := &f.Nodes[i]; n.Op == ir.Barrier && u.isDivergent(n.scope, 0) {
			return f.Steps[n.step].Pos
		}
	}
	return 0
}

func (u *uniformity) mark(flag *bool, differs bool) {
	if differs && !*flag {
		*flag = true
		u.hasChanged = true
	}
}

func (u *uniformity) differs(r Ref) bool { return u.nodes[r.Index()] }

// isDivergent reports whether the threads that are together in an outer scope may part on their way to one inside it.
func (u *uniformity) isDivergent(inner, outer int32) bool {
	for s := inner; s != outer && s != 0; s = u.scopes[s].parent {
		if u.branches[u.scopes[s].construct] {
			return true
		}
	}
	return false
}

func (u *uniformity) markNodes() {
	for i := range u.Nodes {
		n := &u.Nodes[i]
		differs := slices.ContainsFunc(n.Args[:], u.differs)
		switch {
		case n.Op == Input:
			builtin := u.Globals[n.Bits>>16].Builtin
			differs = builtin != ir.WorkGroupID && builtin != ir.NumWorkGroups
		case n.Op.IsAtomic():
			differs = true
		case n.Op == LoadShared || n.Op == LoadBuffer:
			differs = differs || u.loadsDiffer && n.Varying
		case n.Op == Phi:
			differs = u.branches[n.step]
		case n.Op == LoadArray:
			differs = differs || u.arrays[n.Bits>>16]
		case n.Op == StoreArray:
			u.mark(&u.arrays[n.Bits>>16], differs || u.isDivergent(n.scope, 0))
		}
		u.mark(&u.nodes[i], differs)
	}
}

func (u *uniformity) markConstructs() {
	for i := range u.constructs {
		c := &u.constructs[i]
		differs := u.differs(c.test)
		for _, jump := range c.jumps {
			differs = differs || u.isDivergent(u.Steps[jump].scope, c.scope)
		}
		u.mark(&u.branches[i], differs)
		for _, step := range c.moves {
			for _, m := range u.Steps[step].Moves {
				u.mark(&u.nodes[m.To.Index()], u.differs(m.From))
			}
		}
	}
}
