package check

import (
	"cmp"
	"maps"
	"slices"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file declares a shader's inputs and outputs: the names that $input and $output list, with their types from the varying.def.

// stageInterface holds a shader's inputs and outputs, each sorted by name.
type stageInterface struct {
	inputs  []*ir.Variable
	outputs []*object
	// hash covers the names that pass from the vertex to the fragment shader.
	hash     uint32
	isVertex bool
	// known holds the names in the varying.def, and unknown those of $input and $output that it lacks.
	known   []string
	unknown []token.Token
}

// Lists splits $input and $output lines into their names.
func Lists(set *token.Set, lines []token.Token) (inputs, outputs []token.Token, reports []token.Report) {
	inputs = make([]token.Token, 0, len(lines)/2)
	list := &inputs
	for i, t := range lines {
		switch text := set.Text(t.Sym); {
		case t.Sym == token.Dollar || t.Sym == token.Comma || t.Sym == token.Semicolon:
		case i > 0 && lines[i-1].Sym == token.Dollar && text == "input":
			list = &inputs
		case i > 0 && lines[i-1].Sym == token.Dollar && text == "output":
			list = &outputs
			outputs = slices.Grow(outputs, len(lines)/2)
		case i > 0 && lines[i-1].Sym == token.Dollar:
			return nil, nil, []token.Report{token.Errorf(t.Pos, "unknown line $%s%s", text, diag.Suggest(text, []string{"input", "output"}))}
		case t.Kind != token.Ident:
			return nil, nil, []token.Report{token.Errorf(t.Pos, "expected a name, found %.40q", text)}
		default:
			*list = append(*list, t)
		}
	}
	return inputs, outputs, nil
}

func (c *Checker) declareInterface(src Source) {
	c.res.io = &stageInterface{isVertex: src.Kind == bgfx.Vertex}
	decls, reports := c.parser.ParseVaryings(src.Varyings)
	inputs, outputs, more := Lists(c.set, src.Interface)
	c.res.reports = append(reports, more...)
	if len(c.res.reports) > 0 {
		c.res.fatal = true
		return
	}
	for _, d := range decls {
		c.res.io.known = append(c.res.io.known, c.text(d.Names[0].Name.Sym))
	}
	passed := inputs
	if src.Kind == bgfx.Vertex {
		passed = outputs
		c.bindGlobal(token.Token{Sym: c.set.Intern(vertexMarker)}, &object{class: functionName})
		for _, t := range inputs {
			c.checkAttribute(t)
		}
		c.res.io.outputs = c.declareVaryings(ir.Output, outputs, decls)
	}
	if src.Kind != bgfx.Compute {
		for _, o := range c.declareVaryings(ir.Input, inputs, decls) {
			c.res.io.inputs = append(c.res.io.inputs, o.variables...)
		}
	} else {
		c.bindGlobal(token.Token{Sym: c.set.Intern(computeMarker)}, &object{class: functionName})
	}
	var names []string
	for _, t := range passed {
		names = append(names, c.text(t.Sym))
	}
	c.res.io.hash = bgfx.HashVaryings(names)
}

func (c *Checker) declareVaryings(space ir.Space, names []token.Token, decls []*syntax.Decl) (objects []*object) {
	for i, name := range names {
		if slices.ContainsFunc(names[:i], func(t token.Token) bool { return t.Sym == name.Sym }) {
			continue
		}
		at := slices.IndexFunc(decls, func(d *syntax.Decl) bool { return d.Names[0].Name.Sym == name.Sym })
		if at < 0 {
			c.res.io.unknown = append(c.res.io.unknown, name)
			c.warnf(diag.UndeclaredVarying, name.Pos, "%s is not in the varying.def, so it is not declared%s", c.text(name.Sym), diag.Suggest(c.text(name.Sym), c.res.io.known))
			continue
		}
		d := decls[at]
		c.object = &object{}
		c.qualify(&d.Type, ofVaryings, "a varying")
		isAttribute := space == ir.Input && c.res.io.isVertex
		objects = append(objects, c.declareVarying(space, isAttribute, name, d, c.resolve(d), &d.Names[0]))
	}
	slices.SortFunc(objects, byName)
	return objects
}

func byName(a, b *object) int { return cmp.Compare(a.variables[0].Name, b.variables[0].Name) }

func (c *Checker) checkAttribute(t token.Token) {
	if name := c.text(t.Sym); bgfx.Attributes[name] == 0 {
		c.errorf(t.Pos, "%s is not a vertex input that bgfx knows%s", name, diag.Suggest(name, slices.Collect(maps.Keys(bgfx.Attributes))))
	}
}

// declareOwnVarying checks plain GLSL's "in vec3 name;", which needs neither $input nor the varying.def.
func (c *Checker) declareOwnVarying(d *syntax.Decl, base *types.Type, n *syntax.Declarator) {
	kind := c.stage()
	if kind == bgfx.Compute || c.namespace != "" {
		c.errorf(n.Name.Pos, "a varying cannot be declared here")
	}
	space := ir.Input
	if kind == bgfx.Vertex && d.Type.Qualifiers&syntax.In == 0 {
		space = ir.Output
	}
	isAttribute := kind == bgfx.Vertex && space == ir.Input
	if isAttribute {
		c.checkAttribute(n.Name)
	}
	c.qualify(&d.Type, ofVaryings|syntax.In|syntax.Out|syntax.Varying, "a varying")
	c.ignoreLayout(d.Type.Layout, "bgfx matches attributes and varyings by their names")
	c.res.varyings = append(c.res.varyings, c.declareVarying(space, isAttribute, n.Name, d, base, n))
}

// with returns the inputs and outputs together with those that the code declares itself.
func (io *stageInterface) with(own []*object) (inputs []*ir.Variable, outputs []*object) {
	if len(own) == 0 {
		return io.inputs, io.outputs
	}
	inputs = slices.Clone(io.inputs)
	outputs = slices.Clone(io.outputs)
	for _, o := range own {
		if o.input {
			inputs = append(inputs, o.variables...)
		} else {
			outputs = append(outputs, o)
		}
	}
	slices.SortFunc(inputs, func(a, b *ir.Variable) int { return cmp.Compare(a.Name, b.Name) })
	slices.SortFunc(outputs, byName)
	return inputs, outputs
}

var interpolations = map[syntax.Qualifiers]ir.Interpolation{syntax.Flat: ir.Flat, syntax.NoPerspective: ir.NoPerspective, syntax.Centroid: ir.Centroid}

// declareVarying declares one as c.object.
func (c *Checker) declareVarying(space ir.Space, isAttribute bool, name token.Token, d *syntax.Decl, base *types.Type, n *syntax.Declarator) *object {
	o := c.object
	t := c.complete(n.Name, c.sized(base, n.Sizes))
	element := t
	if t.Kind == types.Array {
		element = t.Elem
	}
	if t != types.Bad && (!element.IsNumeric() || element.Kind == types.Bool || isAttribute && !t.IsPlain()) {
		c.errorf(d.Type.Name.Pos, "a varying cannot be of type %s", t)
	}
	c.declaredName(n.Name)
	v := c.newGlobal(o, n.Name, space, t)
	v.Semantic = c.text(n.Semantic.Sym)
	for qualifier, interpolation := range interpolations {
		if d.Type.Qualifiers&qualifier != 0 {
			v.Interpolation |= interpolation
		}
	}
	if element.IsInteger() || v.Interpolation&ir.Flat != 0 {
		v.Interpolation = ir.Flat
	}
	o.input = space == ir.Input
	if n.Init != nil && space == ir.Output && c.global(name.Sym) == nil {
		o.fallback = c.varyingDefault(n.Init, t)
	}
	c.bindGlobal(name, o)
	return o
}

// varyingDefault checks the value that Direct3D gives an output before main
// runs. GL never looked at these, so one that makes no sense is only dropped.
func (c *Checker) varyingDefault(init *syntax.Expr, t *types.Type) *ir.Expr {
	before := len(c.res.reports)
	value := c.initializer(init, t)
	failed := token.Failed(c.res.reports[before:])
	c.res.reports = c.res.reports[:before]
	if failed {
		return nil
	}
	return c.b.Evaluate(value)
}
