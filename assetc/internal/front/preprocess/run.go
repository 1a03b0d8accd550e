// Package preprocess is a C preprocessor that asks for the defines that differ
// between slots only when it really needs one. Two slots that give the same
// answers share one run.
package preprocess

import (
	"slices"

	"github.com/hpsc/hpsc/assetc/internal/front/token"
	"github.com/hpsc/hpsc/assetc/internal/slab"
)

// Limits that turn runaway input into a quick refusal.
const (
	maxIncludeDepth = 64
	maxMacroDepth   = 256
	maxParams       = 256
	maxTokens       = 4_000_000 // handled in one run, expansions included
	maxSpelling     = 64 << 10  // of a pasted or quoted token
)

// Host supplies what lies outside the source text.
type Host interface {
	// Include finds a header. It may return a warning with it.
	Include(from *Source, name string, angled bool) (header *Source, warning string, err error)
	// Define returns the slot's value for a Variable, or nil if it has none.
	Define(name token.Sym) *Macro
	// Condition decides a ##if.
	Condition(text string) (bool, error)
}

// Variable is a define whose value differs between slots.
type Variable struct {
	Name token.Sym
	// Numeric promises that every value is one number. Such a define cannot
	// change the shape of an #if, so it is read only if its value is needed.
	Numeric bool
}

// Input is all that one run needs.
type Input struct {
	Host      Host
	Fixed     []*Macro
	Variables []Variable
	// Varyings is nil for a compute shader.
	Varyings *Source
	Main     *Source
}

// Output is valid until the next run of its Preprocessor.
type Output struct {
	Varyings []token.Token
	// Interface holds the $input and $output lines, each starting with its $.
	Interface []token.Token
	// Passed holds the #extension and #pragma lines, each starting with its #.
	Passed []token.Token
	Code   []token.Token
	// Digest is that of Code.
	Digest  token.Digest
	Reports []token.Report
	// Extended says that a ## directive was met, which no other preprocessor knows.
	Extended bool
}

type state uint8

const (
	undefined state = iota
	defined
	expanding
	unread
	unreadNumeric
	absent     // a Variable that the slot does not define
	positional // __LINE__ and __FILE__
)

// Preprocessor holds buffers that runs reuse. It serves one goroutine.
type Preprocessor struct {
	set       *token.Set
	host      Host
	states    []state  // by symbol
	macros    []*Macro // by symbol
	varies    []bool   // by symbol
	touched   []token.Sym
	files     []openFile
	frames    []frame
	once      []*Source
	tests     []test
	budget    int
	depth     int
	arena     []token.Token
	spare     [][]token.Token
	arguments [][][]token.Token // by depth
	pasted    map[[2]token.Sym]token.Token
	out       Output

	memory memory
	era    *era
	// outsideEvents counts the uses of a Variable, the warnings, and the moves to another group.
	outsideEvents int
}

type openFile struct {
	source *Source
	next   int // index of the next group
	text   []token.Token
	tests  int // how many conditionals were open on entry
}

// New returns a preprocessor for the files of a set.
func New(set *token.Set) *Preprocessor {
	return &Preprocessor{set: set, pasted: map[[2]token.Sym]token.Token{}}
}

// Run preprocesses one shader. It stops at the first error.
func (p *Preprocessor) Run(in Input) (out *Output) {
	for _, sym := range p.touched {
		p.states[sym], p.macros[sym], p.varies[sym] = undefined, nil, false
	}
	p.era = p.memory.begin()
	p.host, p.budget, p.depth = in.Host, maxTokens, 0
	p.touched, p.files, p.frames, p.once, p.tests, p.arena = p.touched[:0], p.files[:0], p.frames[:0], p.once[:0], p.tests[:0], p.arena[:0]
	p.out = Output{Varyings: p.out.Varyings[:0], Interface: p.out.Interface[:0], Code: p.out.Code[:0], Digest: p.out.Digest}
	p.bind(token.LineMacro, positional, nil)
	p.bind(token.FileMacro, positional, nil)
	for _, m := range in.Fixed {
		p.bind(m.Name, defined, m)
	}
	for _, v := range in.Variables {
		if v.Numeric {
			p.bind(v.Name, unreadNumeric, nil)
		} else {
			p.bind(v.Name, unread, nil)
		}
		p.varies[v.Name] = true
	}
	out = &p.out
	defer token.Catch(&out.Reports)
	if in.Varyings != nil {
		out.Varyings = p.file(in.Varyings, out.Varyings)
	}
	out.Code = p.file(in.Main, out.Code)
	return out
}

// Macro returns what a name stood for at the end of the last run, or nil.
func (p *Preprocessor) Macro(name token.Sym) *Macro {
	if p.state(name) == undefined {
		return nil
	}
	return p.macros[name]
}

// file preprocesses a source, and makes the output's digest that of the result.
func (p *Preprocessor) file(s *Source, out []token.Token) []token.Token {
	p.enter(s)
	digest := &p.out.Digest
	digest.Reset()
	for p.peek() != nil {
		f := &p.files[len(p.files)-1]
		g := &f.source.groups[f.next-1]
		isWhole := len(f.text) == len(g.tokens)
		if isWhole {
			if known := p.recall(g); known != nil {
				out, f.text = append(slab.Grow(out, len(known.tokens)), known.tokens...), nil
				digest.Join(&known.digest)
				continue
			}
		}
		start, before := len(out), p.mark()
		p.arena = p.arena[:0] // no frame is open, so nothing points into it
		out = p.text(out)
		p.set.Digest(digest, out[start:])
		if !isWhole {
			continue
		}
		if o := p.remember(g, before, len(out)-start); o != nil {
			o.tokens = slices.Clone(out[start:])
			o.digest = p.set.DigestOf(o.tokens)
		}
	}
	return out
}

// text expands the rest of the group of text at hand. The arguments of a macro may take it into a later one, or past the last.
func (p *Preprocessor) text(out []token.Token) []token.Token {
	for {
		if p.pendingFrame() == nil {
			if len(p.files) == 0 {
				return out
			}
			// Most tokens name no macro, and are copied in bulk.
			f := &p.files[len(p.files)-1]
			n, states := 0, p.states
			for _, t := range f.text {
				if int(t.Sym) < len(states) && states[t.Sym] != undefined {
					break
				}
				n++
			}
			if out, f.text = append(slab.Grow(out, n+1), f.text[:n]...), f.text[n:]; len(f.text) == 0 {
				return out
			}
		}
		t, _ := p.next()
		if !p.expand(&t) {
			out = append(out, t)
		}
	}
}

func (p *Preprocessor) enter(s *Source) {
	if len(s.File.Reports) > 0 {
		panic(token.Abort{Report: s.File.Reports[0]})
	}
	p.spend(len(s.File.Tokens)+1, s.File.Start())
	p.files = append(p.files, openFile{source: s, tests: len(p.tests)})
}

// pendingFrame leaves the frames that have been read, and returns the innermost other one, or nil. A sealed one is never left.
func (p *Preprocessor) pendingFrame() *frame {
	for len(p.frames) > 0 {
		f := &p.frames[len(p.frames)-1]
		if len(f.tokens) > 0 || f.macro == nil {
			return f
		}
		p.states[f.macro.Name] = defined
		p.frames = p.frames[:len(p.frames)-1]
	}
	return nil
}

// peek returns the list whose first token comes next, or nil at the end of the
// input or of a sealed frame. It carries out directives on the way.
func (p *Preprocessor) peek() *[]token.Token {
	if f := p.pendingFrame(); f != nil && len(f.tokens) > 0 {
		return &f.tokens
	} else if f != nil {
		return nil
	}
	for len(p.files) > 0 {
		f := &p.files[len(p.files)-1]
		if len(f.text) > 0 {
			return &f.text
		}
		p.outsideEvents++
		switch {
		case f.next < len(f.source.groups):
			f.next++
			p.group(f, &f.source.groups[f.next-1])
		case len(p.tests) > f.tests:
			open := p.tests[len(p.tests)-1].opener
			p.fail(open.head.Pos, "this %sif has no %[1]sendif", open.prefix())
		default:
			p.files = p.files[:len(p.files)-1]
		}
	}
	return nil
}

func (p *Preprocessor) next() (token.Token, bool) {
	list := p.peek()
	if list == nil {
		return token.Token{}, false
	}
	t := (*list)[0]
	*list = (*list)[1:]
	return t, true
}

func (p *Preprocessor) state(sym token.Sym) state {
	if int(sym) < len(p.states) {
		return p.states[sym]
	}
	return undefined
}

// read is state, after asking the host for a variable that is still unread. It is never absent.
func (p *Preprocessor) read(sym token.Sym) state {
	if s := p.state(sym); s == undefined || !p.varies[sym] {
		return s
	}
	p.outsideEvents++
	if s := p.states[sym]; s == unread || s == unreadNumeric {
		p.states[sym], p.macros[sym] = absent, p.host.Define(sym)
		if p.macros[sym] != nil {
			p.states[sym] = defined
		}
	}
	if p.states[sym] == absent {
		return undefined
	}
	return p.states[sym]
}

// bind changes what a name stands for, and so starts a new era.
func (p *Preprocessor) bind(sym token.Sym, s state, m *Macro) {
	p.put(sym, s, m)
	p.era = p.memory.after(p.era, change{sym, s, m})
}

func (p *Preprocessor) put(sym token.Sym, s state, m *Macro) {
	if grow := int(sym) + 1 - len(p.states); grow > 0 {
		p.states = append(p.states, make([]state, grow+256)...)
		p.macros = append(p.macros, make([]*Macro, grow+256)...)
		p.varies = append(p.varies, make([]bool, grow+256)...)
	}
	p.states[sym], p.macros[sym] = s, m
	p.touched = append(p.touched, sym)
}

func (p *Preprocessor) spend(n int, pos token.Pos) {
	if p.budget -= n; p.budget < 0 {
		p.fail(pos, "includes and macro expansions grow past the limit of %d tokens", maxTokens)
	}
}

func (p *Preprocessor) fail(pos token.Pos, format string, args ...any) {
	panic(token.Abort{Report: token.Errorf(pos, format, args...)})
}

func (p *Preprocessor) warn(pos token.Pos, format string, args ...any) {
	const maxWarnings = 200
	p.outsideEvents++
	if len(p.out.Reports) < maxWarnings {
		p.out.Reports = append(p.out.Reports, token.Warnf(pos, format, args...))
	}
}
