package simplify

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/ordered"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// summarizer collects a function's Summary. Its sets serve one function after another.
type summarizer struct {
	uses []ir.Use
	// kindsOfUse holds those without their positions.
	kindsOfUse    ordered.Set[useKind]
	globals       ordered.Set[*ir.Variable]
	structs       ordered.Set[*types.Type]
	calls         ordered.Set[*ir.Function]
	hasAggregates bool
}

type useKind struct {
	variable *ir.Variable
	typ      *types.Type
	op       ir.Op
	compare  bool
}

// summarize fills in a function's Summary, from its body and the summaries of the functions that it calls.
func (s *summarizer) summarize(f *ir.Function) {
	s.uses = s.uses[:0]
	s.kindsOfUse.Clear()
	s.globals.Clear()
	s.structs.Clear()
	s.calls.Clear()
	s.hasAggregates = false
	s.noteType(f.Result, f.Pos)
	for _, p := range f.Params {
		s.noteType(p.Type, p.Pos)
	}
	ir.Walk(f.Body, func(stmt *ir.Stmt) {
		switch stmt.Kind {
		case ir.Declare:
			s.noteType(stmt.Var.Type, stmt.Pos)
		case ir.Assign:
			s.place(stmt.Target, ir.Store)
		case ir.Discard:
			s.note(ir.Use{Op: ir.Kill, Pos: stmt.Pos})
		}
		if stmt.X != nil {
			s.expr(stmt.X)
		}
	})
	f.Summary = ir.Summary{
		Uses:    slices.Clone(s.uses),
		Globals: slices.Clone(s.globals.Items),
		Structs: slices.Clone(s.structs.Items),
		Calls:   slices.Clone(s.calls.Items),

		HasAggregates: s.hasAggregates,
	}
}

// note keeps the first use of each kind.
func (s *summarizer) note(use ir.Use) {
	if !s.kindsOfUse.Add(useKind{use.Var, use.Type, use.Op, use.Compare}) {
		return
	}
	s.uses = append(s.uses, use)
	if v := use.Var; v != nil && v.Space != ir.Local && s.globals.Add(v) {
		hadAggregates := s.hasAggregates
		s.noteType(v.Type, use.Pos)
		s.hasAggregates = hadAggregates || isAggregate(v.Type) && v.Space <= ir.Shared
	}
}

func (s *summarizer) noteType(t *types.Type, pos token.Pos) {
	s.hasAggregates = s.hasAggregates || isAggregate(t)
	if t.Kind == types.Array && t.Elem.Kind == types.Array {
		s.note(ir.Use{Op: ir.Index, Pos: pos})
	}
	t = t.Base()
	if t.Kind != types.Struct || s.structs.Has(t) {
		return
	}
	for _, field := range t.Fields {
		s.noteType(field.Type, pos)
	}
	s.structs.Add(t) // after the structs that it holds
}

// place notes a store or an atomic.
func (s *summarizer) place(e *ir.Expr, op ir.Op) {
	pos := e.Pos
	for ; e.Op != ir.Var; e = e.Args[0] {
		switch e.Op {
		case ir.Texel:
			s.expr(e.Args[ir.ArgCoordinate])
		case ir.Index:
			s.expr(e.Args[1])
		}
	}
	if e.Var.Space != ir.Local {
		s.note(ir.Use{Op: op, Pos: pos, Var: e.Var})
	}
}

func (s *summarizer) expr(e *ir.Expr) {
	args := e.Args
	switch op := e.Op; {
	case op == ir.Var && e.Var.Space != ir.Local:
		s.note(ir.Use{Op: op, Pos: e.Pos, Var: e.Var})
	case op == ir.Call:
		s.call(e)
	case op == ir.Construct || op == ir.Zero:
		s.noteType(e.Type, e.Pos)
	case op.IsAtomic():
		s.place(args[0], op)
		args = args[1:]
	case op.IsTexture() || op == ir.BufferLength:
		resource := args[0].Root()
		if resource.Space == ir.Local {
			resource = nil
		}
		s.note(ir.Use{Op: op, Pos: e.Pos, Var: resource, Type: args[0].Type, Compare: e.Compare})
		args = args[1:]
		if len(args) > 0 && args[0].Root() == resource {
			args = args[1:]
		}
	case op == ir.Bitcast || op == ir.Determinant || op >= ir.BitCount:
		s.note(ir.Use{Op: op, Pos: e.Pos})
	}
	for _, arg := range args {
		s.expr(arg)
	}
}

func (s *summarizer) call(e *ir.Expr) {
	callee := e.Func
	if !s.calls.Add(callee) {
		return
	}
	s.hasAggregates = s.hasAggregates || callee.HasAggregates
	for _, t := range callee.Structs {
		s.noteType(t, e.Pos)
	}
	for _, use := range callee.Uses {
		if callee.System {
			use.Pos = e.Pos
		}
		s.note(use)
	}
}
