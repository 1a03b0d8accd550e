package syntax

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/token"
)

// memory holds statements of the mains that come in variants. Two variants hardly ever have the
// same main, but they share most of its statements.
type memory struct {
	statements map[token.Pos][]remembered
	// size counts tokens.
	size int
	// isOn says that the declaration at hand is such a main.
	isOn bool
}

type remembered struct {
	tokens []token.Token
	depth  int
	stmt   *Stmt
}

// The limits on the tokens in all, on the statements that start at one place, and on their nesting.
const (
	maxRemembered      = 100_000
	maxForms           = 8
	maxRememberedDepth = 3
)

// ParseVariant is Parse for a main of which other variants will come.
func (p *Parser) ParseVariant(tokens []token.Token) (*Decl, []token.Report) {
	m := &p.memory
	if m.statements == nil || m.size > maxRemembered {
		*m = memory{statements: map[token.Pos][]remembered{}}
	}
	m.isOn = true
	defer func() { m.isOn = false }()
	return p.Parse(tokens, false)
}

// rest returns the tokens from the current one on.
func (p *Parser) rest() []token.Token {
	if p.tok.Kind == token.EOF {
		return nil
	}
	return p.all[len(p.all)-len(p.tokens)-1:]
}

// statement parses one, or passes over one that it remembers.
func (p *Parser) statement() *Stmt {
	m := &p.memory
	if !m.isOn || p.depth > maxRememberedDepth {
		return p.newStatement()
	}
	start := p.rest()
	pos := p.tok.Pos
	forms := m.statements[pos]
	for i := range forms {
		known := &forms[i]
		n := len(forms[i].tokens)
		if known.depth == p.depth && n < len(start) && start[n].Sym != token.Else && token.Same(known.tokens, start[:n]) {
			p.tok = start[n-1]
			p.tokens = start[n:]
			p.advance()
			return known.stmt
		}
	}
	questions := p.typeQuestions
	localTypes := len(p.localTypes)
	s := p.newStatement()
	tokens := start[:len(start)-len(p.rest())]
	dependsOnTypes := p.typeQuestions != questions || len(p.localTypes) != localTypes
	if !dependsOnTypes && p.tok.Sym != token.Else {
		s.Shared = m.add(pos, remembered{tokens, p.depth, s})
	}
	return s
}

// add reports whether there was room for a statement.
func (m *memory) add(pos token.Pos, r remembered) bool {
	forms := m.statements[pos]
	hasRoom := len(forms) < maxForms && m.size <= maxRemembered
	if hasRoom {
		r.tokens = slices.Clone(r.tokens)
		forms = append(forms, r)
		m.size += len(r.tokens)
	}
	m.statements[pos] = forms
	return hasRoom
}
