package preprocess

import (
	"slices"
	"strings"
	"sync"

	"github.com/hpsc/hpsc/internal/shader/token"
)

// Source is a file cut into runs of text and directives, with its macros
// already parsed. It never changes, so all runs and workers share it.
type Source struct {
	File *token.File
	// Overrides are macros that hold only in this file's own #if lines.
	Overrides []*Macro
	groups    []group
	outlining sync.Once
	outline   Outline
}

type directive uint8

const (
	text directive = iota
	interfaceLine
	dirIf
	dirIfdef
	dirIfndef
	dirElif
	dirElse
	dirEndif
	dirDefine
	dirUndef
	dirInclude
	dirError
	dirWarning
	dirPragma
	dirExtension
	dirLine
	dirVersion
	dirIgnored
	dirUnknown
)

var directives = map[string]directive{
	"if": dirIf, "ifdef": dirIfdef, "ifndef": dirIfndef, "elif": dirElif, "else": dirElse, "endif": dirEndif,
	"define": dirDefine, "undef": dirUndef, "include": dirInclude, "error": dirError, "warning": dirWarning,
	"pragma": dirPragma, "extension": dirExtension, "line": dirLine, "version": dirVersion,
}

// group is a run of text lines, or one directive with the tokens after its name.
type group struct {
	directive directive
	variant   bool // spelled with ##
	head      token.Token
	tokens    []token.Token
	macro     *Macro
	problem   string // why macro is nil
	condition string // the text of a ##if or ##elif
}

// NewSource prepares a file for preprocessing.
func NewSource(set *token.Set, file *token.File) *Source {
	tokens := file.Tokens
	directives := 0
	for _, t := range tokens {
		if startsDirective(t) {
			directives++
		}
	}
	s := &Source{File: file, groups: make([]group, 0, directives+directives/2+1)}
	for len(tokens) > 0 {
		first := tokens[0]
		n := 1
		isDirective := startsDirective(first)
		for n < len(tokens) && !startsDirective(tokens[n]) && (!isDirective || tokens[n].Flags&token.LineStart == 0) {
			n++
		}
		switch line := tokens[:n]; {
		case !isDirective:
			s.groups = append(s.groups, group{tokens: line})
		case first.Sym == token.Dollar:
			s.groups = append(s.groups, group{directive: interfaceLine, head: first, tokens: line[1:]})
		case n > 1:
			s.groups = append(s.groups, parseDirective(set, line))
		}
		tokens = tokens[n:]
	}
	return s
}

func startsDirective(t token.Token) bool {
	return t.Flags&token.LineStart != 0 && (t.Sym == token.Hash || t.Sym == token.HashHash || t.Sym == token.Dollar)
}

func parseDirective(set *token.Set, line []token.Token) group {
	g := group{variant: line[0].Sym == token.HashHash, head: line[1], tokens: line[2:]}
	var known bool
	g.directive, known = directives[set.Text(g.head.Sym)]
	switch {
	case !known, g.variant && !slices.Contains([]directive{dirIf, dirElif, dirElse, dirEndif}, g.directive):
		g.directive = dirUnknown
	case g.variant:
		g.condition = set.Join(g.tokens)
	case g.directive == dirDefine:
		g.macro, g.problem = parseMacro(g.tokens)
	}
	return g
}

// Macro is a parsed #define.
type Macro struct {
	Name     token.Sym
	Pos      token.Pos
	function bool
	variadic bool
	params   []token.Sym
	body     []token.Token
	pastes   bool
}

// Define returns the macro that a command line's NAME=VALUE gives, or nil if NAME is not a name.
func Define(set *token.Set, name, value string) *Macro {
	m, _ := parseMacro(set.Scan(name+" "+value, 0))
	return m
}

func parseMacro(line []token.Token) (*Macro, string) {
	if len(line) == 0 || line[0].Kind != token.Ident || line[0].Sym == token.Defined {
		return nil, "#define needs a name"
	}
	m := &Macro{Name: line[0].Sym, Pos: line[0].Pos, body: line[1:]}
	if len(m.body) > 0 && m.body[0].Sym == token.LParen && m.body[0].Flags&token.Space == 0 {
		end := slices.IndexFunc(m.body, func(t token.Token) bool { return t.Sym == token.RParen })
		if end < 0 || end > 1 && end%2 == 1 {
			return nil, "the macro's parameters must be names with commas between them, closed by )"
		}
		for i, t := range m.body[1:end] {
			switch {
			case i%2 == 1 && t.Sym == token.Comma && !m.variadic:
			case i%2 == 0 && t.Sym == token.Ellipsis:
				m.variadic = true
				m.params = append(m.params, token.VaArgs)
			case i%2 == 0 && t.Kind == token.Ident && len(m.params) < maxParams && !slices.Contains(m.params, t.Sym):
				m.params = append(m.params, t.Sym)
			default:
				return nil, "the macro's parameters must be distinct names with commas between them"
			}
		}
		m.function = true
		m.body = m.body[end+1:]
	}
	if n := len(m.body); n > 0 && (m.body[0].Sym == token.HashHash || m.body[n-1].Sym == token.HashHash) {
		return nil, "## cannot stand at either end of a macro"
	}
	m.pastes = slices.ContainsFunc(m.body, func(t token.Token) bool { return t.Sym == token.HashHash })
	return m, ""
}

func (m *Macro) sameAs(other *Macro) bool {
	return m == other || m.function == other.function && slices.Equal(m.params, other.params) &&
		slices.EqualFunc(m.body, other.body, func(a, b token.Token) bool { return a.Sym == b.Sym })
}

// Ignore makes the file's definitions of a macro do nothing. It must come before any run.
func (s *Source) Ignore(macro token.Sym) {
	for i := range s.groups {
		if g := &s.groups[i]; g.directive == dirDefine && g.macro != nil && g.macro.Name == macro {
			g.directive = dirIgnored
		}
	}
}

// StageWord is the item of a layout in which KeepStages gives a sampler its stage.
const StageWord = "hpscStage"

// KeepStages changes each macro such as SAMPLER2D(name, stage) that drops its stage, as those for GL do, so
// that the compiler can check the stage. It must come before any run.
func (s *Source) KeepStages(set *token.Set) {
	for i := range s.groups {
		m := s.groups[i].macro
		if m == nil || len(m.params) != 2 || !strings.Contains(set.Text(m.Name), "SAMPLER") {
			continue
		}
		stage := m.params[1]
		if !slices.ContainsFunc(m.body, func(t token.Token) bool { return t.Sym == stage }) {
			layout := set.Scan("layout("+StageWord+" = "+set.Text(stage)+")", m.Pos)
			m.body = append(layout, m.body...)
		}
	}
}

// RawWord is the item of a layout by which MarkRawBuffers marks a buffer.
const RawWord = "hpscRaw"

// MarkRawBuffers changes each macro such as BUFFER_RAW_RO(name, stage), which for GL declares
// an ordinary buffer, so that the compiler can tell it from one. It must come before any run.
func (s *Source) MarkRawBuffers(set *token.Set) {
	for i := range s.groups {
		if m := s.groups[i].macro; m != nil && strings.HasPrefix(set.Text(m.Name), "BUFFER_RAW_") {
			m.body = append(set.Scan("layout("+RawWord+")", m.Pos), m.body...)
		}
	}
}
