package compose

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/internal/shader/token"
)

// This file resolves the needs of atoms and combinators. It keeps track of which semantics have a value at each point of the text.
// When a call needs one that has none, it inserts a call of the piece that gives it, after meeting that piece's own needs in the same way.

// holding says how the context holds a semantic at a point of the text.
type holding uint8

const (
	absent holding = iota
	given
	// computed is given by an inserted statement.
	computed
	// lapsed was computed inside a branch or loop that has ended. That may not
	// have run, so the next use computes it again.
	lapsed
)

// link is one step of the chain that led to a need.
type link struct {
	piece *piece
	need  token.Sym // what it is waiting for, or None while its body is translated
}

// lapse ends the life of everything inserted since a mark.
func (t *translator) lapse(mark int) {
	for _, semantic := range t.inserted[mark:] {
		if t.context[semantic] == computed {
			t.context[semantic] = lapsed
		}
	}
	t.inserted = t.inserted[:mark]
}

func (t *translator) describeChain(last string) string {
	var steps []string
	for _, l := range t.chain {
		if l.need == token.None {
			steps = append(steps, t.text(l.piece.name))
		} else {
			steps = append(steps, fmt.Sprintf("%s needs %s", t.text(l.piece.name), t.set.Text(l.need)))
		}
	}
	if last != "" {
		steps = append(steps, last)
	}
	return strings.Join(steps, " -> ")
}

// meet appends the statements that put a semantic in the context, if it is not there.
func (t *translator) meet(out []token.Token, semantic token.Token) []token.Token {
	if h := t.context[semantic.Sym]; h == given || h == computed {
		return out
	}
	var value []token.Token
	switch givers := t.combinators[semantic.Sym]; {
	case len(givers) > 1:
		t.fail(semantic.Pos, "%s and %s both give %s; call one of them first", t.text(givers[0].name), t.text(givers[1].name), t.text(semantic))
	case len(givers) == 1:
		var name token.Token
		out, name = t.instantiate(out, givers[0], semantic)
		value = append([]token.Token{name}, t.set.Scan("()", semantic.Pos)...)
	case t.outside[semantic.Sym] != token.None:
		value = []token.Token{t.visible(semantic)}
	default:
		chain := ""
		if len(t.chain) > 0 {
			chain = ": " + t.describeChain("")
		}
		t.fail(semantic.Pos, "nothing gives %s: it is not in the context here, and is no combinator's semantic, stage input or uniform%s", t.text(semantic), chain)
	}
	t.context[semantic.Sym] = computed
	t.inserted = append(t.inserted, semantic.Sym)
	value[0].Flags = token.Space
	out = append(append(out, t.code(semantic.Pos, "%s =", t.text(t.slot(semantic)))...), value...)
	return append(out, t.set.Scan(";", semantic.Pos)...)
}

// instantiate meets a piece's needs, and makes a function of it for the context
// as it then stands. It returns the function's name.
func (t *translator) instantiate(out []token.Token, p *piece, call token.Token) ([]token.Token, token.Token) {
	const maxChain = 64
	if slices.ContainsFunc(t.chain, func(l link) bool { return l.piece == p }) {
		t.fail(call.Pos, "a cycle of needs: %s", t.describeChain(t.text(p.name)))
	} else if len(t.chain) >= maxChain {
		t.fail(call.Pos, "needs nest deeper than the limit of %d", maxChain)
	}
	t.chain = append(t.chain, link{piece: p})
	for _, need := range p.needs {
		t.chain[len(t.chain)-1].need = need.Sym
		out = t.meet(out, need)
	}
	t.chain[len(t.chain)-1].need = token.None
	body := t.function(p.body)
	t.chain = t.chain[:len(t.chain)-1]

	typ := p.typ
	name := p.name
	p.instances++
	if p.instances > 1 {
		name.Sym = t.set.Intern(fmt.Sprintf("hpsc%d_%s", p.instances, t.text(name)))
	}
	typ.Flags |= token.LineStart
	t.out.Code = append(append(append(t.out.Code, typ, name), p.params...), body...)
	call.Sym = name.Sym
	return out, call
}

// expression translates the tokens of a simple statement, or of a header such
// as an if's. It appends what must run first to out. If a polymorphic is None,
// it does nothing and returns false.
func (t *translator) expression(out, tokens []token.Token) (before, translated []token.Token, keep bool) {
	callee := func(i int) *piece {
		if i+1 == len(tokens) || tokens[i+1].Sym != token.LParen || i > 0 && tokens[i-1].Sym == token.Dot {
			return nil
		}
		p := t.polymorphic(tokens[i].Sym)
		if p == nil {
			return t.pieces[tokens[i].Sym]
		}
		atom := t.choose(p, tokens[i])
		keep = keep && atom != nil
		return atom
	}
	keep = true
	for i := range tokens {
		callee(i)
	}
	if !keep {
		return out, nil, false
	}
	var gives []token.Sym
	for i := 0; i < len(tokens); i++ {
		tok := tokens[i]
		member := i > 0 && tokens[i-1].Sym == token.Dot
		switch p := callee(i); {
		case p != nil:
			out, tok = t.instantiate(out, p, tok)
			// A call that is a whole statement gives the piece's semantic.
			if c := (cursor{t, tokens[i+1:], tok}); i == 0 && len(c.group()) == len(tokens)-2 && t.text(p.typ) != "void" {
				translated = t.code(tok.Pos, "%s =", t.text(t.slot(token.Token{Sym: p.semantic.Sym, Pos: tok.Pos})))
				gives = append(gives, p.semantic.Sym)
				tok.Flags = token.Space
			}
		case member:
		case tok.Sym == token.Context:
			if i+2 >= len(tokens) || tokens[i+1].Sym != token.Dot || tokens[i+2].Kind != token.Ident {
				t.fail(tok.Pos, "context must be followed by a semantic, as in context.uv")
			}
			i += 2
			if i+1 < len(tokens) && tokens[i+1].Sym == token.Assign {
				gives = append(gives, tokens[i].Sym)
			} else {
				out = t.meet(out, tokens[i])
			}
			tok.Sym = t.slot(tokens[i]).Sym
		case tok.Kind == token.Ident:
			tok = t.visible(tok)
		}
		translated = append(translated, tok)
	}
	for _, semantic := range gives {
		t.context[semantic] = given
	}
	return out, translated, true
}
