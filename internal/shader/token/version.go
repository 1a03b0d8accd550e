package token

import (
	"sync"

	"github.com/zeebo/xxh3"
)

// What a compiler remembers, it knows by its tokens and their positions. So when a file is saved, each line that
// it still has keeps the positions that it had, wherever it has moved to. The set resolves them to where it is now.
//
// A position thus names a token, and says nothing of order. No two tokens of a file have the same.

// Lasting returns the file's tokens with the positions that they keep from one version to the next.
func (f *File) Lasting() []Token {
	if f.lasting == nil {
		return f.Tokens
	}
	return f.lasting
}

// LastingStart is to Start what Lasting is to Tokens.
func (f *File) LastingStart() Pos { return f.lastingStart }

// Saves counts the calls of Succeed.
func (s *Set) Saves() int { return int(s.saves.Load()) }

// Succeed makes a file that was just added the next version of another, which must no longer be compiled.
func (s *Set) Succeed(old, f *File) {
	f.lasting = inherit(old.Lasting(), f.Tokens)
	f.lastingStart = old.lastingStart
	for i, t := range f.lasting {
		// The token that stood at the very start has taken that position with it.
		if t.Pos == old.lastingStart && f.Tokens[i].Pos != f.base {
			f.lastingStart = f.base
		}
	}
	f.places = sync.OnceValue(f.findPlaces)
	f.latest = old.latest
	f.latest.Store(f)
	s.saves.Add(1)
}

// findPlaces returns the file's own position for each lasting one.
func (f *File) findPlaces() map[Pos]Pos {
	places := make(map[Pos]Pos, len(f.Tokens)+1)
	places[f.lastingStart] = f.base
	for i, t := range f.lasting {
		places[t.Pos] = f.Tokens[i].Pos
	}
	return places
}

// Locate returns the file that holds a position, or nil, and the position that the file's Tokens have there.
// That is the latest version, unless the line is gone.
func (s *Set) Locate(pos Pos) (*File, Pos) {
	f := s.File(pos)
	if f == nil {
		return nil, 0
	}
	if latest := f.latest.Load(); latest != f {
		if own, isKept := latest.places()[pos]; isKept {
			return latest, own
		}
	}
	return f, pos
}

// line is the tokens of one, with a hash of their spellings.
type line struct {
	tokens []Token
	hash   uint64
}

func cutLines(tokens []Token) (lines []line) {
	var spelling []byte
	for len(tokens) > 0 {
		n := 1
		for n < len(tokens) && tokens[n].Flags&LineStart == 0 {
			n++
		}
		spelling = spelling[:0]
		for _, t := range tokens[:n] {
			spelling = append(spelling, byte(t.Sym), byte(t.Sym>>8), byte(t.Sym>>16))
		}
		lines = append(lines, line{tokens[:n], xxh3.Hash(spelling)})
		tokens = tokens[n:]
	}
	return lines
}

// inherit returns a copy of some tokens, in which each line that is among the old ones has the positions from there.
// A wrong match costs only time, since whatever is remembered is also compared by its spelling.
func inherit(old, tokens []Token) []Token {
	lasting := append([]Token{}, tokens...)
	olds := newOldLines(cutLines(old))
	for _, l := range cutLines(lasting) {
		match := olds.take(l.hash)
		for i := range min(len(match), len(l.tokens)) {
			l.tokens[i].Pos = match[i].Pos
		}
	}
	return lasting
}

// oldLines hands out each line of an old version once.
type oldLines struct {
	lines []line
	// byHash has the index of each line, or ambiguous.
	byHash map[uint64]int
	// next follows the last that was taken.
	next int
}

const ambiguous = -1

func newOldLines(lines []line) *oldLines {
	o := &oldLines{lines: lines, byHash: make(map[uint64]int, len(lines))}
	for i, l := range lines {
		if _, isRepeated := o.byHash[l.hash]; isRepeated {
			i = ambiguous
		}
		o.byHash[l.hash] = i
	}
	return o
}

// take returns the tokens of the line with a hash, or nil. Of those that repeat, such as a lone brace, it takes only the next.
func (o *oldLines) take(hash uint64) []Token {
	at := o.next
	if at == len(o.lines) || o.lines[at].hash != hash {
		var isKnown bool
		if at, isKnown = o.byHash[hash]; !isKnown || at == ambiguous {
			return nil
		}
	}
	tokens := o.lines[at].tokens
	o.lines[at].tokens, o.next = nil, at+1
	return tokens
}
