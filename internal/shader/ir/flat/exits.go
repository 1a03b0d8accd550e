package flat

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file rewrites a function so that it has no early return, which lets its body stand in place of a call.
//
// A return becomes an assignment to a variable "result", and sets a flag "done". The statements after an if that returns
// move into its other arm, where they can. Otherwise they run only if the flag is not set. Inside a loop or a switch,
// the return also breaks out, and each enclosing loop breaks again when it sees the flag.

// singleExit is a function rewritten to have no Return, so that it can stand in its caller.
type singleExit struct {
	body   []*ir.Stmt
	result *ir.Expr
	locals int
}

type returnRemover struct {
	ir.Builder
	result, done *ir.Expr
}

func (f *Flattener) withOneExit(function *ir.Function) *singleExit {
	if known := f.singleExits[function]; known != nil {
		return known
	}
	e := removeExits(function)
	if !function.Temporary && function != f.shader.Main {
		f.singleExits[function] = e
	}
	return e
}

func removeExits(function *ir.Function) *singleExit {
	e := &singleExit{body: function.Body, locals: function.Locals}
	if n := len(e.body) - 1; n >= 0 && e.body[n].Kind == ir.Return && !ir.Jumps(e.body[:n], ir.Return) {
		e.result = e.body[n].X
		e.body = e.body[:n]
		return e
	}
	if !ir.Jumps(e.body, ir.Return) {
		return e
	}
	var r returnRemover
	numbers := ir.Function{Locals: function.Locals}
	r.done = r.Var(r.Temporary(&numbers, "done", types.Scalar(types.Bool)))
	e.body = r.List(r.Declare(r.done.Var, r.Bool(false)))
	if function.Result != types.Nothing {
		r.result = r.Var(r.Temporary(&numbers, "result", function.Result))
		e.body = append(e.body, r.Declare(r.result.Var, nil))
	}
	e.body = append(e.body, r.list(function.Body, false)...)
	e.result = r.result
	e.locals = numbers.Locals
	return e
}

// list rewrites statements. Inside a loop or switch, a Return becomes a Break.
func (r *returnRemover) list(list []*ir.Stmt, breakable bool) (out []*ir.Stmt) {
	for i, s := range list {
		if !ir.Jumps(list[i:i+1], ir.Return) {
			out = append(out, s)
			continue
		}
		r.Pos = s.Pos
		rest := list[i+1:]
		copied := r.Stmt(*s)
		switch {
		case s.Kind == ir.Return:
			return append(out, r.exit(s, breakable)...)
		case !breakable && s.Kind == ir.Block:
			return append(out, r.list(slices.Concat(s.Body, rest), false)...)
		case !breakable && s.Kind == ir.If && ir.Ends(s.Body):
			copied.Body = r.list(s.Body, false)
			copied.Else = r.list(slices.Concat(s.Else, rest), false)
			return append(out, copied)
		case !breakable && s.Kind == ir.If && ir.Ends(s.Else):
			copied.Body = r.list(slices.Concat(s.Body, rest), false)
			copied.Else = r.list(s.Else, false)
			return append(out, copied)
		}
		catchesBreak := s.Kind == ir.Loop || s.Kind == ir.Switch
		r.inside(copied, breakable || catchesBreak)
		out = append(out, copied)
		if !breakable {
			return append(out, r.Stmt(ir.Stmt{Kind: ir.If, X: r.done, Else: r.list(rest, false)}))
		}
		if catchesBreak {
			out = append(out, r.If(r.done, r.Stmt(ir.Stmt{Kind: ir.Break})))
		}
	}
	return out
}

func (r *returnRemover) inside(s *ir.Stmt, breakable bool) {
	s.Body = r.list(s.Body, breakable)
	s.Else = r.list(s.Else, breakable)
	s.Cases = slices.Clone(s.Cases)
	for i := range s.Cases {
		s.Cases[i].Body = r.list(s.Cases[i].Body, breakable)
	}
}

func (r *returnRemover) exit(s *ir.Stmt, breakable bool) (out []*ir.Stmt) {
	if s.X != nil {
		out = append(out, r.Assign(r.result, s.X))
	}
	out = append(out, r.Assign(r.done, r.Bool(true)))
	if breakable {
		out = append(out, r.Stmt(ir.Stmt{Kind: ir.Break}))
	}
	return out
}
