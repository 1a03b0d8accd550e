// Package trace proves, for most shaders, that every texture and buffer has an effect on an output.
//
// A back end must not list a resource whose value is folded away, and only package flat can tell that for certain.
// Flattening is slow, and nearly always finds that nothing is dead. This package is a quick test that comes first.
//
// It is a forward data-flow analysis. For each component of each variable it keeps a set of facts: whether the value
// is a known constant, and which resources it surely depends on. Wherever it is unsure, it forgets facts.
//
// Invariant: it claims that a value depends on a resource only if no folding in package flat could drop that dependence.
// So a failed proof costs only time, and a new folding in flat needs a matching rule here. The result of a function is cached
// under the function and the facts of its arguments, which is all that it depends on. With -verify, every proof is checked by flattening.
package trace

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/arena"
	"github.com/hpsc/hpsc/internal/shader/ir"
)

// Tracer keeps what it learns of a function from one shader to the next. It serves one goroutine.
type Tracer struct {
	results   map[callKey]value
	shape     []byte
	stack     []facts
	slotArena arena.Arena[slot]
	budget    int
	// stores counts them, to give each slot a version.
	stores int
	frame
}

// frame is the state of the function at hand.
type frame struct {
	// slots holds the locals by number. Those of main are followed by its outputs.
	slots   []slot
	outputs []*ir.Variable
	// hasGivenUp says that it has control flow which is not followed.
	hasGivenUp bool
}

type slot struct {
	value
	version int
}

// The limits on the work for one shader, in expressions and slots, and on the results that are kept.
const (
	maxWork    = 100_000
	maxResults = 10_000
)

// AllReachOutputs reports whether it can prove so of some resources of a simplified shader.
func (t *Tracer) AllReachOutputs(s *ir.Shader, resources []*ir.Variable) bool {
	var wanted, reached facts
	for _, v := range resources {
		if sourceOf(v)&^wanted == 0 {
			return false
		}
		wanted |= sourceOf(v)
	}
	if t.results == nil || len(t.results) > maxResults {
		t.results = map[callKey]value{}
	}
	t.slotArena.Reset()
	t.budget = maxWork
	outputs := slices.DeleteFunc(slices.Clone(s.Globals), func(v *ir.Variable) bool { return v.Space != ir.Output || !v.Type.IsPlain() })
	t.frame = frame{slots: t.newSlots(s.Main.Locals + len(outputs)), outputs: outputs}
	t.list(s.Main.Body)
	for _, v := range outputs {
		for _, f := range t.slotOf(v).value[:v.Type.Size] {
			reached |= f.sources()
		}
	}
	return !t.hasGivenUp && wanted&^reached == 0
}

func (t *Tracer) newSlots(count int) []slot {
	t.budget -= count
	slots := t.slotArena.Take(count)
	clear(slots)
	return slots
}

func (t *Tracer) snapshot() []slot {
	t.budget -= len(t.slots)
	return t.slotArena.Copy(t.slots)
}

// slotOf returns nil for a variable that is not followed. Two out parameters may be one variable.
func (t *Tracer) slotOf(v *ir.Variable) *slot {
	if v.Space == ir.Local && v.Access&ir.Write == 0 {
		return &t.slots[v.Number]
	}
	if i := slices.Index(t.outputs, v); i >= 0 {
		return &t.slots[len(t.slots)-len(t.outputs)+i]
	}
	return nil
}

func (t *Tracer) set(v *ir.Variable, to value) {
	if s := t.slotOf(v); s != nil {
		t.stores++
		s.value = to
		s.version = t.stores
	}
}

// result follows the body of a function. A Return may stand at its end, or at the end of a branch.
func (t *Tracer) result(list []*ir.Stmt) value {
	for i, s := range list {
		switch {
		case s.Kind == ir.Return:
			return t.value(s.X)
		case s.Kind == ir.If && ir.Ends(s.Body) && t.budget > 0:
			test := t.value(s.X)[0]
			before := t.snapshot()
			yes := t.result(s.Body)
			rest := slices.Concat(s.Else, list[i+1:])
			t.slots = before
			t.budget -= len(rest)
			return choose(test, yes, t.result(rest))
		}
		t.stmt(s)
	}
	return value{}
}

func (t *Tracer) list(list []*ir.Stmt) {
	for _, s := range list {
		t.stmt(s)
	}
}

func (t *Tracer) stmt(s *ir.Stmt) {
	t.hasGivenUp = t.hasGivenUp || t.budget < 0
	if t.hasGivenUp {
		return
	}
	switch s.Kind {
	case ir.Block:
		t.list(s.Body)
	case ir.Declare:
		t.set(s.Var, t.perform(s))
	case ir.Assign:
		t.assign(s.Target, t.perform(s))
	case ir.Do:
		t.perform(s)
	case ir.If:
		t.branch(s)
	case ir.Loop:
		t.loop(s)
	case ir.Discard:
	default:
		t.hasGivenUp = true
	}
}

// perform returns the value of a statement's X, and forgets what that writes.
func (t *Tracer) perform(s *ir.Stmt) value {
	if s.X == nil {
		return value{}
	}
	v := t.value(s.X)
	if s.X.Op == ir.Call && s.X.Func.Effects {
		s.WrittenWithCallee(func(place *ir.Expr) {
			if place != s.Target {
				t.set(place.Root(), value{})
			}
		})
	}
	return v
}

func (t *Tracer) assign(place *ir.Expr, v value) {
	root := place.Root()
	if root == nil || t.slotOf(root) == nil {
		return
	}
	var whole value
	switch {
	case place.Op == ir.Var:
		whole = v
	case place.Op == ir.Swizzle && place.Args[0].Op == ir.Var:
		whole = t.slotOf(root).value
		for i, pick := range place.Picks[:place.Type.Size] {
			whole[pick] = v[i]
		}
	case place.Op == ir.Member && place.Args[0].Op == ir.Var && width(root.Type) > 0:
		whole = t.slotOf(root).value
		whole[place.Bits] = v.overall(place.Type)
	}
	t.set(root, whole)
}

func (t *Tracer) branch(s *ir.Stmt) {
	test := t.value(s.X)[0]
	before := t.snapshot()
	t.list(s.Body)
	yes := t.slots
	t.slots = before
	t.list(s.Else)
	for i := range t.slots {
		if no := &t.slots[i]; no.version != yes[i].version {
			t.stores++
			no.value = choose(test, yes[i].value, no.value)
			no.version = t.stores
		}
	}
}

// loop follows one that may be entered, and that only its test leaves. What it writes is made of its first value and its last.
func (t *Tracer) loop(s *ir.Stmt) {
	if s.X == nil || s.TestLast || !mayPass(t.value(s.X)[0]) {
		t.hasGivenUp = true
		return
	}
	ir.Walk([]*ir.Stmt{s}, t.forgetConstants)
	t.hasGivenUp = t.hasGivenUp || t.value(s.X)[0]&varies == 0
	head := t.snapshot()
	t.list(s.Body)
	t.list(s.Else)
	for i := range t.slots {
		if end := &t.slots[i]; end.version != head[i].version {
			end.add(head[i].value)
		}
	}
}

func mayPass(test facts) bool { return test&varies != 0 || test&constant != 0 && test != constant }

// forgetConstants comes before a loop, for each of its statements. What they write is no longer constant.
func (t *Tracer) forgetConstants(s *ir.Stmt) {
	t.budget--
	s.WrittenWithCallee(func(place *ir.Expr) {
		root := place.Root()
		if root == nil || t.slotOf(root) == nil {
			return
		}
		var widened value
		if place == s.Target && place.Op == ir.Var {
			widened = filled(varies)
		}
		widened.add(t.slotOf(root).value)
		t.set(root, widened)
	})
}
