package check

import (
	"slices"
	"strings"

	"github.com/hpsc/hpsc/assetc/internal/container"
	"github.com/hpsc/hpsc/assetc/internal/front/syntax"
	"github.com/hpsc/hpsc/assetc/internal/front/token"
	"github.com/hpsc/hpsc/assetc/internal/types"
)

// The uniform table gives a name's length and an array's size one byte each.
const maxUniformByte = 255

func (c *Checker) globals(d *syntax.Decl) {
	q := d.Type.Qualifiers
	switch {
	case q&syntax.Buffer != 0:
		c.declareBuffer(d)
		return
	case d.Type.Name.Sym == token.None:
		c.declareGroupSize(d)
		return
	case q&(syntax.In|syntax.Out) != 0:
		c.errorf(d.Type.Name.Pos, "name inputs and outputs in $input and $output, and declare them in the varying.def")
	case q&syntax.Static != 0 && len(d.Names) > 0:
		c.hlslOnly(d.Names[0].Name.Pos, "static is HLSL; GLSL globals need no such word")
	}
	base := c.resolve(d)
	shared := c.object
	for i := range d.Names {
		n := &d.Names[i]
		o := &Object{Class: Global, Qualifiers: q, Register: -1, uses: slices.Clone(shared.uses), needs: slices.Clone(shared.needs)}
		c.object = o
		switch {
		case q&syntax.Typedef != 0:
			o.Class, o.Type = TypeName, c.sized(base, n.Sizes)
		case q&syntax.Uniform != 0 || base.Kind == types.Opaque:
			d.Type.Qualifiers |= syntax.Uniform
			c.declareUniform(o, d, base, n)
		default:
			o.Var, o.Init = c.declarator(d, base, n), n.Init
			if o.Var.Type.IsBundle() {
				o.Class = Alias
			} else if q&syntax.Shared != 0 {
				c.need(Need{What: "shared memory", Kind: container.Compute}, n.Name.Pos)
			} else if o.Init == nil && q&syntax.Static != 0 && o.Var.Type.Base() != types.Bad {
				o.Init = c.filled(o.Var.Type, intLiteral(n.Name.Pos, 0)) // HLSL clears its statics
			} else if o.Init == nil {
				o.unwritten = c.implicitUniform(o.Var, n.Name.Pos)
			}
		}
		c.bindGlobal(n.Name, o)
	}
}

// implicitUniform gives a global that nothing assigns its HLSL meaning: there, all but statics are uniforms.
func (c *Checker) implicitUniform(v *syntax.Variable, pos token.Pos) *Object {
	switch {
	case settable(v.Type.Base()) && v.Printed == v.Name && max(len(v.Name), v.Type.Len) <= maxUniformByte:
		return &Object{Class: Uniform, Pos: pos, Var: v, Register: -1, deferred: []token.Report{token.Warnf(pos, "nothing assigns %s, so it is a uniform, as in HLSL; GLSL needs the word uniform", v.Name)}}
	case v.Type.IsNumeric():
		return &Object{Class: Global, Pos: pos, Var: v, Init: c.filled(v.Type, intLiteral(pos, 0)), deferred: []token.Report{token.Warnf(pos, "nothing assigns %s and bgfx cannot set it, so it is zero", v.Name)}}
	}
	return nil
}

func settable(t *types.Type) bool {
	_, ok := container.ValueTypes[t.Name]
	return ok
}

func (c *Checker) declareUniform(o *Object, d *syntax.Decl, base *types.Type, n *syntax.Declarator) {
	if n.Init != nil && !base.IsBundle() {
		c.warnf(n.Init.Pos, "bgfx ignores the initial value of a uniform")
		n.Init = nil
	}
	// For every API but GL, bgfx binds a read-only image as a texture, which needs no storage usage.
	if c.dialect == HLSL && base.IsImage() && o.Qualifiers&syntax.ReadOnly != 0 {
		base, o.Qualifiers = types.Named(prefixes[base.Elem.Kind]+"Texture"+base.Shape), syntax.Uniform
	}
	o.Class, o.Var = Uniform, c.declarator(d, base, n)
	v := o.Var
	v.ReadOnly = "a uniform"
	if n.Register != nil {
		o.Register = c.constantInt(n.Register, "a register", 0, maxRegister)
	}
	c.applyLayout(o, d.Type.Layout)
	// The engine finds a uniform by its name, so it can have no other.
	if c.name(n.Name.Sym).reserved == keyword {
		c.res.reports = slices.DeleteFunc(c.res.reports, func(r token.Report) bool { return r.Warning && r.Pos == n.Name.Pos })
		o.deferred = append(o.deferred, token.Errorf(n.Name.Pos, "GLSL reserves the name %s, and the engine sets a uniform by its name; rename it here and in the materials", v.Name))
	}
	v.Printed = v.Name
	switch t := v.Type.Base(); {
	case len(v.Name) > maxUniformByte || v.Type.Len > maxUniformByte && c.dialect == GLSL:
		o.deferred = append(o.deferred, token.Errorf(n.Name.Pos, "bgfx limits a uniform to %d elements, and its name to as many letters", maxUniformByte))
	case t.Kind != types.Opaque && t != types.Bad && !settable(t) && !c.system:
		o.deferred = append(o.deferred, token.Warnf(n.Name.Pos, "bgfx cannot set a uniform of type %s, only vec4, mat3, mat4 and samplers", t))
	}
}

const maxRegister = 15

func (c *Checker) applyLayout(o *Object, layout []syntax.LayoutItem) {
	for _, item := range layout {
		switch word := c.text(item.Name.Sym); {
		case word == "binding" && item.Value != nil:
			o.Register = c.constantInt(item.Value, "a binding", 0, maxRegister)
		case strings.HasPrefix(word, "r") && item.Value == nil && word != "row_major":
			o.Format = word
		}
	}
}

// declareBuffer handles the one form that bgfx's headers make: a block with a single array.
func (c *Checker) declareBuffer(d *syntax.Decl) {
	members := d.Type.Members
	if len(members) != 1 || len(members[0].Names) != 1 || len(d.Names) > 0 {
		c.errorf(d.Type.Name.Pos, "a buffer must hold one array and have no name of its own, as BUFFER_RO and BUFFER_RW declare it")
		return
	}
	o, n := c.object, members[0].Names[0]
	o.Class, o.Qualifiers, o.Register = Buffer, d.Type.Qualifiers, -1
	o.Var = c.variable(n.Name, c.sized(c.resolve(members[0]), n.Sizes))
	if o.Qualifiers&syntax.ReadOnly != 0 {
		o.Var.ReadOnly = "a read-only buffer"
	}
	c.applyLayout(o, d.Type.Layout)
	c.need(Need{What: "a buffer", GL: 430, ES: 310}, n.Name.Pos)
	c.bindGlobal(n.Name, o)
}

func (c *Checker) declareGroupSize(d *syntax.Decl) {
	const maxGroupSize = 1024
	for _, item := range d.Type.Layout {
		axis := slices.Index([]string{"local_size_x", "local_size_y", "local_size_z"}, c.text(item.Name.Sym))
		if axis < 0 || item.Value == nil {
			c.errorf(item.Name.Pos, "layout(%s) is not supported here", c.text(item.Name.Sym))
			continue
		}
		if c.res.groupSize == nil {
			c.res.groupSize = []int{1, 1, 1}
		}
		c.res.groupSize[axis] = c.constantInt(item.Value, "a group size", 1, maxGroupSize)
	}
}
