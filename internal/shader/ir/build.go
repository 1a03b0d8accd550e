package ir

import (
	"math"

	"github.com/hpsc/hpsc/internal/shader/arena"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// Builder is the arena in which IR is made. The zero value is ready.
type Builder struct {
	// Pos is given to all that is made.
	Pos token.Pos

	exprs     arena.Arena[Expr]
	args      arena.Arena[*Expr]
	stmts     arena.Arena[Stmt]
	lists     arena.Arena[*Stmt]
	variables arena.Arena[Variable]
}

// Reset takes back all that was made.
func (b *Builder) Reset() {
	b.exprs.Reset()
	b.args.Reset()
	b.stmts.Reset()
	b.lists.Reset()
	b.variables.Reset()
}

// Stmt makes a statement.
func (b *Builder) Stmt(s Stmt) *Stmt {
	if s.Pos == 0 {
		s.Pos = b.Pos
	}
	return b.stmts.Put(s)
}

// List makes a list of statements.
func (b *Builder) List(list ...*Stmt) []*Stmt { return b.lists.Copy(list) }

// Variable makes a variable.
func (b *Builder) Variable(v Variable) *Variable { return b.variables.Put(v) }

// Temporary makes a new local of a function.
func (b *Builder) Temporary(f *Function, name string, t *types.Type) *Variable {
	f.Locals++
	return b.Variable(Variable{Name: name, Made: true, Type: t, Pos: b.Pos, Number: f.Locals - 1})
}

// Declare makes the statement that declares a local. The value may be nil.
func (b *Builder) Declare(v *Variable, value *Expr) *Stmt {
	return b.Stmt(Stmt{Kind: Declare, Var: v, X: value})
}

// Assign makes an assignment.
func (b *Builder) Assign(target, value *Expr) *Stmt {
	return b.Stmt(Stmt{Kind: Assign, Target: target, X: value})
}

// If makes the statement that runs one other if a condition holds.
func (b *Builder) If(condition *Expr, then *Stmt) *Stmt {
	return b.Stmt(Stmt{Kind: If, X: condition, Body: b.List(then)})
}

// Once makes a loop that runs one time, which is a block that Break can leave.
func (b *Builder) Once(body []*Stmt) *Stmt {
	return b.Stmt(Stmt{Kind: Loop, X: b.Bool(false), TestLast: true, Body: body})
}

// FlagJumps returns a list in which each jump of one kind sets a flag and breaks. It does not enter loops or switches.
func (b *Builder) FlagJumps(list []*Stmt, kind StmtKind, flag *Variable) (out []*Stmt) {
	for _, s := range list {
		switch s.Kind {
		case kind:
			out = append(out, b.Assign(b.Var(flag), b.Bool(true)))
			s = b.Stmt(Stmt{Kind: Break, Pos: s.Pos})
		case Block, If:
			s = b.Stmt(*s)
			s.Body = b.FlagJumps(s.Body, kind, flag)
			s.Else = b.FlagJumps(s.Else, kind, flag)
		}
		out = append(out, s)
	}
	return out
}

// Args returns room for n arguments.
func (b *Builder) Args(n int) []*Expr { return b.args.Take(n) }

// Op makes an operation.
func (b *Builder) Op(op Op, t *types.Type, args ...*Expr) *Expr {
	e := b.exprs.New()
	e.Op = op
	e.Pos = b.Pos
	e.Type = t
	kept := b.args.Take(len(args))
	for i := range kept {
		kept[i] = args[i]
	}
	e.setArgs(kept)
	return e
}

// With makes a copy of an expression with other arguments, which it keeps.
func (b *Builder) With(like *Expr, args []*Expr) *Expr {
	e := b.exprs.Put(*like)
	e.setArgs(args)
	return e
}

func (e *Expr) setArgs(args []*Expr) {
	isConstant := e.Op.IsFoldable() && e.Op != Var
	for _, arg := range args {
		isConstant = isConstant && arg.Constant
	}
	if e.Op == Call {
		isConstant = isConstant && e.Func.Formula() != nil && e.Func.isClosed()
	}
	e.Args = args
	e.Constant = isConstant
}

// Literal makes a scalar from its bits. True is 1.
func (b *Builder) Literal(kind types.Kind, bits uint32) *Expr {
	e := b.exprs.New()
	e.Op = Literal
	e.Constant = true
	e.Bits = bits
	e.Pos = b.Pos
	e.Type = types.Scalar(kind)
	return e
}

// Int makes an int.
func (b *Builder) Int(value int) *Expr { return b.Literal(types.Int, uint32(value)) }

// Float makes a float.
func (b *Builder) Float(value float32) *Expr { return b.Literal(types.Float, math.Float32bits(value)) }

// Bool makes a bool.
func (b *Builder) Bool(value bool) *Expr { return b.Literal(types.Bool, truth(value)) }

// Zero makes the value of a type whose components are all zero.
func (b *Builder) Zero(t *types.Type) *Expr {
	if t.IsScalar() {
		return b.Literal(t.Kind, 0)
	}
	return b.Op(Zero, t)
}

// Var makes a reference to a variable.
func (b *Builder) Var(v *Variable) *Expr {
	e := b.exprs.New()
	e.Op = Var
	e.Constant = v.Value != nil
	e.Pos = b.Pos
	e.Type = v.Type
	e.Var = v
	return e
}

// Call makes a call.
func (b *Builder) Call(f *Function, args ...*Expr) *Expr {
	return b.With(&Expr{Op: Call, Pos: b.Pos, Type: f.Result, Func: f}, b.args.Copy(args))
}

// Not negates a condition.
func (b *Builder) Not(x *Expr) *Expr {
	if x.Op == Not {
		return x.Args[0]
	}
	return b.Op(Not, x.Type, x)
}

// Part returns an element, member, column or component.
func (b *Builder) Part(x *Expr, i int) *Expr {
	t := x.Type
	switch {
	case t.IsPlain():
		return b.Swizzle(x, uint8(i))
	case x.Op == Construct:
		return x.Args[i]
	case x.Op == Zero:
		return b.Zero(t.Part(i))
	case t.Kind == types.Struct:
		e := b.Op(Member, t.Part(i), x)
		e.Bits = uint32(i)
		return e
	}
	return b.Op(Index, t.Part(i), x, b.Int(i))
}

// Index returns an element, column or component. A constant index must be in range.
func (b *Builder) Index(x, i *Expr) *Expr {
	if i.Op == Literal {
		return b.Part(x, int(i.Bits))
	}
	return b.Op(Index, x.Type.Part(0), x, i)
}

// Swizzle picks components of a scalar or vector.
func (b *Builder) Swizzle(x *Expr, picks ...uint8) *Expr {
	t := types.Vector(x.Type.Kind, len(picks))
	switch {
	case x.Type.IsScalar():
		return b.Splat(x, len(picks))
	case x.Op == Splat:
		return b.Splat(x.Args[0], len(picks))
	case x.Op == Construct && len(picks) == 1 && len(x.Args) == x.Type.Size:
		return x.Args[picks[0]]
	}
	var chosen [4]uint8
	copy(chosen[:], picks)
	if x.Op == Swizzle {
		for i, pick := range picks {
			chosen[i] = x.Picks[pick]
		}
		x = x.Args[0]
	}
	if t == x.Type && string(chosen[:t.Size]) == "\x00\x01\x02\x03"[:t.Size] {
		return x
	}
	e := b.Op(Swizzle, t, x)
	e.Picks = chosen
	return e
}

// Prefix returns the first components of a vector.
func (b *Builder) Prefix(x *Expr, size int) *Expr {
	if x.Op == Construct && x.Args[0].Type.Size == size {
		return x.Args[0]
	}
	return b.Swizzle(x, []uint8{0, 1, 2, 3}[:size]...)
}

// Last returns the last component of a vector.
func (b *Builder) Last(x *Expr) *Expr {
	if x.Op == Construct {
		return b.Last(x.Args[len(x.Args)-1])
	}
	return b.Swizzle(x, uint8(x.Type.Size-1))
}

// Splat widens a scalar to a size.
func (b *Builder) Splat(x *Expr, size int) *Expr {
	if x.Type.Size == size {
		return x
	}
	return b.Op(Splat, types.Vector(x.Type.Kind, size), x)
}

// Convert changes the kind of a scalar or vector.
func (b *Builder) Convert(x *Expr, kind types.Kind) *Expr {
	switch {
	case x.Type.Kind == kind:
		return x
	case x.Op == Literal:
		return b.Literal(kind, ConvertBits(x.Bits, x.Type.Kind, kind))
	}
	return b.Op(Convert, x.Type.With(kind), x)
}

// Construct makes a value from its parts.
func (b *Builder) Construct(t *types.Type, parts ...*Expr) *Expr {
	if t.IsPlain() && len(parts) == 1 {
		return parts[0]
	}
	return b.Op(Construct, t, parts...)
}

// Formula returns the value of a function that only returns one, or nil.
func (f *Function) Formula() *Expr {
	if len(f.Body) != 1 || f.Body[0].Kind != Return || f.Effects {
		return nil
	}
	return f.Body[0].X
}

// isClosed reports whether a function's formula depends on its parameters alone.
func (f *Function) isClosed() bool {
	closed := true
	f.Formula().Walk(func(e *Expr) {
		switch {
		case e.Op == Var:
			closed = closed && (e.Constant || e.Var.Space == Local)
		case e.Op == Call:
			closed = closed && e.Func.System && e.Func.Formula() != nil
		case !e.Op.IsFoldable():
			closed = false
		}
	})
	return closed
}
