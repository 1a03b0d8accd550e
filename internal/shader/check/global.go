package check

import (
	"cmp"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file checks the declarations at the top level that are not functions or resources: uniforms, constants, other globals and layouts.

const (
	// The uniform table gives a name's length and an array's size one byte each.
	maxUniformByte = 255
	// A renderer's own list of uniforms counts their vectors in ten bits.
	maxUniformRegisters = 1023
	maxRegister         = 15
	maxGroupSize        = 1024
	maxGroupDepth       = 64
)

func (c *Checker) globals(d *syntax.Decl) {
	q := d.Type.Qualifiers
	word := d.Type.Name
	switch {
	case q&syntax.Buffer != 0:
		c.declareBlock(d)
		return
	case word.Sym == token.None:
		c.declareLayout(d.Type.Layout)
		return
	case isRedeclaration(d):
		c.redeclare(&d.Type)
		return
	case d.IsConstantBuffer:
		c.declareConstantBuffer(d)
		return
	case bufferTypes[c.text(word.Sym)] != 0 && d.Type.Argument.Sym != token.None:
		c.declareBufferObject(d)
		return
	case byteBufferTypes[c.text(word.Sym)] != 0:
		c.declareByteBuffer(d)
		return
	case q&syntax.Static != 0 && len(d.Names) > 0:
		c.hlslOnly(d.Names[0].Name.Pos, "static is HLSL; GLSL globals need no such word")
	}
	base := c.resolve(d)
	for _, n := range d.Names {
		n.Name = c.qualified(n.Name)
		c.object = &object{}
		c.fn = nil
		c.declareName(d, base, &n)
	}
}

// declareName declares one name of a declaration as c.object.
func (c *Checker) declareName(d *syntax.Decl, base *types.Type, n *syntax.Declarator) {
	o := c.object
	switch q := d.Type.Qualifiers; {
	case q&syntax.Typedef != 0:
		c.qualify(&d.Type, syntax.Typedef, "a type")
		c.res.precise = c.res.precise || o.isPrecise
		if q&syntax.RowMajor != 0 {
			c.warnf(diag.NoEffect, n.Name.Pos, "row_major has no effect on a typedef; put it before the uniform")
		}
		o.typ = c.sized(base, n.Sizes)
		o.class = typeName
	case q&(syntax.In|syntax.Out|syntax.Varying) != 0 && builtinVariables[c.text(n.Name.Sym)].typ != "":
		c.redeclareBuiltin(d, n.Name)
		return
	case q&syntax.Out != 0 && c.stage() != bgfx.Vertex:
		c.declareTarget(o, d, base, n)
	case q&(syntax.In|syntax.Out|syntax.Varying) != 0:
		c.declareOwnVarying(d, base, n)
		return
	case q&syntax.Uniform != 0 || base.Kind == types.Handle && n.Init == nil:
		c.declareUniform(o, d, base, n)
	default:
		c.qualify(&d.Type, syntax.Static|syntax.Shared|syntax.Coherent, "a global")
		c.ignoreLayout(d.Type.Layout, "this is no uniform")
		c.declareGlobal(o, d, base, n)
	}
	c.bindGlobal(n.Name, o)
}

// declareConstantBuffer makes a uniform of each member of a cbuffer. bgfx finds them by their names, wherever they lie.
func (c *Checker) declareConstantBuffer(d *syntax.Decl) {
	c.hlslOnly(d.Type.Name.Pos, "GLSL has no cbuffer; declare each member as a uniform")
	for _, member := range d.Type.Members {
		if member.Type.Qualifiers&(syntax.Static|syntax.Typedef) == 0 {
			member.Type.Qualifiers |= syntax.Uniform
		}
		c.globals(member)
	}
}

// redeclareBuiltin checks a declaration such as "layout(depth_less) out float gl_FragDepth;".
func (c *Checker) redeclareBuiltin(d *syntax.Decl, name token.Token) {
	isPosition := c.text(name.Sym) == "gl_Position"
	c.res.invariant = c.res.invariant || isPosition && d.Type.Qualifiers&syntax.Invariant != 0
	c.res.precise = c.res.precise || d.Type.Qualifiers&syntax.Precise != 0
	for i, item := range d.Type.Layout {
		if word := c.text(item.Name.Sym); strings.HasPrefix(word, "depth_") {
			c.ignoreLayout(d.Type.Layout[i:i+1], "a shader that sets the depth is tested after it has run")
		} else {
			c.errorf(item.Name.Pos, "layout(%s) is not supported", word)
		}
	}
}

// newGlobal gives an object a variable of the IR.
func (c *Checker) newGlobal(o *object, name token.Token, space ir.Space, t *types.Type) *ir.Variable {
	v := &ir.Variable{Name: c.text(name.Sym), Space: space, Type: t, Pos: name.Pos, Register: -1, RowMajor: c.Dialect == HLSL}
	o.variables = []*ir.Variable{v}
	o.value = c.b.Var(v)
	return v
}

func (c *Checker) declareGlobal(o *object, d *syntax.Decl, base *types.Type, n *syntax.Declarator) {
	q := d.Type.Qualifiers
	var t *types.Type
	var value *ir.Expr
	t, value, o.variable = c.declarator(d, base, n)
	c.declaredName(n.Name)
	if t.HasHandles() {
		c.declareAlias(o, n.Name, value)
		return
	}
	v := c.newGlobal(o, n.Name, ir.Private, t)
	switch {
	case t == types.Bad || value != nil && anyBad(value):
	case q&syntax.Shared != 0:
		v.Space = ir.Shared
		if value != nil {
			c.errorf(n.Name.Pos, "shared memory cannot have an initial value")
		}
	case value == nil:
		o.init = c.b.Assign(o.value, c.b.Zero(t))
		if q&syntax.Static == 0 {
			o.standIn = c.implicitUniform(n.Name, t, isRowMajor(&d.Type, c.Dialect == HLSL))
		}
	case q&syntax.Const != 0 && len(c.out) == 0 && c.b.Evaluate(value) != nil:
		v.Value = c.b.Evaluate(value)
		o.value = c.b.Var(v)
	default:
		c.store(o.value, value)
		o.init = c.initialization(v)
	}
	c.out = c.out[:0]
}

// initialization returns the statement that gives a global its value. If that takes temporaries, it calls a function.
func (c *Checker) initialization(v *ir.Variable) *ir.Stmt {
	if c.fn == nil || c.fn.Locals == 0 {
		return c.b.Stmt(ir.Stmt{Kind: ir.Block, Body: c.take(0)})
	}
	f := &ir.Function{Name: "init_" + v.Name, Made: true, Pos: v.Pos, Result: types.Nothing, Body: c.take(0), Locals: c.fn.Locals, Effects: true}
	return c.b.Stmt(ir.Stmt{Kind: ir.Do, X: c.b.Call(f)})
}

// declareAlias declares another name for textures and samplers that exist already.
func (c *Checker) declareAlias(o *object, name token.Token, value *ir.Expr) {
	o.value = bad
	o.readOnly = "a sampler"
	if value == nil || len(c.out) > 0 {
		c.out = c.out[:0]
		c.errorf(name.Pos, "declare the sampler %s with a macro such as SAMPLER2D(%[1]s, 0), which gives it a stage", c.text(name.Sym))
		return
	}
	o.value = value
}

// implicitUniform gives a global that nothing assigns its HLSL meaning: there, all but statics are uniforms.
func (c *Checker) implicitUniform(name token.Token, t *types.Type, isRowMajor bool) *object {
	o := &object{pos: name.Pos}
	text := c.text(name.Sym)
	switch {
	case c.isSettable(t) && !c.name(name.Sym).reserved && max(len(text), t.Len) <= maxUniformByte && c.namespace == "":
		c.newUniform(o, name, t)
		o.isTransposed = isRowMajor && t.HoldsMatrix()
		o.deferred = []token.Report{token.Warnf(diag.HLSLOnly, name.Pos, "nothing assigns %s, so it is a uniform, as in HLSL; GLSL needs the word uniform", text)}
	case t.IsNumeric() || t.Grid != "":
		c.newGlobal(o, name, ir.Private, t)
		o.init = c.b.Assign(o.value, c.b.Zero(t))
		o.deferred = []token.Report{token.Warnf(diag.UnsettableUniform, name.Pos, "nothing assigns %s and bgfx cannot set it, so it is zero", text)}
	default:
		return nil
	}
	return o
}

func (c *Checker) isSettable(t *types.Type) bool {
	if t.Grid != "" {
		return false
	}
	if t.Kind == types.Array {
		t = t.Elem
	}
	_, ok := bgfx.ValueTypes[t.String()]
	return ok || c.Direct3D && t.Kind == types.Float && t.IsPlain() && t.Size > 1
}

// newUniform declares a uniform that bgfx can set. It sets a short vector as a vec4, so that is what the IR has.
func (c *Checker) newUniform(o *object, name token.Token, t *types.Type) {
	vec4 := types.Vector(types.Float, 4)
	elem := t.Base()
	switch {
	case !elem.IsPlain() || elem == vec4:
		c.newGlobal(o, name, ir.Uniform, t)
	case t == elem:
		c.newGlobal(o, name, ir.Uniform, vec4)
		o.value = c.b.Prefix(o.value, t.Size)
	default:
		c.newGlobal(o, name, ir.Uniform, types.ArrayOf(vec4, t.Len))
		wide := o.value
		o.value = c.build(t, func(i int) *ir.Expr { return c.b.Prefix(c.b.Part(wide, i), elem.Size) })
	}
}

func (c *Checker) declareUniform(o *object, d *syntax.Decl, base *types.Type, n *syntax.Declarator) {
	name := n.Name
	text := c.text(n.Name.Sym)
	if n.Init != nil {
		c.warnf(diag.NoEffect, n.Init.Pos, "bgfx ignores the initial value of a uniform")
	}
	t, open := c.sizeByUse(n, c.sized(base, n.Sizes))
	t = c.complete(name, t)
	o.unsized = open
	o.readOnly = "a uniform"
	c.qualifyUniform(d, t, n)
	o.byRows = c.Dialect == GLSL && t.Base().IsMatrix() && c.spelledForHLSL(d.Type.Name.Sym)
	later := func(r token.Report) { o.deferred = append(o.deferred, r) }
	// The engine finds a uniform by its name, so it can have no other.
	if c.name(name.Sym).reserved && c.Dialect == GLSL {
		later(token.Errorf(name.Pos, "GLSL reserves the name %s, and the engine sets a uniform by its name; rename it here and in the materials", text))
	}
	switch {
	case c.namespace != "":
		later(token.Errorf(name.Pos, "a uniform in a namespace is not supported, since the engine sets a uniform by its plain name"))
	case len(text) > maxUniformByte || t.Len > maxUniformByte && c.Dialect == GLSL:
		later(token.Errorf(name.Pos, "bgfx limits a uniform to %d elements, and its name to as many letters", maxUniformByte))
	case !c.isSettable(t):
	case t.Len*max(1, t.Base().Columns) > maxUniformRegisters:
		later(token.Errorf(name.Pos, "bgfx copies at most %d vectors of a uniform, and %s has more", maxUniformRegisters, text))
	case t.Len > maxUniformByte:
		later(token.Warnf(diag.UnsettableUniform, name.Pos, "bgfx's table can give %s only %d elements; the program must create the uniform with all %d, and GL cannot have it",
			text, maxUniformByte, t.Len))
	}
	switch {
	case t.Base().Kind == types.Handle:
		c.declareResource(o, d, t, n)
	case t.HasHandles():
		o.value = bad
		c.errorf(name.Pos, "bgfx cannot bind a sampler inside a uniform struct; declare it with a macro such as SAMPLER2D, and put it in a local struct")
	case t == types.Bad || c.isSettable(t):
		c.newUniform(o, name, t)
		// GLSL ignores the pragma, and has no row_major.
		o.isTransposed = t.HoldsMatrix() && isRowMajor(&d.Type, c.Dialect == HLSL)
	default:
		if !c.system {
			later(token.Warnf(diag.UnsettableUniform, name.Pos, "bgfx cannot set a uniform of type %s, only vec4, mat3, mat4 and samplers", t))
		}
		c.newGlobal(o, name, ir.Uniform, t)
		if c.Dialect == HLSL || t.Base().Kind == types.Struct {
			// GL leaves it zero. Elsewhere it would lie in a block of which bgfx fills only parts, and GLES gets no struct.
			o.variables[0].Space = ir.Private
			o.init = c.b.Assign(o.value, c.b.Zero(t))
		}
	}
}

// qualifyUniform warns of all that a uniform's declaration says in vain.
func (c *Checker) qualifyUniform(d *syntax.Decl, t *types.Type, n *syntax.Declarator) {
	if t.HasHandles() {
		c.qualify(&d.Type, syntax.Uniform|syntax.Static|ofMemory|syntax.Unorm|syntax.Snorm, "a texture")
		return
	}
	c.qualify(&d.Type, syntax.Uniform|syntax.Shared, "a uniform")
	c.ignoreLayout(d.Type.Layout, "bgfx sets a uniform by its name")
	if d.Type.Qualifiers&syntax.RowMajor != 0 {
		c.hlslOnly(n.Name.Pos, "GLSL has no row_major uniform; write transpose()")
	}
	if n.Register != nil || c.text(n.Semantic.Sym) == "packoffset" {
		c.warnf(diag.NoEffect, n.Name.Pos, "the place that %s asks for has no effect: bgfx sets a uniform by its name", c.text(n.Name.Sym))
	}
}

// declareTarget declares GLSL's "out vec4 name;". With no location, it is the target after the last such.
func (c *Checker) declareTarget(o *object, d *syntax.Decl, base *types.Type, n *syntax.Declarator) {
	t := c.complete(n.Name, c.sized(base, n.Sizes))
	if t != types.Bad && (!t.IsPlain() || t.Kind == types.Bool) {
		c.errorf(n.Name.Pos, "an output cannot be of type %s", t)
	}
	c.declaredName(n.Name)
	c.qualify(&d.Type, syntax.Out, "a colour target")
	v := c.newGlobal(o, n.Name, ir.Output, t)
	v.Builtin = ir.Color
	v.Register = 0
	marker := token.Token{Sym: c.set.Intern("<targets>"), Pos: n.Name.Pos}
	taken := &object{class: functionName}
	if last := c.global(marker.Sym); last != nil {
		taken.variables = slices.Clone(last.variables)
		v.Register = last.variables[len(last.variables)-1].Register + 1
	}
	for _, item := range d.Type.Layout {
		if c.text(item.Name.Sym) == "location" && item.Value != nil {
			v.Register = c.constantInt(item.Value, "a location", 0, maxTargets-1)
		} else {
			c.errorf(item.Name.Pos, "layout(%s) is not supported on a colour target", c.text(item.Name.Sym))
		}
	}
	if v.Register >= maxTargets || slices.ContainsFunc(taken.variables, func(old *ir.Variable) bool { return old.Register == v.Register }) {
		c.errorf(n.Name.Pos, "the target %d is taken, or past the limit of %d", v.Register, maxTargets)
	}
	taken.variables = append(taken.variables, v)
	c.bindGlobal(marker, taken)
}

func (c *Checker) declareLayout(layout []syntax.LayoutItem) {
	size := make([]*syntax.Expr, 3)
	for _, item := range layout {
		word := c.text(item.Name.Sym)
		axis := slices.Index([]string{"local_size_x", "local_size_y", "local_size_z"}, word)
		switch {
		case word == "early_fragment_tests":
			c.res.early = true
		case axis >= 0 && item.Value != nil:
			size[axis] = item.Value
		default:
			c.errorf(item.Name.Pos, "layout(%s) is not supported here", word)
		}
	}
	if cmp.Or(size...) != nil {
		c.declareGroupSize(size)
	}
}

const groupSizeMarker = "<group size>"

func (c *Checker) declareGroupSize(size []*syntax.Expr) {
	c.res.groupSize = []int{1, 1, 1}
	for axis, e := range size {
		if e != nil {
			c.res.groupSize[axis] = c.constantInt(e, "a group size", 1, maxGroupSize)
		}
	}
	o := &object{class: functionName}
	o.value = c.build(types.Vector(types.Uint, 3), func(i int) *ir.Expr { return c.b.Literal(types.Uint, uint32(c.res.groupSize[i])) })
	c.bindGlobal(token.Token{Sym: c.set.Intern(groupSizeMarker), Pos: c.b.Pos}, o)
}

func (c *Checker) groupSizeValue(pos token.Pos) *ir.Expr {
	if o := c.global(c.set.Intern(groupSizeMarker)); o != nil {
		return o.value
	}
	return c.invalid(pos, "gl_WorkGroupSize needs NUM_THREADS(x, y, z) before it")
}
