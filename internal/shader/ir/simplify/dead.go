package simplify

import (
	"cmp"
	"slices"

	"github.com/hpsc/hpsc/internal/shader/ir"
)

// This file does dead store elimination, by a backward liveness analysis.
//
// It walks a function from its end to its start, with the set of the variables whose present value may still be read.
// A store to a variable outside that set is dropped. A variable that is still in the set at its declaration may be read
// before it is set, and gets a zero, so that every API draws the same.

// set is a set of a function's variables, by number.
type set []uint64

func (s set) has(i int) bool { return i >= 0 && s[i/64]&(1<<(i%64)) != 0 }
func (s set) add(i int)      { s[i/64] |= 1 << (i % 64) }
func (s set) remove(i int)   { s[i/64] &^= 1 << (i % 64) }

func (s set) join(other set) {
	for i, word := range other {
		s[i] |= word
	}
}

// liveness walks a function backwards, and knows which values may still be read.
type liveness struct {
	*ir.Builder
	function *ir.Function
	keepAll  bool
	// outputs are the stage outputs, if this is main. They are numbered after the locals.
	outputs []*ir.Variable
	// live holds what may still be read, and named what a kept statement mentions.
	live, named set
	// These hold what is live where each kind of jump leads.
	atExit, atBreak, atContinue set
	// spare holds the sets that are no longer in use, so that memory grows with nesting and not with length.
	spare []set
}

// dropDead drops what a function computes and never uses, and gives a zero to
// whatever may be read before it is set. An output gets its default, if it has one.
func (s *Simplifier) dropDead(b *ir.Builder, f *ir.Function, isMain bool) {
	l := liveness{Builder: b, function: f, keepAll: s.Plain}
	for _, v := range s.shader.Globals {
		if isMain && v.Space == ir.Output {
			l.outputs = append(l.outputs, v)
		}
	}
	empty := make(set, (f.Locals+len(l.outputs))/64+1)
	l.atExit = l.clone(empty)
	l.named = l.clone(empty)
	results := slices.Clone(l.outputs)
	for _, p := range f.Params {
		if p.Access&ir.Write != 0 {
			results = append(results, p)
		}
	}
	for _, v := range results {
		l.atExit.add(l.number(v))
	}
	l.live = l.clone(l.atExit)
	f.Body = l.list(f.Body)

	var first []*ir.Stmt
	b.Pos = f.Pos
	for _, v := range results {
		value := s.shader.Defaults[v]
		n := l.number(v)
		// A varying is always written, since Direct3D 12 refuses a pair in which one is only read. A target that nothing mentions is not.
		isWantedOutput := v.Space == ir.Output && (v.Builtin == ir.NotBuiltin || l.named.has(n))
		isOutParameter := v.Space == ir.Local && v.Access&ir.Read == 0
		if (isWantedOutput || isOutParameter) && l.live.has(n) {
			first = append(first, b.Assign(b.Var(v), cmp.Or(value, b.Zero(v.Type))))
		}
	}
	if first != nil {
		f.Body = append(first, f.Body...)
	}
}

func (l *liveness) clone(s set) set {
	if len(l.spare) == 0 {
		return slices.Clone(s)
	}
	reused := l.spare[len(l.spare)-1]
	l.spare = l.spare[:len(l.spare)-1]
	copy(reused, s)
	return reused
}

func (l *liveness) release(sets ...set) { l.spare = append(l.spare, sets...) }

// number returns -1 for a variable that is not followed.
func (l *liveness) number(v *ir.Variable) int {
	switch {
	case v == nil:
	case v.Space == ir.Local:
		return v.Number
	case v.Space == ir.Output && len(l.outputs) > 0:
		return l.function.Locals + slices.Index(l.outputs, v)
	}
	return -1
}

func (l *liveness) use(v *ir.Variable) {
	if n := l.number(v); n >= 0 {
		l.live.add(n)
		l.named.add(n)
	}
}

func (l *liveness) read(e *ir.Expr) {
	switch {
	case e == nil:
	case e.Op == ir.Var:
		l.use(e.Var)
	case e.Op == ir.Call:
		l.call(e)
	default:
		for _, arg := range e.Args {
			l.read(arg)
		}
	}
}

func (l *liveness) call(e *ir.Expr) {
	for i, p := range e.Func.Params {
		if p.Access&ir.Read == 0 {
			l.write(e.Args[i])
		}
	}
	for i, p := range e.Func.Params {
		if p.Access&ir.Read != 0 {
			l.read(e.Args[i])
		}
	}
	if len(l.outputs) > 0 {
		for _, v := range e.Func.Globals {
			l.use(v)
		}
	}
}

// write notes a store. One to a part leaves the rest as live as it was.
func (l *liveness) write(place *ir.Expr) {
	n := l.number(place.Root())
	if n >= 0 {
		l.named.add(n)
	}
	if n >= 0 && place.Op == ir.Var {
		l.live.remove(n)
	}
	for ; place.Op != ir.Var && place.Op != ir.Texel; place = place.Args[0] {
		if place.Op == ir.Index {
			l.read(place.Args[1])
		}
	}
	if place.Op == ir.Texel {
		l.read(place)
	}
}

func (l *liveness) list(list []*ir.Stmt) []*ir.Stmt {
	first := len(list)
	for _, s := range slices.Backward(list) {
		if l.stmt(s) {
			first--
			list[first] = s
		}
	}
	return list[first:]
}

// stmt reports whether a statement stays.
func (l *liveness) stmt(s *ir.Stmt) bool {
	switch s.Kind {
	case ir.Block:
		s.Body = l.list(s.Body)
		return len(s.Body) > 0
	case ir.Declare:
		return l.declare(s)
	case ir.Assign:
		if n := l.number(s.Target.Root()); n >= 0 && !l.live.has(n) && !l.keepAll {
			return l.keepEffect(s)
		}
		l.write(s.Target)
	case ir.If:
		return l.branch(s)
	case ir.Loop:
		return l.loop(s)
	case ir.Switch:
		l.switchStmt(s)
	case ir.Break:
		copy(l.live, l.atBreak)
	case ir.Continue:
		copy(l.live, l.atContinue)
	case ir.Return:
		copy(l.live, l.atExit)
	}
	l.read(s.X)
	return true
}

// keepEffect reduces a statement whose value is dead to its effect, and reports whether it has one.
func (l *liveness) keepEffect(s *ir.Stmt) bool {
	if s.X == nil || !s.X.HasEffect() {
		return false
	}
	*s = ir.Stmt{Kind: ir.Do, Pos: s.Pos, X: s.X}
	l.read(s.X)
	return true
}

func (l *liveness) declare(s *ir.Stmt) bool {
	v := s.Var
	live := l.live.has(v.Number)
	switch {
	case !l.named.has(v.Number) && !l.keepAll:
		return l.keepEffect(s)
	case s.X == nil && (live || l.keepAll):
		l.Pos = s.Pos
		s.X = l.Zero(v.Type)
	case s.X != nil && !live && v.Assigned && !s.X.HasEffect() && !l.keepAll:
		s.X = nil
	}
	l.live.remove(v.Number)
	l.read(s.X)
	return true
}

func (l *liveness) branch(s *ir.Stmt) bool {
	after := l.clone(l.live)
	s.Body = l.list(s.Body)
	taken := l.live
	l.live = after
	s.Else = l.list(s.Else)
	l.live.join(taken)
	l.release(taken)
	if len(s.Body) == 0 && len(s.Else) == 0 {
		return false
	}
	l.read(s.X)
	return true
}

// loop takes all that a loop reads anywhere to be live at its head, which spares going round it twice.
func (l *liveness) loop(s *ir.Stmt) bool {
	if !l.keepAll && !l.matters(s) {
		return false
	}
	outerBreak := l.atBreak
	outerContinue := l.atContinue
	l.atBreak = l.clone(l.live)
	head := l.clone(l.live)
	ir.Walk([]*ir.Stmt{s}, func(inner *ir.Stmt) {
		l.read(inner.X)
		head.join(l.live)
		if inner.Target != nil {
			l.write(inner.Target)
			head.join(l.live)
		}
	})
	copy(l.live, head)
	s.Else = l.list(s.Else)
	l.atContinue = l.clone(l.live)
	s.Body = l.list(s.Body)
	l.live.join(l.atBreak)
	l.read(s.X)
	l.release(head, l.atBreak, l.atContinue)
	l.atBreak = outerBreak
	l.atContinue = outerContinue
	return true
}

// matters reports whether a loop does anything that shows after it.
func (l *liveness) matters(loop *ir.Stmt) (matters bool) {
	ir.Walk([]*ir.Stmt{loop}, func(s *ir.Stmt) {
		switch {
		case s.Kind == ir.Return, s.Kind == ir.Discard, s.X != nil && s.X.HasEffect():
			matters = true
		case s.Kind == ir.Assign:
			n := l.number(s.Target.Root())
			matters = matters || n < 0 || l.live.has(n)
		}
	})
	return matters
}

func (l *liveness) switchStmt(s *ir.Stmt) {
	outer := l.atBreak
	l.atBreak = l.clone(l.live)
	before := l.clone(l.live)
	for i := range s.Cases {
		s.Cases[i].Body = l.list(s.Cases[i].Body)
		before.join(l.live)
	}
	l.release(l.live, l.atBreak)
	l.live = before
	l.atBreak = outer
}
