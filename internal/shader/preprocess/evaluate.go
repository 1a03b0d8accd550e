package preprocess

import (
	"strconv"
	"strings"

	"github.com/hpsc/hpsc/internal/shader/token"
)

// This file evaluates the expression of an #if. It is lazy: in "A || B", B is not read if A is true.
// So a run asks its slot as few questions as it can, and more slots can share it.

// expression is the expanded line of an #if, being evaluated.
type expression struct {
	p      *Preprocessor
	tokens []token.Token
	pos    token.Pos
	depth  int
}

// testVariable decides the usual test of a Variable: its name alone, which stands for a number or for nothing.
func (p *Preprocessor) testVariable(in *Source, g *group) (value, isPlain bool) {
	if len(g.tokens) != 1 || len(in.Overrides) > 0 {
		return false, false
	}
	name := g.tokens[0]
	if p.state(name.Sym) == undefined || !p.varies[name.Sym] {
		return false, false
	}
	if p.read(name.Sym) == undefined {
		return false, true
	}
	m := p.macros[name.Sym]
	if p.state(name.Sym) != defined || m.Alias() == 0 || m.body[0].Kind != token.Number {
		return false, false
	}
	return p.number(m.Alias(), name.Pos) != 0, true
}

func (p *Preprocessor) evaluate(g *group) bool {
	line := p.borrow()
	p.frames = append(p.frames, frame{tokens: g.tokens})
	for t, ok := p.next(); ok; t, ok = p.next() {
		switch {
		case t.Sym == token.Defined:
			line = append(line, t, p.definedOperand(t))
		case p.state(t.Sym) == unreadNumeric:
			t.Flags |= token.Unread
			line = append(line, t)
		case !p.expand(&t):
			line = append(line, t)
		}
	}
	p.frames = p.frames[:len(p.frames)-1]
	e := expression{p: p, tokens: line, pos: g.head.Pos}
	value := e.ternary(true)
	if len(e.tokens) > 0 {
		p.fail(e.tokens[0].Pos, "unexpected %q in #if", p.set.Text(e.tokens[0].Sym))
	}
	p.spare = append(p.spare, line)
	return value != 0
}

func (p *Preprocessor) definedOperand(keyword token.Token) token.Token {
	name, _ := p.next()
	closed := true
	if name.Sym == token.LParen {
		name, _ = p.next()
		end, _ := p.next()
		closed = end.Sym == token.RParen
	}
	if name.Kind != token.Ident || !closed {
		p.fail(keyword.Pos, "defined needs one name")
	}
	return name
}

func (e *expression) accept(sym token.Sym) bool {
	if len(e.tokens) == 0 || e.tokens[0].Sym != sym {
		return false
	}
	e.tokens = e.tokens[1:]
	return true
}

func (e *expression) expect(sym token.Sym) {
	if !e.accept(sym) {
		e.p.fail(e.pos, "#if lacks a %q", sym.Spelling())
	}
}

func (e *expression) nest() {
	e.depth++
	if e.depth > maxMacroDepth {
		e.p.fail(e.pos, "#if nests deeper than the limit of %d", maxMacroDepth)
	}
}

// ternary parses an expression. Where needed is false the value cannot matter,
// so no define is read and no division fails.
func (e *expression) ternary(needed bool) int64 {
	e.nest()
	value := e.binary(1, needed)
	if e.accept(token.Question) {
		yes := e.ternary(needed && value != 0)
		e.expect(token.Colon)
		if no := e.ternary(needed && value == 0); value == 0 {
			yes = no
		}
		value = yes
	}
	e.depth--
	return value
}

func (e *expression) binary(lowest int, needed bool) int64 {
	left := e.unary(needed)
	for len(e.tokens) > 0 && e.tokens[0].Sym.Precedence() >= lowest {
		op := e.tokens[0]
		e.tokens = e.tokens[1:]
		decided := op.Sym == token.OrOr && left != 0 || op.Sym == token.AndAnd && left == 0
		right := e.binary(op.Sym.Precedence()+1, needed && !decided)
		var ok bool
		left, ok = token.Fold(op.Sym, left, right)
		if !ok && needed {
			e.p.fail(op.Pos, "division by zero in #if")
		}
	}
	return left
}

func (e *expression) unary(needed bool) int64 {
	if len(e.tokens) == 0 {
		e.p.fail(e.pos, "#if lacks a value")
	}
	e.nest()
	defer func() { e.depth-- }()
	t := e.tokens[0]
	e.tokens = e.tokens[1:]
	switch {
	case t.Sym == token.LParen:
		value := e.ternary(needed)
		e.expect(token.RParen)
		return value
	case t.Sym == token.Not:
		return token.Truth(e.unary(needed) == 0)
	case t.Sym == token.Sub:
		return -e.unary(needed)
	case t.Sym == token.Add:
		return e.unary(needed)
	case t.Sym == token.Tilde:
		return ^e.unary(needed)
	case t.Sym == token.Defined:
		name := e.tokens[0].Sym
		e.tokens = e.tokens[1:]
		return token.Truth(needed && e.p.read(name) != undefined)
	case t.Flags&token.Unread != 0 && needed && e.p.read(t.Sym) == defined:
		return e.p.number(e.p.macros[t.Sym].body[0].Sym, t.Pos)
	case t.Kind == token.Number:
		return e.p.number(t.Sym, t.Pos)
	case t.Kind != token.Ident:
		e.p.fail(t.Pos, "unexpected %q in #if", e.p.set.Text(t.Sym))
	}
	return 0
}

func (p *Preprocessor) number(sym token.Sym, pos token.Pos) int64 {
	text := p.set.Text(sym)
	value, err := strconv.ParseUint(strings.TrimRight(text, "uUlL"), 0, 64)
	if err != nil {
		p.fail(pos, "#if needs integers, not %s", text)
	}
	return int64(value)
}
