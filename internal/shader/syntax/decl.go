package syntax

import (
	"slices"
	"strings"

	"github.com/hpsc/hpsc/internal/shader/token"
)

// This file parses declarations: types with their qualifiers, variables, structs and functions.

func (p *Parser) isType(t token.Token) bool {
	p.typeQuestions++
	return t.Kind == token.Ident && (slices.Contains(p.localTypes, t.Sym) || p.IsType(t.Sym))
}

// atDeclaration reports whether a statement declares something. Two names in a
// row can be nothing else, even when the first is misspelt.
func (p *Parser) atDeclaration() bool {
	next := p.peek(1)
	switch {
	case p.tok.Sym == token.Struct || p.tok.Sym == token.Typedef:
		return true
	case p.tok.Kind != token.Ident || p.tok.Sym.IsKeyword():
		return false
	case next.Kind == token.Ident:
		return !next.Sym.IsKeyword() || next.Sym == token.Struct || next.Sym == token.Typedef
	case p.atTemplate():
		return p.peek(p.templateLength()).Kind == token.Ident
	}
	return next.Sym == token.LBracket && p.isType(p.tok)
}

func (p *Parser) typeName() TypeName {
	var t TypeName
	p.qualifierList(&t)
	switch {
	case t.Layout != nil && p.tok.Sym == token.Semicolon:
		return t
	case p.tok.Sym == token.Struct || p.tok.Sym == token.Class && p.peek(1).Kind == token.Ident:
		p.structType(&t)
	case p.tok.Kind != token.Ident || p.tok.Sym.IsKeyword():
		p.unexpected("a type")
	default:
		t.Name = p.typeWord()
		switch {
		case t.Name.Sym == token.Vector && !p.isType(t.Name):
			t.Name.Sym = p.set.Intern("float4")
		case t.Name.Sym == token.Matrix && !p.isType(t.Name):
			t.Name.Sym = p.set.Intern("float4x4")
		case t.Qualifiers&Buffer != 0:
			t.Members = p.members(false)
		case t.Qualifiers&(Uniform|In|Out) != 0 && p.tok.Sym == token.LBrace:
			p.fail(t.Name.Pos, "an interface block is not supported: bgfx knows each uniform and varying by its own name; declare the members by themselves")
		case p.accept(token.Less):
			p.texelType(&t)
		}
	}
	t.Sizes = p.sizes()
	return t
}

func (p *Parser) qualifierList(t *TypeName) {
	for {
		if p.tok.Sym == token.Layout && p.peek(1).Sym == token.LParen {
			t.Layout = p.layout(t.Layout)
			continue
		}
		// Most of these words are ordinary names in HLSL, unless a type follows. A struct may have one for its name.
		q, ok := p.qualifiers[p.tok.Sym]
		if !ok || p.peek(1).Kind != token.Ident && t.Layout == nil || q&(Varying|PerSample) != 0 && p.isType(p.tok) {
			return
		}
		t.Qualifiers |= q
		p.advance()
	}
}

func (p *Parser) structType(t *TypeName) {
	t.Name = p.advance()
	if p.tok.Sym != token.LBrace {
		t.Name = p.name()
	}
	if p.tok.Sym == token.Colon && p.peek(2).Sym == token.LBrace {
		p.fail(p.tok.Pos, "inheritance is not supported; make the base a member")
	}
	if p.tok.Sym == token.LBrace {
		p.localTypes = append(p.localTypes, t.Name.Sym)
		t.Members = p.members(true)
	}
}

// texelType parses the rest of Texture2D<T>.
func (p *Parser) texelType(t *TypeName) {
	p.qualifierList(t)
	p.accept(token.Struct)
	if p.tok.Kind != token.Ident {
		p.unexpected("a type")
	}
	t.Argument = p.typeWord()
	if p.accept(token.Comma) {
		p.advance() // the count of samples, which the bound texture decides
	}
	p.expect(token.Greater)
}

// atTemplate reports whether vector<T, n> or matrix<T, r, c> starts here. Both words can also be the names of variables.
func (p *Parser) atTemplate() bool {
	return (p.tok.Sym == token.Vector || p.tok.Sym == token.Matrix) && p.peek(1).Sym == token.Less && p.isType(p.peek(2)) && p.peek(3).Sym == token.Comma
}

// templateLength counts the tokens of such a type.
func (p *Parser) templateLength() int {
	if p.tok.Sym == token.Vector {
		return len("v<T,n>")
	}
	return len("m<T,r,c>")
}

// typeWord reads the name of a type. For one of HLSL's longer spellings it returns the short one, as uint2 for "unsigned int2".
func (p *Parser) typeWord() token.Token {
	word := p.tok
	switch {
	case p.atTemplate():
		p.advance()
		p.advance()
		text := p.set.Text(p.advance().Sym)
		p.expect(token.Comma)
		text += p.set.Text(p.advance().Sym)
		if word.Sym == token.Matrix {
			p.expect(token.Comma)
			text += "x" + p.set.Text(p.advance().Sym)
		}
		p.expect(token.Greater)
		word.Sym = p.set.Intern(text)
	case word.Sym == token.Unsigned && strings.HasPrefix(p.set.Text(p.peek(1).Sym), "int") && p.isType(p.peek(1)):
		p.advance()
		word.Sym = p.set.Intern("u" + p.set.Text(p.advance().Sym))
	case word.Sym == token.Unsigned && p.peek(1).Kind == token.Ident && p.peek(2).Kind == token.Ident:
		p.fail(word.Pos, "unsigned is supported only before int and its vectors and matrices; write uint")
	default:
		p.advance()
	}
	return word
}

// constantBuffer parses HLSL's cbuffer.
func (p *Parser) constantBuffer() *Decl {
	p.advance()
	d := p.nodes.decls.Put(Decl{Type: TypeName{Name: p.name()}, IsConstantBuffer: true})
	p.semantics() // bgfx puts all uniforms in one buffer
	d.Type.Members = p.members(false)
	return d
}

func (p *Parser) layout(items []LayoutItem) []LayoutItem {
	p.advance()
	p.advance()
	for more := true; more; more = p.accept(token.Comma) {
		item := LayoutItem{Name: p.name()}
		if p.accept(token.Assign) {
			item.Value = p.assignment()
		}
		items = append(items, item)
	}
	p.expect(token.RParen)
	return items
}

// members returns a list that is not nil.
func (p *Parser) members(mayBeFunctions bool) []*Decl {
	p.nest()
	p.expect(token.LBrace)
	list := []*Decl{}
	for !p.accept(token.RBrace) {
		if !p.accept(token.Semicolon) {
			list = append(list, p.declaration(mayBeFunctions))
		}
	}
	p.depth--
	return list
}

func (p *Parser) sizes() (sizes []*Expr) {
	for len(sizes) < maxDimensions && p.accept(token.LBracket) {
		var size *Expr
		if p.tok.Sym != token.RBracket {
			size = p.assignment()
		}
		p.expect(token.RBracket)
		sizes = append(sizes, size)
	}
	return sizes
}

const maxDimensions = 4

func (p *Parser) declaration(mayBeFunction bool) *Decl {
	d := p.nodes.decls.Put(Decl{Type: p.typeName()})
	// In "invariant gl_Position;" and "precise a, b;", what looks like the type is a variable.
	redeclares := d.Type.Qualifiers == Invariant || d.Type.Qualifiers == Precise
	for redeclares && p.accept(token.Comma) {
		if other := p.name(); p.set.Text(other.Sym) == "gl_Position" {
			d.Type.Name = other
		}
	}
	nameless := d.Type.Members != nil || d.Type.Name.Sym == token.None || redeclares
	if nameless && p.accept(token.Semicolon) {
		return d
	}
	d.Names = p.nodes.names.Put([1]Declarator{})[:0]
	for more := true; more; more = p.accept(token.Comma) {
		name := p.name()
		if mayBeFunction && len(d.Names) == 0 && p.tok.Sym == token.LParen {
			p.function(d, name)
			return d
		}
		if p.tok.Sym == token.LParen && len(d.Names) == 0 && !d.Type.Name.Sym.IsKeyword() && p.isType(d.Type.Name) {
			p.fail(name.Pos, "a function can be declared only at the top level; a variable gets its value with =")
		}
		if d.Type.Qualifiers&Typedef != 0 {
			p.localTypes = append(p.localTypes, name.Sym)
		}
		d.Names = append(d.Names, p.declarator(name))
		if mayBeFunction && p.tok.Sym == token.LBrace && strings.HasPrefix(p.set.Text(d.Type.Name.Sym), "Sampler") {
			d.Names[len(d.Names)-1].State = p.tok.Pos
			p.skipStateBlock()
		}
	}
	p.expect(token.Semicolon)
	return d
}

// skipStateBlock passes over { Filter = ...; }, which only effect files read. The engine sets a sampler's state.
func (p *Parser) skipStateBlock() {
	for p.advance(); !p.accept(token.RBrace); p.expect(token.Semicolon) {
		p.name()
		p.expect(token.Assign)
		p.assignment()
	}
}

func (p *Parser) declarator(name token.Token) Declarator {
	d := Declarator{Name: name, Sizes: p.sizes()}
	d.Semantic, d.Register = p.semantics()
	if p.accept(token.Assign) {
		d.Init = p.initializer()
	}
	return d
}

// semantics returns the name in ": TEXCOORD0", and the number in ": register(t3)" or ": register(t[3])".
func (p *Parser) semantics() (semantic token.Token, register *Expr) {
	for p.accept(token.Colon) {
		name := p.name()
		if p.set.Text(name.Sym) == "packoffset" {
			p.parenthesized()
		}
		if name.Sym != token.Register {
			semantic = name
			continue
		}
		p.expect(token.LParen)
		class := p.name()
		if p.tok.Sym == token.Comma && !strings.HasPrefix(p.set.Text(p.peek(1).Sym), "space") {
			p.advance()
			class = p.name() // what came before it was a profile
		}
		if p.accept(token.LBracket) {
			register = p.assignment()
			p.expect(token.RBracket)
		} else {
			register = p.node(Literal, class.Pos)
			register.Sym = p.set.Intern(p.set.Text(class.Sym)[1:])
		}
		if p.accept(token.Comma) && p.set.Text(p.name().Sym) != "space0" {
			p.fail(p.last.Pos, "a register space is not supported: bgfx binds only space0")
		}
		p.expect(token.RParen)
	}
	return semantic, register
}

func (p *Parser) initializer() *Expr {
	if !p.accept(token.LBrace) {
		return p.assignment()
	}
	p.nest()
	e := p.node(Braces, p.last.Pos)
	for more := true; more && p.tok.Sym != token.RBrace; more = p.accept(token.Comma) {
		e.Args = append(e.Args, p.initializer())
	}
	p.expect(token.RBrace)
	p.depth--
	return e
}

func (p *Parser) function(d *Decl, name token.Token) {
	d.Names = append(d.Names, Declarator{Name: name})
	d.Function = true
	p.advance()
	if p.tok.Sym == token.Void && p.peek(1).Sym == token.RParen {
		p.advance()
	}
	for more := p.tok.Sym != token.RParen; more; more = p.accept(token.Comma) {
		param := p.nodes.decls.Put(Decl{Type: p.typeName()})
		paramName := token.Token{Pos: p.tok.Pos}
		if p.tok.Kind == token.Ident {
			paramName = p.name()
		}
		param.Names = p.nodes.names.Put([1]Declarator{p.declarator(paramName)})[:]
		d.Params = append(d.Params, param)
	}
	p.expect(token.RParen)
	p.semantics()
	if !p.accept(token.Semicolon) {
		d.Body = p.block()
	}
}
