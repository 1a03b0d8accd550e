package check

import (
	"github.com/hpsc/hpsc/assetc/internal/syntax"
	"github.com/hpsc/hpsc/assetc/internal/token"
)

// removeDeadStores drops what a function computes and never uses. A pipeline
// shader's early passes often light a surface only to output its normal. On
// Vulkan every texture that the code names must be bound, so that matters.
func (c *Checker) removeDeadStores(o *Object) {
	l := liveness{live: map[*syntax.Variable]bool{}, kept: map[*syntax.Stmt]bool{}}
	for before := -1; before != len(l.live)+len(l.kept); {
		before = len(l.live) + len(l.kept)
		l.mark(o.Body)
	}
	l.sweep(o.Body)
}

// liveness ignores the order of statements: a variable is live everywhere or nowhere.
type liveness struct {
	live map[*syntax.Variable]bool
	kept map[*syntax.Stmt]bool
}

func (l *liveness) read(e *syntax.Expr) {
	e.Walk(func(e *syntax.Expr) bool {
		if e.Var != nil {
			l.live[e.Var] = true
		}
		return true
	})
}

// matters reports whether an expression statement does more than set a dead variable.
func (l *liveness) matters(e *syntax.Expr) bool {
	if e == nil {
		return false
	}
	operator := e.Kind == syntax.Binary || e.Kind == syntax.Unary || e.Kind == syntax.Postfix
	if operator && (e.Sym.IsAssign() || e.Sym == token.Inc || e.Sym == token.Dec) {
		v := e.X.Root()
		return !v.Local || l.live[v] || !repeatable(e.X) || !repeatable(e.Y)
	}
	return !repeatable(e)
}

// mark reports whether a statement must stay, and marks what it reads if so.
func (l *liveness) mark(s *syntax.Stmt) bool {
	if s == nil {
		return false
	}
	keep := false
	for i := len(s.List) - 1; i >= 0; i-- {
		keep = l.mark(s.List[i]) || keep
	}
	for _, inner := range [...]*syntax.Stmt{s.Else, s.Body, s.Init} {
		keep = l.mark(inner) || keep
	}
	switch s.Kind {
	case syntax.Declare:
		keep = s.Decl.Defined != nil
		for _, n := range s.Decl.Names {
			keep = keep || n.Var != nil && (l.live[n.Var] || !repeatable(n.Init))
		}
		for _, n := range s.Decl.Names {
			if keep && n.Var != nil {
				l.read(n.Init)
			}
		}
	case syntax.Case, syntax.Break, syntax.Continue, syntax.Discard, syntax.Return:
		keep = true
	default:
		keep = keep || l.matters(s.X) || l.matters(s.Post)
	}
	if keep {
		l.kept[s] = true
		l.read(s.X)
		l.read(s.Post)
	}
	return keep
}

func (l *liveness) sweep(s *syntax.Stmt) {
	if s == nil {
		return
	}
	if !l.kept[s] {
		*s = syntax.Stmt{Pos: s.Pos}
	}
	for _, inner := range s.List {
		l.sweep(inner)
	}
	l.sweep(s.Init)
	l.sweep(s.Body)
	l.sweep(s.Else)
}
