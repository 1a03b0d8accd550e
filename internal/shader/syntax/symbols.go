package syntax

import "github.com/hpsc/hpsc/internal/shader/token"

// This file finds what a file declares, for a text editor. Unlike the parser proper, it has to work on text that is not valid.

// SymbolKind says what a declaration makes of a name.
type SymbolKind uint8

// The kinds.
const (
	GlobalSymbol SymbolKind = iota
	LocalSymbol             // also a parameter
	FunctionSymbol
	StructSymbol
	FieldSymbol
)

// Symbol is a declared name, for an editor.
type Symbol struct {
	Name token.Token
	Kind SymbolKind
	// Type names its type, or a function's result, and Owner the struct of a field.
	Type, Owner token.Sym
	// Spelling is the declaration, less any value or body.
	Spelling string
	// End is where the scope of a local, or the body of a function, ends.
	End token.Pos
}

// symbolFinder holds what Symbols has open.
type symbolFinder struct {
	*Parser
	found []Symbol
	// blocks holds, for each open brace, the index of the first symbol that ends with it.
	blocks []int
	// header is the index of the first symbol that belongs to the next block, or -1.
	header int
}

// Symbols returns the declarations among any tokens. It reads only their heads, and goes on after
// whatever it cannot parse, so it serves a file that is half written.
func (p *Parser) Symbols(tokens []token.Token) []Symbol {
	f := &symbolFinder{Parser: p, header: -1}
	p.start(tokens, true)
	p.last = (token.Token{Sym: token.Semicolon})
	for p.tok.Kind != token.EOF {
		mayStart := p.tok.Flags&token.LineStart != 0 || p.last.Kind == token.Punct && p.last.Sym != token.Dot
		if !mayStart || !p.atDeclaration() || !f.try(f.head) {
			f.step()
		}
	}
	f.closeAll(p.tok.Pos + 1<<20)
	return f.found
}

// try runs a part of the parser, and goes back if that fails.
func (p *Parser) try(parse func()) bool {
	tokens := p.tokens
	tok := p.tok
	last := p.last
	var failure []token.Report
	p.isLenient = true
	func() {
		defer token.Catch(&failure)
		parse()
	}()
	p.isLenient = false
	if failure != nil {
		p.tokens = tokens
		p.tok = tok
		p.last = last
		p.depth = 0
	}
	return failure == nil
}

// step passes over one token that declares nothing.
func (f *symbolFinder) step() {
	switch t := f.advance(); {
	case t.Sym == token.For && f.header < 0:
		f.header = len(f.found)
	case t.Sym == token.LBrace && f.header >= 0:
		f.blocks = append(f.blocks, f.header)
		f.header = -1
	case t.Sym == token.LBrace:
		f.blocks = append(f.blocks, len(f.found))
	case t.Sym == token.RBrace && len(f.blocks) > 0:
		f.close(f.blocks[len(f.blocks)-1], t.Pos)
		f.blocks = f.blocks[:len(f.blocks)-1]
		f.header = -1
	case t.Sym == token.Semicolon && len(f.blocks) == 0: // a prototype
		f.closeAll(t.Pos)
	}
}

func (f *symbolFinder) close(first int, end token.Pos) {
	for i := first; i < len(f.found); i++ {
		if f.found[i].End == 0 {
			f.found[i].End = end
		}
	}
}

func (f *symbolFinder) closeAll(end token.Pos) {
	if len(f.blocks) > 0 {
		f.close(f.blocks[0], end)
	} else if f.header >= 0 {
		f.close(f.header, end)
	}
	f.blocks = nil
	f.header = -1
}

// since spells the tokens from one, which had a rest, up to the current one.
func (f *symbolFinder) since(first token.Token, rest []token.Token) string {
	n := len(rest) - len(f.tokens)
	if f.tok.Kind != token.EOF {
		n--
	}
	return f.set.Join(append([]token.Token{first}, rest[:max(0, n)]...))
}

func (f *symbolFinder) head() {
	first := f.tok
	rest := f.tokens
	t := f.typeName()
	typeText := f.since(first, rest)
	if t.Members != nil {
		typeText = f.set.Text(t.Name.Sym)
		f.addStruct(t)
		if f.tok.Kind != token.Ident {
			return
		}
	}
	name := f.name()
	if f.tok.Sym == token.LParen {
		f.addFunction(name, t, typeText)
		return
	}
	f.addVariable(name, t, typeText)
	for f.skipToNextName() {
		f.addVariable(f.name(), t, typeText)
	}
}

func (f *symbolFinder) addStruct(t TypeName) {
	f.found = append(f.found, Symbol{Name: t.Name, Kind: StructSymbol, Type: t.Name.Sym, Spelling: "struct " + f.set.Text(t.Name.Sym), End: f.last.Pos})
	for _, d := range t.Members {
		for _, n := range d.Names {
			spelling := f.set.Text(d.Type.Name.Sym) + " " + f.set.Text(n.Name.Sym)
			f.found = append(f.found, Symbol{Name: n.Name, Kind: FieldSymbol, Type: d.Type.Name.Sym, Owner: t.Name.Sym, Spelling: spelling, End: n.Name.Pos})
		}
	}
}

// addFunction also ends every block, since a function cannot lie in one.
func (f *symbolFinder) addFunction(name token.Token, t TypeName, typeText string) {
	f.closeAll(t.Name.Pos)
	n := 0
	for n < len(f.tokens) && f.tokens[n].Sym != token.LBrace && f.tokens[n].Sym != token.Semicolon {
		n++
	}
	spelling := typeText + " " + f.set.Text(name.Sym) + "(" + f.set.Join(f.tokens[:n])
	f.header = len(f.found)
	f.found = append(f.found, Symbol{Name: name, Kind: FunctionSymbol, Type: t.Name.Sym, Spelling: spelling})
}

func (f *symbolFinder) addVariable(name token.Token, t TypeName, typeText string) {
	rest := append([]token.Token{f.tok}, f.tokens[:min(len(f.tokens), maxDepth)]...)
	left := len(f.tokens)
	f.try(func() { f.sizes(); f.semantics() })
	s := Symbol{Name: name, Type: t.Name.Sym, Spelling: typeText + " " + f.set.Join(append([]token.Token{name}, rest[:min(len(rest), left-len(f.tokens))]...))}
	if len(f.blocks) > 0 || f.header >= 0 {
		s.Kind = LocalSymbol
	}
	f.found = append(f.found, s)
}

// skipToNextName passes over a value, and reports whether the declaration has another name after it.
func (f *symbolFinder) skipToNextName() bool {
	if f.accept(token.Assign) && !f.try(func() { f.initializer() }) {
		return false
	}
	isParameter := f.peek(2).Kind == token.Ident
	return f.peek(1).Kind == token.Ident && !isParameter && f.accept(token.Comma)
}
