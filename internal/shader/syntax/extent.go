package syntax

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/token"
)

// Extent is an expression's tokens, with its brackets but not those around it.
type Extent struct {
	Kind        ExprKind
	First, Last int
}

// Extents returns the expressions whose Start is the token at an index, the widest first. The tokens need not parse as a whole.
func (p *Parser) Extents(tokens []token.Token, at int) (extents []Extent) {
	first := at
	for first > 0 && !slices.Contains([]token.Sym{token.Semicolon, token.LBrace, token.RBrace}, tokens[first-1].Sym) {
		first--
	}
	p.start(tokens[first:], true)
	for p.tok.Kind != token.EOF && p.tok.Pos <= tokens[at].Pos {
		var root *Expr
		if !p.try(func() { root = p.assignment() }) {
			p.advance()
		}
		root.visit(func(e *Expr) {
			if e.Start() == tokens[at].Pos {
				extents = append(extents, extentOf(e, tokens))
			}
		})
	}
	return extents
}

// visit calls a function on an expression, which may be nil, and then on its parts.
func (e *Expr) visit(do func(*Expr)) {
	if e == nil {
		return
	}
	do(e)
	e.X.visit(do)
	e.Y.visit(do)
	for _, arg := range e.Args {
		arg.visit(do)
	}
}

func extentOf(e *Expr, tokens []token.Token) Extent {
	x := Extent{Kind: e.Kind, First: len(tokens)}
	e.visit(func(part *Expr) {
		i, _ := slices.BinarySearchFunc(tokens, part.Pos, func(t token.Token, pos token.Pos) int { return int(t.Pos) - int(pos) })
		x.First = min(x.First, i)
		if part.Kind == Call || part.Kind == Method {
			i++ // its bracket
		}
		x.Last = max(x.Last, i)
	})
	open := 0
	unopened := 0
	for _, t := range tokens[x.First : x.Last+1] {
		open += Nesting(t.Sym)
		if open < 0 {
			open = 0
			unopened++
		}
	}
	x.First = max(0, x.First-unopened)
	x.Last = min(len(tokens)-1, x.Last+open)
	return x
}

// Nesting is 1 for a round or square bracket that opens, -1 for one that closes, and else 0.
func Nesting(sym token.Sym) int {
	switch sym {
	case token.LParen, token.LBracket:
		return 1
	case token.RParen, token.RBracket:
		return -1
	}
	return 0
}
