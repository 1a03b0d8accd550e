package check

import (
	"cmp"
	"maps"
	"slices"

	"github.com/hpsc/hpsc/assetc/internal/container"
	"github.com/hpsc/hpsc/assetc/internal/front/syntax"
	"github.com/hpsc/hpsc/assetc/internal/front/token"
	"github.com/hpsc/hpsc/assetc/internal/types"
	"github.com/hpsc/hpsc/hps/diag"
)

// Interface holds a shader's inputs and outputs, each sorted by name.
type Interface struct {
	Inputs, Outputs []*Object
	// Hash covers the names that pass from the vertex to the fragment shader.
	Hash uint32
}

// Lists splits $input and $output lines into their names.
func Lists(set *token.Set, lines []token.Token) (inputs, outputs []token.Token, reports []token.Report) {
	list := &inputs
	for i, t := range lines {
		switch text := set.Text(t.Sym); {
		case t.Sym == token.Dollar || t.Sym == token.Comma || t.Sym == token.Semicolon:
		case i > 0 && lines[i-1].Sym == token.Dollar && text == "input":
			list = &inputs
		case i > 0 && lines[i-1].Sym == token.Dollar && text == "output":
			list = &outputs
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
	c.res.io = &Interface{}
	decls, reports := c.parser.ParseVaryings(src.Varyings)
	inputs, outputs, more := Lists(c.set, src.Interface)
	if c.res.reports = append(reports, more...); len(c.res.reports) > 0 {
		c.res.fatal = true
		return
	}
	passed := inputs
	if src.Kind == container.Vertex {
		passed = outputs
		for _, t := range inputs {
			if name := c.text(t.Sym); container.Attributes[name] == 0 {
				c.errorf(t.Pos, "%s is not a vertex input that bgfx knows%s", name, diag.Suggest(name, slices.Collect(maps.Keys(container.Attributes))))
			}
		}
		c.res.io.Outputs = c.declareVaryings(Output, outputs, decls)
	}
	if src.Kind != container.Compute {
		c.res.io.Inputs = c.declareVaryings(Input, inputs, decls)
	}
	var names []string
	for _, t := range passed {
		names = append(names, c.text(t.Sym))
	}
	c.res.io.Hash = container.HashVaryings(names)
}

func (c *Checker) declareVaryings(class Class, names []token.Token, decls []*syntax.Decl) (objects []*Object) {
	for i, name := range names {
		if slices.ContainsFunc(names[:i], func(t token.Token) bool { return t.Sym == name.Sym }) {
			continue
		}
		at := slices.IndexFunc(decls, func(d *syntax.Decl) bool { return d.Names[0].Name.Sym == name.Sym })
		if at < 0 {
			var known []string
			for _, d := range decls {
				known = append(known, c.text(d.Names[0].Name.Sym))
			}
			c.warnf(name.Pos, "%s is not in the varying.def, so it is not declared%s", c.text(name.Sym), diag.Suggest(c.text(name.Sym), known))
			continue
		}
		d := decls[at]
		o := &Object{Class: class, Qualifiers: d.Type.Qualifiers}
		c.object = o
		t := c.sized(c.resolve(d), d.Names[0].Sizes)
		if t != types.Bad && (!t.Base().IsNumeric() || t.Base().Kind == types.Bool) {
			c.errorf(d.Type.Name.Pos, "a varying cannot be of type %s", t)
		}
		o.Var = c.variable(d.Names[0].Name, t)
		o.Var.Input = class == Input
		if init := d.Names[0].Init; init != nil && class == Output && c.global(name.Sym) == nil {
			o.Init = c.varyingDefault(init, t)
		}
		c.bindGlobal(name, o)
		objects = append(objects, o)
	}
	slices.SortFunc(objects, func(a, b *Object) int { return cmp.Compare(a.Var.Name, b.Var.Name) })
	return objects
}

// varyingDefault checks the value that Direct3D gives an output before main
// runs. GL never looked at these, so one that makes no sense is only dropped.
func (c *Checker) varyingDefault(init *syntax.Expr, t *types.Type) *syntax.Expr {
	before := len(c.res.reports)
	init = c.initializer(init, t)
	failed := token.Failed(c.res.reports[before:])
	if c.res.reports = c.res.reports[:before]; failed {
		return nil
	}
	return init
}
