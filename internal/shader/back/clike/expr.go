package clike

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file prints expressions, with no more parentheses than the language or a reader needs.

// How tightly expressions bind.
const (
	loosest = iota
	choice
	logicalOr
	logicalAnd
	bitOr
	bitXor
	bitAnd
	equality
	relation
	shift
	sum
	product
	prefix
	postfix
)

var operators = [ir.OpCount]struct {
	text    string
	binding int
}{
	ir.Neg: {"-", prefix}, ir.Not: {"!", prefix}, ir.Complement: {"~", prefix},
	ir.Add: {"+", sum}, ir.Sub: {"-", sum}, ir.Mul: {"*", product}, ir.Div: {"/", product}, ir.Rem: {"%", product},
	ir.Product: {"*", product}, ir.Scale: {"*", product}, ir.Shl: {"<<", shift}, ir.Shr: {">>", shift},
	ir.BitAnd: {"&", bitAnd}, ir.BitOr: {"|", bitOr}, ir.BitXor: {"^", bitXor},
	ir.Less: {"<", relation}, ir.Greater: {">", relation}, ir.LessEq: {"<=", relation}, ir.GreaterEq: {">=", relation},
	ir.Equal: {"==", equality}, ir.NotEqual: {"!=", equality}, ir.And: {"&&", logicalAnd}, ir.Or: {"||", logicalOr},
}

// Value prints an expression where anything may stand.
func (p *Printer) Value(e *ir.Expr) { p.expr(e, loosest) }

// Operand prints an expression before a . or [.
func (p *Printer) Operand(e *ir.Expr) { p.expr(e, postfix) }

// expr prints e, in parentheses if it binds less tightly than least.
func (p *Printer) expr(e *ir.Expr, least int) {
	switch {
	case e.Op == ir.Var && e.Var.Space == ir.Local:
		p.Write(p.locals[e.Var.Number])
	case e.Op == ir.Literal:
		p.literal(e, least)
	case p.Expr(e):
	case e.Op == ir.Pow && p.multiplyOut(e):
	case p.Calls[e.Op] != "":
		p.Pattern(p.Calls[e.Op], e.Type, p.narrowed(e)...)
	case operators[e.Op].text != "" || e.Op == ir.Choose:
		p.operator(e, least)
	default:
		p.Primary(e)
	}
}

// multiplyOut prints a small whole power as the call of a helper, and reports whether it is one.
func (p *Printer) multiplyOut(e *ir.Expr) bool {
	n, isWhole := e.WholePower()
	if !isWhole {
		return false
	}
	t := p.TypeName(e.Type)
	name := Made + "pow" + strconv.Itoa(n)
	var steps strings.Builder
	count := 0
	result := ir.MultiplyOut("x", n, func(a, b string) string {
		count++
		fmt.Fprintf(&steps, "%s x%d = %s * %s; ", t, count, a, b)
		return "x" + strconv.Itoa(count)
	})
	p.Helper(fmt.Sprintf("%s%s %s(%[2]s x) { %[4]sreturn %s; }\n", p.Linkage, t, name, steps.String(), result))
	p.Apply(name, e.Args[0])
	return true
}

// narrowed returns a call's arguments, with scalars for those that the target widens by itself.
func (p *Printer) narrowed(e *ir.Expr) []*ir.Expr {
	set := p.WidensScalars[e.Op]
	for i, arg := range e.Args {
		if set == 0 || set&(1<<i) != 0 && arg.Op != ir.Splat {
			return e.Args
		}
	}
	args := p.Args(len(e.Args))
	for i, arg := range e.Args {
		args[i] = arg
		if set&(1<<i) != 0 {
			args[i] = arg.Args[0]
		}
	}
	return args
}

func (p *Printer) operator(e *ir.Expr, least int) {
	op := operators[e.Op]
	own := max(op.binding, choice)
	if own < least {
		p.Write("(")
	}
	switch x := e.Args[0]; len(e.Args) {
	case 1:
		p.Write(op.text)
		p.expr(x, postfix)
	case 2:
		x, y := operands(e)
		p.expr(x, max(own, forReader(e.Op)))
		p.Write(" ", op.text, " ")
		p.expr(y, max(own+1, forReader(e.Op)))
	default:
		p.expr(x, choice+1)
		p.Write(" ? ")
		p.expr(e.Args[1], choice+1)
		p.Write(" : ")
		p.expr(e.Args[2], choice)
	}
	if own < least {
		p.Write(")")
	}
}

// forReader returns how tightly the operands must bind for a reader, who need not know how the bit operators rank.
func forReader(op ir.Op) int {
	switch {
	case op >= ir.Shl && op <= ir.BitXor:
		return product
	case op == ir.Or:
		return logicalAnd + 1
	}
	return loosest
}

// operands leaves out the splat of a scalar beside a vector, which arithmetic does by itself.
func operands(e *ir.Expr) (x, y *ir.Expr) {
	x = e.Args[0]
	y = e.Args[1]
	switch {
	case e.Op < ir.Add || e.Op > ir.BitXor:
	case y.Op == ir.Splat:
		y = y.Args[0]
	case x.Op == ir.Splat && e.Op != ir.Shl && e.Op != ir.Shr:
		x = x.Args[0]
	}
	return x, y
}

// Primary prints a name, call, constructor or selection in the usual way.
func (p *Printer) Primary(e *ir.Expr) {
	switch e.Op {
	case ir.Var:
		p.Write(p.GlobalName(e.Var))
	case ir.Call:
		p.Write(p.FunctionName(e.Func), "(")
		p.Values(e.Args)
		for i, text := range p.Context(e.Func, false) {
			if i > 0 || len(e.Args) > 0 {
				p.Write(", ")
			}
			p.Write(text)
		}
		p.Write(")")
	case ir.Member:
		p.Operand(e.Args[0])
		p.Write(".", p.Safe(e.Args[0].Type.Fields[e.Bits].Name))
	case ir.Index:
		p.Pattern("$0[$1]", e.Type, e.Args...)
	case ir.Swizzle:
		p.Operand(e.Args[0])
		p.Write(".")
		for _, pick := range e.Picks[:e.Type.Size] {
			p.Buf = append(p.Buf, "xyzw"[pick])
		}
	case ir.Zero:
		p.Value(p.zeroParts(e.Type))
	case ir.Construct, ir.Splat, ir.Convert:
		p.Write(p.TypeName(e.Type), "(")
		p.Values(e.Args)
		p.Write(")")
	default:
		panic(fmt.Sprintf("the printer has no form for %s", e.Op))
	}
}

func (p *Printer) zeroParts(t *types.Type) *ir.Expr {
	if t.IsPlain() {
		return p.Splat(p.Literal(t.Kind, 0), t.Size)
	}
	return back.ByParts(&p.Builder, p.Zero(t))
}

// Apply prints a call of a function by its name.
func (p *Printer) Apply(name string, args ...*ir.Expr) {
	p.Write(name, "(")
	p.Values(args)
	p.Write(")")
}

// MoreArguments prints a comma and an argument for each that is not Nothing.
func (p *Printer) MoreArguments(args ...*ir.Expr) {
	for _, arg := range args {
		if arg != ir.Nothing {
			p.Write(", ")
			p.Value(arg)
		}
	}
}

// Values prints expressions with commas between them.
func (p *Printer) Values(list []*ir.Expr) {
	for i, e := range list {
		if i > 0 {
			p.Write(", ")
		}
		p.Value(e)
	}
}

// Pattern prints text in which $0 to $9 stand for arguments, and @ for a type.
func (p *Printer) Pattern(text string, t *types.Type, args ...*ir.Expr) {
	for i := 0; i < len(text); i++ {
		switch text[i] {
		case '@':
			p.Write(p.TypeName(t))
		case '$':
			before := text[:i]
			after := text[i+2:]
			opens := slices.ContainsFunc([]string{"(", ", ", "[", "= "}, func(end string) bool { return strings.HasSuffix(before, end) })
			i++
			if opens && after != "" && strings.IndexByte("),];", after[0]) >= 0 {
				p.Value(args[text[i]-'0'])
			} else {
				p.Operand(args[text[i]-'0'])
			}
		default:
			p.Buf = append(p.Buf, text[i])
		}
	}
}

func (p *Printer) literal(e *ir.Expr, least int) {
	if p.dialect != nil && p.dialect.Number(e) {
		return
	}
	kind := e.Type.Kind
	wrap := least >= postfix && (kind == types.Int || kind == types.Float) && int32(e.Bits) < 0
	if wrap {
		p.Write("(")
	}
	switch kind {
	case types.Bool:
		p.Buf = strconv.AppendBool(p.Buf, e.Bits != 0)
	case types.Uint:
		p.Buf = append(strconv.AppendUint(p.Buf, uint64(e.Bits), 10), 'u')
	case types.Float:
		p.float(float64(math.Float32frombits(e.Bits)))
	default:
		if int32(e.Bits) == math.MinInt32 {
			p.Write("(-2147483647 - 1)")
		} else {
			p.Buf = strconv.AppendInt(p.Buf, int64(int32(e.Bits)), 10)
		}
	}
	if wrap {
		p.Write(")")
	}
}

func (p *Printer) float(value float64) {
	if math.IsInf(value, 0) || math.IsNaN(value) {
		dividend := math.Copysign(1, value)
		if math.IsNaN(value) {
			dividend = 0
		}
		p.Printf("(%.1f%s / 0.0%[2]s)", dividend, p.FloatSuffix)
		return
	}
	start := len(p.Buf)
	p.Buf = strconv.AppendFloat(p.Buf, value, 'g', -1, 32)
	if !bytes.ContainsAny(p.Buf[start:], ".e") {
		p.Write(".0")
	}
	p.Write(p.FloatSuffix)
}
