// Package trace proves, for most shaders, that every resource reaches an output. That is several times quicker
// than flattening, which must decide the rest.
//
// It follows each component forwards, and claims a source for it only where no folding in package flat could drop
// that. So a new folding there needs a look at the rules here. Tests flatten whatever is proved, to compare.
package trace

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/arena"
	"github.com/hpsc/hpsc/internal/shader/ir"
)

// Tracer keeps what it learns of a function from one shader to the next. It serves one goroutine.
type Tracer struct {
	results map[callKey]value
	shape   []byte
	stack   []facts
	room    arena.Arena[slot]
	budget  int
	// stores counts them, to give each slot a version.
	stores int
	frame
}

// frame is the state of the function at hand.
type frame struct {
	// slots holds the locals by number. Those of main are followed by its outputs.
	slots   []slot
	outputs []*ir.Variable
	// isLost says that it has control flow which is not followed.
	isLost bool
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
	t.room.Reset()
	t.budget = maxWork
	outputs := slices.DeleteFunc(slices.Clone(s.Globals), func(v *ir.Variable) bool { return v.Space != ir.Output || !v.Type.IsPlain() })
	t.frame = frame{slots: t.newSlots(s.Main.Locals + len(outputs)), outputs: outputs}
	t.list(s.Main.Body)
	for _, v := range outputs {
		for _, f := range t.slotOf(v).value[:v.Type.Size] {
			reached |= f.sources()
		}
	}
	return !t.isLost && wanted&^reached == 0
}

func (t *Tracer) newSlots(count int) []slot {
	t.budget -= count
	slots := t.room.Take(count)
	clear(slots)
	return slots
}

func (t *Tracer) snapshot() []slot {
	t.budget -= len(t.slots)
	return t.room.Copy(t.slots)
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
			t.budget = t.budget - len(rest)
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
	t.isLost = t.isLost || t.budget < 0
	if t.isLost {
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
		t.isLost = true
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
		t.isLost = true
		return
	}
	ir.Walk([]*ir.Stmt{s}, t.unsettle)
	t.isLost = t.isLost || t.value(s.X)[0]&varies == 0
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

// unsettle comes before a loop, for each of its statements. What they write is no longer constant.
func (t *Tracer) unsettle(s *ir.Stmt) {
	t.budget--
	s.WrittenWithCallee(func(place *ir.Expr) {
		root := place.Root()
		if root == nil || t.slotOf(root) == nil {
			return
		}
		var unsettled value
		if place == s.Target && place.Op == ir.Var {
			unsettled = filled(varies)
		}
		unsettled.add(t.slotOf(root).value)
		t.set(root, unsettled)
	})
}
