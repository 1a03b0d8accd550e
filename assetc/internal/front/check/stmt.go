package check

import (
	"fmt"
	"math"
	"slices"

	"github.com/hpsc/hpsc/assetc/internal/container"
	"github.com/hpsc/hpsc/assetc/internal/front/syntax"
	"github.com/hpsc/hpsc/assetc/internal/front/token"
	"github.com/hpsc/hpsc/assetc/internal/types"
)

// function is the state of the function being checked.
type function struct {
	object   *Object
	loops    int
	switches int
	returns  bool
	// inputs lists each use of a stage input, and written those that are assigned.
	inputs  []*syntax.Expr
	written []*syntax.Variable
	// counters lists the loops whose variables HLSL would keep in scope.
	counters []*syntax.Stmt
}

func (c *Checker) function(d *syntax.Decl) {
	name, o := d.Names[0].Name, c.object
	o.Class, o.pure = Function, d.Body != nil
	o.Var = c.variable(name, c.resolve(d))
	if t := o.Var.Type; t != types.Nothing && (c.complete(name, t).Base().Kind == types.Opaque || t.IsBundle()) {
		c.errorf(name.Pos, "a function cannot return a sampler")
		o.Var.Type = types.Bad
	}
	c.fn = &function{object: o}
	outer := c.openScope()
	for _, p := range d.Params {
		o.Params = append(o.Params, c.parameter(p))
	}
	if name.Sym == token.Main && (o.Var.Type != types.Nothing || len(o.Params) > 0) {
		c.errorf(name.Pos, "main must be declared void main()")
	}
	if old := c.global(name.Sym); old != nil && old.Class == Function {
		o.overload = old
	}
	for old := o.overload; old != nil; old = old.overload {
		if sameParams(old, o) && (old.Body != nil && d.Body != nil || !types.Identical(old.Var.Type, o.Var.Type)) {
			path, line := c.set.Line(old.Pos)
			c.errorf(name.Pos, "%s is already defined with these parameters, at %s:%d", o.Var.Name, path, line)
		}
	}
	o.Body = d.Body
	c.bindGlobal(name, o)
	if d.Body != nil {
		before := len(c.res.reports)
		c.body(o, name)
		if c.system {
			o.deferred, c.res.reports = slices.Clone(c.res.reports[before:]), c.res.reports[:before]
		}
	}
	c.closeScope(outer)
}

func (c *Checker) parameter(d *syntax.Decl) Param {
	n := d.Names[0]
	t := c.complete(n.Name, c.sized(c.resolve(d), n.Sizes))
	p := Param{Var: c.variable(n.Name, t), Qualifiers: d.Type.Qualifiers & (syntax.In | syntax.Out | syntax.ReadOnly | syntax.WriteOnly)}
	v := p.Var
	if n.Name.Sym == token.None {
		v.Printed = fmt.Sprint(prefix, "unnamed", len(c.fn.object.Params))
	}
	v.Local = p.Qualifiers&syntax.Out == 0
	v.ByRows = c.dialect == GLSL && t.IsMatrix() && c.spelledForHLSL(d.Type.Name.Sym)
	c.fn.object.pure = c.fn.object.pure && v.Local
	if d.Type.Qualifiers&syntax.Const != 0 {
		v.ReadOnly = "const"
	}
	if t.IsBundle() {
		for _, f := range t.Fields {
			v.Parts = append(v.Parts, &syntax.Variable{Name: v.Name, Printed: v.Printed + "_" + f.Printed, Type: f.Type})
		}
	}
	if n.Init != nil {
		c.hlslOnly(n.Init.Pos, "GLSL has no default arguments")
		if p.fallback = c.initializer(n.Init, t); !p.fallback.Constant && !anyBad(p.fallback) {
			c.errorf(n.Init.Pos, "a default argument must be constant")
		}
	}
	if n.Name.Sym != token.None {
		c.bindLocal(n.Name, local{v: v})
	}
	return p
}

func (c *Checker) body(o *Object, name token.Token) {
	params := c.scope
	outer := c.openScope()
	c.list(o.Body)
	// HLSL lets the body hide a parameter. In GLSL they share a scope, so it needs a block of its own.
	if slices.ContainsFunc(c.locals[c.scope:], func(l local) bool { return l.shadowed > params }) {
		o.Body = &syntax.Stmt{Pos: o.Body.Pos, List: []*syntax.Stmt{o.Body}}
	}
	c.closeScope(outer)
	if !c.fn.returns && o.Var.Type != types.Nothing && o.Var.Type != types.Bad {
		c.errorf(name.Pos, "%s must return a value", o.Var.Name)
	}
	// In HLSL the inputs are parameters of main, so main may assign them.
	for _, input := range c.fn.written {
		copied := &syntax.Variable{Name: input.Name, Printed: prefix + "0in" + input.Printed, Type: input.Type, Local: true}
		for _, use := range c.fn.inputs {
			if use.Var == input {
				use.Var, use.Text = copied, copied.Printed
			}
		}
		decl := &syntax.Decl{Names: []syntax.Declarator{{Var: copied, Init: nameOf(input, name.Pos)}}}
		o.Body.List = slices.Insert(o.Body.List, 0, &syntax.Stmt{Kind: syntax.Declare, Pos: name.Pos, Decl: decl})
	}
	if c.dialect == HLSL && !token.Failed(c.res.reports) {
		c.removeDeadStores(o)
	}
}

func (c *Checker) list(block *syntax.Stmt) {
	counters := len(c.fn.counters)
	for _, s := range block.List {
		if c.stmt(s); s.Kind == syntax.For && s.Init.Kind == syntax.Declare {
			c.fn.counters = append(c.fn.counters, s)
		}
	}
	c.fn.counters = c.fn.counters[:counters]
}

// leakedCounter finds a variable of an earlier for loop, which HLSL keeps in
// scope, and moves its declaration out of the loop.
func (c *Checker) leakedCounter(e *syntax.Expr) *syntax.Variable {
	if c.fn == nil {
		return nil
	}
	for _, loop := range slices.Backward(c.fn.counters) {
		for _, n := range loop.Init.Decl.Names {
			if n.Name.Sym == e.Sym && n.Var != nil {
				c.hlslOnly(e.Pos, "%s is used after its loop; in GLSL it ends there", n.Var.Name)
				loop.Hoisted = true
				return n.Var
			}
		}
	}
	return nil
}

func (c *Checker) scoped(s *syntax.Stmt) {
	if s != nil {
		outer := c.openScope()
		c.stmt(s)
		c.closeScope(outer)
	}
}

func (c *Checker) condition(e *syntax.Expr) *syntax.Expr {
	if e == nil {
		return nil
	}
	if e = c.expr(e); e.Type.Size > 1 {
		return c.invalid(e.Pos, "a condition must be one value, not %s; use any() or all()", e.Type)
	}
	return c.convert(e, types.Scalar(types.Bool))
}

func (c *Checker) stmt(s *syntax.Stmt) {
	switch s.Kind {
	case syntax.Block:
		outer := c.openScope()
		c.list(s)
		c.closeScope(outer)
	case syntax.Evaluate:
		if s.X = c.expr(s.X); s.X.Type.IsBundle() || s.X.Type.Kind == types.Opaque {
			*s = syntax.Stmt{Pos: s.Pos}
		}
	case syntax.Declare:
		c.declareLocals(s.Decl)
	case syntax.If:
		s.X = c.condition(s.X)
		c.scoped(s.Body)
		c.scoped(s.Else)
	case syntax.For, syntax.While, syntax.Do:
		c.loop(s)
	case syntax.Switch:
		c.switchStmt(s)
	case syntax.Case:
		c.errorf(s.Pos, "a case must stand directly in a switch")
	case syntax.Break, syntax.Continue:
		if c.fn.loops == 0 && (s.Kind == syntax.Continue || c.fn.switches == 0) {
			c.errorf(s.Pos, "there is no loop to leave or continue here")
		}
	case syntax.Discard:
		c.fn.object.pure = false
		c.need(Need{What: "discard", Kind: container.Fragment}, s.Pos)
	case syntax.Return:
		c.returnStmt(s)
	}
}

func (c *Checker) loop(s *syntax.Stmt) {
	outer := c.openScope()
	if s.Init != nil {
		c.stmt(s.Init)
	}
	if s.X = c.condition(s.X); s.Post != nil {
		s.Post = c.expr(s.Post)
	}
	c.fn.loops++
	c.scoped(s.Body)
	c.fn.loops--
	// As with parameters, GLSL gives a loop's variables and its body one scope.
	for _, inner := range s.Body.List {
		if inner.Kind == syntax.Declare && slices.ContainsFunc(inner.Decl.Names, func(n syntax.Declarator) bool { return c.name(n.Name.Sym).local > c.scope }) {
			s.Body = &syntax.Stmt{Pos: s.Body.Pos, List: []*syntax.Stmt{s.Body}}
			break
		}
	}
	c.closeScope(outer)
}

func (c *Checker) switchStmt(s *syntax.Stmt) {
	if s.X = c.expr(s.X); s.X.Type != types.Scalar(types.Uint) {
		s.X = c.convert(s.X, types.Scalar(types.Int))
	}
	outer := c.openScope()
	c.fn.switches++
	seen := map[string]bool{}
	for i, inner := range s.Body.List {
		if inner.Kind != syntax.Case {
			if i == 0 {
				c.errorf(inner.Pos, "a switch must start with a case")
			}
			c.stmt(inner)
			continue
		}
		label := "default"
		if inner.X != nil {
			if inner.X = c.expr(inner.X); anyBad(inner.X, s.X) {
				continue
			}
			if !inner.X.Known {
				c.errorf(inner.Pos, "a case must be a constant integer")
				continue
			}
			inner.X = literal(inner.Pos, s.X.Type.Kind, inner.X.Value)
			label = "case " + inner.X.Text
		}
		if seen[label] {
			c.errorf(inner.Pos, "the switch already has a %s", label)
		}
		seen[label] = true
	}
	if n := len(s.Body.List); n > 0 && s.Body.List[n-1].Kind != syntax.Break {
		s.Body.List = append(s.Body.List, &syntax.Stmt{Kind: syntax.Break, Pos: s.Pos}) // GLSL ES forbids an empty last case
	}
	c.fn.switches--
	c.closeScope(outer)
}

func (c *Checker) returnStmt(s *syntax.Stmt) {
	c.fn.returns = true
	result := c.fn.object.Var
	switch {
	case s.X == nil && result.Type != types.Nothing && result.Type != types.Bad:
		c.errorf(s.Pos, "%s must return a value of type %s", result.Name, result.Type)
	case s.X != nil && result.Type == types.Nothing:
		if s.X = c.expr(s.X); s.X.Type != types.Nothing && !anyBad(s.X) {
			c.errorf(s.Pos, "%s is void, and cannot return a value", result.Name)
		}
		*s = syntax.Stmt{Pos: s.Pos, List: []*syntax.Stmt{{Kind: syntax.Evaluate, Pos: s.Pos, X: s.X}, {Kind: syntax.Return, Pos: s.Pos}}}
	case s.X != nil:
		s.X = c.convert(c.expr(s.X), result.Type)
	}
}

func (c *Checker) declareLocals(d *syntax.Decl) {
	q := d.Type.Qualifiers
	if q&^(syntax.Const|syntax.Static|syntax.Typedef) != 0 || d.Type.Name.Sym == token.None {
		c.errorf(max(d.Type.Name.Pos, c.fn.object.Pos), "this declaration cannot stand inside a function")
		d.Names = nil
		return
	}
	base := c.resolve(d)
	for i := range d.Names {
		n := &d.Names[i]
		if q&syntax.Typedef != 0 {
			c.bindLocal(n.Name, local{typ: c.sized(base, n.Sizes)})
			continue
		}
		v := c.declarator(d, base, n)
		if q&syntax.Static != 0 {
			c.hlslOnly(n.Name.Pos, "static is HLSL; GLSL has no such word")
		}
		if q&syntax.Static != 0 && q&syntax.Const == 0 {
			c.staticLocal(v, n)
		} else if v.Local = true; v.Parts == nil {
			n.Var = v
		}
		c.bindLocal(n.Name, local{v: v})
	}
}

// staticLocal makes a global of a variable that keeps its value between calls.
func (c *Checker) staticLocal(v *syntax.Variable, n *syntax.Declarator) {
	if v.Type.Base() == types.Bad || v.Parts != nil {
		return
	}
	if n.Init == nil {
		n.Init = c.filled(v.Type, intLiteral(n.Name.Pos, 0))
	}
	if !n.Init.Constant || v.Type.Base().Kind == types.Struct {
		c.errorf(n.Name.Pos, "a static variable in a function needs a constant value of a built-in type")
	}
	fn := c.fn.object
	overloads := 0
	for o := fn.overload; o != nil; o = o.overload {
		overloads++
	}
	v.Printed = fmt.Sprintf("%s%d%s_%d", prefix, overloads, fn.Var.Printed, len(fn.uses))
	c.use(&Object{Class: Global, Var: v, Init: n.Init, order: math.MaxInt32})
}
