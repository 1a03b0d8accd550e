package check

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file checks the declarations and bodies of functions.

// function is the state of the function being checked.
type function struct {
	*ir.Function
	loops, switches int
	returns         bool
	// made counts its static variables and structs.
	made int
	// copies counts the statements that its switches repeat.
	copies int
	// bundle holds the out parameters through which it returns handles, or is nil.
	bundle *ir.Expr
	// inputs holds where each stage input is first assigned.
	inputs map[token.Sym]token.Pos
	// counters lists the loops whose variables HLSL would keep in scope.
	counters []counterScope
}

type parameter struct {
	variable
	access   ir.Access
	fallback *ir.Expr
}

func sameParams(a, b *object) bool {
	return slices.EqualFunc(a.params, b.params, func(p, q parameter) bool { return types.Identical(p.value.Type, q.value.Type) })
}

func (c *Checker) function(d *syntax.Decl) {
	name := c.qualified(d.Names[0].Name)
	o := c.object
	if old := c.global(name.Sym); old != nil && old.class == functionName {
		o.overload = old
	}
	// The body of "float S::f()" sees the names in S, wherever it stands.
	outer := c.namespace
	c.namespace = enclosing(c.text(name.Sym))
	c.defineFunction(d, name, o)
	c.namespace = outer
	if name.Sym == token.Main && (o.result != types.Nothing || len(o.params) > 0) {
		c.errorf(name.Pos, "main must be declared void main()")
	}
	for old := o.overload; old != nil; old = old.overload {
		if !sameParams(old, o) || c.yields(old, name) {
			continue
		}
		sameAccess := slices.EqualFunc(old.params, o.params, func(p, q parameter) bool { return p.access == q.access })
		if !old.function.Prototype && d.Body != nil || !types.Identical(old.result, o.result) || !sameAccess {
			c.clashf(name.Pos, old.pos, "%s is already defined with these parameters", o.function.Name)
		}
		for i := range o.params {
			o.params[i].fallback = cmp.Or(o.params[i].fallback, old.params[i].fallback)
		}
	}
}

func (c *Checker) defineFunction(d *syntax.Decl, name token.Token, o *object) {
	c.qualify(&d.Type, syntax.Static, "a function")
	o.result = c.resolve(d)
	o.class = functionName
	if o.result != types.Nothing {
		o.result = c.complete(name, o.result)
	}
	f := &ir.Function{Name: c.declaredName(name), Pos: name.Pos, Result: o.result, Prototype: d.Body == nil, System: c.system, Temporary: c.isTemporary()}
	c.fn = &function{Function: f}
	o.function = f
	outer := c.openScope()
	if receiver := c.receiverOf(d, o); receiver != nil {
		c.declareThis(o, receiver)
	}
	// A parameter may hide a member.
	members := c.openScope()
	for _, p := range d.Params {
		o.params = append(o.params, c.parameter(p))
	}
	if o.result.HasHandles() {
		f.Result = types.Nothing
		c.fn.bundle = c.parameterLeaves("result", o.result, ir.Write, true)
	}
	// A call of a function that is still being checked is an error of its own.
	f.Effects = true
	if !c.inLibrary {
		c.bindGlobal(name, o)
	}
	if d.Body != nil {
		before := len(c.res.reports)
		c.body(d.Body, name)
		if c.system && !c.inLibrary {
			o.deferred = slices.Clone(c.res.reports[before:])
			c.res.reports = c.res.reports[:before]
		}
	}
	c.closeScope(members)
	c.closeScope(outer)
}

func (c *Checker) parameter(d *syntax.Decl) parameter {
	n := d.Names[0]
	q := d.Type.Qualifiers
	// The rest of these serve the entry point of a shader in plain HLSL, or say what is true of an image anyway.
	c.qualify(&d.Type, syntax.In|syntax.Out|syntax.Uniform|ofVaryings|ofMemory, "a parameter")
	t := c.complete(n.Name, c.sized(c.resolve(d), n.Sizes))
	p := parameter{access: ir.Read}
	switch q & (syntax.In | syntax.Out) {
	case syntax.Out:
		p.access = ir.Write
	case syntax.In | syntax.Out:
		p.access = ir.Read | ir.Write
	}
	p.value = c.parameterLeaves(cmp.Or(c.declaredName(n.Name), "unnamed"), t, p.access, n.Name.Sym == token.None)
	p.byRows = c.Dialect == GLSL && t.IsMatrix() && c.spelledForHLSL(d.Type.Name.Sym)
	if q&syntax.Const != 0 {
		p.readOnly = "const"
	}
	if n.Init != nil {
		c.hlslOnly(n.Init.Pos, "GLSL has no default arguments")
		value := c.initializer(n.Init, t)
		p.fallback = c.b.Evaluate(value)
		if (p.fallback == nil || p.access != ir.Read) && !anyBad(value) {
			c.errorf(n.Init.Pos, "a default argument must be constant, and for a parameter that is only read")
		}
		c.out = c.out[:0]
	}
	if n.Name.Sym != token.None {
		c.bindLocal(n.Name, local{variable: p.variable})
	}
	return p
}

// parameterLeaves adds a parameter to the IR's function, or one for each leaf of a bundle.
func (c *Checker) parameterLeaves(name string, t *types.Type, access ir.Access, made bool) *ir.Expr {
	if t.IsBundle() {
		return c.build(t, func(i int) *ir.Expr { return c.parameterLeaves(partName(name, t, i), t.Part(i), access, made) })
	}
	v := c.temporary(t)
	v.Name = name
	v.Made = made
	v.Access = access
	v.Assigned = access&ir.Write != 0
	c.fn.Params = append(c.fn.Params, v)
	return c.b.Var(v)
}

func (c *Checker) body(body *syntax.Stmt, name token.Token) {
	f := c.fn
	mark := len(c.out)
	reports := len(c.res.reports)
	f.Effects = false
	c.stmtList(body)
	if inputs := f.inputs; inputs != nil {
		// In HLSL the inputs are parameters of main, so main may assign them. It is checked again, with copies.
		c.out = c.out[:mark]
		c.res.reports = c.res.reports[:reports]
		for _, sym := range slices.SortedFunc(maps.Keys(inputs), func(a, b token.Sym) int { return cmp.Compare(c.text(a), c.text(b)) }) {
			c.hlslOnly(inputs[sym], "GLSL cannot assign to the input %s; main gets a copy", c.text(sym))
			input := c.ident(&syntax.Expr{Sym: sym, Pos: inputs[sym]})
			c.bindLocal(token.Token{Sym: sym}, local{variable: variable{value: c.declareLocal(strings.TrimPrefix(c.text(sym), "gl_"), input.Type, input, false)}})
		}
		c.stmtList(body)
	}
	result := c.object.result
	if !f.returns && result != types.Nothing && result != types.Bad {
		c.errorf(name.Pos, "%s must return a value", f.Name)
	}
	if f.Result != types.Nothing && !ir.Ends(c.out[mark:]) {
		c.emit(c.b.Stmt(ir.Stmt{Kind: ir.Return, X: c.b.Zero(f.Result)}))
	}
	f.Body = c.take(mark)
	if !f.Effects && slices.ContainsFunc(f.Params, func(p *ir.Variable) bool { return p.Access&ir.Write != 0 }) {
		f.Effects = true
		f.OnlyParameters = true
	}
}

func (c *Checker) returnStmt(s *syntax.Stmt) {
	c.fn.returns = true
	name := c.fn.Name
	result := c.object.result
	var value *ir.Expr
	switch {
	case s.X == nil && result != types.Nothing && result != types.Bad:
		c.errorf(s.Pos, "%s must return a value of type %s", name, result)
	case s.X == nil:
	case result == types.Nothing:
		if x := c.expr(s.X); x.Type != types.Nothing && !anyBad(x) {
			c.errorf(s.Pos, "%s is void, and cannot return a value", name)
		}
	default:
		c.whole(func() { value = c.convert(c.expr(s.X), result) })
	}
	if c.fn.bundle != nil && value != nil {
		c.store(c.fn.bundle, value)
		value = nil
	}
	c.emit(c.b.Stmt(ir.Stmt{Kind: ir.Return, X: value}))
}
