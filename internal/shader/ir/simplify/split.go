package simplify

// This file does scalar replacement of aggregates, for GLES. Adreno is reported to keep the floats of a struct in 16 bits, and Mali
// to refuse the constructor of an array. shaderc's optimiser leaves neither, so drivers have seldom seen them.
//
// Each variable that is a struct or an array becomes its leaves: one variable for each member that holds no struct, with one
// dimension for all the arrays on the way to it. A function returns such a value through out parameters. A copy is made leaf by leaf.
// This file has the variables and functions, splitexpr.go the expressions, and splitstmt.go the statements.
//
// Invariant: the split form of a function depends only on its simplified IR, and a global always gets the same leaves.

import (
	"slices"
	"strconv"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// splits holds what has been split so far.
type splits struct {
	functions map[*ir.Function]*ir.Function
	// temporary holds the functions that fit only the shader at hand.
	temporary map[*ir.Function]*ir.Function
	globals   map[*ir.Variable][]*ir.Variable
}

// splitter copies one function.
type splitter struct {
	*ir.Builder
	s        *Simplifier
	function *ir.Function
	locals   map[*ir.Variable][]*ir.Variable
	// result stands for the out parameters that take the place of the result, or is nil.
	result *ir.Expr
	// out is the list being built.
	out []*ir.Stmt
}

func isAggregate(t *types.Type) bool { return t.Kind == types.Struct || t.Kind == types.Array }

// isSplit reports whether a variable is replaced by leaves. What the engine or another stage sees keeps its form.
func isSplit(v *ir.Variable) bool { return v != nil && isAggregate(v.Type) && v.Space <= ir.Shared }

// eachLeaf visits the leaves of a type, each with the names of the members that lead to it.
// The count is that of the elements in the arrays so far, or 0 if there is no array.
func eachLeaf(t *types.Type, count int, path string, visit func(t *types.Type, path string)) {
	switch {
	case t.Kind == types.Array:
		eachLeaf(t.Elem, max(count, 1)*t.Len, path, visit)
	case t.Kind == types.Struct:
		for _, f := range t.Fields {
			eachLeaf(f.Type, count, path+"_"+f.Name, visit)
		}
	case count > 0:
		visit(types.ArrayOf(t, count), path)
	default:
		visit(t, path)
	}
}

func countLeaves(t *types.Type) int {
	t = t.Base()
	if t.Kind != types.Struct {
		return 1
	}
	n := 0
	for _, f := range t.Fields {
		n += countLeaves(f.Type)
	}
	return n
}

// leavesOf returns the variables that replace one.
func (p *splitter) leavesOf(v *ir.Variable) []*ir.Variable {
	known := p.locals
	if v.Space != ir.Local {
		known = p.s.splits.globals
	}
	if known[v] != nil {
		return known[v]
	}
	eachLeaf(v.Type, 0, "", func(t *types.Type, path string) {
		leaf := &ir.Variable{Name: v.Name + path, Made: v.Made, Space: v.Space, Type: t, Pos: v.Pos, Access: v.Access, Assigned: true}
		if v.Space == ir.Local {
			leaf.Number = p.function.Locals
			p.function.Locals++
		} else if path != "" {
			// No other name starts with a digit, so this one is unique.
			leaf.Name = strconv.Itoa(len(known[v])) + v.Name
			leaf.Made = true
		}
		known[v] = append(known[v], leaf)
	})
	return known[v]
}

// splitShader replaces main, and the globals that are split.
func (s *Simplifier) splitShader(shader *ir.Shader) {
	if s.splits.functions == nil {
		s.splits.functions = map[*ir.Function]*ir.Function{}
		s.splits.globals = map[*ir.Variable][]*ir.Variable{}
	}
	s.splits.temporary = map[*ir.Function]*ir.Function{}
	p := s.newSplitter(shader.Main, &s.scratch)
	body := p.list(shader.Main.Body)

	// A constant that is still indexed at run time is now a variable, which main must fill.
	p.function.Body = body
	s.summarizer.summarize(p.function)
	var globals []*ir.Variable
	for _, v := range shader.Globals {
		if !isSplit(v) {
			globals = append(globals, v)
			continue
		}
		leaves := p.leavesOf(v)
		isUsed := slices.ContainsFunc(leaves, func(leaf *ir.Variable) bool { return slices.Contains(p.function.Globals, leaf) })
		if isUsed {
			globals = append(globals, leaves...)
		}
		if isUsed && v.Value != nil {
			p.copyParts(p.Var(v), v.Value)
		}
	}
	p.function.Body = append(p.out, body...)
	shader.Main = p.finish()
	shader.Globals = globals
}

func (s *Simplifier) newSplitter(source *ir.Function, b *ir.Builder) *splitter {
	function := *source
	b.Pos = source.Pos
	return &splitter{Builder: b, s: s, function: &function, locals: map[*ir.Variable][]*ir.Variable{}}
}

func (p *splitter) finish() *ir.Function {
	p.s.verify(p.function, true)
	p.s.summarizer.summarize(p.function)
	return p.function
}

// splitFunction returns the form of a function that takes leaves.
func (s *Simplifier) splitFunction(source *ir.Function) *ir.Function {
	if !source.HasAggregates {
		return source
	}
	known := s.splits.functions
	if source.Temporary {
		known = s.splits.temporary
	}
	if known[source] != nil {
		return known[source]
	}
	outer := s.kept.Pos
	p := s.newSplitter(source, &s.kept)
	params := slices.Clone(source.Params)
	if isAggregate(source.Result) {
		p.result = p.Var(&ir.Variable{Name: "result", Made: true, Type: source.Result, Pos: source.Pos, Access: ir.Write})
		params = append(params, p.result.Var)
		p.function.Result = types.Nothing
		p.function.Effects = true
	}
	p.function.Params = nil
	for _, v := range params {
		if !isSplit(v) {
			p.function.Params = append(p.function.Params, v)
			continue
		}
		p.function.Params = append(p.function.Params, p.leavesOf(v)...)
		// It might now clash with an overload.
		p.function.Name = versionName(source, nil)
		p.function.Made = true
	}
	p.function.Body = p.list(source.Body)
	known[source] = p.finish()
	s.kept.Pos = outer
	return known[source]
}
