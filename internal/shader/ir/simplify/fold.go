package simplify

import (
	"math"
	"slices"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file does constant propagation, in one forward pass that copies a function. It tracks which locals have a known
// value, drops the branches that those rule out, and notes each place where a constant is needed and missing.

// folder copies one function, and follows the values of its locals as it goes.
// It uses a value only where that decides something, so the code stays as it was written.
type folder struct {
	ir.Evaluator
	*version
	s        *Simplifier
	source   *ir.Function
	prologue []*ir.Stmt
	left     bool // whether a way out of the function has been seen
	// undo is the log of the changes to Known: see known.go.
	undo []knownValue
}

// list folds statements, and puts others before them.
func (f *folder) list(list []*ir.Stmt, first ...*ir.Stmt) []*ir.Stmt {
	mark := len(f.s.stack)
	f.s.stack = append(f.s.stack, first...)
	for _, s := range list {
		f.stmt(s)
		if ir.Ends(f.s.stack[mark:]) {
			break
		}
	}
	return f.take(mark)
}

func (f *folder) take(mark int) []*ir.Stmt {
	list := f.List(f.s.stack[mark:]...)
	f.s.stack = f.s.stack[:mark]
	return list
}

func (f *folder) emit(s *ir.Stmt) { f.s.stack = append(f.s.stack, s) }

// block emits a list, with a scope of its own if it needs one.
func (f *folder) block(list []*ir.Stmt, leaks bool) {
	declares := slices.ContainsFunc(list, func(s *ir.Stmt) bool { return s.Kind == ir.Declare })
	if declares && !leaks {
		f.emit(f.Stmt(ir.Stmt{Kind: ir.Block, Pos: list[0].Pos, Body: list}))
	} else {
		f.s.stack = append(f.s.stack, list...)
	}
}

func (s *Simplifier) spend(pos token.Pos) {
	s.budget--
	if s.budget < 0 {
		panic(token.Abort{Report: token.PastLimitf(pos, "unrolling and inlining make the shader grow past the limit of %d operations", maxGrowth)})
	}
}

func (f *folder) stmt(s *ir.Stmt) {
	f.s.spend(s.Pos)
	f.Pos = s.Pos
	switch s.Kind {
	case ir.Block:
		f.block(f.list(s.Body), s.Leaks)
	case ir.If:
		f.branch(s)
	case ir.Loop:
		f.loop(s)
	case ir.Switch:
		f.switchStmt(s)
	case ir.Declare:
		f.declare(s)
	case ir.Assign:
		f.assign(s)
	case ir.Do, ir.Return:
		x := f.expr(s.X)
		if s.Kind == ir.Return {
			f.leave()
		}
		if s.Kind == ir.Return || x.HasEffect() {
			f.emit(f.Stmt(ir.Stmt{Kind: s.Kind, Pos: s.Pos, X: x}))
		}
	default:
		f.emit(f.Stmt(*s))
	}
}

func (f *folder) declare(s *ir.Stmt) {
	v := s.Var
	if v.Type.HasHandles() {
		f.setKnown(v.Number, f.valueOf(s.X))
		return
	}
	x := f.expr(s.X)
	value := f.valueOf(x)
	if x == nil {
		value = f.Zero(v.Type)
	}
	f.setKnown(v.Number, value)
	f.emit(f.Stmt(ir.Stmt{Kind: ir.Declare, Pos: s.Pos, Var: v, X: x}))
}

func (f *folder) valueOf(e *ir.Expr) *ir.Expr {
	if e == nil {
		return nil
	}
	return f.Value(e)
}

func (f *folder) assign(s *ir.Stmt) {
	target := f.place(s.Target)
	if target.Type.HasHandles() {
		f.learn(target, f.Value(s.X))
		return
	}
	x := f.expr(s.X)
	value := f.valueOf(x)
	f.learn(target, value)
	f.emit(f.Stmt(ir.Stmt{Kind: ir.Assign, Pos: s.Pos, Target: target, X: x}))
}

// learn notes what a place now holds, which is nil if that is not known.
func (f *folder) learn(place, value *ir.Expr) {
	const largest = 64
	switch root := place.Root(); {
	case root == nil || root.Space != ir.Local:
	case place.Op != ir.Var && root.Type.Scalars() > largest:
		f.setKnown(root.Number, nil)
	default:
		f.setKnown(root.Number, f.Stored(place, value))
	}
}

// forget drops the values of all that some statements write.
func (f *folder) forget(s *ir.Stmt) {
	drop := func(e *ir.Expr) {
		if e.Op == ir.Var && e.Var.Space == ir.Local {
			f.setKnown(e.Var.Number, nil)
		}
	}
	ir.Walk([]*ir.Stmt{s}, func(inner *ir.Stmt) {
		inner.Written(func(place *ir.Expr) {
			for place.Op == ir.Swizzle || place.Op == ir.Index || place.Op == ir.Member {
				place = place.Args[0]
			}
			place.Walk(drop)
		})
	})
}

func (f *folder) branch(s *ir.Stmt) {
	if decided := f.Value(s.X); decided != nil {
		taken := s.Body
		if decided.Bits == 0 {
			taken = s.Else
		}
		f.block(f.list(taken), false)
		return
	}
	out := f.Stmt(ir.Stmt{Kind: ir.If, Hint: s.Hint, Pos: s.Pos, X: f.expr(s.X)})
	before := f.mark()
	out.Body = f.list(s.Body)
	afterThen := f.valuesChangedSince(before)
	f.rollBack(before)
	out.Else = f.list(s.Else)
	f.joinBranches(out, before, afterThen)
	f.emit(out)
}

func (f *folder) loop(s *ir.Stmt) {
	if s.X != nil && !s.TestLast {
		if first := f.Value(s.X); first != nil && first.Bits == 0 {
			return
		}
	}
	if f.unrollIfWanted(s) {
		return
	}
	entry := f.mark()
	unmet := len(f.unmet)
	f.forget(s)
	general := f.mark()
	out := f.Stmt(ir.Stmt{Kind: ir.Loop, Hint: s.Hint, Pos: s.Pos, TestLast: s.TestLast, X: f.expr(s.X)})
	out.Body = f.list(s.Body)
	f.rollBack(general)
	out.Else = f.list(s.Else)
	if len(f.unmet) > unmet {
		// Something in it must be constant, which it may be in each round.
		rolled := slices.Clone(f.unmet)
		f.unmet = f.unmet[:unmet]
		f.rollBack(entry)
		if f.unroll(s, maxTrips, true) {
			return
		}
		f.unmet = rolled
	}
	f.rollBack(entry)
	f.forget(s)
	f.emit(out)
}

func (f *folder) switchStmt(s *ir.Stmt) {
	out := f.Stmt(ir.Stmt{Kind: ir.Switch, Hint: s.Hint, Pos: s.Pos, X: f.expr(s.X)})
	cases := s.Cases
	if selector := f.Value(s.X); selector != nil {
		taken := ir.CaseFor(cases, selector.Bits)
		if taken == nil {
			return
		}
		if body, ok := taken.Straight(); ok {
			f.block(f.list(body), false)
			return
		}
		cases = []ir.Case{{Default: true, Body: taken.Body}}
	}
	entry := f.mark()
	for _, c := range cases {
		f.rollBack(entry)
		c.Body = f.list(c.Body)
		out.Cases = append(out.Cases, c)
	}
	f.rollBack(entry)
	f.forget(s)
	f.emit(out)
}

// need notes that something is not constant and must be. The function's caller, or a loop round it, may yet mend that.
func (f *folder) need(pos token.Pos, message string) {
	if !slices.ContainsFunc(f.unmet, func(r token.Report) bool { return r.Pos == pos }) {
		f.unmet = append(f.unmet, token.Report{Pos: pos, Message: message})
	}
}

const unknownHandle = "the compiler must be able to tell which sampler or image this is; choose it with constants, or look each one up and choose between the results"

// place is expr for what is written.
func (f *folder) place(e *ir.Expr) *ir.Expr {
	switch e.Op {
	case ir.Var, ir.Construct:
		return e
	case ir.Member, ir.Index, ir.Swizzle:
		return f.part(e, f.place(e.Args[0]), true)
	}
	return f.expr(e)
}

func (f *folder) expr(e *ir.Expr) *ir.Expr {
	switch {
	case e == nil:
		return nil
	case e.Type.Kind == types.Handle:
		if handle := f.Value(e); handle != nil {
			return handle
		}
		f.need(e.Pos, unknownHandle)
		return e
	case len(e.Args) == 0 && e.Op != ir.Call:
		return e
	}
	f.s.spend(e.Pos)
	if f.s.dead != nil && f.readsDead(e) {
		f.isLinked = true
		return f.Zero(e.Type)
	}
	switch e.Op {
	case ir.Call:
		return f.call(e)
	case ir.Member, ir.Index, ir.Swizzle:
		if e.Args[0].Type.HasHandles() {
			return f.expr(f.inBundle(e))
		}
		return f.part(e, f.expr(e.Args[0]), false)
	case ir.Choose:
		if decided := f.Value(e.Args[0]); decided != nil {
			return f.expr(e.Args[2-decided.Bits])
		}
	case ir.And, ir.Or:
		if decided := f.Value(e); decided != nil {
			return decided
		}
	}
	out := f.rebuild(e)
	if e.Op.IsTexture() {
		return f.lookUp(f.withState(out))
	}
	if e.Op == ir.Pow {
		return f.power(out)
	}
	return out
}

func (f *folder) readsDead(e *ir.Expr) bool {
	switch {
	case e.Op.IsTexture():
		texture := f.Value(e.Args[ir.ArgTexture])
		return texture != nil && f.s.isDead(texture.Root())
	case e.Op == ir.Index || e.Op == ir.BufferLength:
		return f.s.isDead(e.Args[0].Var)
	}
	return false
}

// rebuild folds the arguments, and shares the expression if none of them changes.
func (f *folder) rebuild(e *ir.Expr) *ir.Expr {
	var args []*ir.Expr
	for i, arg := range e.Args {
		if folded := f.expr(arg); folded != arg {
			if args == nil {
				args = f.Args(len(e.Args))
				copy(args, e.Args)
			}
			args[i] = folded
		}
	}
	if args == nil {
		return e
	}
	return f.With(e, args)
}

// inBundle finds the data that an expression selects from an array or struct with handles.
func (f *folder) inBundle(e *ir.Expr) *ir.Expr {
	switch e.Op {
	case ir.Member, ir.Index:
		if part := f.part(e, f.inBundle(e.Args[0]), false); part.Op != e.Op || !part.Args[0].Type.HasHandles() {
			return part
		}
	case ir.Construct:
		return e
	}
	f.need(e.Pos, unknownHandle)
	return f.Zero(e.Type)
}

// part selects from a whole that is folded already.
func (f *folder) part(e, whole *ir.Expr, written bool) *ir.Expr {
	f.Pos = e.Pos
	if e.Op == ir.Index {
		return f.index(e, whole, written)
	}
	switch {
	case whole == e.Args[0]:
		return e
	case e.Op == ir.Member:
		return f.Part(whole, int(e.Bits))
	}
	return f.Swizzle(whole, e.Picks[:e.Type.Size]...)
}

func (f *folder) index(e, whole *ir.Expr, written bool) *ir.Expr {
	i := f.expr(e.Args[1])
	last := uint32(math.MaxInt32) // of a buffer
	if n := whole.Type.Parts(); n > 0 {
		last = uint32(n - 1)
	}
	// These stand for separate variables, so only a constant can choose among them.
	separate := whole.Op == ir.Construct && (written || whole.Type.HasHandles())
	if separate || i.Constant && i.Op != ir.Literal {
		switch value := f.Value(i); {
		case value == nil && separate && whole.Type.HasHandles():
			f.need(i.Pos, unknownHandle)
			return f.Part(whole, 0)
		case value == nil && separate:
			f.need(i.Pos, "this index must be a constant, or the counter of a loop with constant bounds")
			return f.Part(whole, 0)
		case value != nil:
			i = value
		default:
			// A driver may work out a constant that we cannot, such as 1 / 0, and refuse it for its range.
			f.Pos = i.Pos
			i = f.Op(ir.Min, types.Scalar(types.Uint), f.Convert(i, types.Uint), f.Literal(types.Uint, last))
		}
	}
	if i.Op == ir.Literal && i.Bits > last {
		panic(token.Abort{Report: token.Errorf(e.Pos, "index %d is out of range for %s", int32(i.Bits), whole.Type)})
	}
	if whole == e.Args[0] && i == e.Args[1] {
		return e
	}
	f.Pos = e.Pos
	return f.Index(whole, i)
}
