package preprocess

import (
	"path/filepath"
	"slices"
	"strconv"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/shader/arena"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// This file expands macros, as C does. The arguments are expanded first and put into the body. The result is then pushed as
// a frame, and read again for more macros. A macro cannot expand inside its own frame, which ends any recursion.

// frame is a list of tokens being read again. Its macro cannot expand until the
// frame is left. A frame with no macro is sealed: reading stops at its end.
type frame struct {
	tokens []token.Token
	macro  *Macro
}

// placement is the part of a macro name's flags that passes to its expansion.
const placement = token.Space | token.LineStart

// expand starts the expansion of t and reports true, or leaves t to be output.
func (p *Preprocessor) expand(t *token.Token) bool {
	if t.Flags&token.NoExpand != 0 {
		return false
	}
	switch p.read(t.Sym) {
	case undefined:
		return false
	case expanding:
		t.Flags |= token.NoExpand
		return false
	case positional:
		p.expandPlace(t)
		return false
	}
	m := p.macros[t.Sym]
	p.depth++
	if p.depth+len(p.frames) > maxMacroDepth {
		p.fail(t.Pos, "macro expansions nest deeper than the limit of %d", maxMacroDepth)
	}
	var args [][]token.Token
	if m.function {
		if list := p.peek(); list == nil || (*list)[0].Sym != token.LParen {
			p.depth--
			return false
		}
		// Each depth has its own list, since the arguments are expanded while they are in use.
		if len(p.arguments) <= p.depth {
			p.arguments = append(p.arguments, make([][][]token.Token, p.depth+1)...)
		}
		args = p.collect(m, *t, p.arguments[p.depth][:0])
		p.arguments[p.depth] = args
		if p.macros[m.Name] != m {
			p.bind(m.Name, defined, m) // a directive among its arguments does not outlast the call
		}
	}
	body := p.substitute(m, *t, args)
	p.depth--
	p.frames = append(p.frames, frame{body, m})
	p.states[m.Name] = expanding
	return true
}

// expandPlace replaces __LINE__ or __FILE__.
func (p *Preprocessor) expandPlace(t *token.Token) {
	var f openFile
	if len(p.files) > 0 {
		f = p.files[len(p.files)-1]
	}
	path, line := p.set.Line(t.Pos)
	switch {
	case t.Sym == token.LineMacro:
		t.Sym = p.set.Intern(strconv.Itoa(line + f.lineShift))
		t.Kind = token.Number
	case f.name.Sym != token.None:
		t.Sym = f.name.Sym
		t.Kind = f.name.Kind
	default:
		t.Sym = p.set.Intern(strconv.Quote(filepath.Base(path)))
		t.Kind = token.String
	}
}

// borrow returns an empty scratch list; keep moves it to storage that lasts until all frames are left.
func (p *Preprocessor) borrow() []token.Token {
	if n := len(p.spare); n > 0 {
		list := p.spare[n-1]
		p.spare = p.spare[:n-1]
		return list[:0]
	}
	return nil
}

func (p *Preprocessor) keep(list []token.Token, pos token.Pos) []token.Token {
	p.spend(len(list)+1, pos)
	start := len(p.arena)
	p.arena = append(arena.Grow(p.arena, len(list)), list...)
	p.spare = append(p.spare, list)
	return p.arena[start:len(p.arena):len(p.arena)]
}

func (p *Preprocessor) collect(m *Macro, name token.Token, args [][]token.Token) [][]token.Token {
	p.next()
	arg := p.borrow()
	for depth := 0; depth >= 0; {
		t, ok := p.next()
		switch {
		case !ok:
			p.fail(name.Pos, "the arguments of macro %s have no closing )", p.set.Text(m.Name))
		case t.Sym == token.LParen:
			depth++
		case t.Sym == token.RParen:
			depth--
		case t.Sym == token.Comma && depth == 0 && (!m.variadic || len(args) < len(m.params)-1):
			args = append(args, p.keep(arg, name.Pos))
			arg = p.borrow()
			continue
		case p.state(t.Sym) == expanding:
			t.Flags |= token.NoExpand
		}
		if depth >= 0 {
			t.Flags &^= token.LineStart
			arg = append(arg, t)
		}
	}
	if last := p.keep(arg, name.Pos); len(last) > 0 || len(args) > 0 || len(m.params) > 0 {
		args = append(args, last)
	}
	if m.variadic && len(args) == len(m.params)-1 {
		args = append(args, nil)
	}
	switch {
	case len(args) < len(m.params):
		p.fail(name.Pos, "macro %s takes %d arguments, not %d", p.set.Text(m.Name), len(m.params), len(args))
	case len(args) > len(m.params):
		// C refuses this, but bgfx's preprocessor lets it pass, and HARFANG's own shaders rely on that.
		p.warn(diag.Macro, name.Pos, "macro %s takes %d arguments, not %d; the rest are dropped", p.set.Text(m.Name), len(m.params), len(args))
	}
	return args
}

// expandList appends the full expansion of tokens, which see nothing after them.
func (p *Preprocessor) expandList(out, tokens []token.Token) []token.Token {
	if !slices.ContainsFunc(tokens, func(t token.Token) bool { return p.state(t.Sym) != undefined }) {
		return append(out, tokens...)
	}
	p.frames = append(p.frames, frame{tokens: tokens})
	for t, ok := p.next(); ok; t, ok = p.next() {
		if !p.expand(&t) {
			out = append(out, t)
		}
	}
	p.frames = p.frames[:len(p.frames)-1]
	return out
}

func (p *Preprocessor) substitute(m *Macro, name token.Token, args [][]token.Token) []token.Token {
	out := p.borrow()
	operand := 0 // where the left side of a ## starts; it is empty if that is len(out)
	for i := 0; i < len(m.body); i++ {
		t := m.body[i]
		if t.Sym == token.HashHash {
			continue
		}
		glued := m.pastes && i > 0 && m.body[i-1].Sym == token.HashHash
		raw := glued || m.pastes && i+1 < len(m.body) && m.body[i+1].Sym == token.HashHash
		start := len(out)
		param := slices.Index(m.params, t.Sym)
		switch {
		case t.Sym == token.Hash && i+1 < len(m.body) && slices.Contains(m.params, m.body[i+1].Sym):
			i++
			quoted := strconv.Quote(p.set.Join(args[slices.Index(m.params, m.body[i].Sym)]))
			out = append(out, token.Token{Sym: p.set.Intern(p.spelling(quoted, name.Pos)), Pos: name.Pos, Kind: token.String})
		case param < 0 && t.Sym == token.LineMacro && p.lastRead > name.Pos && p.set.File(p.lastRead) == p.set.File(name.Pos):
			// In the body of a macro it is the line on which the call ends.
			out = append(out, token.Token{Sym: t.Sym, Pos: p.lastRead, Kind: t.Kind})
		case param < 0:
			out = append(out, token.Token{Sym: t.Sym, Pos: name.Pos, Kind: t.Kind, Flags: name.Flags & token.System})
		case raw:
			out = append(out, args[param]...)
		default:
			out = p.expandList(out, args[param])
		}
		if len(out) > p.budget {
			p.spend(len(out), name.Pos)
		}
		if len(out) > start {
			out[start].Flags = out[start].Flags&^placement | t.Flags&token.Space
		}
		if !glued {
			operand = start
		} else if operand < start && start < len(out) {
			out[start-1] = p.paste(out[start-1], out[start], name.Pos)
			out = slices.Delete(out, start, start+1)
		}
	}
	if len(out) > 0 {
		out[0].Flags = out[0].Flags&^placement | name.Flags&placement
	}
	return p.keep(out, name.Pos)
}

func (p *Preprocessor) spelling(text string, pos token.Pos) string {
	if len(text) > maxSpelling {
		p.fail(pos, "macro expansion makes a token longer than the limit of %d bytes", maxSpelling)
	}
	p.spend(len(text)/8, pos)
	return text
}

func (p *Preprocessor) paste(left, right token.Token, pos token.Pos) token.Token {
	key := [2]token.Sym{left.Sym, right.Sym}
	text := p.spelling(p.set.Text(left.Sym)+p.set.Text(right.Sym), pos)
	joined, ok := p.pasted[key]
	if !ok {
		tokens := p.set.Scan(text, 0)
		if len(tokens) != 1 {
			p.fail(pos, "## makes %.80q, which is not one token", text)
		}
		joined = tokens[0]
		p.pasted[key] = joined
	}
	joined.Pos = left.Pos
	joined.Flags = left.Flags &^ token.NoExpand
	return joined
}
