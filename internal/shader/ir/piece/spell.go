package piece

import (
	"encoding/binary"
	"slices"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// speller writes all that statements mean as bytes, but for which variable is which. It leaves out positions and names.
type speller struct {
	*dictionary
	text []byte
	// mentions lists a variable for each time that it is named, also by a function that is called.
	mentions []*ir.Variable
	// weight counts operations, and returns says that a Return was met.
	weight  int
	returns bool
}

// idOf numbers the variables of a function: its locals, and then some globals.
func idOf(v *ir.Variable, locals int, globals []*ir.Variable) int {
	if v.Space == ir.Local {
		return v.Number
	}
	return locals + slices.Index(globals, v)
}

func withFlag(n int, flag bool) int {
	if flag {
		return n<<1 | 1
	}
	return n << 1
}

func (s *speller) numbers(list ...int) {
	for _, n := range list {
		s.text = binary.AppendUvarint(s.text, uint64(n))
	}
}

func (s *speller) spellType(t *types.Type) {
	if s.text = append(s.text, byte(t.Kind), byte(t.Size<<4|t.Columns)); !t.IsNumeric() {
		s.numbers(s.typeOf(t))
	}
}

func (s *speller) list(list []*ir.Stmt) {
	s.numbers(len(list))
	for _, stmt := range list {
		s.stmt(stmt)
	}
}

func (s *speller) stmt(stmt *ir.Stmt) {
	s.numbers(withFlag(int(stmt.Kind), stmt.TestLast))
	if stmt.Common == nil {
		s.expr(stmt.X)
	} else {
		v := s.value(stmt.Common)
		s.text = append(s.text, byte(ir.OpCount)) // which starts no other value
		s.numbers(v.number)
		s.mentions = append(s.mentions, v.mentions...)
		s.weight += v.weight
	}
	switch stmt.Kind {
	case ir.Declare:
		s.declaration(stmt.Var)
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
	s.numbers(len(cases))
	for _, c := range cases {
		s.numbers(withFlag(len(c.Labels), c.Default))
		for _, label := range c.Labels {
			s.numbers(int(label))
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
	s.spellType(e.Type)
	switch e.Op {
	case ir.Var:
		s.variable(e.Var)
		return
	case ir.Literal, ir.Member:
		s.numbers(int(e.Bits))
	case ir.Swizzle:
		s.text = append(s.text, e.Picks[0], e.Picks[1], e.Picks[2], e.Picks[3])
	case ir.Call:
		s.call(e.Func)
	}
	s.weight += weightOf(e)
	s.numbers(withFlag(len(e.Args), e.Compare))
	for _, arg := range e.Args {
		s.expr(arg)
	}
}

// The sorts of variable. A local constant is known by its value.
const (
	constant = iota
	local
	firstGlobal
)

func (s *speller) declaration(v *ir.Variable) {
	s.spellType(v.Type)
	s.variable(v)
}

func (s *speller) variable(v *ir.Variable) {
	switch {
	case v.Space != ir.Local:
		s.numbers(firstGlobal + s.global(v))
	case v.Value != nil:
		s.numbers(constant, s.constant(v))
	default:
		s.numbers(local)
	}
	s.mention(v)
}

func (s *speller) mention(v *ir.Variable) {
	if v.Value == nil {
		s.mentions = append(s.mentions, v)
	}
}

func (s *speller) call(callee *ir.Function) {
	f := s.function(callee)
	s.numbers(f.number)
	s.weight += f.weight
	for _, v := range callee.Globals {
		s.mention(v)
	}
}

// weightOf is 0 for what only names a value or its parts.
func weightOf(e *ir.Expr) int {
	switch e.Op {
	case ir.Absent, ir.Literal, ir.Zero, ir.Var, ir.Member, ir.Index, ir.Swizzle, ir.Splat, ir.Construct, ir.Call:
		return 0
	}
	return 1
}
