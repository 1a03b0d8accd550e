package clike

import (
	"github.com/hpsc/hpsc/internal/shader/ir"
)

// Block prints statements in braces. Each function after them prints one more line there.
func (p *Printer) Block(list []*ir.Stmt, more ...func()) {
	p.Write("{\n")
	mark := len(p.scope)
	p.indent++
	for _, s := range list {
		p.line(s.Pos)
		p.Print(s)
		p.Write("\n")
	}
	for _, printLine := range more {
		p.line(0)
		printLine()
		p.Write("\n")
	}
	p.indent--
	p.closeScope(mark)
	p.line(0)
	p.Write("}")
}

var jumps = map[ir.StmtKind]string{ir.Break: "break;", ir.Continue: "continue;", ir.Discard: "discard;", ir.Return: "return;"}

// Print prints a statement.
func (p *Printer) Print(s *ir.Stmt) {
	if s.Kind == ir.Declare {
		p.NameLocal(s.Var)
	}
	if p.Statement(s) {
		return
	}
	switch s.Kind {
	case ir.Block:
		p.scoped(s.Body)
	case ir.Declare:
		p.Declaration(s.Var, s.X)
	case ir.Assign:
		p.assignment(s)
		p.Write(";")
	case ir.Do:
		p.Value(s.X)
		p.Write(";")
	case ir.If:
		p.branch(s)
	case ir.Loop:
		p.loop(nil, s)
	case ir.Switch:
		p.switchStmt(s)
	default:
		if s.X == nil {
			p.Write(jumps[s.Kind])
		} else {
			p.Write("return ")
			p.Value(s.X)
			p.Write(";")
		}
	}
}

// scoped prints a block, or the for loop that it came from.
func (p *Printer) scoped(list []*ir.Stmt) {
	isFor := len(list) == 2 && list[0].Kind == ir.Declare && list[1].Kind == ir.Loop && !list[1].TestLast
	if !isFor || !list[0].Var.Type.IsPlain() || list[0].X == nil || list[0].X.HasEffect() {
		p.Block(list)
		return
	}
	mark := len(p.scope)
	p.loop(list[0], list[1])
	p.closeScope(mark)
}

// Declaration prints that of a local. The value may be nil.
func (p *Printer) Declaration(v *ir.Variable, value *ir.Expr) {
	if v.Value != nil {
		p.Write("const ")
	} else {
		p.Qualify(v.Type)
	}
	p.Declare(v.Type, p.locals[v.Number])
	if value != nil {
		p.Write(" = ")
		p.Initializer(value)
	}
	p.Write(";")
}

// Initializer prints the value of a declaration.
func (p *Printer) Initializer(value *ir.Expr) {
	if !p.BracesInitialize || value.Op != ir.Construct || value.Type.IsNumeric() {
		p.Value(value)
		return
	}
	p.Write("{")
	for i, part := range value.Args {
		if i > 0 {
			p.Write(", ")
		}
		p.Initializer(part)
	}
	p.Write("}")
}

func (p *Printer) assignment(s *ir.Stmt) {
	x := s.X
	p.Operand(s.Target)
	isCompound := x.Op >= ir.Add && x.Op <= ir.BitXor && x.Type.IsPlain() && ir.Same(x.Args[0], s.Target)
	if !isCompound || p.Precise {
		p.Write(" = ")
		p.Value(x)
		return
	}
	_, y := operands(x)
	text := operators[x.Op].text
	isIntegerVariable := s.Target.Op == ir.Var && x.Type.IsScalar() && x.Type.IsInteger()
	stepsByOne := x.Op <= ir.Sub && y.Op == ir.Literal && y.Bits == 1
	if isIntegerVariable && stepsByOne {
		p.Write(text, text)
		return
	}
	p.Write(" ", text, "= ")
	p.Value(y)
}

func (p *Printer) branch(s *ir.Stmt) {
	p.Write(p.Hints[s.Hint])
	if len(s.Body) == 0 {
		p.Pattern("if ($0) ", nil, p.Not(s.X))
		p.Block(s.Else)
		return
	}
	p.Pattern("if ($0) ", nil, s.X)
	p.Block(s.Body)
	switch {
	case len(s.Else) == 1 && s.Else[0].Kind == ir.If:
		p.Write(" else ")
		p.branch(s.Else[0])
	case len(s.Else) > 0:
		p.Write(" else ")
		p.Block(s.Else)
	}
}

func (p *Printer) loop(counter, s *ir.Stmt) {
	p.Write(p.Hints[s.Hint])
	switch {
	case s.TestLast:
		p.Write("do ")
		p.Block(s.Body)
		p.Pattern(" while ($0);", nil, s.X)
		return
	case counter == nil && len(s.Else) == 0 && s.X != nil:
		p.Pattern("while ($0) ", nil, s.X)
		p.Block(s.Body)
		return
	}
	p.Write("for (")
	if counter != nil {
		p.NameLocal(counter.Var)
		p.Declaration(counter.Var, counter.X)
	} else {
		p.Write(";")
	}
	p.Write(" ")
	if s.X != nil {
		p.Value(s.X)
	}
	p.Write(";")
	for i, step := range s.Else {
		p.Write([]string{" ", ", "}[min(i, 1)])
		p.assignment(step)
	}
	p.Write(") ")
	p.Block(s.Body)
}

func (p *Printer) switchStmt(s *ir.Stmt) {
	p.Pattern("switch ($0) {\n", nil, s.X)
	for _, c := range s.Cases {
		p.line(0)
		for _, label := range c.Labels {
			p.Write("case ")
			p.Value(p.Literal(s.X.Type.Kind, label))
			p.Write(": ")
		}
		if c.Default {
			p.Write("default: ")
		}
		p.Block(c.Body)
		p.Write("\n")
	}
	p.line(0)
	p.Write("}")
}
