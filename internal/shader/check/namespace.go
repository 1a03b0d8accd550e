package check

// This file checks HLSL's namespaces and methods. What either declares is a global whose name has the prefix "outer::".

import (
	"slices"
	"strings"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// maxNamespace bounds the length of a prefix, and so how deeply namespaces nest.
const maxNamespace = 256

// declareNamespace checks all that a namespace holds as one declaration.
func (c *Checker) declareNamespace(name token.Sym, content []token.Token) {
	c.hlslOnly(c.b.Pos, "GLSL has no namespaces")
	outer := c.namespace
	c.namespace += c.text(name) + syntax.Scope
	if len(c.namespace) > maxNamespace {
		c.errorf(c.b.Pos, "the names of these namespaces are together longer than the limit of %d letters", maxNamespace)
		content = nil
	}
	for len(content) > 0 && !c.res.fatal {
		length, _ := syntax.Split(content)
		c.object = &object{}
		c.fn = nil
		c.topLevel(content[:length])
		content = content[length:]
	}
	c.namespace = outer
}

// qualified returns the name under which something that is declared here is known outside.
func (c *Checker) qualified(name token.Token) token.Token {
	if c.namespace != "" {
		name.Sym = c.set.Intern(c.namespace + c.text(name.Sym))
	}
	return name
}

// visible returns the global that a name means here: the one in the innermost namespace that has it, or nil.
func (c *Checker) visible(sym token.Sym) *object {
	text := c.text(sym)
	if text != "" && text[0] == ':' {
		return c.global(c.set.Intern(strings.TrimPrefix(text, syntax.Scope)))
	}
	for prefix := c.namespace; prefix != ""; prefix = enclosing(prefix) {
		if o := c.global(c.set.Intern(prefix + text)); o != nil {
			return o
		}
	}
	return c.global(sym)
}

// enclosing returns "a::" for "a::b::" or for "a::b", and "" for a name at the top level.
func enclosing(name string) string {
	at := strings.LastIndex(strings.TrimSuffix(name, syntax.Scope), syntax.Scope)
	if at < 0 {
		return ""
	}
	return name[:at+len(syntax.Scope)]
}

// declareMethods checks the functions in a struct. All get prototypes first, since one may call another that comes after it.
func (c *Checker) declareMethods(owner token.Token, members []*syntax.Decl) {
	methods := slices.DeleteFunc(slices.Clone(members), func(d *syntax.Decl) bool { return !d.Function })
	if len(methods) == 0 {
		return
	}
	c.hlslOnly(methods[0].Names[0].Name.Pos, "GLSL has no methods")
	outer := c.context
	c.namespace = c.text(owner.Sym) + syntax.Scope
	for _, d := range methods {
		prototype := *d
		prototype.Body = nil
		c.object = &object{}
		c.function(&prototype)
	}
	for _, d := range methods {
		if d.Body != nil {
			c.object = &object{}
			c.function(d)
		}
	}
	c.context = outer
}

// receiverOf returns the struct that a function is a method of, or nil. A static method has none.
func (c *Checker) receiverOf(d *syntax.Decl, o *object) *types.Type {
	if c.namespace == "" || d.Type.Qualifiers&syntax.Static != 0 {
		return nil
	}
	for old := o.overload; old != nil; old = old.overload {
		if !old.isMethod {
			return nil // static stands only in the struct, and not before a definition outside it
		}
	}
	owner := c.global(c.set.Intern(strings.TrimSuffix(c.namespace, syntax.Scope)))
	if owner == nil || owner.class != typeName || owner.typ.Kind != types.Struct {
		return nil
	}
	return owner.typ
}

// declareThis gives a method its first parameter, and a local for each member of that.
func (c *Checker) declareThis(o *object, t *types.Type) {
	const access = ir.Read | ir.Write
	this := variable{value: c.parameterLeaves("self", t, access, true)}
	o.isMethod = true
	o.params = append(o.params, parameter{variable: this, access: access})
	c.bindLocal(token.Token{Sym: c.set.Intern("this")}, local{variable: this})
	for i, f := range t.Fields {
		c.bindLocal(token.Token{Sym: c.set.Intern(f.Name)}, local{variable: variable{value: c.b.Part(this.value, i)}})
	}
}

// methodsOf returns the overloads of a struct's method, or nil.
func (c *Checker) methodsOf(t *types.Type, name string) *object {
	if t.Kind != types.Struct {
		return nil
	}
	o := c.global(c.set.Intern(t.Name + syntax.Scope + name))
	if o == nil || o.class != functionName {
		return nil
	}
	return o
}

// callSibling checks the call of a method by its name alone, from another method.
func (c *Checker) callSibling(e *syntax.Expr, overloads *object) *ir.Expr {
	this := &syntax.Expr{Sym: c.set.Intern("this"), Pos: e.Pos}
	if c.local(this.Sym) == nil {
		return c.invalid(e.Pos, "%s is a method, and needs a struct to be called on", c.text(e.Sym))
	}
	return c.callMethod(e, overloads, this, c.ident(this))
}

// callMethod calls one on a receiver that is checked already, with the arguments of a call.
func (c *Checker) callMethod(e *syntax.Expr, overloads *object, written *syntax.Expr, receiver *ir.Expr) *ir.Expr {
	var before []*ir.Expr
	if overloads.isMethod {
		before = []*ir.Expr{c.receiver(written, receiver)}
	}
	o := c.operands(e.Args...)
	if anyBad(o.values...) {
		return bad
	}
	method, _, _ := bestFunction(overloads, slices.Concat(before, o.values))
	if method == nil {
		return c.invalid(e.Pos, "%s has no method %s%s", receiver.Type, c.text(e.Sym), describe(o.values))
	}
	c.use(method)
	args := slices.Concat(before, c.protectOperands(&o, placesOf(method)>>len(before)))
	return c.callFunction(method, slices.Concat(make([]*syntax.Expr, len(before)), e.Args), args)
}

// receiver returns a place for a method to work on: the struct itself, or a copy of one that cannot be assigned.
func (c *Checker) receiver(written *syntax.Expr, value *ir.Expr) *ir.Expr {
	if root := written.Root(); root != nil {
		if v, _ := c.variableNamed(root); v != nil && v.readOnly == "" && c.assignable(written, value) {
			return c.pin(value, len(c.out))
		}
	}
	return c.declareAssigned("t", value)
}
