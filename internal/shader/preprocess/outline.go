package preprocess

import (
	"slices"
	"strings"

	"github.com/hpsc/hpsc/internal/shader/arena"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// This file reads what a file says in all its branches, without running it. The lint and the language server use that.

// Outline is what a file says in all its branches, live or not.
type Outline struct {
	Includes []Include
	// Macros holds each #define, and Undefined the names of each #undef.
	Macros    []*Macro
	Undefined []token.Sym
	Tests     []Test
	// IsOpaque says that the file pastes names together or computes an include, and so may read what it does not spell.
	IsOpaque bool
	spelled  []uint64 // a bit for each symbol
}

// Include is an #include with a plain name.
type Include struct {
	Name   string
	Angled bool
	Pos    token.Pos
}

// Test is a name in an #if, #elif, #ifdef or #ifndef.
type Test struct {
	token.Token
	// OnlyPresence says that the test asks whether the name is defined, and that no test goes on to its value.
	OnlyPresence bool
	// Operand is what the name is compared with, or 0.
	Operand token.Sym
}

// Spells reports whether the file has a token.
func (o *Outline) Spells(sym token.Sym) bool {
	return int(sym/64) < len(o.spelled) && o.spelled[sym/64]>>(sym%64)&1 != 0
}

// Outline returns the file's outline.
func (s *Source) Outline(set *token.Set) *Outline {
	s.outlining.Do(func() {
		o := &s.outline
		for _, t := range s.File.Tokens {
			*arena.At(&o.spelled, int(t.Sym/64)) |= 1 << (t.Sym % 64)
		}
		for i := range s.groups {
			o.add(set, s.groups[i:])
		}
	})
	return &s.outline
}

// Code returns the file's tokens outside any directive, in all branches.
func (s *Source) Code() (code []token.Token) {
	for _, g := range s.groups {
		if g.directive == text {
			code = append(code, g.tokens...)
		}
	}
	return code
}

// add notes the first of some groups.
func (o *Outline) add(set *token.Set, groups []group) {
	g := &groups[0]
	isOwn := g.head.Flags&token.System == 0
	switch {
	case g.directive == dirInclude:
		name, angled := headerName(set, g.tokens)
		o.IsOpaque = o.IsOpaque || name == ""
		if name != "" {
			o.Includes = append(o.Includes, Include{name, angled, g.tokens[0].Pos})
		}
	case g.directive == dirDefine && g.macro != nil:
		o.Macros = append(o.Macros, g.macro)
		o.IsOpaque = o.IsOpaque || isOwn && g.macro.pastes
	case g.directive == dirUndef && len(g.tokens) > 0:
		o.Undefined = append(o.Undefined, g.tokens[0].Sym)
	case g.directive >= dirIf && g.directive <= dirElif && isOwn && !g.variant:
		o.addTests(groups)
	}
}

func (o *Outline) addTests(groups []group) {
	g := &groups[0]
	for i, t := range g.tokens {
		if t.Kind != token.Ident || t.Sym == token.Defined {
			continue
		}
		test := Test{Token: t, OnlyPresence: g.asksPresence(i) && !g.readsValue(t.Sym)}
		if len(groups) > 1 && groups[1].directive == dirIf && groups[1].readsValue(t.Sym) {
			test.OnlyPresence = false
		}
		if i+2 < len(g.tokens) && g.tokens[i+1].Sym >= token.Less && g.tokens[i+1].Sym < token.AndAnd {
			test.Operand = g.tokens[i+2].Sym
		}
		o.Tests = append(o.Tests, test)
	}
}

func (g *group) asksPresence(i int) bool {
	before := g.tokens[:i]
	if n := len(before); n > 0 && before[n-1].Sym == token.LParen {
		before = before[:n-1]
	}
	return g.directive == dirIfdef || g.directive == dirIfndef || len(before) > 0 && before[len(before)-1].Sym == token.Defined
}

func (g *group) readsValue(name token.Sym) bool {
	for i, t := range g.tokens {
		if t.Sym == name && !g.asksPresence(i) {
			return true
		}
	}
	return false
}

// headerName reads the rest of an #include line. The name is "" unless that is "a name" or <a name>.
func headerName(set *token.Set, line []token.Token) (name string, angled bool) {
	end := slices.IndexFunc(line, func(t token.Token) bool { return t.Sym == token.Greater })
	switch {
	case len(line) > 0 && line[0].Kind == token.String:
		return strings.Trim(set.Text(line[0].Sym), `"`), false
	case end > 0 && line[0].Sym == token.Less:
		return set.Join(line[1:end]), true
	}
	return "", false
}

// Alias returns the one token that the macro stands for, or 0.
func (m *Macro) Alias() token.Sym {
	if m.function || len(m.body) != 1 {
		return 0
	}
	return m.body[0].Sym
}

// HasParameter reports whether a token of the macro's own definition is one of its parameters.
func (m *Macro) HasParameter(t token.Token) bool {
	return len(m.body) > 0 && m.Pos < t.Pos && t.Pos <= m.body[len(m.body)-1].Pos && slices.Contains(m.params, t.Sym)
}
