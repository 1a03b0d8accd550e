package piece

import (
	"encoding/binary"
	"slices"

	"github.com/hpsc/hpsc/assetc/internal/ir"
	"github.com/hpsc/hpsc/assetc/internal/types"
)

// speller writes all that statements mean as bytes, but for which local is which. It leaves out positions and names.
type speller struct {
	shader *ir.Shader
	text   []byte
	// mentions lists the ID of a variable for each time that it is named.
	mentions []int
	// variables is by ID: main's locals by their numbers, and then the shader's globals.
	variables []variable
	// weight counts operations, and returns says that a Return was met.
	weight  int
	returns bool

	// What lasts from one shader to the next is spelled as a number.
	functions map[*ir.Function]function
	globals   map[*ir.Variable]int
	types     map[*types.Type]int
}

type variable struct {
	*ir.Variable
	// lasts says that it holds a value from one statement at the top of main to the next.
	lasts    bool
	firstUse int
	// piece is the last that has named it, and has given it a number.
	piece, number int
}

const nowhere = -1

type function struct{ number, weight int }

// Known counts what the cutter keeps from one shader to the next.
func (s *speller) Known() int { return len(s.functions) + len(s.globals) + len(s.types) }

func (s *speller) start(shader *ir.Shader) {
	if s.functions == nil {
		s.functions, s.globals, s.types = map[*ir.Function]function{}, map[*ir.Variable]int{}, map[*types.Type]int{}
	}
	s.shader, s.text, s.mentions, s.variables = shader, s.text[:0], s.mentions[:0], s.variables[:0]
	for range shader.Main.Locals {
		s.variables = append(s.variables, variable{firstUse: nowhere, piece: nowhere})
	}
	for _, v := range shader.Globals {
		lasts := v.Space == ir.Private || v.Space == ir.Output
		s.variables = append(s.variables, variable{Variable: v, lasts: lasts, firstUse: nowhere, piece: nowhere})
	}
}

func (s *speller) number(n uint64) { s.text = binary.AppendUvarint(s.text, n) }

func numberIn[K comparable](numbers map[K]int, key K) int {
	n, isKnown := numbers[key]
	if !isKnown {
		n = len(numbers)
		numbers[key] = n
	}
	return n
}

func (s *speller) typeOf(t *types.Type) {
	if s.text = append(s.text, byte(t.Kind), byte(t.Size<<4|t.Columns)); !t.IsNumeric() {
		s.number(uint64(numberIn(s.types, t)))
	}
}

func (s *speller) list(list []*ir.Stmt) {
	s.number(uint64(len(list)))
	for _, stmt := range list {
		s.stmt(stmt)
	}
}

func (s *speller) stmt(stmt *ir.Stmt) {
	s.number(withFlag(int(stmt.Kind), stmt.TestLast))
	s.expr(stmt.X)
	switch stmt.Kind {
	case ir.Declare:
		s.typeOf(stmt.Var.Type)
		s.variable(stmt.Var)
	case ir.Assign:
		s.expr(stmt.Target)
	case ir.Block, ir.If, ir.Loop:
		s.list(stmt.Body)
		s.list(stmt.Else)
	case ir.Switch:
		s.cases(stmt.Cases)
	case ir.Return:
		s.returns = true
	}
}

func (s *speller) cases(cases []ir.Case) {
	s.number(uint64(len(cases)))
	for _, c := range cases {
		s.number(withFlag(len(c.Labels), c.Default))
		for _, label := range c.Labels {
			s.number(uint64(label))
		}
		s.list(c.Body)
	}
}

func (s *speller) expr(e *ir.Expr) {
	if e == nil || e.Op == ir.Absent {
		s.text = append(s.text, byte(ir.Absent))
		return
	}
	s.text = append(s.text, byte(e.Op))
	s.typeOf(e.Type)
	switch e.Op {
	case ir.Var:
		s.variable(e.Var)
		return
	case ir.Literal, ir.Member:
		s.number(uint64(e.Bits))
	case ir.Swizzle:
		s.text = append(s.text, e.Picks[0], e.Picks[1], e.Picks[2], e.Picks[3])
	case ir.Call:
		s.call(e.Func)
	}
	s.weight += weightOf(e)
	s.number(withFlag(len(e.Args), e.Compare))
	for _, arg := range e.Args {
		s.expr(arg)
	}
}

// The sorts of variable. A constant is spelled as its value.
const (
	constant = iota
	local
	firstGlobal
)

func (s *speller) variable(v *ir.Variable) {
	switch {
	case v.Value != nil && v.Space == ir.Local:
		s.number(constant)
		s.expr(v.Value)
	case v.Space == ir.Local:
		s.number(local)
		s.variables[v.Number].Variable = v
		s.mentions = append(s.mentions, v.Number)
	default:
		s.number(uint64(firstGlobal + numberIn(s.globals, v)))
		s.mentionGlobal(v)
	}
}

func (s *speller) mentionGlobal(v *ir.Variable) {
	if v.Value == nil {
		s.mentions = append(s.mentions, s.shader.Main.Locals+slices.Index(s.shader.Globals, v))
	}
}

func (s *speller) call(callee *ir.Function) {
	f := s.function(callee)
	s.number(uint64(f.number))
	s.weight += f.weight
	for _, v := range callee.Globals {
		s.mentionGlobal(v)
	}
}

// function weighs no further than heavy.
func (s *speller) function(callee *ir.Function) function {
	f, isKnown := s.functions[callee]
	if isKnown {
		return f
	}
	weigh := func(e *ir.Expr) {
		if f.weight += weightOf(e); e.Op == ir.Call {
			f.weight += s.function(e.Func).weight
		}
	}
	ir.Walk(callee.Body, func(stmt *ir.Stmt) { stmt.X.Walk(weigh) })
	f.number, f.weight = len(s.functions), min(f.weight, heavy)
	s.functions[callee] = f
	return f
}

// weightOf is 0 for what only names a value or its parts.
func weightOf(e *ir.Expr) int {
	switch e.Op {
	case ir.Absent, ir.Literal, ir.Zero, ir.Var, ir.Member, ir.Index, ir.Swizzle, ir.Splat, ir.Construct, ir.Call:
		return 0
	}
	return 1
}
