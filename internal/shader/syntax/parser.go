package syntax

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/arena"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// maxDepth limits the nesting of expressions and statements. A chain of
// operators nests as well, so it is generous.
const maxDepth = 1000

// Parser parses one top-level declaration at a time. It serves one goroutine.
type Parser struct {
	set *token.Set
	// IsType says whether a name is a type, which tells a cast from parentheses.
	IsType     func(token.Sym) bool
	qualifiers map[token.Sym]Qualifiers
	// all holds the tokens being parsed, and tokens those after tok.
	all, tokens []token.Token
	tok         token.Token
	last        token.Token
	depth       int
	localTypes  []token.Sym
	// typeQuestions counts the names of which it has mattered whether they are types.
	typeQuestions int
	// isLenient says that errors are thrown away, and so are not worth wording well.
	isLenient bool
	cache     statementCache
	numbered  int // statements
	// open holds the statements of all the blocks being parsed.
	open    []*Stmt
	nodes   *nodes
	kept    nodes
	scratch nodes
}

type nodes struct {
	exprs  arena.Arena[Expr]
	stmts  arena.Arena[Stmt]
	decls  arena.Arena[Decl]
	lists  arena.Arena[[4]*Expr]
	names  arena.Arena[[1]Declarator]
	blocks arena.Arena[*Stmt]
}

func (a *nodes) reset() {
	a.exprs.Reset()
	a.stmts.Reset()
	a.decls.Reset()
	a.lists.Reset()
	a.names.Reset()
	a.blocks.Reset()
}

var qualifierWords = []struct {
	word      string
	qualifier Qualifiers
}{
	{"const", Const}, {"static", Static}, {"uniform", Uniform}, {"extern", Uniform}, {"typedef", Typedef},
	{"in", In}, {"out", Out}, {"inout", In | Out}, {"attribute", In}, {"varying", Varying},
	{"shared", Shared}, {"groupshared", Shared}, {"buffer", Buffer},
	{"readonly", ReadOnly}, {"writeonly", WriteOnly}, {"coherent", Coherent}, {"globallycoherent", Coherent}, {"volatile", Coherent},
	{"flat", Flat}, {"nointerpolation", Flat}, {"noperspective", NoPerspective}, {"centroid", Centroid}, {"sample", PerSample},
	{"invariant", Invariant}, {"precise", Precise}, {"row_major", RowMajor}, {"column_major", ColumnMajor}, {"unorm", Unorm}, {"snorm", Snorm},
	// All is computed in high precision, which meets any precision that is asked for.
	{"lowp", 0}, {"mediump", 0}, {"highp", 0},
	{"smooth", 0}, {"linear", 0}, {"inline", 0}, {"export", 0}, {"restrict", 0},
}

// NewParser returns a parser for the tokens of a set.
func NewParser(set *token.Set) *Parser {
	p := &Parser{set: set, qualifiers: map[token.Sym]Qualifiers{}}
	for _, row := range qualifierWords {
		p.qualifiers[set.Intern(row.word)] = row.qualifier
	}
	return p
}

// brackets holds what a symbol adds to the depth. The comma stands for all later ones.
var brackets = [token.Comma + 1]int{token.LParen: 1, token.LBracket: 1, token.LBrace: 1, token.RParen: -1, token.RBracket: -1, token.RBrace: -1}

// Split returns the length of the first top-level declaration in tokens, and
// whether it is main.
func Split(tokens []token.Token) (n int, isMain bool) {
	depth := 0
	function := startsBlock(tokens) // which ends at its brace too
	data := false
	for i, t := range tokens {
		before := depth
		depth += brackets[min(t.Sym, token.Comma)]
		if min(before, depth) > 0 {
			continue
		}
		switch t.Sym {
		case token.LParen:
			if before == 0 && !data && !function {
				function = true
				isMain = i > 0 && tokens[i-1].Sym == token.Main
			}
		case token.RBrace:
			if function && !data {
				return i + 1, isMain
			}
		case token.Semicolon:
			return i + 1, false
		case token.Assign, token.Struct, token.Class, token.Layout:
			data = data || depth == 0 && !function
		}
	}
	return len(tokens), isMain
}

// startsBlock reports whether some tokens start with a namespace or a cbuffer.
func startsBlock(tokens []token.Token) bool {
	return len(tokens) > 2 && tokens[0].Sym >= token.Namespace && tokens[0].Sym <= token.Tbuffer && tokens[1].Kind == token.Ident
}

// Namespace returns the name and the content of a declaration that is one. Otherwise the name is token.None.
func Namespace(tokens []token.Token) (name token.Sym, content []token.Token) {
	last := len(tokens) - 1
	if last < 3 || tokens[0].Sym != token.Namespace || tokens[2].Sym != token.LBrace || tokens[last].Sym != token.RBrace {
		return token.None, nil
	}
	return tokens[1].Sym, tokens[3:last]
}

// Scope stands between a namespace or struct and a name in it.
const Scope = "::"

// joinScopes makes one name of each a::b. It changes no token of its argument.
func (p *Parser) joinScopes(tokens []token.Token) []token.Token {
	isScopeAt := func(i int) bool {
		return tokens[i].Sym == token.Colon && i+2 < len(tokens) && tokens[i+1].Sym == token.Colon && tokens[i+2].Kind == token.Ident
	}
	first := 0
	for first < len(tokens) && !isScopeAt(first) {
		first++
	}
	if first == len(tokens) {
		return tokens
	}
	joined := slices.Clone(tokens[:first])
	for i := first; i < len(tokens); i++ {
		if !isScopeAt(i) {
			joined = append(joined, tokens[i])
			continue
		}
		name := tokens[i]
		outer := ""
		if last := len(joined) - 1; last >= 0 && joined[last].Kind == token.Ident && !joined[last].Sym.IsKeyword() {
			name = joined[last]
			outer = p.set.Text(name.Sym)
			joined = joined[:last]
		}
		i += 2
		name.Sym = p.set.Intern(outer + Scope + p.set.Text(tokens[i].Sym))
		name.Kind = token.Ident
		joined = append(joined, name)
	}
	return joined
}

func (p *Parser) start(tokens []token.Token, temporary bool) {
	p.nodes = &p.kept
	p.localTypes = p.localTypes[:0]
	p.depth = 0
	p.tok = token.Token{}
	p.tokens = tokens
	p.all = tokens
	p.open = p.open[:0]
	if temporary {
		p.nodes = &p.scratch
		p.scratch.reset()
	}
	p.advance()
}

// Parse parses one declaration, as Split measures it. It returns nil for one
// that declares nothing. A temporary tree is valid until the next temporary one.
func (p *Parser) Parse(tokens []token.Token, temporary bool) (d *Decl, reports []token.Report) {
	defer token.Catch(&reports)
	p.start(p.joinScopes(tokens), temporary)
	attributes := p.attributes()
	if p.tok.Sym == token.Semicolon || p.tok.Sym == token.Precision {
		return nil, nil
	}
	var parsed *Decl
	if startsBlock(p.rest()) && p.tok.Sym != token.Namespace {
		parsed = p.constantBuffer()
	} else {
		parsed = p.declaration(true)
	}
	parsed.Attributes = attributes
	if p.tok.Kind != token.EOF {
		p.unexpected("a declaration")
	}
	return parsed, nil
}

// ParseVaryings parses a varying.def.
func (p *Parser) ParseVaryings(tokens []token.Token) (list []*Decl, reports []token.Report) {
	defer token.Catch(&reports)
	p.start(tokens, false)
	for p.tok.Kind != token.EOF {
		if p.accept(token.Semicolon) {
			continue
		}
		d := p.nodes.decls.Put(Decl{Type: p.typeName()})
		d.Names = []Declarator{p.declarator(p.name())}
		// The last line often lacks its semicolon, and bgfx reads it all the same.
		if p.tok.Kind != token.EOF {
			p.expect(token.Semicolon)
		}
		list = append(list, d)
	}
	return list, nil
}

func (p *Parser) advance() token.Token {
	p.last = p.tok
	if len(p.tokens) == 0 {
		p.tok = token.Token{Pos: p.last.Pos}
	} else {
		p.tok = p.tokens[0]
		p.tokens = p.tokens[1:]
	}
	return p.last
}

// peek returns the token n places after the current one.
func (p *Parser) peek(n int) token.Token {
	if n > len(p.tokens) {
		return token.Token{}
	}
	return p.tokens[n-1]
}

func (p *Parser) accept(sym token.Sym) bool {
	if p.tok.Sym != sym {
		return false
	}
	p.advance()
	return true
}

func (p *Parser) expect(sym token.Sym) {
	if p.accept(sym) {
		return
	}
	if sym == token.Semicolon && p.tok.Flags&token.LineStart != 0 {
		p.refuseLeftOut()
		p.fail(p.last.Pos, `expected ";" after %q`, p.set.Text(p.last.Sym))
	}
	p.unexpected(`"` + sym.Spelling() + `"`)
}

func (p *Parser) name() token.Token {
	if p.tok.Kind != token.Ident || p.tok.Sym.IsKeyword() {
		p.unexpected("a name")
	}
	return p.advance()
}

func (p *Parser) unexpected(wanted string) {
	p.refuseLeftOut()
	if p.tok.Kind == token.EOF {
		p.fail(p.tok.Pos, "expected %s after %q", wanted, p.set.Text(p.last.Sym))
	}
	p.fail(p.tok.Pos, "expected %s, found %.40q", wanted, p.set.Text(p.tok.Sym))
}

func (p *Parser) fail(pos token.Pos, format string, args ...any) {
	panic(token.Abort{Report: token.Errorf(pos, format, args...)})
}

func (p *Parser) nest() {
	p.depth++
	if p.depth > maxDepth {
		p.fail(p.tok.Pos, "code nests deeper than the limit of %d", maxDepth)
	}
}

// attributes parses HLSL's [unroll], [numthreads(x, y, z)] and the like, also in double brackets.
func (p *Parser) attributes() (list []*Expr) {
	for p.accept(token.LBracket) {
		isDouble := p.accept(token.LBracket)
		for more := true; more; more = p.accept(token.Comma) {
			list = append(list, p.attribute())
		}
		p.expect(token.RBracket)
		if isDouble {
			p.expect(token.RBracket)
		}
	}
	return list
}

// attribute leaves out the arguments that are strings, which no attribute with an effect has.
func (p *Parser) attribute() *Expr {
	e := p.node(Name, p.tok.Pos)
	e.Sym = p.name().Sym
	if !p.accept(token.LParen) {
		return e
	}
	e.Kind = Call
	for more := p.tok.Sym != token.RParen; more; more = p.accept(token.Comma) {
		if p.tok.Kind != token.String {
			e.Args = append(e.Args, p.assignment())
		}
		for p.tok.Kind == token.String {
			p.advance()
		}
	}
	p.expect(token.RParen)
	return e
}

// isPrecision reports whether a token is lowp, mediump or highp, which shaderc defines away for HLSL wherever they stand.
func (p *Parser) isPrecision(t token.Token) bool {
	return t.Sym >= token.Lowp && t.Sym <= token.Highp
}

// skipPrecision drops a precision that stands before a name.
func (p *Parser) skipPrecision() {
	if p.isPrecision(p.tok) && p.peek(1).Kind == token.Ident {
		p.advance()
	}
}
