package check

import (
	"cmp"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/assetc/internal/front/syntax"
	"github.com/hpsc/hpsc/assetc/internal/front/token"
	"github.com/hpsc/hpsc/assetc/internal/types"
	"github.com/hpsc/hpsc/hps/diag"
)

// UnknownType is the type name of a global whose type is to be inferred from
// what is assigned to it.
const UnknownType = "hpscUnknown"

// Inferred is the type of a value assigned to a global of UnknownType.
type Inferred struct {
	Name string
	Type *types.Type
}

const maxArrayLen = 1 << 16

// resolve returns the type that a declaration starts with, and declares it if it is a new struct.
func (c *Checker) resolve(d *syntax.Decl) *types.Type {
	tn := &d.Type
	if tn.Members != nil {
		return c.sized(c.declareStruct(d), tn.Sizes)
	}
	t, name := c.typeNamed(tn.Name.Sym), c.text(tn.Name.Sym)
	switch {
	case t == nil:
		c.errorf(tn.Name.Pos, "unknown type %s%s", name, diag.Suggest(name, append(c.declaredNames(), strings.Fields("float int bool vec2 vec3 vec4 mat3 mat4")...)))
		return types.Bad
	case tn.Argument.Sym != token.None:
		texel := c.typeNamed(tn.Argument.Sym)
		if !t.IsTexture() || texel == nil || !texel.IsPlain() {
			c.errorf(tn.Argument.Pos, "%s<%s> is not a type", name, c.text(tn.Argument.Sym))
			return types.Bad
		}
		t = types.Named(prefixes[texel.Kind] + "Texture" + t.Shape)
	case c.dialect == GLSL && t.IsMatrix() && c.spelledForHLSL(tn.Name.Sym):
		t = types.Matrix(t.Size, t.Columns)
	}
	c.noteType(tn.Name, t)
	return c.sized(t, tn.Sizes)
}

var prefixes = map[types.Kind]string{types.Int: "i", types.Uint: "u"}

func (c *Checker) spelledForHLSL(sym token.Sym) bool {
	n := c.name(sym)
	return n.global == nil && n.local == 0 && n.universe != nil && n.universe.Type.IsNumeric() &&
		n.text != n.universe.Type.Name && !strings.HasPrefix(n.text, "mat")
}

// noteType records what it takes to name a built-in type.
func (c *Checker) noteType(name token.Token, t *types.Type) {
	if c.spelledForHLSL(name.Sym) {
		c.hlslOnly(name.Pos, "%s is an HLSL type; GLSL calls it %s", c.text(name.Sym), t)
	} else if t.Kind == types.Opaque {
		n := shapeNeeds[t.Shape]
		if n.What = t.Name; t.IsImage() {
			n.GL, n.ES = 430, max(n.ES, 310)
		}
		c.need(n, name.Pos)
	}
}

var shapeNeeds = map[string]Need{
	"1D": {ES: Never}, "2DRect": {ES: Never}, "Buffer": {ES: 320}, "CubeArray": {GL: 400, ES: 320},
	"2DMS": {GL: 150, ES: 310}, "2DMSArray": {GL: 150, ES: 320},
}

// sized wraps a type in array dimensions. Only the first may be left open.
func (c *Checker) sized(t *types.Type, sizes []*syntax.Expr) *types.Type {
	for _, size := range slices.Backward(sizes) {
		n := 0
		if size != nil {
			if n = c.constantInt(size, "an array size", 1, maxArrayLen); n < 0 {
				return types.Bad
			}
		}
		if t.Kind == types.Array {
			pos := token.Pos(0)
			if size != nil {
				pos = size.Pos
			}
			c.need(Need{What: "an array of arrays", GL: 430, ES: 310}, pos)
		}
		t = types.ArrayOf(t, n)
	}
	return t
}

// constantInt returns the value of an expression, or -1 after an error.
func (c *Checker) constantInt(e *syntax.Expr, what string, lowest, highest int) int {
	pos := e.Pos
	if e = c.expr(e); anyBad(e) {
		return -1
	}
	if !e.Known || e.Value != float64(int(e.Value)) || int(e.Value) < lowest || int(e.Value) > highest {
		c.errorf(pos, "%s must be a constant integer from %d to %d", what, lowest, highest)
		return -1
	}
	return int(e.Value)
}

func (c *Checker) declareStruct(d *syntax.Decl) *types.Type {
	name := d.Type.Name
	outer := c.object
	if c.fn == nil {
		c.object = &Object{Class: TypeName, Declared: true}
	}
	if name.Sym == token.Struct && len(d.Names) > 0 {
		name.Sym = c.set.Intern(c.text(d.Names[0].Name.Sym) + "_struct")
	}
	t := &types.Type{Kind: types.Struct, Name: c.variable(name, nil).Printed}
	for _, member := range d.Type.Members {
		if member.Type.Members != nil || len(member.Names) == 0 {
			c.errorf(cmp.Or(member.Type.Name.Pos, name.Pos), "a member must be a variable of a type declared before the struct")
			continue
		}
		base := c.resolve(member)
		for _, m := range member.Names {
			v := c.variable(m.Name, c.complete(m.Name, c.sized(base, m.Sizes)))
			if slices.ContainsFunc(t.Fields, func(f types.Field) bool { return f.Name == v.Name }) {
				c.errorf(m.Name.Pos, "the struct already has a member %s", v.Name)
			}
			if v.Type.Base().IsBundle() || len(t.Fields) > 0 && t.IsBundle() != (v.Type.Kind == types.Opaque) {
				c.errorf(m.Name.Pos, "a struct cannot mix samplers with other members")
			}
			t.Fields = append(t.Fields, types.Field{Name: v.Name, Printed: v.Printed, Type: v.Type})
			t.Scalars = min(t.Scalars+scalars(v.Type), maxFilled+1)
		}
	}
	if len(t.Fields) == 0 {
		t = types.Bad
	}
	if d.Defined = t; c.fn != nil {
		c.bindLocal(name, local{typ: t})
		return t
	}
	o := c.object
	o.Type, o.Declared, c.object = t, !t.IsBundle(), outer
	c.bindGlobal(name, o)
	c.use(o)
	return t
}

// complete refuses the types that no variable can have.
func (c *Checker) complete(name token.Token, t *types.Type) *types.Type {
	if t.Base() == types.Nothing {
		c.errorf(name.Pos, "%s cannot be void", c.text(name.Sym))
		return types.Bad
	}
	for inner := t; inner.Kind == types.Array; inner = inner.Elem {
		if inner.Len == 0 || inner.Elem.IsBundle() {
			c.errorf(name.Pos, "the array %s needs a size, and cannot hold samplers", c.text(name.Sym))
			return types.Bad
		}
	}
	return t
}

// declarator checks one declared variable and its initial value.
func (c *Checker) declarator(d *syntax.Decl, base *types.Type, n *syntax.Declarator) *syntax.Variable {
	t := c.sized(base, n.Sizes)
	braces := n.Init != nil && n.Init.Kind == syntax.Braces
	if t.IsBundle() {
		return c.bundle(n, t)
	}
	if n.Init != nil {
		if n.Init = c.initializer(n.Init, t); t.Kind == types.Array && t.Len == 0 {
			t = n.Init.Type
		}
	}
	v := c.variable(n.Name, c.complete(n.Name, t))
	v.ByRows = c.dialect == GLSL && t.Base().IsMatrix() && (braces && t.IsMatrix() || c.spelledForHLSL(d.Type.Name.Sym))
	q := d.Type.Qualifiers
	if t.Base().Kind == types.Opaque && q&syntax.Uniform == 0 {
		c.errorf(n.Name.Pos, "%s must be a uniform or a parameter", t)
	}
	if q&syntax.Const != 0 && q&syntax.Uniform == 0 {
		v.ReadOnly = "const"
		switch {
		case n.Init == nil:
			c.errorf(n.Name.Pos, "const %s needs a value", v.Name)
		case n.Init.Constant:
			v.Constant, v.Known, v.Value = true, n.Init.Known, n.Init.Value
		}
	}
	return v
}

// bundle declares another name for textures and samplers that exist already.
func (c *Checker) bundle(n *syntax.Declarator, t *types.Type) *syntax.Variable {
	v := c.variable(n.Name, t)
	v.ReadOnly = "a sampler"
	init := n.Init
	n.Init = nil
	if init != nil && init.Kind == syntax.Braces {
		for _, arg := range c.exprs(init.Args) {
			v.Parts = append(v.Parts, arg.Var)
		}
	} else if init != nil {
		if init = c.expr(init); init.Var != nil {
			v.Parts = init.Var.Parts
		}
	}
	if !slices.EqualFunc(v.Parts, t.Fields, func(part *syntax.Variable, f types.Field) bool { return part != nil && part.Type == f.Type }) {
		c.errorf(n.Name.Pos, "declare the sampler %s with a macro such as SAMPLER2D(%[1]s, 0), which gives it a stage", v.Name)
		v.Type = types.Bad
	}
	return v
}

// declaredNames lists the names in scope, for suggestions.
func (c *Checker) declaredNames() (names []string) {
	for _, l := range c.locals {
		names = append(names, c.text(l.sym))
	}
	for _, sym := range c.bound {
		c.global(sym) // the message depends on it
		names = append(names, c.text(sym))
	}
	return names
}
