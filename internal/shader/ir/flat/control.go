package flat

import (
	"cmp"
	"slices"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file runs statements, calls and branches.
//
// Both arms of a branch are run from the same state, and each leaves an edge: a copy of the state at its end.
// Where the edges differ, the variable gets a phi, and each arm ends by moving its own value into that.
// A short branch with no effects is instead flattened (if-conversion): both arms always run, and a Select picks the result.

// scope is an arm of a branch, the body of a loop, or a case.
type scope struct {
	parent, construct int32
	closed, live      bool
}

// construct is a branch, a loop or a switch.
type construct struct {
	test  Ref
	scope int32
	// flattened says that it is a branch whose arms both run.
	flattened, live bool
	isLoop          bool
	// jumps lists the steps that break or continue it, and moves those that set its phis.
	jumps, moves []int32
}

// edge is a way to a point where paths join: the step for its moves, and the values that it brings.
type edge struct {
	step  int32
	state []Ref
}

// target is a loop or switch that is being run.
type target struct {
	construct int32
	size      int // of the state outside it
	loop      *ir.Stmt
	exits     []edge
	heads     []edge
}

type control struct {
	scopes     []scope
	constructs []construct
	scope      int32
	targets    []*target
	// ended says that no path reaches this point.
	ended bool
	// These count what has been emitted, so that a branch can tell what its arms hold.
	effects, gradients int
	// epoch rises wherever paths part or join. What was known of the arrays' contents before that no longer holds.
	epoch int
}

func (f *Flattener) startControl() {
	f.control = control{scopes: append(f.scopes[:0], scope{}), constructs: append(f.constructs[:0], construct{live: true})}
	f.pending = f.pending[:0]
}

func (f *Flattener) isOpen(s int32) bool {
	for s != 0 && f.constructs[f.scopes[s].construct].flattened {
		s = f.scopes[s].parent
	}
	return !f.scopes[s].closed
}

func (f *Flattener) emit(s Step) int32 {
	s.scope = f.scope
	s.Pos = f.pos
	f.Steps = append(f.Steps, s)
	return int32(len(f.Steps) - 1)
}

func (f *Flattener) open(kind StepKind, test Ref) int32 {
	f.constructs = append(f.constructs, construct{test: test, scope: f.scope})
	id := int32(len(f.constructs) - 1)
	f.emit(Step{Kind: kind, X: test, construct: id})
	return id
}

func (f *Flattener) enter(construct int32) {
	f.scopes = append(f.scopes, scope{parent: f.scope, construct: construct})
	f.epoch++
	f.scope = int32(len(f.scopes) - 1)
	f.ended = false
}

func (f *Flattener) leave() {
	f.scopes[f.scope].closed = true
	f.epoch++
	f.scope = f.scopes[f.scope].parent
}

// edge leaves room for moves here.
func (f *Flattener) edge(construct int32, size int) edge {
	f.spend(size / 32)
	step := f.emit(Step{Kind: Move, construct: construct})
	f.constructs[construct].moves = append(f.constructs[construct].moves, step)
	return edge{step, f.values.Copy(f.state[:size])}
}

func (f *Flattener) list(list []*ir.Stmt) {
	size := len(f.state)
	for i := 0; i < len(list) && !f.ended; i++ {
		f.stmt(list[i])
	}
	for _, s := range list {
		if s.Kind == ir.Declare {
			f.locals[f.frame+s.Var.Number] = storage{}
		}
	}
	f.release(size)
}

func (f *Flattener) stmt(s *ir.Stmt) {
	f.spend(1)
	f.pos = cmp.Or(s.Pos, f.pos)
	switch s.Kind {
	case ir.Block:
		f.list(s.Body)
	case ir.Declare:
		var value []Ref
		if s.X != nil && s.Var.Value == nil {
			value = f.value(s.X)
		}
		if s.Var.Value == nil {
			f.locals[f.frame+s.Var.Number] = f.allocate(s.Var, value)
		}
	case ir.Assign:
		f.store(s.Target, f.values.Copy(f.value(s.X)))
	case ir.Do:
		f.value(s.X)
	case ir.If:
		f.branch(s)
	case ir.Loop:
		f.loop(s)
	case ir.Switch:
		f.switchStmt(s)
	case ir.Break:
		f.exit(f.targets[len(f.targets)-1])
	case ir.Continue:
		f.next()
	case ir.Discard:
		f.emit(Step{Kind: Discard, X: f.constant(allBits)})
	}
}

// call inlines a function.
func (f *Flattener) call(function *ir.Function, args []*ir.Expr) []Ref {
	callee := f.withOneExit(function)
	size := len(f.state)
	frame := len(f.locals)
	pos := f.pos
	f.locals = append(f.locals, make([]storage, callee.locals)...)
	for i, p := range function.Params {
		s := f.pass(function, p, args[i]) // it may move the locals
		f.locals[frame+p.Number] = s
	}
	outer := f.frame
	targets := f.targets
	f.frame = frame
	f.targets = nil
	for _, s := range callee.body {
		f.stmt(s)
	}
	// After a loop that nothing leaves, the caller's code is as good as any.
	f.ended = false
	var result []Ref
	if callee.result != nil {
		f.pos = cmp.Or(callee.result.Pos, f.pos)
		result = f.values.Copy(f.value(callee.result))
	}
	f.release(size)
	f.locals = f.locals[:frame]
	f.frame = outer
	f.targets = targets
	f.pos = pos
	return result
}

// pass returns where a parameter lies.
func (f *Flattener) pass(function *ir.Function, p *ir.Variable, arg *ir.Expr) storage {
	if p.Access&ir.Write != 0 || f.canAlias(function, p, arg) {
		return f.storageOf(arg.Var)
	}
	return f.allocate(p, f.value(arg))
}

// canAlias reports whether a parameter can stand for the caller's array, which then need not be copied.
func (f *Flattener) canAlias(function *ir.Function, p *ir.Variable, arg *ir.Expr) bool {
	isLocal := arg.Op == ir.Var && arg.Var.Space == ir.Local && arg.Var.Value == nil
	return isLocal && !p.Assigned && p.Type.Kind == types.Array && !function.Effects
}

// maxFlattened is the number of steps up to which running both arms of a branch is cheaper than choosing one.
const maxFlattened = 10

func (f *Flattener) branch(s *ir.Stmt) {
	test := f.value(s.X)[0]
	then := s.Body
	otherwise := s.Else
	if bits, known := f.bitsOf(test); known {
		if bits == 0 {
			then = otherwise
		}
		f.list(then)
		return
	}
	if n := f.Node(test); n.Op == ir.Complement {
		test = n.Args[0]
		then, otherwise = otherwise, then
	}
	effects := f.effects
	gradients := f.gradients
	size := len(f.state)
	first := len(f.Steps)
	before := f.values.Copy(f.state)
	id := f.open(If, test)
	var edges []edge
	middle := 0
	for i, arm := range [...][]*ir.Stmt{then, otherwise} {
		if i == 1 {
			middle = int(f.emit(Step{Kind: Else, construct: id}))
			copy(f.state, before)
		}
		f.enter(id)
		f.list(arm)
		if !f.ended {
			edges = append(edges, f.edge(id, size))
		}
		f.leave()
	}
	f.emit(Step{Kind: EndIf, construct: id})
	// A gradient needs all four pixels of a quad, so as Microsoft's compiler does, it is not left under a test that varies.
	hasGradient := f.gradients > gradients && f.shader.Kind == bgfx.Fragment
	needsQuad := hasGradient && f.Node(test).Varying
	isWanted := s.Hint == ir.FlattenArms || s.Hint == ir.NoHint && (needsQuad || f.cost(first) <= maxFlattened)
	if f.effects == effects && len(edges) == 2 && isWanted {
		f.flatten(id, first, middle, edges)
		f.flattened = append(f.flattened, [2]int{first, len(f.Steps)})
		return
	}
	if s.Hint == ir.FlattenArms && !slices.Contains(f.Unflattened, s.Pos) {
		f.Unflattened = append(f.Unflattened, s.Pos)
	}
	if slices.ContainsFunc(f.Steps[first:], func(s Step) bool { return s.Kind == Discard }) {
		f.effects++
	}
	f.join(id, edges)
}

func (f *Flattener) cost(first int) (n int) {
	for i := first; i < len(f.Steps) && n <= maxFlattened; i++ {
		switch s := &f.Steps[i]; {
		case s.Kind != Compute:
		case f.Nodes[s.First].Op.IsTexture():
			n += maxFlattened / 2
		default:
			n++
		}
	}
	return n
}

// flatten lets both arms of a branch run, and selects between their results.
func (f *Flattener) flatten(id int32, first, middle int, edges []edge) {
	f.constructs[id].flattened = true
	test := f.constructs[id].test
	last := len(f.Steps)
	for i := first; i < last; i++ {
		s := &f.Steps[i]
		if s.construct == id {
			s.Kind = Skip
		}
		if s.Kind == Discard {
			s.Kind = Skip
			wanted := s.X
			taken := test
			if i > middle {
				taken = f.not(test)
			}
			f.emit(Step{Kind: Discard, X: f.scalar(ir.BitAnd, types.Uint, wanted, taken)})
		}
	}
	yes := edges[0].state
	no := edges[1].state
	f.ended = false
	for i := 0; i < len(yes); i++ {
		if yes[i] != no[i] {
			from, to := f.vectorAt(i, len(yes))
			copy(f.state[from:], f.each(ir.Select, types.Uint, f.one(test), yes[from:to], no[from:to]))
			i = to - 1
		}
	}
}

// vectorAt returns the bounds of the vector that has an entry of the state, within some size.
func (f *Flattener) vectorAt(entry, size int) (from, to int) {
	to = entry + 1
	for to < size && f.lane[to] != 0 {
		to++
	}
	return entry - int(f.lane[entry]), to
}

// join makes the state that of the point where some edges meet.
func (f *Flattener) join(id int32, edges []edge) {
	f.ended = len(edges) == 0
	if f.ended {
		return
	}
	for i, first := range edges[0].state {
		f.state[i] = first
		if slices.ContainsFunc(edges[1:], func(e edge) bool { return e.state[i] != first }) {
			f.state[i] = f.phi(id, i)
			for _, e := range edges {
				f.move(e, f.state[i], e.state[i])
			}
		}
	}
}

// phi gives the phis of one vector the same Bits, so that they can be kept together.
func (f *Flattener) phi(construct int32, slot int) Ref {
	r := f.add(Node{Op: Phi, Varying: true, Bits: uint32(slot - int(f.lane[slot]))})
	f.Node(r).step = construct
	return r
}

func (f *Flattener) move(e edge, to, from Ref) {
	if s := &f.Steps[e.step]; from != Undefined && from != to {
		s.Moves = append(s.Moves, Assignment{to, from})
	}
}
