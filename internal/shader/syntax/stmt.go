package syntax

import "github.com/hpsc/hpsc/internal/shader/token"

func (p *Parser) block() *Stmt {
	s := p.startStatement()
	s.Kind = Block
	p.expect(token.LBrace)
	mark := len(p.open)
	for !p.accept(token.RBrace) {
		if p.tok.Kind == token.EOF {
			p.fail(s.Pos, `this "{" has no closing "}"`)
		}
		inner := p.statement()
		p.open = append(p.open, inner)
	}
	s.List = p.nodes.blocks.Copy(p.open[mark:])
	p.open = p.open[:mark]
	return s
}

func (p *Parser) parenthesized() *Expr {
	p.expect(token.LParen)
	e := p.expression()
	p.expect(token.RParen)
	return e
}

// until parses an optional expression and the token that ends it.
func (p *Parser) until(end token.Sym) (e *Expr) {
	if p.tok.Sym != end {
		e = p.expression()
	}
	p.expect(end)
	return e
}

var jumps = map[token.Sym]StmtKind{token.Break: Break, token.Continue: Continue, token.Discard: Discard}

func (p *Parser) startStatement() *Stmt {
	s := p.nodes.stmts.Put(Stmt{Pos: p.tok.Pos})
	if p.cache.isOn {
		s.Number = p.numbered
		p.numbered++
	}
	return s
}

func (p *Parser) newStatement() *Stmt {
	p.nest()
	defer func() { p.depth-- }()
	attributes := p.attributes()
	s := p.bareStatement()
	s.Attributes = attributes
	return s
}

// test parses that of a loop, and the token that ends it. In GLSL it may declare a variable.
func (p *Parser) test(loop *Stmt, end token.Sym) {
	if !p.atDeclaration() {
		loop.X = p.until(end)
		return
	}
	loop.Decl = p.nodes.decls.Put(Decl{Type: p.typeName()})
	name := Declarator{Name: p.name()}
	p.expect(token.Assign)
	name.Init = p.initializer()
	loop.Decl.Names = []Declarator{name}
	p.expect(end)
}

func (p *Parser) bareStatement() *Stmt {
	if p.tok.Sym == token.LBrace {
		return p.block()
	}
	if !p.tok.Sym.IsKeyword() || p.tok.Sym >= token.Struct {
		return p.simpleStatement()
	}
	s := p.startStatement()
	switch keyword := p.advance().Sym; keyword {
	case token.If:
		s.Kind = If
		s.X = p.parenthesized()
		s.Body = p.statement()
		if p.accept(token.Else) {
			s.Else = p.statement()
		}
	case token.For:
		p.expect(token.LParen)
		s.Kind = For
		s.Init = p.simpleStatement()
		p.test(s, token.Semicolon)
		s.Post = p.until(token.RParen)
		s.Body = p.statement()
	case token.While:
		s.Kind = While
		p.expect(token.LParen)
		if p.tok.Sym == token.RParen {
			p.unexpected("an expression")
		}
		p.test(s, token.RParen)
		s.Body = p.statement()
	case token.Do:
		s.Body = p.statement()
		s.Kind = Do
		p.expect(token.While)
		s.X = p.parenthesized()
		p.expect(token.Semicolon)
	case token.Switch:
		s.Kind = Switch
		s.X = p.parenthesized()
		s.Body = p.block()
	case token.Case, token.Default:
		s.Kind = Case
		if keyword == token.Case {
			s.X = p.assignment()
		}
		p.expect(token.Colon)
	case token.Return:
		s.X = p.until(token.Semicolon)
		s.Kind = Return
	case token.Else:
		p.fail(s.Pos, `this "else" has no "if"`)
	default:
		s.Kind = jumps[keyword]
		p.expect(token.Semicolon)
	}
	return s
}

func (p *Parser) simpleStatement() *Stmt {
	s := p.startStatement()
	if p.tok.Sym == token.Precision && p.isPrecision(p.peek(1)) {
		p.advance()
		p.typeName()
		p.expect(token.Semicolon)
	} else if p.atDeclaration() {
		s.Decl = p.declaration(false)
		s.Kind = Declare
	} else if x := p.until(token.Semicolon); x != nil {
		s.X = x
		s.Kind = Evaluate
	}
	return s
}
