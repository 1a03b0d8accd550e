package wgsl

import (
	"slices"
	"strconv"
	"strings"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file prints functions and statements.

// Define prints a function. An out parameter is a pointer, and any other that changes is first copied.
func (l *language) Define(f *ir.Function, name string) {
	l.findWritten(f)
	var params []string
	var copies []*ir.Stmt
	for i, v := range f.Params {
		switch t := l.TypeName(v.Type); {
		case v.Access&ir.Write != 0:
			params = append(params, l.NameLocal(v)+": ptr<function, "+t+">")
			l.Dereference(v)
		case l.isWritten[v.Number]:
			given := l.held("given"+strconv.Itoa(i), v.Type)
			params = append(params, given.Var.Name+": "+t)
			copies = append(copies, l.Builder.Declare(v, given))
		default:
			params = append(params, l.NameLocal(v)+": "+t)
		}
	}
	l.Write("fn ", name, "(", strings.Join(append(params, l.passed(f, true)...), ", "), ") ")
	body := append(copies, f.Body...)
	if f.Result != types.Nothing {
		l.Pattern("-> @ ", f.Result)
		if !ir.Ends(body) {
			body = append(body, l.Stmt(ir.Stmt{Kind: ir.Return, X: l.Zero(f.Result)}))
		}
	}
	l.Block(body)
	l.Write("\n")
}

func (l *language) findWritten(f *ir.Function) {
	l.isWritten = slices.Grow(l.isWritten[:0], f.Locals)[:f.Locals]
	clear(l.isWritten)
	mark := func(place *ir.Expr) {
		if v := place.Root(); v != nil && v.Space == ir.Local {
			l.isWritten[v.Number] = true
		}
	}
	ir.Walk(f.Body, func(s *ir.Stmt) { s.Written(mark) })
}

// Parameter is never called, since Define prints them.
func (*language) Parameter(*ir.Variable, string) {}

func (l *language) Statement(s *ir.Stmt) bool {
	switch {
	case s.X != nil && s.X.Op == ir.Call && l.needsCopies(s.X):
		l.callWithCopies(s)
	case s.Kind == ir.Block:
		l.Block(s.Body)
	case s.Kind == ir.Declare:
		l.declare(s.Var, s.X)
	case s.Kind == ir.Assign:
		l.assign(s.Target, s.X)
	case s.Kind == ir.Do:
		l.do(s.X)
	case s.Kind == ir.Loop:
		l.loop(s)
	case s.Kind == ir.Switch:
		l.switchStmt(s)
	default:
		return false
	}
	return true
}

// declare takes a value that may be nil.
func (l *language) declare(v *ir.Variable, value *ir.Expr) {
	word := "var "
	if value != nil && !l.isWritten[v.Number] {
		word = "let "
	}
	l.Write(word, l.LocalName(v), ": ", l.TypeName(v.Type))
	if value != nil {
		l.Pattern(" = $0;", nil, value)
	} else {
		l.Write(";")
	}
}

func (l *language) do(e *ir.Expr) {
	switch {
	case e.Op == ir.Barrier:
		l.Write(l.barrier())
	case e.Op == ir.GroupFence || e.Op == ir.DeviceFence:
		l.Write("{}")
	case e.Type == types.Nothing:
		l.Value(e)
		l.Write(";")
	default:
		l.Pattern("_ = $0;", nil, e)
	}
}

// barrier returns what stands for one. WGSL has no fence that does not also wait for the
// group, and a fence shows only after a barrier, so each barrier does the work of the shader's fences.
func (l *language) barrier() string {
	text := "workgroupBarrier();"
	s := l.shader
	if !slices.ContainsFunc(s.Main.Uses, func(use ir.Use) bool { return use.Op == ir.DeviceFence }) {
		return text
	}
	text += " storageBarrier();"
	isReadBack := func(v *ir.Variable) bool {
		return v.Type.Class == types.Image && s.Main.AccessOf(v) == ir.Read|ir.Write
	}
	if slices.ContainsFunc(s.Globals, isReadBack) {
		text += " textureBarrier();"
	}
	return text
}

func (l *language) assign(target, value *ir.Expr) {
	switch {
	case target.Op == ir.Texel:
		l.storeTexel(target, value)
	case l.isWords(target.Root()):
		l.storeWords(target, value)
	case target.Op == ir.Swizzle && !target.Type.IsScalar():
		// Only one component can be assigned at a time.
		l.Write("{")
		whole := l.hold("value", value)
		target = l.pin(target, "at")
		for i := range target.Type.Size {
			l.Pattern(" $0 = $1;", nil, l.Part(target, i), l.Part(whole, i))
		}
		l.Write(" }")
	case target.Op == ir.Index && target.Args[0].Op == ir.Swizzle:
		l.Pattern("$0 = $1;", nil, l.withoutSwizzle(target), value)
	default:
		l.Pattern("$0 = $1;", nil, target, value)
	}
}

// withoutSwizzle turns v.zx[i] into v[vec2i(2, 0)[i]], which can be assigned.
func (l *language) withoutSwizzle(place *ir.Expr) *ir.Expr {
	swizzle := place.Args[0]
	picks := make([]*ir.Expr, swizzle.Type.Size)
	for i := range picks {
		picks[i] = l.Int(int(swizzle.Picks[i]))
	}
	return l.Index(swizzle.Args[0], l.Index(l.Construct(swizzle.Type.With(types.Int), picks...), place.Args[1]))
}

// hold prints the declaration of a value under a name of the printer's own, and returns a reference to that.
func (l *language) hold(name string, value *ir.Expr) *ir.Expr {
	reference := l.held(name, value.Type)
	l.Pattern(" let $0: @ = $1;", value.Type, reference, value)
	return reference
}

// pin holds each index of a place, so that the place stays the same while it is written.
func (l *language) pin(place *ir.Expr, name string) *ir.Expr {
	if place.Op == ir.Var {
		return place
	}
	args := slices.Clone(place.Args)
	args[0] = l.pin(args[0], name+"_")
	if place.Op == ir.Index && !args[1].Constant {
		args[1] = l.hold(name, args[1])
	}
	return l.With(place, args)
}

// isPointable reports whether an out argument can be passed as it is. It must be a whole local, and no other pointer may lead to it.
func isPointable(call *ir.Expr, i int) bool {
	arg := call.Args[i]
	for k, other := range call.Args {
		if k != i && call.Func.Params[k].Access&ir.Write != 0 && other.Root() == arg.Var {
			return false
		}
	}
	return arg.Op == ir.Var && arg.Var.Space == ir.Local
}

func (l *language) needsCopies(call *ir.Expr) bool {
	for i, v := range call.Func.Params {
		if v.Access&ir.Write != 0 && !isPointable(call, i) {
			return true
		}
	}
	return false
}

// call prints one whose out arguments are all whole variables.
func (l *language) call(e *ir.Expr) {
	l.Write(l.FunctionName(e.Func), "(")
	separator := ""
	for i, arg := range e.Args {
		l.Write(separator)
		if i < len(e.Func.Params) && e.Func.Params[i].Access&ir.Write != 0 {
			l.Write("&")
		}
		l.Value(arg)
		separator = ", "
	}
	for _, name := range l.passed(e.Func, false) {
		l.Write(separator, name)
		separator = ", "
	}
	l.Write(")")
}

// callWithCopies prints a statement whose call gets a variable of its own for each out argument, which is then copied back.
func (l *language) callWithCopies(s *ir.Stmt) {
	target := s.Target
	if s.Kind == ir.Declare {
		l.declare(s.Var, nil)
		l.Write(" ")
		target = l.Var(s.Var)
	}
	l.Write("{")
	args := slices.Clone(s.X.Args)
	places := make([]*ir.Expr, len(args))
	for i, v := range s.X.Func.Params {
		if v.Access&ir.Write != 0 {
			places[i] = l.pin(args[i], "at"+strconv.Itoa(i))
			args[i] = l.held("out"+strconv.Itoa(i), v.Type)
			l.Pattern(" var $0: @ = $1;", v.Type, args[i], places[i])
		}
	}
	result := l.With(s.X, args)
	if target != nil {
		result = l.hold("result", result)
	} else {
		l.Write(" ")
		l.do(result)
	}
	for i, place := range places {
		if place != nil {
			l.Write(" ")
			l.assign(place, args[i])
		}
	}
	if target != nil {
		l.Write(" ")
		l.assign(target, result)
	}
	l.Write(" }")
}

func (l *language) loop(s *ir.Stmt) {
	body := s.Body
	var last []func()
	switch {
	case s.TestLast:
		last = append(last, func() { l.Pattern("continuing { break if $0; }", nil, l.Not(s.X)) })
	case s.X != nil:
		body = slices.Concat(l.List(l.If(l.Not(s.X), l.Stmt(ir.Stmt{Kind: ir.Break}))), body)
	default:
		// WGSL refuses a loop that it sees no way out of, and a discard is none.
		body = slices.Concat(l.List(l.If(l.Bool(false), l.Stmt(ir.Stmt{Kind: ir.Break}))), body)
	}
	if len(s.Else) > 0 {
		last = append(last, func() {
			l.Write("continuing ")
			l.Block(s.Else)
		})
	}
	l.Write("loop ")
	l.Block(body, last...)
}

func (l *language) switchStmt(s *ir.Stmt) {
	var arms []func()
	for _, c := range s.Cases {
		arms = append(arms, func() { l.arm(c, s.X.Type.Kind) })
	}
	if !slices.ContainsFunc(s.Cases, func(c ir.Case) bool { return c.Default }) {
		arms = append(arms, func() { l.Write("default: {}") })
	}
	l.Pattern("switch ($0) ", nil, s.X)
	l.Block(nil, arms...)
}

func (l *language) arm(c ir.Case, kind types.Kind) {
	l.Write("case ")
	if c.Default {
		l.Write("default, ")
	}
	for _, label := range c.Labels {
		l.Pattern("$0, ", nil, l.Literal(kind, label))
	}
	l.Buf = l.Buf[:len(l.Buf)-len(", ")]
	l.Write(": ")
	l.Block(c.Body)
}
