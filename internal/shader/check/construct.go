package check

import (
	"cmp"
	"slices"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file checks constructors and casts. Their arguments are broken into pieces, and the components of those are dealt out in order to the parts of the new value.

// constructor checks T(args), whose arguments are checked already.
func (c *Checker) constructor(e *syntax.Expr, t *types.Type, args []*ir.Expr) *ir.Expr {
	byRows := t.IsMatrix() && c.Dialect == GLSL && c.spelledForHLSL(e.Sym)
	c.noteSpelling(token.Token{Sym: e.Sym, Pos: e.Pos}, t)
	switch {
	case t == types.Bad:
		return bad
	case t.Grid != "" || t.IsNumeric() && slices.ContainsFunc(args, func(arg *ir.Expr) bool { return !arg.Type.IsNumeric() }):
		return c.fromAnyValues(e.Pos, t, byRows, args)
	case t.Kind == types.Array || t.Kind == types.Struct:
		return c.aggregate(e.Pos, t, args)
	case !t.IsNumeric() || len(args) == 0:
		return c.invalid(e.Pos, "cannot make a %s from %s", t, describe(args))
	}
	have := 0
	for i, arg := range args {
		if t.Kind == types.Float {
			c.warnOfSignedness(e.Args[i], t.Kind)
		}
		if have >= t.Scalars() {
			return c.invalid(arg.Pos, "too many arguments for %s: it has %d components", t, t.Scalars())
		}
		have += arg.Type.Scalars()
	}
	first := args[0]
	if byRows {
		t = t.Transposed()
	}
	switch single := len(args) == 1; {
	case single && t.IsMatrix() && first.Type.IsMatrix():
		return c.resized(first, t)
	case single && t.IsMatrix() && first.Type.IsScalar() && !c.spelledForHLSL(e.Sym):
		return c.diagonal(c.once(c.b.Convert(first, types.Float)), t)
	case single && (first.Type.IsScalar() || t.IsScalar()):
		return c.cast(first, t)
	case have < t.Scalars():
		return c.invalid(e.Pos, "%s needs %d components, and has %d", t, t.Scalars(), have)
	case t.IsPlain() && len(args) == t.Size && allSame(args):
		return c.cast(first, t)
	case byRows:
		return c.fromRows(t, c.pieces(args...))
	case t.IsMatrix() && !c.spelledForHLSL(e.Sym):
		c.twoMeanings(e.Pos, "%s(...) takes columns on GL and GLES, and rows on the other APIs; mtxFromCols and mtxFromRows mean one thing everywhere", t)
	}
	return c.fromPieces(t, c.pieces(args...))
}

// fromAnyValues checks a constructor that only HLSL has: that of a grid, or one that takes the components of structs and arrays.
func (c *Checker) fromAnyValues(pos token.Pos, t *types.Type, byRows bool, args []*ir.Expr) *ir.Expr {
	have := 0
	for _, arg := range args {
		if arg.Type.HasHandles() || arg.Type.Scalars() == 0 {
			return c.invalid(cmp.Or(arg.Pos, pos), "cannot make a %s from a %s", t, arg.Type)
		}
		have += arg.Type.Scalars()
	}
	if have != t.Scalars() {
		return c.invalid(pos, "%s needs %d components, and has %d", t, t.Scalars(), have)
	}
	c.hlslOnly(pos, "GLSL cannot make a %s from %s", t, describe(args))
	if byRows {
		t = t.Transposed()
	}
	return c.dealBraces(t, &args)
}

func allSame(list []*ir.Expr) bool {
	return !slices.ContainsFunc(list[1:], func(e *ir.Expr) bool { return !ir.Same(e, list[0]) })
}

func (c *Checker) diagonal(value *ir.Expr, t *types.Type) *ir.Expr {
	return c.build(t, func(column int) *ir.Expr {
		return c.build(t.Part(0), func(row int) *ir.Expr {
			if row == column {
				return value
			}
			return c.b.Float(0)
		})
	})
}

// resized cuts a matrix, or as in GLSL pads it with the identity.
func (c *Checker) resized(m *ir.Expr, t *types.Type) *ir.Expr {
	from := m.Type
	b := c.b
	if t.Size <= from.Size && t.Columns <= from.Columns {
		return c.cast(m, t)
	}
	m = c.once(m)
	identity := c.diagonal(b.Float(1), t)
	return c.build(t, func(i int) *ir.Expr {
		if i >= from.Columns {
			return identity.Args[i]
		}
		have := min(t.Size, from.Size)
		parts := append([]*ir.Expr{b.Prefix(b.Part(m, i), have)}, identity.Args[i].Args[have:]...)
		return b.Construct(t.Part(0), parts...)
	})
}

// pieces breaks values into scalars, vectors and handles.
func (c *Checker) pieces(values ...*ir.Expr) []*ir.Expr {
	if !slices.ContainsFunc(values, func(e *ir.Expr) bool { return !e.Type.IsPlain() }) {
		return values
	}
	var list []*ir.Expr
	for _, e := range values {
		if e.Type.IsPlain() || e.Type.Kind == types.Handle {
			list = append(list, e)
			continue
		}
		if e.Op != ir.Construct {
			e = c.once(e)
		}
		for i := range e.Type.Parts() {
			list = append(list, c.pieces(c.b.Part(e, i))...)
		}
	}
	return list
}

func (c *Checker) fromPieces(t *types.Type, pieces []*ir.Expr) *ir.Expr { return c.deal(t, &pieces) }

// fromRows makes a matrix from pieces that list its rows, as HLSL's do.
func (c *Checker) fromRows(t *types.Type, pieces []*ir.Expr) *ir.Expr {
	if c.Dialect == HLSL {
		return c.fromPieces(t, pieces)
	}
	return c.b.Op(ir.Transpose, t, c.fromPieces(t.Transposed(), pieces))
}

// deal builds a value from the front of a list of pieces, which has enough components.
func (c *Checker) deal(t *types.Type, pieces *[]*ir.Expr) *ir.Expr {
	if !t.IsPlain() {
		return c.build(t, func(i int) *ir.Expr { return c.deal(t.Part(i), pieces) })
	}
	var room [4]*ir.Expr
	args := room[:0]
	for left := t.Size; left > 0; {
		next := (*pieces)[0]
		if n := next.Type.Size; n > left {
			next = c.once(next)
			(*pieces)[0] = c.b.Swizzle(next, []uint8{0, 1, 2, 3}[left:n]...)
			next = c.b.Prefix(next, left)
		} else {
			*pieces = (*pieces)[1:]
		}
		args = append(args, c.b.Convert(next, t.Kind))
		left -= next.Type.Size
	}
	return c.b.Construct(t, args...)
}

func (c *Checker) aggregate(pos token.Pos, t *types.Type, args []*ir.Expr) *ir.Expr {
	if t.Kind == types.Array && t.Len == 0 {
		t = types.ArrayOf(t.Elem, len(args))
	}
	if len(args) != t.Parts() || len(args) == 0 {
		return c.invalid(pos, "%s needs %d values, and has %d", t, max(1, t.Parts()), len(args))
	}
	for i, arg := range args {
		args[i] = c.convert(arg, t.Part(i))
	}
	if anyBad(args...) {
		return bad
	}
	return c.b.Construct(t, args...)
}

// newArray checks T[n](args).
func (c *Checker) newArray(e *syntax.Expr) *ir.Expr {
	var sizes []*syntax.Expr
	name := e.X
	for ; name.Kind == syntax.Index; name = name.X {
		sizes = slices.Insert(sizes, 0, name.Y)
	}
	if name.Kind != syntax.Name || c.typeNamed(name.Sym) == nil {
		return c.invalid(e.Pos, "only a function or a type can be called")
	}
	t := c.sized(c.typeNamed(name.Sym), sizes)
	if args := c.exprs(e.Args...); t.Base() != types.Bad && !anyBad(args...) {
		return c.aggregate(e.Pos, t, args)
	}
	return bad
}

// castExpr checks HLSL's (T)x.
func (c *Checker) castExpr(e *syntax.Expr) *ir.Expr {
	t := c.typeNamed(e.Sym)
	x := c.expr(e.X)
	if t == nil {
		return c.invalid(e.Pos, "%s is not a type here", c.text(e.Sym))
	}
	if c.Dialect == GLSL && t.IsMatrix() && c.spelledForHLSL(e.Sym) {
		t = t.Transposed()
	}
	t = c.sized(t, e.Args)
	c.hlslOnly(e.Pos, "GLSL has no casts; it writes %s(x)", t)
	switch n := t.Scalars(); {
	case anyBad(x) || t.Base() == types.Bad:
		return bad
	case conversionCost(x.Type, t) != impossible:
		return c.cast(x, t)
	case t.HasHandles() || x.Type.HasHandles() || n == 0 || n > types.MaxScalars:
	case x.Type.IsScalar():
		return c.filled(t, c.once(x))
	case x.Type.Scalars() >= n && x.Type.Scalars() <= types.MaxScalars && (!hasComponents(t) || !hasComponents(x.Type)):
		return c.dealBraces(t, &[]*ir.Expr{x})
	}
	return c.invalid(e.Pos, "cannot convert %s to %s", x.Type, t)
}

// filled returns a value of any type with every component equal to a scalar.
func (c *Checker) filled(t *types.Type, scalar *ir.Expr) *ir.Expr {
	switch {
	case scalar.Op == ir.Literal && scalar.Bits == 0:
		return c.b.Zero(t)
	case t.IsNumeric():
		return c.cast(scalar, t)
	}
	return c.build(t, func(i int) *ir.Expr { return c.filled(t.Part(i), scalar) })
}
