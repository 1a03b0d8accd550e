package glsl

import (
	"fmt"
	"strings"

	"github.com/hpsc/hpsc/assetc/internal/front/check"
	"github.com/hpsc/hpsc/assetc/internal/front/syntax"
	"github.com/hpsc/hpsc/assetc/internal/front/token"
	"github.com/hpsc/hpsc/assetc/internal/types"
)

// How tightly expressions bind. Binary operators lie between ternary and prefix.
const (
	comma = iota
	assignment
	ternary
	prefix  = ternary + 12
	postfix = prefix + 1
)

func (p *Printer) write(parts ...string) {
	for _, s := range parts {
		p.buf = append(p.buf, s...)
	}
}

func binding(e *syntax.Expr) int {
	switch e.Kind {
	case syntax.Unary:
		return prefix
	case syntax.Ternary:
		return ternary
	case syntax.Literal:
		if e.Text[0] == '-' {
			return prefix
		}
	case syntax.Binary:
		if e.Sym == token.Comma {
			return comma
		} else if e.Sym.IsAssign() {
			return assignment
		}
		return ternary + e.Sym.Precedence()
	}
	return postfix
}

// expr prints e, in parentheses if it binds less tightly than least.
func (p *Printer) expr(e *syntax.Expr, least int) {
	own := binding(e)
	if own < least {
		p.buf = append(p.buf, '(')
	}
	switch e.Kind {
	case syntax.Name, syntax.Literal:
		p.buf = append(p.buf, e.Text...)
	case syntax.Unary:
		p.write(e.Sym.Spelling())
		p.expr(e.X, postfix)
	case syntax.Postfix:
		p.expr(e.X, postfix)
		p.write(e.Sym.Spelling())
	case syntax.Binary:
		left, right := own, own+1
		if own == assignment {
			left, right = postfix, assignment
		}
		p.expr(e.X, left)
		p.write(" ", e.Sym.Spelling(), " ")
		p.expr(e.Y, right)
	case syntax.Ternary:
		p.pattern("$0 ? $1 : $2", e.Args, ternary+1)
	case syntax.Call:
		p.write(e.Text, "(")
		for i, arg := range e.Args {
			if i > 0 {
				p.write(", ")
			}
			p.expr(arg, assignment)
		}
		p.buf = append(p.buf, ')')
	case syntax.Select:
		p.expr(e.X, postfix)
		p.write(".", e.Text)
	case syntax.Index:
		p.expr(e.X, postfix)
		p.buf = append(p.buf, '[')
		p.expr(e.Y, assignment)
		p.buf = append(p.buf, ']')
	case syntax.Template:
		p.pattern(e.Text, e.Args, postfix)
	}
	if own < least {
		p.buf = append(p.buf, ')')
	}
}

func (p *Printer) pattern(text string, args []*syntax.Expr, least int) {
	for {
		before, after, found := strings.Cut(text, "$")
		if p.write(before); !found {
			return
		}
		text = after[1:]
		alone := (strings.HasSuffix(before, "(") || strings.HasSuffix(before, ", ")) && (strings.HasPrefix(text, ")") || strings.HasPrefix(text, ","))
		if alone {
			p.expr(args[after[0]-'0'], assignment)
		} else {
			p.expr(args[after[0]-'0'], least)
		}
	}
}

func (p *Printer) declare(v *syntax.Variable) {
	p.write(v.Type.Name, " ", v.Printed, v.Type.Dimensions())
}

func (p *Printer) variable(v *syntax.Variable, init *syntax.Expr) {
	if v.Constant {
		p.write("const ")
	}
	if p.declare(v); init != nil {
		p.write(" = ")
		p.expr(init, assignment)
	}
}

func (p *Printer) structure(t *types.Type) {
	p.write("struct ", t.Name, " {")
	for _, f := range t.Fields {
		p.write(" ", f.Type.Name, " ", f.Printed, f.Type.Dimensions(), ";")
	}
	p.write(" };\n")
}

// line starts a line of code.
func (p *Printer) line(pos token.Pos) {
	if p.debug && pos != 0 {
		if path, line := p.set.Line(pos); p.target >= Vulkan {
			p.buf = fmt.Appendf(p.buf, "#line %d %q\n", line, strings.ReplaceAll(path, `\`, "/"))
		} else {
			p.buf = fmt.Appendf(p.buf, "#line %d // %+q\n", line, path)
		}
	}
	const tabs = "\t\t\t\t\t\t\t\t\t\t\t\t"
	p.write(tabs[:min(p.indent, len(tabs))])
}

// block prints s in braces. Any other statement than a block gets them too.
func (p *Printer) block(s *syntax.Stmt) {
	p.write("{\n")
	p.contents(s)
	p.line(0)
	p.write("}")
}

func (p *Printer) contents(s *syntax.Stmt) {
	p.indent++
	if s.Kind != syntax.Block {
		p.stmt(s)
	}
	for _, inner := range s.List {
		p.stmt(inner)
	}
	p.indent--
}

var jumps = map[syntax.StmtKind]string{syntax.Break: "break;", syntax.Continue: "continue;", syntax.Discard: "discard;"}

func (p *Printer) stmt(s *syntax.Stmt) {
	switch {
	case s.Kind == syntax.Declare:
		p.locals(s)
		return
	case s.Kind == syntax.Block && len(s.List) == 0:
		return
	case s.Kind == syntax.For:
		p.forLoop(s)
		return
	}
	p.line(s.Pos)
	switch s.Kind {
	case syntax.Block:
		p.block(s)
	case syntax.Evaluate:
		p.around("", s.X, ";")
	case syntax.If:
		p.ifElse(s)
	case syntax.While:
		p.around("while (", s.X, ") ")
		p.block(s.Body)
	case syntax.Do:
		p.write("do ")
		p.block(s.Body)
		p.around(" while (", s.X, ");")
	case syntax.Switch:
		p.around("switch (", s.X, ") ")
		p.block(s.Body)
	case syntax.Case:
		if s.X == nil {
			p.write("default:")
		} else {
			p.around("case ", s.X, ":")
		}
	case syntax.Return:
		p.around("return ", s.X, ";")
	default:
		p.write(jumps[s.Kind])
	}
	p.write("\n")
}

func (p *Printer) around(before string, e *syntax.Expr, after string) {
	if p.write(before); e != nil {
		p.expr(e, comma)
	}
	p.write(after)
}

func (p *Printer) ifElse(s *syntax.Stmt) {
	p.around("if (", s.X, ") ")
	p.block(s.Body)
	switch {
	case s.Else == nil:
	case s.Else.Kind == syntax.If:
		p.write(" else ")
		p.ifElse(s.Else)
	default:
		p.write(" else ")
		p.block(s.Else)
	}
}

func (p *Printer) locals(s *syntax.Stmt) {
	if s.Decl.Defined != nil {
		p.line(s.Pos)
		p.structure(s.Decl.Defined)
	}
	for _, n := range s.Decl.Names {
		if n.Var != nil {
			p.line(s.Pos)
			p.variable(n.Var, n.Init)
			p.write(";\n")
		}
	}
}

func (p *Printer) forLoop(s *syntax.Stmt) {
	d := s.Init.Decl
	inline := d != nil && !s.Hoisted && d.Defined == nil && len(d.Names) == 1 && d.Names[0].Var != nil
	wrapped := d != nil && !inline && !s.Hoisted
	if wrapped {
		p.line(0)
		p.write("{\n")
	}
	if d != nil && !inline {
		p.locals(s.Init)
	}
	p.line(s.Pos)
	if p.write("for ("); inline {
		p.variable(d.Names[0].Var, d.Names[0].Init)
	}
	p.around("", s.Init.X, "; ")
	p.around("", s.X, "; ")
	p.around("", s.Post, ") ")
	p.block(s.Body)
	if p.write("\n"); wrapped {
		p.line(0)
		p.write("}\n")
	}
}

var directions = map[syntax.Qualifiers]string{syntax.Out: "out ", syntax.In | syntax.Out: "inout "}

// function prints a definition. The prologue's assignments come before its own statements.
func (p *Printer) function(o *check.Object, prologue []*check.Object) {
	p.line(o.Pos)
	p.write(o.Var.Type.String(), " ", o.Var.Printed, "(")
	separator := ""
	for _, param := range o.Params {
		parts := param.Var.Parts
		if parts == nil {
			parts = []*syntax.Variable{param.Var}
		}
		for _, v := range parts {
			p.write(separator, directions[param.Qualifiers&(syntax.In|syntax.Out)], access(param.Qualifiers))
			p.declare(v)
			separator = ", "
		}
	}
	p.write(") {\n")
	for _, global := range prologue {
		p.around("\t"+global.Var.Printed+" = ", global.Init, ";\n")
	}
	p.contents(o.Body)
	p.write("}\n")
}
