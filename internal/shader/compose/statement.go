package compose

import (
	"github.com/hpsc/hpsc/internal/shader/token"
)

// cursor reads just enough of the grammar to tell where statements begin and end.
type cursor struct {
	t      *translator
	tokens []token.Token
	last   token.Token
}

func (c *cursor) peek() token.Token {
	if len(c.tokens) == 0 {
		return token.Token{}
	}
	return c.tokens[0]
}

func (c *cursor) next() token.Token {
	if len(c.tokens) == 0 {
		c.t.fail(c.last.Pos, "the code ends too early, after %q", c.t.text(c.last))
	}
	c.last = c.tokens[0]
	c.tokens = c.tokens[1:]
	return c.last
}

// until reads up to a token for which done holds outside any bracket.
func (c *cursor) until(done func(token.Token) bool) []token.Token {
	all := c.tokens
	for depth := 0; ; {
		switch c.next().Sym {
		case token.LParen, token.LBracket, token.LBrace:
			depth++
		case token.RParen, token.RBracket, token.RBrace:
			depth--
			if depth < 0 {
				c.t.fail(c.last.Pos, `expected ";" before %q`, c.t.text(c.last))
			}
		}
		if depth == 0 && done(c.last) {
			return all[:len(all)-len(c.tokens)]
		}
	}
}

// group reads from an opening bracket to its partner.
func (c *cursor) group() []token.Token { return c.until(func(token.Token) bool { return true }) }

func (c *cursor) through(end token.Sym) []token.Token {
	return c.until(func(t token.Token) bool { return t.Sym == end })
}

func (t *translator) function(body []token.Token) []token.Token {
	t.budget -= len(body)
	if t.budget < 0 {
		t.fail(body[0].Pos, "the translated shader grows too large")
	}
	mark := len(t.inserted)
	out := (&walker{cursor: cursor{t, body, body[0]}, live: true, scope: mark}).statement(nil)
	t.lapse(mark)
	return out
}

// walker translates statements. While it is not live it only skips them, so a dropped block needs nothing.
type walker struct {
	cursor
	live  bool
	depth int
	scope int // the mark of the innermost branch
}

func (w *walker) emit(out []token.Token, tokens ...token.Token) []token.Token {
	if !w.live {
		return out
	}
	return append(out, tokens...)
}

// header translates tokens that belong to the current statement, and drops it if they call None.
func (w *walker) header(out, tokens []token.Token) (before, translated []token.Token) {
	if w.live {
		out, translated, w.live = w.t.expression(out, tokens)
	}
	return out, translated
}

func (w *walker) statement(out []token.Token) []token.Token {
	const maxDepth = 256
	w.depth++
	if w.depth > maxDepth {
		w.t.fail(w.last.Pos, "code nests deeper than the limit of %d", maxDepth)
	}
	live := w.live
	defer func() {
		w.live = live
		w.depth--
	}()
	var head, rest []token.Token
	for w.peek().Sym == token.LBracket { // HLSL's [unroll] and the like
		head = append(head, w.group()...)
	}
	switch first := w.peek(); first.Sym {
	case token.LBrace:
		out = w.emit(out, w.next())
		for w.peek().Sym != token.RBrace {
			out = w.statement(out)
		}
		return w.emit(out, w.next())
	case token.ContextIf, token.ContextIfNot:
		return w.contextIf(out)
	case token.Case, token.Default:
		w.t.lapse(w.scope)
		return w.emit(out, w.through(token.Colon)...)
	case token.If, token.For, token.While, token.Switch:
		head = append(head, w.next())
		out, rest = w.header(out, w.group())
		out = w.branch(w.emit(w.emit(out, head...), rest...))
		if first.Sym == token.If && w.peek().Sym == token.Else {
			out = w.branch(w.emit(out, w.next()))
		}
		return out
	case token.Do:
		head = w.branch(append(head, w.next()))
	}
	out, rest = w.header(out, w.through(token.Semicolon))
	return w.emit(w.emit(out, head...), rest...)
}

// branch translates a statement that may not run. It gets braces, since it may grow or vanish.
func (w *walker) branch(out []token.Token) []token.Token {
	outer := w.scope
	w.scope = len(w.t.inserted)
	if at := w.peek(); at.Sym == token.LBrace {
		out = w.statement(out)
	} else {
		braces := w.t.set.Scan(" { }", at.Pos)
		out = w.emit(w.statement(w.emit(out, braces[0])), braces[1])
	}
	w.t.lapse(w.scope)
	w.scope = outer
	return out
}

func (w *walker) contextIf(out []token.Token) []token.Token {
	keyword := w.next()
	test := w.group()
	if len(test) == 5 && test[1].Sym == token.Context && test[2].Sym == token.Dot {
		test = test[2:]
	}
	if len(test) != 3 || test[1].Kind != token.Ident {
		w.t.fail(keyword.Pos, "write %s(context.name) { ... }", w.t.text(keyword))
	}
	live := w.live
	holds := w.t.context[test[1].Sym] != absent
	taken := holds == (keyword.Sym == token.ContextIf)
	w.live = live && taken
	out = w.statement(out)
	if w.peek().Sym == token.Else {
		w.next()
		w.live = live && !taken
		out = w.statement(out)
	}
	return out
}
