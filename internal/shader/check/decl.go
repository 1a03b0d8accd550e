package check

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file checks types as they are written, and the declarations of structs and locals.
//
// A bundle is a struct or array that holds handles: textures, images or sampler states. bgfx's header makes one of each sampler for HLSL.
// Most targets cannot store a handle in a variable, so a bundle is broken up, with one variable of the IR for each of its leaves.

// UnknownType is the type name of a global whose type is to be inferred from
// what is assigned to it.
const UnknownType = "hpscUnknown"

// Inferred is the type of a value assigned to a global of UnknownType.
type Inferred struct {
	Name string
	Type *types.Type
}

// resolve returns the type that a declaration starts with, and declares it if it is a new struct.
func (c *Checker) resolve(d *syntax.Decl) *types.Type {
	tn := &d.Type
	if tn.Members != nil {
		return c.sized(c.declareStruct(d), tn.Sizes)
	}
	t := c.typeNamed(tn.Name.Sym)
	name := c.text(tn.Name.Sym)
	switch {
	case t == nil:
		advice := c.suggest(name, "float", "int", "bool", "vec2", "vec3", "vec4", "mat3", "mat4")
		c.errorf(tn.Name.Pos, "%s", cmp.Or(syntax.LeftOut(name), "unknown type "+name+advice))
		return types.Bad
	case tn.Argument.Sym != token.None:
		texel := c.typeNamed(tn.Argument.Sym)
		hasTexels := t.Class == types.Texture || t.Class == types.Image
		if !hasTexels || texel == nil || !texel.IsPlain() || texel.Kind == types.Bool {
			c.errorf(tn.Argument.Pos, "%s<%s> is not a type", name, c.text(tn.Argument.Sym))
			return types.Bad
		}
		t = types.HandleOf(t.Class, t.Shape, texel.Kind)
	case c.Dialect == GLSL && t.IsMatrix() && c.spelledForHLSL(tn.Name.Sym):
		t = t.Transposed()
	}
	// For every API but GL, bgfx binds a read-only image as a texture, which needs no storage usage.
	if c.Dialect == HLSL && t.Class == types.Image && tn.Qualifiers&syntax.ReadOnly != 0 {
		t = types.HandleOf(types.Texture, t.Shape, t.Elem.Kind)
	}
	c.noteSpelling(tn.Name, t)
	return c.sized(t, tn.Sizes)
}

func (c *Checker) spelledForHLSL(sym token.Sym) bool {
	n := c.name(sym)
	if n.universe == nil || n.universe.class != typeName || n.global != nil || c.local(sym) != nil {
		return false
	}
	return n.universe.typ.Grid != "" || n.universe.typ.IsNumeric() && n.text != n.universe.typ.Name && !strings.HasPrefix(n.text, "mat")
}

func (c *Checker) noteSpelling(name token.Token, t *types.Type) {
	switch text := c.text(name.Sym); {
	case !c.spelledForHLSL(name.Sym):
	case strings.Contains(text, "16vec") || strings.HasSuffix(text, "16_t"):
		// One warning for each declaration that main reaches is enough.
		if len(c.object.deferred) == 0 {
			c.object.deferred = append(c.object.deferred, token.Warnf(diag.Precision, name.Pos, "%s is computed in 32 bits, as %s, and does not wrap round or round off at 16", text, t))
		}
	case strings.HasPrefix(text, "double"):
		c.warnf(diag.Precision, name.Pos, "%s is computed in 32 bits, as %s", text, t)
	case t.Grid != "":
		c.hlslOnly(name.Pos, "%s is an HLSL type, which GLSL lacks", text)
	default:
		c.hlslOnly(name.Pos, "%s is an HLSL type; GLSL calls it %s", c.text(name.Sym), t)
	}
}

// sized wraps a type in array dimensions. Only the first may be left open.
func (c *Checker) sized(t *types.Type, sizes []*syntax.Expr) *types.Type {
	for _, size := range slices.Backward(sizes) {
		n := 0
		if size != nil {
			n = c.constantInt(size, "an array size", 1, types.MaxScalars)
		}
		if n < 0 {
			return types.Bad
		}
		t = types.ArrayOf(t, n)
	}
	return t
}

func (c *Checker) declareStruct(d *syntax.Decl) *types.Type {
	name := d.Type.Name
	anonymous := name.Sym == token.Struct
	if anonymous && len(d.Names) > 0 {
		name.Sym = c.set.Intern(c.text(d.Names[0].Name.Sym) + "_struct")
	}
	var fields []types.Field
	isGlobal := c.fn == nil || c.fn.Name == ""
	if isGlobal {
		name = c.qualified(name)
	}
	for _, member := range d.Type.Members {
		if member.Function && isGlobal {
			continue
		}
		if member.Function || member.Type.Qualifiers&syntax.Static != 0 {
			c.errorf(member.Type.Name.Pos, "a static member, or a method of a local struct, is not supported; declare it at the top level")
			continue
		}
		c.qualify(&member.Type, ofVaryings, "a member")
		c.res.precise = c.res.precise || member.Type.Qualifiers&syntax.Precise != 0
		if len(member.Names) == 0 {
			c.errorf(cmp.Or(member.Type.Name.Pos, name.Pos), "a member needs a type and a name")
			continue
		}
		base := c.resolve(member)
		for _, m := range member.Names {
			field := types.Field{Name: c.declaredName(m.Name), Type: c.complete(m.Name, c.sized(base, m.Sizes))}
			field.IsRowMajor = field.Type.HoldsMatrix() && isRowMajor(&member.Type, c.Dialect == HLSL)
			if slices.ContainsFunc(fields, func(f types.Field) bool { return f.Name == field.Name }) {
				c.errorf(m.Name.Pos, "the struct already has a member %s", field.Name)
			}
			fields = append(fields, field)
		}
	}
	if len(fields) == 0 {
		// HLSL lets a struct be empty, and most targets do not.
		fields = []types.Field{{Name: "unused", Type: intType}}
	}
	t := types.Bad
	if !slices.ContainsFunc(fields, func(f types.Field) bool { return f.Type == types.Bad }) {
		t = types.StructOf(c.declaredName(name), fields)
	}
	if isGlobal {
		c.bindGlobal(name, &object{class: typeName, typ: t})
		if t != types.Bad {
			c.declareMethods(name, d.Type.Members)
		}
		return t
	}
	if t != types.Bad {
		t.Name = c.uniqueName(t.Name)
		t.Made = true
	}
	c.bindLocal(name, local{typ: t})
	return t
}

// uniqueName names something of a function that becomes global.
func (c *Checker) uniqueName(name string) string {
	overloads := 0
	for o := c.object.overload; o != nil; o = o.overload {
		overloads++
	}
	c.fn.made++
	c.isUncacheable = true
	return fmt.Sprintf("%s_%d_%d_%s", c.fn.Name, overloads, c.fn.made, name)
}

// complete refuses the types that no variable can have.
func (c *Checker) complete(name token.Token, t *types.Type) *types.Type {
	const maxHandles = 256
	switch {
	case t.Base() == types.Bad:
		return types.Bad
	case t.Base() == types.Nothing:
		c.errorf(name.Pos, "%s cannot be void", c.text(name.Sym))
	case t.Scalars() == 0:
		c.errorf(name.Pos, "the array %s needs a size", c.text(name.Sym))
	case t.Scalars() > types.MaxScalars || t.HasHandles() && t.Scalars() > maxHandles:
		c.errorf(name.Pos, "%s is too large: the limit is %d components, or %d if it holds a sampler", c.text(name.Sym), types.MaxScalars, maxHandles)
	default:
		return t
	}
	return types.Bad
}

// declarator checks the type and the value of one declared name. The value is nil if there is none.
func (c *Checker) declarator(d *syntax.Decl, base *types.Type, n *syntax.Declarator) (t *types.Type, value *ir.Expr, v variable) {
	t = c.sized(base, n.Sizes)
	if n.Init != nil {
		value = c.initializer(n.Init, t)
		if t.Kind == types.Array && t.Len == 0 {
			t = value.Type
		}
	} else {
		t, v.unsized = c.sizeByUse(n, t)
	}
	t = c.complete(n.Name, t)
	braces := n.Init != nil && n.Init.Kind == syntax.Braces
	v.byRows = c.Dialect == GLSL && t.Base().IsMatrix() && (braces && t.IsMatrix() || c.spelledForHLSL(d.Type.Name.Sym))
	if q := d.Type.Qualifiers; q&syntax.Const != 0 && q&syntax.Uniform == 0 {
		v.readOnly = "const"
		if n.Init == nil && q&syntax.Static != 0 && t != types.Bad && !t.HasHandles() {
			value = c.b.Zero(t)
		} else if n.Init == nil {
			c.errorf(n.Name.Pos, "const %s needs a value", c.text(n.Name.Sym))
		}
	}
	return t, value, v
}

// declareLocal declares a local of the IR, or one for each leaf of a bundle. The value may be nil.
func (c *Checker) declareLocal(name string, t *types.Type, value *ir.Expr, made bool) *ir.Expr {
	if t.IsBundle() {
		return c.build(t, func(i int) *ir.Expr {
			if value == nil || anyBad(value) {
				return c.declareLocal(partName(name, t, i), t.Part(i), nil, made)
			}
			return c.declareLocal(partName(name, t, i), t.Part(i), c.b.Part(value, i), made)
		})
	}
	v := c.temporary(t)
	v.Name = name
	v.Made = made
	c.emitDeclaration(v, value)
	return c.b.Var(v)
}

func (c *Checker) emitDeclaration(v *ir.Variable, value *ir.Expr) {
	switch {
	case value == nil:
	case anyBad(value):
		value = nil
	default:
		value = c.undoPerform(value)
	}
	c.emit(c.b.Declare(v, value))
}

func partName(name string, t *types.Type, i int) string {
	if t.Kind == types.Struct {
		return name + "_" + t.Fields[i].Name
	}
	return name + "_" + strconv.Itoa(i)
}

func (c *Checker) declareLocals(d *syntax.Decl) {
	q := d.Type.Qualifiers
	const onlyGlobal = syntax.Uniform | syntax.In | syntax.Out | syntax.Varying | syntax.Shared | syntax.Buffer
	if q&onlyGlobal != 0 || d.Type.Name.Sym == token.None {
		c.errorf(cmp.Or(d.Type.Name.Pos, c.b.Pos), "this declaration cannot stand inside a function")
		return
	}
	if isRedeclaration(d) {
		c.redeclare(&d.Type)
		return
	}
	c.qualify(&d.Type, syntax.Static|syntax.Typedef, "a local")
	c.ignoreLayout(d.Type.Layout, "this is a local")
	base := c.resolve(d)
	for i := range d.Names {
		n := &d.Names[i]
		if q&syntax.Typedef != 0 {
			c.bindLocal(n.Name, local{typ: c.sized(base, n.Sizes)})
			continue
		}
		t, value, v := c.declarator(d, base, n)
		name := c.declaredName(n.Name)
		if q&syntax.Static != 0 {
			c.hlslOnly(n.Name.Pos, "static is HLSL; GLSL has no such word")
		}
		var constant *ir.Expr
		if value != nil && q&(syntax.Const|syntax.Static) != 0 {
			constant = c.b.Evaluate(value)
		}
		isPersistent := c.recording != nil
		switch {
		case q&syntax.Const != 0 && constant != nil && t != types.Bad:
			v.value = c.declareLocal(name, t, constant, false)
			v.value.Var.Value = constant
			v.value.Constant = true
		case q&(syntax.Const|syntax.Static) == syntax.Static && !t.HasHandles():
			if value != nil && constant == nil && !anyBad(value) {
				c.errorf(n.Name.Pos, "a static variable in a function needs a constant value")
			}
			v.value = c.staticLocal(name, t, constant)
		default:
			v.value = c.pooledLocal(n.Name.Sym, t)
			if v.value != nil {
				isPersistent = true
				c.emitDeclaration(v.value.Var, value)
			} else {
				v.value = c.declareLocal(name, t, value, false)
			}
		}
		c.bindLocal(n.Name, local{variable: v, isPersistent: isPersistent})
	}
}

// staticLocal makes a global of a variable that keeps its value between calls.
func (c *Checker) staticLocal(name string, t *types.Type, value *ir.Expr) *ir.Expr {
	v := &ir.Variable{Name: c.uniqueName(name), Made: true, Space: ir.Private, Type: t, Pos: c.b.Pos}
	c.use(&object{variables: []*ir.Variable{v}, init: c.b.Assign(c.b.Var(v), cmp.Or(value, c.b.Zero(t)))})
	return c.b.Var(v)
}
