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
		return !next.Sym.IsKeyword() || next.Sym == token.Struct
	}
	return next.Sym == token.LBracket && p.isType(p.tok)
}

func (p *Parser) typeName() TypeName {
	var t TypeName
	for {
		if p.tok.Sym == token.Layout && p.peek(1).Sym == token.LParen {
			t.Layout = p.layout(t.Layout)
			continue
		}
		// Most of these words are ordinary names in HLSL, unless a type follows.
		q, ok := p.qualifiers[p.tok.Sym]
		if !ok || p.peek(1).Kind != token.Ident && t.Layout == nil {
			break
		}
		t.Qualifiers |= q
		p.advance()
	}
	switch {
	case t.Layout != nil && p.tok.Sym == token.Semicolon:
		return t
	case p.accept(token.Struct):
		t.Name = p.last
		if p.tok.Sym != token.LBrace {
			t.Name = p.name()
		}
		if p.tok.Sym == token.LBrace {
			p.localTypes = append(p.localTypes, t.Name.Sym)
			t.Members = p.members()
		}
	case p.tok.Kind != token.Ident || p.tok.Sym.IsKeyword():
		p.unexpected("a type")
	default:
		t.Name = p.advance()
		if t.Qualifiers&Buffer != 0 {
			t.Members = p.members()
		} else if p.accept(token.Less) {
			// Of "unorm float4", the type is enough.
			t.Argument = p.name()
			for p.tok.Kind == token.Ident {
				t.Argument = p.name()
			}
			if p.accept(token.Comma) {
				p.advance() // the count of samples, which the bound texture decides
			}
			p.expect(token.Greater)
		}
	}
	t.Sizes = p.sizes()
	return t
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

func (p *Parser) members() []*Decl {
	p.nest()
	p.expect(token.LBrace)
	list := []*Decl{p.declaration(false)}
	for !p.accept(token.RBrace) {
		if !p.accept(token.Semicolon) {
			list = append(list, p.declaration(false))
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

func (p *Parser) declaration(topLevel bool) *Decl {
	d := p.nodes.decls.Put(Decl{Type: p.typeName()})
	// In "invariant gl_Position;", what looks like the type is a variable.
	nameless := d.Type.Members != nil || d.Type.Name.Sym == token.None || d.Type.Qualifiers == Invariant
	if nameless && p.accept(token.Semicolon) {
		return d
	}
	d.Names = p.nodes.names.Put([1]Declarator{})[:0]
	for more := true; more; more = p.accept(token.Comma) {
		name := p.name()
		if topLevel && len(d.Names) == 0 && p.tok.Sym == token.LParen {
			p.function(d, name)
			return d
		}
		if d.Type.Qualifiers&Typedef != 0 {
			p.localTypes = append(p.localTypes, name.Sym)
		}
		d.Names = append(d.Names, p.declarator(name))
		if topLevel && p.tok.Sym == token.LBrace && strings.HasPrefix(p.set.Text(d.Type.Name.Sym), "Sampler") {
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
		if name := p.name(); name.Sym != token.Register {
			semantic = name
			continue
		}
		p.expect(token.LParen)
		class := p.name()
		if p.accept(token.LBracket) {
			register = p.assignment()
			p.expect(token.RBracket)
		} else {
			register = p.node(Literal, class.Pos)
			register.Sym = p.set.Intern(p.set.Text(class.Sym)[1:])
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
