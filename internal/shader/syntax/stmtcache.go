package syntax

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/token"
)

// This file caches the syntax trees of the statements of main. Two variants hardly ever have the same main, but they share
// most of its statements. Getting the very same tree again is also what lets the checker reuse its own work on it.
//
// Invariant: a tree is reused only for the very same tokens, at the same depth of nesting. A statement whose parse depended on anything
// else is never cached: one that asked whether a name is a type, one that declares a type, and one that an else follows.

// statementCache holds parsed statements by the position of their first token.
type statementCache struct {
	statements map[token.Pos][]cachedStatement
	// size counts tokens.
	size int
	// isOn says that the declaration at hand is such a main.
	isOn bool
}

type cachedStatement struct {
	tokens []token.Token
	depth  int
	stmt   *Stmt
}

// The limits on the tokens in all, on the statements that start at one place, and on their nesting.
const (
	maxCachedTokens = 100_000
	maxEntries      = 8
	maxCachedDepth  = 3
)

// ParseVariant is Parse for a main of which other variants will come.
func (p *Parser) ParseVariant(tokens []token.Token) (*Decl, []token.Report) {
	m := &p.cache
	if m.statements == nil || m.size > maxCachedTokens {
		*m = statementCache{statements: map[token.Pos][]cachedStatement{}}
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

// statement parses a statement, or skips its tokens if it is in the cache.
func (p *Parser) statement() *Stmt {
	m := &p.cache
	if !m.isOn || p.depth > maxCachedDepth {
		return p.newStatement()
	}
	start := p.rest()
	pos := p.tok.Pos
	entries := m.statements[pos]
	for i := range entries {
		known := &entries[i]
		n := len(entries[i].tokens)
		endsHere := n < len(start) && start[n].Sym != token.Else
		if endsHere && known.depth == p.depth && token.Same(known.tokens, start[:n]) {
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
		s.Shared = m.add(pos, cachedStatement{tokens, p.depth, s})
	}
	return s
}

// add reports whether there was room for a statement.
func (m *statementCache) add(pos token.Pos, r cachedStatement) bool {
	entries := m.statements[pos]
	hasRoom := len(entries) < maxEntries && m.size <= maxCachedTokens
	if hasRoom {
		r.tokens = slices.Clone(r.tokens)
		entries = append(entries, r)
		m.size += len(r.tokens)
	}
	m.statements[pos] = entries
	return hasRoom
}
