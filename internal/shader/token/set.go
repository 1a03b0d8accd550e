package token

import (
	"bytes"
	"sort"
	"sync"
	"sync/atomic"

	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/hps/diag"
)

// Set holds the files and spellings of one build. It is safe for concurrent use.
type Set struct {
	mu      sync.RWMutex
	ids     map[string]Sym
	symbols []symbol
	files   []*File
	next    Pos
	// published is symbols as of the last addition, readable without the lock.
	published atomic.Pointer[[]symbol]
}

type symbol struct {
	text string
	hash uint64
}

// File is a tokenised source.
type File struct {
	Path    string
	Text    []byte
	Tokens  []Token
	Reports []Report
	base    Pos
	lines   func() []int
}

// NewSet returns a set that has only the constant symbols.
func NewSet() *Set {
	const usual = 2048
	s := &Set{ids: make(map[string]Sym, usual), symbols: make([]symbol, 0, usual), next: 1}
	for _, text := range spellings {
		s.intern([]byte(text))
	}
	s.publish()
	return s
}

func (s *Set) intern(text []byte) Sym {
	if sym, ok := s.ids[string(text)]; ok {
		return sym
	}
	sym := Sym(len(s.symbols))
	owned := string(text)
	s.ids[owned] = sym
	s.symbols = append(s.symbols, symbol{owned, xxh3.Hash(text)})
	return sym
}

func (s *Set) publish() {
	symbols := s.symbols
	s.published.Store(&symbols)
}

// Intern returns the symbol of a spelling.
func (s *Set) Intern(text string) Sym {
	s.mu.RLock()
	sym, ok := s.ids[text]
	s.mu.RUnlock()
	if ok {
		return sym
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	defer s.publish()
	return s.intern([]byte(text))
}

// Text returns the spelling of a symbol.
func (s *Set) Text(sym Sym) string { return (*s.published.Load())[sym].text }

// Add tokenises UTF-8 text as a new file. Every token gets the given flags.
func (s *Set) Add(path string, text []byte, flags Flags) *File {
	if bytes.IndexByte(text, '\r') >= 0 {
		text = bytes.ReplaceAll(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	}
	f := &File{Path: path, Text: text}
	f.lines = sync.OnceValue(func() (starts []int) {
		for at, n := 0, 0; n >= 0; at += n + 1 {
			starts = append(starts, at)
			n = bytes.IndexByte(text[at:], '\n')
		}
		return starts
	})
	s.mu.Lock()
	f.base = s.next
	s.next += Pos(len(text) + 1)
	s.files = append(s.files, f)
	s.mu.Unlock()
	f.Tokens, f.Reports = s.scan(text, f.base, flags)
	return f
}

// Scan tokenises text that has no file. Every token gets the given position.
func (s *Set) Scan(text string, pos Pos) []Token {
	tokens, _ := s.scan([]byte(text), 0, 0)
	for i := range tokens {
		tokens[i].Pos = pos
		tokens[i].Flags &^= LineStart
	}
	return tokens
}

// Start returns the position of the file's first byte.
func (f *File) Start() Pos { return f.base }

// LineStart returns the position of the start of a line, or 0 if there is no such line.
func (f *File) LineStart(line int) Pos {
	if line < 1 || line > len(f.lines()) {
		return 0
	}
	return f.base + Pos(f.lines()[line-1])
}

// File returns the file that a position comes from, or nil.
func (s *Set) File(pos Pos) *File {
	s.mu.RLock()
	defer s.mu.RUnlock()
	i := sort.Search(len(s.files), func(i int) bool { return s.files[i].base > pos })
	if i == 0 {
		return nil
	}
	return s.files[i-1]
}

// Line returns the path and line number of a position.
func (s *Set) Line(pos Pos) (string, int) {
	f := s.File(pos)
	if f == nil {
		return "", 0
	}
	return f.Path, f.lineOf(pos)
}

func (f *File) lineOf(pos Pos) int { return sort.SearchInts(f.lines(), int(pos-f.base)+1) }

// Diagnose resolves a report to its file, line and column.
func (s *Set) Diagnose(r Report) diag.Diagnostic {
	if r.Warning {
		r.Warning = false
		return s.Diagnose(r).AsWarning(r.Code)
	}
	f := s.File(r.Pos)
	if f == nil {
		return diag.Diagnostic{Severity: diag.Error, Message: r.Message}
	}
	line := f.lineOf(r.Pos)
	start := f.lines()[line-1]
	d := diag.At(diag.Error, f.Path, f.Text[start:], int(r.Pos-f.base)-start, r.Message)
	d.Line = line
	if r.Note != "" {
		d.Notes = []string{r.Note}
	}
	return d
}

// Join spells tokens on one line, with a space wherever the source had one.
func (s *Set) Join(tokens []Token) string {
	var b []byte
	for i, t := range tokens {
		if i > 0 && t.Flags&Space != 0 {
			b = append(b, ' ')
		}
		b = append(b, s.Text(t.Sym)...)
	}
	return string(b)
}
