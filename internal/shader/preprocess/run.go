// Package preprocess is a C preprocessor that asks for the defines that differ
// between slots only when it really needs one. Two slots that give the same
// answers share one run.
package preprocess

import (
	"slices"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/shader/arena"
	"github.com/hpsc/hpsc/internal/shader/token"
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
	// KeepComments asks for Output.Comments.
	KeepComments bool
	// OnBranch, if not nil, is told of each #if, #elif, #else and #endif, and whether what follows is compiled.
	OnBranch func(pos token.Pos, isLive bool)
}

// Output is valid until the next run of its Preprocessor, which may build on it, so its lists must not be changed.
type Output struct {
	Varyings []token.Token
	// Interface holds the $input and $output lines, each starting with its $.
	Interface []token.Token
	// Passed holds the #extension and #pragma lines, each starting with its #.
	Passed []token.Token
	Code   []token.Token
	// Comments holds those of the text that no #if has skipped, in order.
	Comments []Comment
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
	onBranch  func(token.Pos, bool)
	states    []state  // by symbol
	macros    []*Macro // by symbol
	varies    []bool   // by symbol
	undo      []change // what each change replaced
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

	// lastRead is the position of the last token that was taken from a file, and not from an expansion.
	lastRead   token.Pos
	isRowMajor bool

	keepsComments bool
	checkpoint    checkpoint
	hasAsked      bool
}

type openFile struct {
	source *Source
	next   int // index of the next group
	text   []token.Token
	tests  int // how many conditionals were open on entry
	// comments holds those that are still to be kept or skipped.
	comments []Comment
	// After a #line, lineShift is added to __LINE__, and name may stand for __FILE__.
	lineShift int
	name      token.Token
}

// New returns a preprocessor for the files of a set.
func New(set *token.Set) *Preprocessor {
	return &Preprocessor{set: set, pasted: map[[2]token.Sym]token.Token{}}
}

// Run preprocesses one shader. It stops at the first error.
func (p *Preprocessor) Run(in Input) (out *Output) {
	p.host = in.Host
	p.onBranch = in.OnBranch
	p.hasAsked = false
	p.depth = 0
	p.frames = p.frames[:0]
	out = &p.out
	canResume := !in.KeepComments && in.OnBranch == nil && !token.Failed(out.Reports) && p.checkpoint.fits(&in)
	defer token.Catch(&out.Reports)
	if canResume {
		p.resume()
	} else {
		p.start(&in)
	}
	for p.peek() != nil {
		out.Code = p.textGroup(out.Code)
		p.takeCheckpoint(&in, out.Code)
	}
	return out
}

// start gets a run as far as the first line of its main source.
func (p *Preprocessor) start(in *Input) {
	p.undoTo(0)
	clear(p.varies)
	p.budget = maxTokens
	p.isRowMajor = false
	p.keepsComments = false
	p.files = p.files[:0]
	p.once = p.once[:0]
	p.tests = p.tests[:0]
	p.checkpoint.input = Input{}
	p.checkpoint.includes = p.checkpoint.includes[:0]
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
	if in.Varyings != nil {
		p.enter(in.Varyings)
		for p.peek() != nil {
			p.out.Varyings = p.textGroup(p.out.Varyings)
		}
	}
	p.out.Digest.Reset()
	p.keepsComments = in.KeepComments
	p.enter(in.Main)
}

// Macro returns what a name stood for at the end of the last run, or nil.
func (p *Preprocessor) Macro(name token.Sym) *Macro {
	if p.state(name) == undefined {
		return nil
	}
	return p.macros[name]
}

// textGroup appends what the text at hand gives, and adds that to the output's digest.
func (p *Preprocessor) textGroup(out []token.Token) []token.Token {
	start := len(out)
	out = p.text(out)
	for i := start; p.isRowMajor && i < len(out); i++ {
		out[i].Flags |= token.RowMajor
	}
	p.set.Digest(&p.out.Digest, out[start:])
	return out
}

// text expands a group of text. The arguments of a macro may take it on to the end of a later one, or past the last.
func (p *Preprocessor) text(out []token.Token) []token.Token {
	for {
		if p.pendingFrame() == nil {
			if len(p.files) == 0 {
				return out
			}
			p.arena = p.arena[:0] // no frame is open, so nothing points into it
			// Most tokens name no macro, and are copied in bulk.
			f := &p.files[len(p.files)-1]
			n := 0
			states := p.states
			for _, t := range f.text {
				if int(t.Sym) < len(states) && states[t.Sym] != undefined {
					break
				}
				n++
			}
			out = append(arena.Grow(out, n+1), f.text[:n]...)
			f.text = f.text[n:]
			if len(f.text) == 0 {
				return out
			}
		}
		t, _ := p.next()
		if !p.expand(&t) {
			out = append(arena.Grow(out, 1), t)
		}
	}
}

func (p *Preprocessor) enter(s *Source) {
	if len(s.File.Reports) > 0 {
		panic(token.Abort{Report: s.File.Reports[0]})
	}
	p.spend(len(s.File.Tokens)+1, s.File.Start())
	p.files = append(p.files, openFile{source: s, tests: len(p.tests)})
	if p.keepsComments {
		p.files[len(p.files)-1].comments = commentsOf(s.File)
	}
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
		switch {
		case f.next < len(f.source.groups):
			f.next++
			p.passComments(f, &f.source.groups[f.next-1])
			p.group(f, &f.source.groups[f.next-1])
		case len(p.tests) > f.tests:
			open := p.tests[len(p.tests)-1].opener
			p.fail(open.head.Pos, "this %sif has no %[1]sendif", open.prefix())
		default:
			p.passComments(f, nil)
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
	if len(p.frames) == 0 {
		p.lastRead = t.Pos
	}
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
	if s := p.states[sym]; s == unread || s == unreadNumeric {
		p.hasAsked = true
		if m := p.host.Define(sym); m != nil {
			p.bind(sym, defined, m)
		} else {
			p.bind(sym, absent, nil)
		}
	}
	if p.states[sym] == absent {
		return undefined
	}
	return p.states[sym]
}

// change is what a name stood for before a definition, an #undef, or the reading of a Variable.
type change struct {
	name  token.Sym
	state state
	macro *Macro
}

// bind changes what a name stands for.
func (p *Preprocessor) bind(sym token.Sym, s state, m *Macro) {
	if grow := int(sym) + 1 - len(p.states); grow > 0 {
		p.states = append(p.states, make([]state, grow+256)...)
		p.macros = append(p.macros, make([]*Macro, grow+256)...)
		p.varies = append(p.varies, make([]bool, grow+256)...)
	}
	p.undo = append(p.undo, change{sym, p.states[sym], p.macros[sym]})
	p.states[sym] = s
	p.macros[sym] = m
}

// undoTo takes back all but the first changes.
func (p *Preprocessor) undoTo(count int) {
	for _, old := range slices.Backward(p.undo[count:]) {
		p.states[old.name] = old.state
		p.macros[old.name] = old.macro
	}
	p.undo = p.undo[:count]
}

func (p *Preprocessor) spend(n int, pos token.Pos) {
	p.budget -= n
	if p.budget < 0 {
		panic(token.Abort{Report: token.PastLimitf(pos, "includes and macro expansions grow past the limit of %d tokens", maxTokens)})
	}
}

func (p *Preprocessor) fail(pos token.Pos, format string, args ...any) {
	panic(token.Abort{Report: token.Errorf(pos, format, args...)})
}

func (p *Preprocessor) warn(code diag.Code, pos token.Pos, format string, args ...any) {
	const maxWarnings = 200
	if len(p.out.Reports) < maxWarnings {
		p.out.Reports = append(p.out.Reports, token.Warnf(code, pos, format, args...))
	}
}
