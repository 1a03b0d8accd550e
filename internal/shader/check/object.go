package check

import (
	"cmp"
	"slices"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/ordered"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file has what a top-level name stands for. When all declarations are checked, it walks from main along the uses of each object,
// and only what that reaches becomes part of the shader.

type class uint8

const (
	variableName class = iota
	typeName
	functionName
)

// object is something declared at the top level of a shader, or built in.
type object struct {
	variable
	class class
	pos   token.Pos
	// isSystem says that one of bgfx's own headers declares it.
	isSystem bool
	// isPrecise says that it has the qualifier precise anywhere in it.
	isPrecise bool
	// isMethod says that its first parameter is the struct that it is called on.
	isMethod bool
	typ      *types.Type
	// variables are the globals of the IR that it brings into a shader.
	variables []*ir.Variable
	// init runs at the start of main.
	init *ir.Stmt
	// fallback is the value of an output until main sets it, or nil.
	fallback *ir.Expr

	function *ir.Function
	params   []parameter
	result   *types.Type
	overload *object // the function that had this name before
	builtins []signature

	// uses holds the objects that it names, and writes the globals that it assigns.
	uses, writes ordered.Set[*object]
	// groupSize marks gl_WorkGroupSize, whose value depends on the shader.
	groupSize bool
	// standIn replaces a global in the shaders where nothing assigns it.
	standIn *object
	// half is the texture or state whose name a user's global has taken.
	half *object
	// deferred holds the reports that count only if main can reach the object.
	deferred []token.Report
	order    int
	visited  int // pass in which reach came here
	open     bool
}

func (o *object) isHalfOfSampler() bool {
	return o.value != nil && (o.value.Type.Class == types.Texture || o.value.Type.Class == types.State)
}

// reachability finds what main uses.
type reachability struct {
	*Checker
	shader  *Shader
	objects []*object
	reports []token.Report
}

// reach completes the shader with what main uses, and so drops everything else.
func (c *Checker) reach(s *Shader, io *stageInterface, start token.Pos) []token.Report {
	main := c.name(token.Main).global
	if main == nil || main.class != functionName || main.function.Prototype {
		return []token.Report{token.Errorf(start, "the %s shader has no void main()", s.Kind)}
	}
	r := reachability{Checker: c, shader: s, objects: c.reached[:0]}
	s.Hash = io.hash
	inputs, outputs := io.with(s.ownVaryings)
	s.Inputs = inputs
	for _, o := range outputs {
		r.visit(o)
		s.Outputs = append(s.Outputs, o.variables...)
	}
	r.visit(main)
	c.reached = r.objects
	r.sortObjects()

	var prologue []*ir.Stmt
	s.Globals = c.globalBuffer[:0]
	for _, o := range r.objects {
		s.Globals = append(s.Globals, o.variables...)
		s.Precise = s.Precise || o.isPrecise
		if o.init != nil {
			prologue = append(prologue, o.init)
		}
		if o.fallback != nil {
			if s.Defaults == nil {
				s.Defaults = map[*ir.Variable]*ir.Expr{}
			}
			s.Defaults[o.variables[0]] = o.fallback
		}
		if o.standIn != nil && !slices.ContainsFunc(r.objects, func(by *object) bool { return by.writes.Has(o) }) {
			c.unwritten = append(c.unwritten, o)
		}
	}
	c.globalBuffer = s.Globals
	s.Declared = c.declaredUniforms()
	entry := *main.function
	s.Main = &entry
	if prologue != nil {
		entry.Body = append(prologue, entry.Body...)
	}
	r.checkTargets()
	r.checkGroupSize(main.pos)
	return r.reports
}

// declaredUniforms returns what ir.Shader.Declared holds. It is valid until the next shader.
func (c *Checker) declaredUniforms() []*ir.Variable {
	c.uniformBuffer = c.uniformBuffer[:0]
	for _, o := range c.boundVariables {
		if o.isSystem && o.visited != c.pass {
			continue
		}
		for _, v := range o.variables {
			if v.Space == ir.Uniform || v.Space == ir.Buffer {
				c.uniformBuffer = append(c.uniformBuffer, v)
			}
		}
	}
	return c.uniformBuffer
}

// sortObjects puts them in the order of their declarations, after the built-in ones.
func (r *reachability) sortObjects() {
	slices.SortStableFunc(r.objects, func(a, b *object) int { return a.order - b.order })
}

func (r *reachability) visit(o *object) {
	if o.class == functionName && o.function.Prototype {
		definition := r.definitionOf(o)
		if definition == nil {
			r.reports = append(r.reports, token.Errorf(o.pos, "%s is called but never defined", o.function.Name))
			return
		}
		if r.shader.Definitions == nil {
			r.shader.Definitions = map[*ir.Function]*ir.Function{}
		}
		r.shader.Definitions[o.function] = definition.function
		o = definition
	}
	if o.visited == r.pass {
		if o.open && o.class == functionName {
			r.reports = append(r.reports, token.Errorf(o.pos, "%s calls itself, and shaders cannot recurse", o.function.Name))
		}
		return
	}
	o.visited = r.pass
	o.open = true
	for _, used := range o.uses.Items {
		r.visit(used)
	}
	o.open = false
	r.reports = append(r.reports, o.deferred...)
	r.objects = append(r.objects, o)
}

func (c *Checker) definitionOf(prototype *object) *object {
	for o := c.name(c.set.Intern(prototype.function.Name)).global; o != nil; o = o.overload {
		if o.class == functionName && !o.function.Prototype && sameParams(o, prototype) {
			return o
		}
	}
	return nil
}

// checkTargets refuses two ways of naming the colour targets in one shader.
func (r *reachability) checkTargets() {
	var first *object
	for _, o := range r.objects {
		if len(o.variables) == 0 || o.variables[0].Builtin != ir.Color {
			continue
		}
		if first != nil && (first.pos == 0 || o.pos == 0) {
			names := []string{first.variables[0].Name, o.variables[0].Name}
			slices.Sort(names)
			r.reports = append(r.reports, token.Errorf(cmp.Or(o.pos, r.placeOf(o)), "a shader cannot use both %s and %s", names[0], names[1]))
			return
		}
		first = o
	}
}

// placeOf returns where a function first names a built-in variable.
func (r *reachability) placeOf(builtin *object) (pos token.Pos) {
	find := func(e *ir.Expr) {
		if pos == 0 && slices.Contains(builtin.variables, e.Var) {
			pos = e.Pos
		}
	}
	for _, o := range r.objects {
		if o.class == functionName {
			ir.Walk(o.function.Body, func(s *ir.Stmt) {
				s.Target.Walk(find)
				s.X.Walk(find)
			})
		}
	}
	return pos
}

func (r *reachability) checkGroupSize(pos token.Pos) {
	size := r.shader.GroupSize
	switch threads := size[0] * size[1] * size[2]; {
	case r.shader.Kind != bgfx.Compute:
	case threads == 0:
		r.reports = append(r.reports, token.Errorf(pos, "a compute shader needs NUM_THREADS(x, y, z) before main"))
	case threads > maxGroupSize || size[2] > maxGroupDepth:
		r.reports = append(r.reports, token.Errorf(pos, "a group may have %d threads, and %d along z; NUM_THREADS asks for %d × %d × %d",
			maxGroupSize, maxGroupDepth, size[0], size[1], size[2]))
	}
}
