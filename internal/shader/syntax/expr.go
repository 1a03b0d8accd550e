package syntax

import "github.com/hpsc/hpsc/internal/shader/token"

// This file parses expressions. Binary operators are handled by precedence climbing.

func (p *Parser) node(kind ExprKind, pos token.Pos) *Expr {
	e := p.nodes.exprs.New()
	e.Kind = kind
	e.Pos = pos
	return e
}

// operation consumes an operator and returns its node. It nests, so the caller restores the depth.
func (p *Parser) operation(kind ExprKind, x *Expr) *Expr {
	p.nest()
	op := p.advance()
	e := p.node(kind, op.Pos)
	e.Sym = op.Sym
	e.X = x
	return e
}

func (p *Parser) expression() *Expr {
	depth := p.depth
	e := p.assignment()
	for p.tok.Sym == token.Comma {
		e = p.operation(Binary, e)
		e.Y = p.assignment()
	}
	p.depth = depth
	return e
}

func (p *Parser) assignment() *Expr {
	depth := p.depth
	p.nest()
	e := p.binary(1)
	switch {
	case p.tok.Sym == token.Question:
		condition := e
		e = p.operation(Ternary, nil)
		yes := p.expression()
		p.expect(token.Colon)
		e.Args = []*Expr{condition, yes, p.assignment()}
	case p.tok.Sym.IsAssign():
		e = p.operation(Binary, e)
		e.Y = p.assignment()
	}
	p.depth = depth
	return e
}

func (p *Parser) binary(lowest int) *Expr {
	depth := p.depth
	e := p.unary()
	for p.tok.Sym.Precedence() >= lowest {
		e = p.operation(Binary, e)
		e.Y = p.binary(e.Sym.Precedence() + 1)
	}
	p.depth = depth
	return e
}

func (p *Parser) unary() (e *Expr) {
	switch p.tok.Sym {
	case token.Add, token.Sub, token.Not, token.Tilde, token.Inc, token.Dec:
		e = p.operation(Unary, nil)
	case token.LParen:
		if !p.atCast() {
			return p.postfix()
		}
		e = p.cast()
	default:
		return p.postfix()
	}
	e.X = p.unary()
	p.depth--
	return e
}

// atCast reports whether the parenthesis at hand holds only a type.
func (p *Parser) atCast() bool {
	at := 1
	for p.peek(at+1).Kind == token.Ident && p.peek(at).Kind == token.Ident {
		at++ // past qualifiers, struct and unsigned
	}
	word := p.peek(at)
	at++
	isTemplate := (word.Sym == token.Vector || word.Sym == token.Matrix) && p.peek(at).Sym == token.Less && p.isType(p.peek(at+1))
	for isTemplate && p.peek(at-1).Sym != token.Greater && p.peek(at).Kind != token.EOF {
		at++
	}
	isArray := p.peek(at).Sym == token.LBracket
	for depth := 0; p.peek(at).Sym == token.LBracket || depth > 0 && p.peek(at).Kind != token.EOF; at++ {
		depth += Nesting(p.peek(at).Sym)
	}
	// A statement that asks whether a name is a type is not cached, so (a[i]) asks only where an operand follows.
	next := p.peek(at + 1)
	mayBeOperand := !isArray || next.Kind == token.Ident || next.Kind == token.Number || next.Sym == token.LParen
	return p.peek(at).Sym == token.RParen && mayBeOperand && (isTemplate || p.isType(word))
}

// cast parses the type of a cast. It nests, so the caller restores the depth.
func (p *Parser) cast() *Expr {
	p.nest()
	p.advance()
	t := p.typeName()
	p.expect(token.RParen)
	e := p.node(Cast, t.Name.Pos)
	e.Sym = t.Name.Sym
	e.Args = t.Sizes
	return e
}

func (p *Parser) postfix() *Expr {
	depth := p.depth
	for e := p.primary(); ; {
		switch p.tok.Sym {
		case token.Inc, token.Dec:
			e = p.operation(Postfix, e)
		case token.LBracket:
			e = p.operation(Index, e)
			e.Y = p.until(token.RBracket)
			if p.tok.Sym == token.LParen {
				e = &Expr{Kind: NewArray, Pos: e.X.Pos, X: e, Args: p.arguments()}
			} else if e.Y == nil {
				p.fail(e.Pos, "expected an index")
			}
		case token.Dot:
			e = p.operation(Select, e)
			member := p.name()
			e.Sym = member.Sym
			e.Pos = member.Pos
			if p.tok.Sym == token.LParen {
				e.Args = p.arguments()
				e.Kind = Method
			}
		default:
			p.depth = depth
			return e
		}
	}
}

func (p *Parser) primary() *Expr {
	kind := Name
	p.skipPrecision()
	switch t := p.tok; {
	case t.Sym == token.LParen:
		return p.parenthesized()
	case t.Kind == token.Number || t.Sym == token.True || t.Sym == token.False:
		kind = Literal
	case t.Kind == token.String:
		p.fail(t.Pos, "%s", LeftOut("string"))
	case t.Kind != token.Ident || t.Sym.IsKeyword():
		p.unexpected("an expression")
	}
	e := p.node(kind, p.tok.Pos)
	e.Sym = p.typeWord().Sym
	if kind == Name && p.tok.Sym == token.LParen {
		e.Args = p.arguments()
		e.Kind = Call
	}
	return e
}

func (p *Parser) arguments() (args []*Expr) {
	p.advance()
	if p.accept(token.RParen) {
		return nil
	}
	args = p.nodes.lists.Put([4]*Expr{})[:0]
	for more := true; more; more = p.accept(token.Comma) {
		args = append(args, p.assignment())
	}
	p.expect(token.RParen)
	return args
}
