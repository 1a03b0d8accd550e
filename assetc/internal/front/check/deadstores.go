package check

import (
	"maps"

	"github.com/hpsc/hpsc/assetc/internal/front/syntax"
	"github.com/hpsc/hpsc/assetc/internal/front/token"
)

// removeDeadStores drops what a function computes and never uses. A pipeline
// shader's early passes often light a surface only to output its normal. On
// Vulkan every texture that the code names must be bound, so that matters.
func (c *Checker) removeDeadStores(o *Object) {
	l := liveness{live: variables{}, named: variables{}, kept: map[*syntax.Stmt]bool{}, needed: map[*syntax.Expr]bool{}}
	l.mark(o.Body)
	l.sweep(o.Body)
}

type variables map[*syntax.Variable]bool

// liveness walks a function backwards. Inside a loop or a switch it ignores
// order: a variable that is read anywhere in it is live everywhere in it.
type liveness struct {
	live      variables // whose values may still be read
	named     variables // that a kept statement mentions
	kept      map[*syntax.Stmt]bool
	needed    map[*syntax.Expr]bool // initial values
	unordered int
}

func (l *liveness) read(e *syntax.Expr) {
	e.Walk(func(e *syntax.Expr) bool {
		if e.Var != nil {
			l.live[e.Var], l.named[e.Var] = true, true
		}
		return true
	})
}

// matters reports whether an expression does more than set a dead variable.
func (l *liveness) matters(e *syntax.Expr) bool {
	if e != nil && e.Effect && e.Kind != syntax.Call && e.Kind != syntax.Template {
		v := e.X.Root()
		return !v.Local || l.live[v] || !repeatable(e.X) || !repeatable(e.Y)
	}
	return !repeatable(e)
}

// mark reports whether a statement must stay, and notes what it reads if so.
func (l *liveness) mark(s *syntax.Stmt) (keep bool) {
	if s == nil {
		return false
	}
	switch s.Kind {
	case syntax.Block:
		for i := len(s.List) - 1; i >= 0; i-- {
			keep = l.mark(s.List[i]) || keep
		}
	case syntax.Declare:
		keep = l.declaration(s.Decl)
	case syntax.Evaluate:
		if keep = l.matters(s.X); keep && l.unordered == 0 && s.X.Kind == syntax.Binary && s.X.Sym == token.Assign && s.X.X.Kind == syntax.Name {
			// Whatever the variable held before is never read.
			delete(l.live, s.X.X.Var)
			l.named[s.X.X.Var], l.kept[s] = true, true
			l.read(s.X.Y)
			return true
		}
	case syntax.If:
		keep = l.branches(s)
	case syntax.For, syntax.While, syntax.Do, syntax.Switch:
		keep = l.loop(s)
	default:
		keep = true
	}
	if keep {
		l.kept[s] = true
		l.read(s.X)
	}
	return keep
}

func (l *liveness) branches(s *syntax.Stmt) bool {
	after := l.live
	if l.unordered == 0 {
		after = maps.Clone(after)
	}
	keep := l.mark(s.Body)
	taken := l.live
	l.live = after
	if keep = l.mark(s.Else) || keep; l.unordered == 0 {
		maps.Copy(l.live, taken)
	}
	return keep || !repeatable(s.X)
}

// loop repeats until nothing new is found. Only the outermost loop need do so.
func (l *liveness) loop(s *syntax.Stmt) (keep bool) {
	l.unordered++
	for before := -1; before != len(l.live)+len(l.kept); {
		before = len(l.live) + len(l.kept)
		body, init := l.mark(s.Body), l.mark(s.Init)
		if keep = body || init || l.matters(s.X) || l.matters(s.Post); keep {
			l.kept[s] = true
			l.read(s.X)
			l.read(s.Post)
		}
		if l.unordered > 1 {
			break
		}
	}
	l.unordered--
	return keep
}

func (l *liveness) declaration(d *syntax.Decl) bool {
	keep := d.Defined != nil
	for i := len(d.Names) - 1; i >= 0; i-- {
		n := &d.Names[i]
		if n.Var != nil && (l.live[n.Var] || !repeatable(n.Init)) {
			l.needed[n.Init], l.named[n.Var] = true, true
			l.read(n.Init)
		}
		keep = keep || l.named[n.Var]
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
	for i := 0; s.Decl != nil && i < len(s.Decl.Names); i++ {
		if n := &s.Decl.Names[i]; !l.named[n.Var] {
			n.Var = nil
		} else if !l.needed[n.Init] {
			n.Init = nil
		}
	}
	for _, inner := range s.List {
		l.sweep(inner)
	}
	l.sweep(s.Init)
	l.sweep(s.Body)
	l.sweep(s.Else)
}
