// Package compose translates atoms, combinators and polymorphics into plain
// functions and globals. It works on tokens, which keep their source positions.
package compose

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/shader/check"
	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// None is the atom that drops its statement.
const None = "None"

// ContextPrefix starts the name of the global that holds a semantic.
const ContextPrefix = "hpscContext"

// Polymorphic is an axis over atoms.
type Polymorphic struct {
	Name  token.Sym
	Atoms []string
}

// Input is a preprocessed shader and its slot.
type Input struct {
	Code, Varyings []token.Token
	Inputs         []token.Token // the names in $input
	Polymorphics   []Polymorphic
	// Choose returns the slot's atom. It is asked only where a polymorphic is called.
	Choose func(polymorphic token.Sym) string
	// Types holds, by the name of its global, the type of a semantic that only assignments give.
	Types map[string]string
	// Static makes the globals static, as HLSL needs.
	Static bool
}

// Output is the translated shader.
type Output struct {
	Code    []token.Token
	Reports []token.Report
	// Untyped lists the globals that were declared with check.UnknownType.
	Untyped []token.Token
}

// piece is an atom or a combinator.
type piece struct {
	combinator          bool
	typ, semantic, name token.Token
	params, needs, body []token.Token
	instances           int
}

type translator struct {
	Input
	set         *token.Set
	out         Output
	pieces      map[token.Sym]*piece
	combinators map[token.Sym][]*piece  // by semantic
	types       map[token.Sym]token.Sym // of semantics
	outside     map[token.Sym]token.Sym // types of stage inputs and uniforms
	context     map[token.Sym]holding
	inserted    []token.Sym
	declared    map[string]bool
	copies      []token.Token // of the stage inputs that pieces read
	chain       []link
	budget      int
}

// Needed reports whether code uses any of this, so that other shaders pay only for this look.
func Needed(code []token.Token) bool {
	usesContext := false
	ownsContext := false
	for i, t := range code {
		switch {
		case t.Sym < token.Atom || t.Sym > token.ContextIfNot || t.Sym == token.Needs:
		case t.Sym == token.Context:
			member := i+1 < len(code) && code[i+1].Sym == token.Dot && (i == 0 || code[i-1].Sym != token.Dot)
			usesContext = usesContext || member
			ownsContext = ownsContext || !member
		case t.Sym >= token.ContextIf || startsPiece(code[i:]):
			return true
		}
	}
	return usesContext && !ownsContext
}

func startsPiece(tokens []token.Token) bool {
	if len(tokens) < 3 {
		return false
	}
	hasKeyword := tokens[0].Sym == token.Atom || tokens[0].Sym == token.Combinator
	return hasKeyword && tokens[1].Kind == token.Ident && tokens[2].Kind == token.Ident
}

// Translate stops at the first error.
func Translate(set *token.Set, in Input) (out *Output) {
	const maxTokens = 1_000_000
	t := &translator{
		Input: in, set: set, budget: maxTokens, pieces: map[token.Sym]*piece{}, combinators: map[token.Sym][]*piece{},
		types: map[token.Sym]token.Sym{}, outside: map[token.Sym]token.Sym{}, context: map[token.Sym]holding{}, declared: map[string]bool{},
	}
	out = &t.out
	defer token.Catch(&out.Reports)
	var rest [][]token.Token
	for code := in.Code; len(code) > 0; {
		n, _ := syntax.Split(code)
		if startsPiece(code) {
			t.declarePiece(code[:n])
		} else {
			rest = append(rest, code[:n])
			t.noteUniforms(code[:n])
		}
		code = code[n:]
	}
	t.noteInputs()
	mainBody := -1
	for _, decl := range rest {
		open := slices.IndexFunc(decl, func(t token.Token) bool { return t.Sym == token.LBrace })
		if open < 0 || decl[len(decl)-1].Sym != token.RBrace || !slices.ContainsFunc(decl, t.special) {
			out.Code = append(out.Code, decl...)
			continue
		}
		body := t.function(decl[open:])
		out.Code = append(out.Code, decl[:open]...)
		if slices.ContainsFunc(decl[:open], func(t token.Token) bool { return t.Sym == token.Main }) {
			mainBody = len(out.Code) + 1
		}
		out.Code = append(out.Code, body...)
	}
	if mainBody >= 0 {
		out.Code = slices.Insert(out.Code, mainBody, t.copies...)
	}
	return out
}

// special reports whether a token makes its function need translating.
func (t *translator) special(tok token.Token) bool {
	isContextWord := tok.Sym >= token.Context && tok.Sym <= token.ContextIfNot
	return isContextWord || tok.Sym == token.Main || t.pieces[tok.Sym] != nil || t.polymorphic(tok.Sym) != nil
}

func (t *translator) polymorphic(name token.Sym) *Polymorphic {
	for i := range t.Polymorphics {
		if t.Polymorphics[i].Name == name {
			return &t.Polymorphics[i]
		}
	}
	return nil
}

func (t *translator) fail(pos token.Pos, format string, args ...any) {
	panic(token.Abort{Report: token.Errorf(pos, format, args...)})
}

func (t *translator) text(tok token.Token) string { return t.set.Text(tok.Sym) }

// code makes tokens that start a line.
func (t *translator) code(pos token.Pos, format string, args ...any) []token.Token {
	tokens := t.set.Scan(fmt.Sprintf(format, args...), pos)
	tokens[0].Flags |= token.LineStart
	return tokens
}

func (t *translator) declarePiece(decl []token.Token) {
	c := cursor{t, decl, decl[0]}
	p := &piece{combinator: c.next().Sym == token.Combinator, typ: c.next(), semantic: c.next(), name: c.next()}
	if p.name.Kind != token.Ident || c.peek().Sym != token.LParen {
		t.fail(decl[0].Pos, "write a piece as: %s TYPE SEMANTIC Name() needs a, b { ... }", t.text(decl[0]))
	}
	p.params = c.group()
	if c.peek().Sym == token.Needs {
		c.next()
		for c.peek().Kind == token.Ident {
			p.needs = append(p.needs, c.next())
			if c.peek().Sym == token.Comma {
				c.next()
			}
		}
	}
	p.body = c.tokens
	if c.peek().Sym != token.LBrace {
		t.fail(c.last.Pos, `expected "needs" or "{" after %q`, t.text(c.last))
	}
	if t.pieces[p.name.Sym] != nil || t.text(p.name) == None {
		t.fail(p.name.Pos, "the name %s is taken", t.text(p.name))
	}
	if known, ok := t.types[p.semantic.Sym]; ok && known != p.typ.Sym {
		t.fail(p.typ.Pos, "%s gives %s as %s, and an earlier piece gives it as %s", t.text(p.name), t.text(p.semantic), t.text(p.typ), t.set.Text(known))
	}
	t.pieces[p.name.Sym] = p
	t.types[p.semantic.Sym] = p.typ.Sym
	if p.combinator {
		t.combinators[p.semantic.Sym] = append(t.combinators[p.semantic.Sym], p)
	}
}

func (t *translator) noteUniforms(decl []token.Token) {
	if decl[0].Sym != token.Uniform {
		return
	}
	var typ token.Sym
	for i := 2; i+1 < len(decl); i++ {
		if next := decl[i+1].Sym; decl[i].Kind == token.Ident && (next == token.Comma || next == token.Semicolon) {
			if decl[i-1].Sym != token.Comma {
				typ = decl[i-1].Sym
			}
			if name := t.set.Text(typ); typ != token.None && !strings.Contains(name, "ampler") {
				t.outside[decl[i].Sym] = typ
			}
		}
	}
}

func (t *translator) noteInputs() {
	for _, input := range t.Inputs {
		if i := slices.IndexFunc(t.Varyings, func(v token.Token) bool { return v.Sym == input.Sym }); i > 0 {
			t.outside[input.Sym] = t.Varyings[i-1].Sym
		}
	}
}

// choose returns the slot's atom for a call of a polymorphic, or nil for None.
func (t *translator) choose(p *Polymorphic, call token.Token) *piece {
	var first *piece
	for _, name := range p.Atoms {
		switch atom := t.pieces[t.set.Intern(name)]; {
		case name == None:
		case atom == nil:
			var known []string
			for sym := range maps.Keys(t.pieces) {
				known = append(known, t.set.Text(sym))
			}
			t.fail(call.Pos, "the polymorphic %s lists %s, and the shader has no such atom%s", t.text(call), name, diag.Suggest(name, known))
		case first == nil:
			first = atom
		case first.semantic.Sym != atom.semantic.Sym:
			t.fail(call.Pos, "the atoms of %s must give one semantic, but %s gives %s and %s gives %s",
				t.text(call), t.text(first.name), t.text(first.semantic), name, t.text(atom.semantic))
		}
	}
	return t.pieces[t.set.Intern(t.Choose(p.Name))]
}

// global declares a global, before the function being translated, and returns its name.
func (t *translator) global(name, typ string, at token.Token) token.Token {
	at.Sym = t.set.Intern(name)
	at.Kind = token.Ident
	if t.declared[name] {
		return at
	}
	t.declared[name] = true
	if typ == "" {
		typ = check.UnknownType
		t.out.Untyped = append(t.out.Untyped, at)
	}
	if t.Static {
		typ = "static " + typ
	}
	t.out.Code = append(t.out.Code, t.code(at.Pos, "%s %s;", typ, name)...)
	return at
}

// slot returns the global that holds a semantic.
func (t *translator) slot(semantic token.Token) token.Token {
	name := ContextPrefix + "_" + t.text(semantic)
	typ, ok := t.types[semantic.Sym]
	if !ok {
		typ = t.outside[semantic.Sym]
	}
	if typ == token.None {
		return t.global(name, t.Types[name], semantic)
	}
	return t.global(name, t.set.Text(typ), semantic)
}

var builtinInputs = map[string]string{"gl_FragCoord": "vec4", "gl_FrontFacing": "bool", "gl_VertexID": "int", "gl_InstanceID": "int"}

// visible returns what a function other than main can call a stage input. In
// HLSL the inputs are parameters of main, so main copies them to globals.
func (t *translator) visible(tok token.Token) token.Token {
	typ := builtinInputs[t.text(tok)]
	if slices.ContainsFunc(t.Inputs, func(input token.Token) bool { return input.Sym == tok.Sym }) {
		typ = t.set.Text(t.outside[tok.Sym])
	}
	if typ == "" || !t.Static || len(t.chain) == 0 {
		return tok
	}
	name := "hpscInput_" + strings.TrimPrefix(t.text(tok), "gl_")
	if !t.declared[name] {
		t.copies = append(t.copies, t.code(tok.Pos, "%s = %s;", name, t.text(tok))...)
	}
	return t.global(name, typ, tok)
}
