package check

import (
	"cmp"
	"slices"

	"github.com/hpsc/hpsc/assetc/internal/container"
	"github.com/hpsc/hpsc/assetc/internal/front/syntax"
	"github.com/hpsc/hpsc/assetc/internal/front/token"
	"github.com/hpsc/hpsc/assetc/internal/types"
)

// Class says what an Object is.
type Class uint8

// The classes.
const (
	Alias    Class = iota // a variable that needs no declaration: built in, or a bundle
	TypeName              // Type; Declared for a struct
	Global                // Var, Init
	Uniform               // Var, Register, Format
	Buffer                // Var, Register
	Input                 // Var
	Output                // Var
	Function              // Var for the name and result, Params, Body; or Source for a helper
)

// Object is something declared at the top level of a shader.
type Object struct {
	Class      Class
	Pos        token.Pos
	Var        *syntax.Variable
	Type       *types.Type
	Declared   bool
	Qualifiers syntax.Qualifiers
	// Init is nil or checked. If it is not constant, it runs at the start of main.
	Init *syntax.Expr
	// Register is the texture or buffer stage, or -1.
	Register int
	// Format is an image's layout qualifier, as in "rgba8".
	Format string
	Params []Param
	Body   *syntax.Stmt
	// Source is the GLSL of a helper function that the checker supplies.
	Source string
	// Printed is for the printer, to keep its work with the object.
	Printed []byte

	overload *Object // the function that had this name before
	builtins []signature
	need     *Need // of a built-in variable
	pure     bool  // a function that changes nothing but its own variables
	uses     []*Object
	writes   []*syntax.Variable // the globals that it assigns
	needs    []Need
	// unwritten stands in for a global in the shaders where nothing assigns it.
	unwritten *Object
	// deferred holds the errors of a function in bgfx's headers, which count only if it is called.
	deferred []token.Report
	order    int
	visited  int // pass in which reach came here
	open     bool
}

// Param is a parameter of a function.
type Param struct {
	Var        *syntax.Variable
	Qualifiers syntax.Qualifiers
	fallback   *syntax.Expr
}

// Need is something that only some kinds of shader, or some versions of GLSL, have.
type Need struct {
	Pos  token.Pos
	What string
	// Kind is the only kind of shader that has it, or 0.
	Kind container.Kind
	// GL and ES are the first versions that have it. ES is Never if no version does.
	GL, ES    int
	Extension string
	// Targets is a set of the fragment outputs written: bit i for gl_FragData[i], and FragColor.
	Targets uint16
}

// Values of Need's fields.
const (
	Never     = 9999
	FragColor = 1 << 15
)

func (c *Checker) need(n Need, pos token.Pos) {
	if !slices.ContainsFunc(c.object.needs, func(old Need) bool { return old.What == n.What && old.Targets == n.Targets }) {
		n.Pos = pos
		c.object.needs = append(c.object.needs, n)
	}
}

// reach fills the shader with what main uses, and so drops everything else.
func (c *Checker) reach(s *Shader, start token.Pos) (reports []token.Report) {
	main := c.name(token.Main).global
	if main == nil || main.Body == nil {
		return []token.Report{token.Errorf(start, "the %s shader has no void main()", s.Kind)}
	}
	s.Globals, s.Functions, s.Needs = c.last.Globals[:0], c.last.Functions[:0], c.last.Needs[:0]
	defer func() { c.last = *s }()
	var visit func(o *Object)
	visit = func(o *Object) {
		if o.Class == Function && o.Body == nil && o.Source == "" {
			definition := c.definitionOf(o)
			if definition == nil {
				reports = append(reports, token.Errorf(o.Pos, "%s is called but never defined", o.Var.Name))
				return
			}
			o = definition
		}
		if o.visited == c.pass {
			if o.open {
				reports = append(reports, token.Errorf(o.Pos, "%s calls itself, and shaders cannot recurse", o.Var.Name))
			}
			return
		}
		o.visited, o.open = c.pass, true
		for _, used := range o.uses {
			visit(used)
		}
		o.open = false
		reports, s.Needs = append(reports, o.deferred...), append(s.Needs, o.needs...)
		if o.Class == Function {
			s.Functions = append(s.Functions, o)
		} else if o.Class != Alias && (o.Class != TypeName || o.Declared) {
			s.Globals = append(s.Globals, o)
		}
	}
	for _, o := range s.Outputs {
		visit(o)
	}
	visit(main)
	slices.SortStableFunc(s.Globals, func(a, b *Object) int { return cmp.Compare(a.order, b.order) })
	for i, o := range s.Globals {
		writes := func(by *Object) bool { return slices.Contains(by.writes, o.Var) }
		if o.unwritten != nil && !slices.ContainsFunc(s.Functions, writes) && !slices.ContainsFunc(s.Globals, writes) {
			s.Globals[i], reports = o.unwritten, append(reports, o.unwritten.deferred...)
		}
	}

	var targets uint16
	for _, n := range s.Needs {
		if n.Kind != 0 && n.Kind != s.Kind {
			reports = append(reports, token.Errorf(n.Pos, "%s is only for %s shaders, and this is a %s shader", n.What, n.Kind, s.Kind))
		}
		if targets |= n.Targets; n.Targets != 0 && targets > FragColor {
			return append(reports, token.Errorf(n.Pos, "a shader cannot use both gl_FragColor and gl_FragData"))
		}
	}
	if s.Kind == container.Compute && s.GroupSize == nil {
		reports = append(reports, token.Errorf(main.Pos, "a compute shader needs NUM_THREADS(x, y, z) before main"))
	}
	return reports
}

func (c *Checker) definitionOf(prototype *Object) *Object {
	for o := c.name(c.set.Intern(prototype.Var.Name)).global; o != nil; o = o.overload {
		if o.Body != nil && sameParams(o, prototype) {
			return o
		}
	}
	return nil
}

func sameParams(a, b *Object) bool {
	return slices.EqualFunc(a.Params, b.Params, func(p, q Param) bool { return types.Identical(p.Var.Type, q.Var.Type) })
}
