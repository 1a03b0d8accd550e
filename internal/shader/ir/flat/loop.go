package flat

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/ir"
)

// This file runs loops and switches.
//
// A loop's body is run once, to stand for every round. So before it, each variable that the loop may write gets a phi
// for its value. The way into the loop, and each way back to its head, then move their own values into those phis.
// Each break leaves an edge with the state at that point, and the edges are joined after the loop.

func (f *Flattener) exit(t *target) {
	t.exits = append(t.exits, f.edge(t.construct, t.size))
	f.jump(t, Break)
}

func (f *Flattener) jump(t *target, kind StepKind) {
	c := &f.constructs[t.construct]
	c.jumps = append(c.jumps, f.emit(Step{Kind: kind, construct: t.construct}))
	f.effects++
	f.ended = true
}

// exitUnless leaves a loop if its test fails.
func (f *Flattener) exitUnless(t *target) {
	test := f.value(t.loop.X)[0]
	if bits, known := f.bitsOf(test); known {
		if bits == 0 {
			f.exit(t)
		}
		return
	}
	opposite := f.Node(test).Op == ir.Complement
	if opposite {
		test = f.not(test)
	}
	id := f.open(If, test)
	if !opposite {
		f.emit(Step{Kind: Else, construct: id})
	}
	f.enter(id)
	f.exit(t)
	f.leave()
	f.emit(Step{Kind: EndIf, construct: id})
	f.ended = false
}

// next ends a round of the innermost loop.
func (f *Flattener) next() {
	t := f.targets[len(f.targets)-1]
	f.list(t.loop.Else)
	if t.loop.TestLast {
		f.exitUnless(t)
	}
	if !f.ended {
		t.heads = append(t.heads, f.edge(t.construct, t.size))
		f.jump(t, Continue)
	}
}

func (f *Flattener) loop(s *ir.Stmt) {
	if s.X != nil && !s.TestLast && f.is(f.value(s.X)[0], 0) {
		return
	}
	f.constructs = append(f.constructs, construct{scope: f.scope, isLoop: true})
	t := &target{construct: int32(len(f.constructs) - 1), size: len(f.state), loop: s}
	entry := f.edge(t.construct, t.size)
	start := f.emit(Step{Kind: Loop, construct: t.construct})
	f.enter(t.construct)
	f.givePhis(s, t, entry)
	head := f.values.Copy(f.state)

	f.targets = append(f.targets, t)
	if s.X != nil && !s.TestLast {
		f.exitUnless(t)
	}
	f.list(s.Body)
	if !f.ended {
		f.next()
	}
	f.targets = f.targets[:len(f.targets)-1]
	f.leave()
	f.emit(Step{Kind: EndLoop, construct: t.construct})
	f.effects++ // it must not run ahead of a test, for it might never end

	for i, phi := range head {
		if phi == entry.state[i] {
			continue
		}
		f.move(entry, phi, entry.state[i])
		for _, e := range t.heads {
			f.move(e, phi, e.state[i])
		}
	}
	f.dropIfOnce(t, start)
	f.join(t.construct, t.exits)
}

// givePhis gives a phi to all that may change from one round of a loop to the next.
func (f *Flattener) givePhis(loop *ir.Stmt, t *target, entry edge) {
	give := func(from, to int) {
		for i := from; i < to; i++ {
			if f.state[i] == entry.state[i] {
				f.state[i] = f.phi(t.construct, i)
			}
		}
	}
	if loop.TestLast && loop.X.Op == ir.Literal && loop.X.Bits == 0 {
		return
	}
	written := func(place *ir.Expr) {
		v := place.Root()
		if v == nil || f.isInMemory(v) || f.storageOf(v).owner == nil {
			return
		}
		offset := f.storageOf(v).offset
		if place.Op != ir.Swizzle || place.Args[0].Op != ir.Var {
			give(offset, offset+v.Type.Scalars())
			return
		}
		for _, pick := range place.Picks[:place.Type.Size] {
			give(offset+int(pick), offset+int(pick)+1)
		}
	}
	ir.Walk([]*ir.Stmt{loop}, func(s *ir.Stmt) { s.WrittenWithCallee(written) })
}

// dropIfOnce removes the markers of a loop that runs straight through.
func (f *Flattener) dropIfOnce(t *target, start int32) {
	c := &f.constructs[t.construct]
	if last := int32(len(f.Steps) - 2); len(c.jumps) == 1 && c.jumps[0] == last && f.Steps[last].Kind == Break {
		f.Steps[start].Kind = Skip
		f.Steps[last].Kind = Skip
		f.Steps[last+1].Kind = Skip
	}
}

func (f *Flattener) switchStmt(s *ir.Stmt) {
	selector := f.value(s.X)[0]
	cases := s.Cases
	if !slices.ContainsFunc(cases, func(c ir.Case) bool { return c.Default }) {
		cases = append(slices.Clip(cases), ir.Case{Default: true, Body: []*ir.Stmt{{Kind: ir.Break}}})
	}
	if label, known := f.bitsOf(selector); known {
		taken := ir.CaseFor(cases, label)
		if body, ok := taken.Straight(); ok {
			f.list(body)
			return
		}
		cases = []ir.Case{{Default: true, Body: taken.Body}}
	}
	before := f.values.Copy(f.state)
	t := &target{construct: f.open(Switch, selector), size: len(f.state)}
	f.targets = append(f.targets, t)
	for _, c := range cases {
		for _, label := range c.Labels {
			f.emit(Step{Kind: Case, First: int32(label), construct: t.construct})
		}
		if c.Default {
			f.emit(Step{Kind: Default, construct: t.construct})
		}
		copy(f.state, before)
		f.enter(t.construct)
		f.list(c.Body)
		if !f.ended {
			f.exit(t)
		}
		if last := f.Steps[len(f.Steps)-1].Kind; last != Break {
			f.jump(t, Break) // never reached, but a case must be seen to end
		}
		f.leave()
	}
	f.targets = f.targets[:len(f.targets)-1]
	f.emit(Step{Kind: EndSwitch, construct: t.construct})
	f.join(t.construct, t.exits)
}
