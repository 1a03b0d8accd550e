package check

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file checks the unary, binary and conditional operators, and assignments.

var operators = [token.XorXor + 1]ir.Op{
	token.Add: ir.Add, token.Sub: ir.Sub, token.Mul: ir.Mul, token.Div: ir.Div, token.Rem: ir.Rem,
	token.Shl: ir.Shl, token.Shr: ir.Shr, token.And: ir.BitAnd, token.Or: ir.BitOr, token.Xor: ir.BitXor,
	token.Less: ir.Less, token.Greater: ir.Greater, token.LessEq: ir.LessEq, token.GreaterEq: ir.GreaterEq,
	token.Equal: ir.Equal, token.NotEqual: ir.NotEqual, token.AndAnd: ir.And, token.OrOr: ir.Or, token.XorXor: ir.NotEqual,
}

var (
	boolType  = types.Scalar(types.Bool)
	intType   = types.Scalar(types.Int)
	floatType = types.Scalar(types.Float)
)

func (c *Checker) unary(e *syntax.Expr) *ir.Expr {
	if e.Sym == token.Inc || e.Sym == token.Dec {
		return c.step(e, true)
	}
	x := c.expr(e.X)
	switch t := x.Type; {
	case anyBad(x):
		return bad
	case isGrid(x) && (e.Sym != token.Tilde || t.Base().Kind != types.Float):
		return c.eachRow(func(rows []*ir.Expr) *ir.Expr { return c.prefix(e, rows[0]) }, x)
	case !t.IsNumeric(), e.Sym == token.Tilde && t.Kind == types.Float:
		return c.invalid(e.Pos, "cannot apply %s to %s", e.Sym.Spelling(), t)
	case t.IsMatrix() && e.Sym == token.Sub:
		return c.b.Op(ir.Scale, t, x, c.b.Float(-1))
	case t.IsMatrix():
		return c.eachColumn(func(columns []*ir.Expr) *ir.Expr { return c.prefix(e, columns[0]) }, x)
	}
	return c.prefix(e, x)
}

func (c *Checker) prefix(e *syntax.Expr, x *ir.Expr) *ir.Expr {
	if e.Sym == token.Not {
		x = c.convert(x, x.Type.With(types.Bool))
		if !x.Type.IsScalar() {
			c.hlslOnly(e.Pos, "GLSL needs not() for a vector")
		}
		return c.b.Op(ir.Not, x.Type, x)
	}
	x = c.convert(x, x.Type.With(max(x.Type.Kind, types.Int)))
	switch {
	case e.Sym == token.Add:
		return x
	case e.Sym == token.Tilde:
		return c.b.Op(ir.Complement, x.Type, x)
	case x.Op == ir.Literal:
		negated, _ := ir.FoldScalar(ir.Neg, x.Type.Kind, x.Bits, 0, 0)
		return c.b.Literal(x.Type.Kind, negated)
	}
	return c.b.Op(ir.Neg, x.Type, x)
}

// step checks ++ and --.
func (c *Checker) step(e *syntax.Expr, wanted bool) *ir.Expr {
	x := c.expr(e.X)
	switch {
	case anyBad(x):
		return bad
	case !hasComponents(x.Type) || x.Type.Base().Kind == types.Bool:
		return c.invalid(e.Pos, "cannot apply %s to %s", e.Sym.Spelling(), x.Type)
	case !c.assignable(e.X, x):
		return bad
	}
	x = c.pinIndices(x, wanted)
	value := x
	if wanted && e.Kind == syntax.Postfix {
		value = c.keep(x, len(c.out))
	}
	op := token.Add
	if e.Sym == token.Dec {
		op = token.Sub
	}
	c.store(x, c.binary(op, e.Pos, x, c.b.Convert(c.b.Int(1), x.Type.Base().Kind)))
	return value
}

// pinIndices fixes a place that is read again after it is written.
func (c *Checker) pinIndices(place *ir.Expr, readAgain bool) *ir.Expr {
	if readAgain {
		return c.pin(place, len(c.out))
	}
	return place
}

func (c *Checker) binaryExpr(e *syntax.Expr) *ir.Expr {
	switch {
	case e.Sym == token.Comma:
		c.effects(e.X)
		return c.expr(e.Y)
	case e.Sym.IsAssign():
		return c.assignment(e, true)
	case e.Sym == token.AndAnd || e.Sym == token.OrOr:
		return c.logical(e)
	}
	both := c.exprs(e.X, e.Y)
	c.warnOfSignedness(e.X, both[1].Type.Kind)
	c.warnOfSignedness(e.Y, both[0].Type.Kind)
	if e.Sym == token.Div {
		c.warnOfWholeDivision(e.Pos, both[0], both[1])
	}
	return c.binary(e.Sym, e.Pos, both[0], both[1])
}

// logical checks && and ||. Microsoft's compiler always runs the right side, and the others only if it decides.
func (c *Checker) logical(e *syntax.Expr) *ir.Expr {
	x := c.expr(e.X)
	mark := len(c.out)
	y := c.expr(e.Y)
	if len(c.out) == mark || anyBad(x, y) {
		return c.binary(e.Sym, e.Pos, x, y)
	}
	if hasEffects(c.out[mark:]) {
		c.twoMeanings(e.Pos, "the right side of this %s has an effect, which Direct3D always carries out, and GL only if the left side does not decide", e.Sym.Spelling())
	}
	if c.Direct3D || !x.Type.IsScalar() || !y.Type.IsScalar() {
		return c.binary(e.Sym, e.Pos, c.keep(x, mark), y)
	}
	result := c.temporary(boolType)
	c.store(c.b.Var(result), c.convert(y, boolType))
	right := c.take(mark)
	c.emit(c.b.Declare(result, c.convert(x, boolType)))
	undecided := c.b.Var(result)
	if e.Sym == token.OrOr {
		undecided = c.b.Not(undecided)
	}
	c.emit(c.b.Stmt(ir.Stmt{Kind: ir.If, X: undecided, Body: right}))
	return c.b.Var(result)
}

func hasEffects(list []*ir.Stmt) bool {
	return slices.ContainsFunc(list, func(s *ir.Stmt) bool { return s.Kind != ir.Declare || s.X != nil && s.X.HasEffect() })
}

func (c *Checker) assignment(e *syntax.Expr, wanted bool) *ir.Expr {
	o := c.operands(e.X, e.Y)
	both := c.protectOperands(&o, 1)
	target := both[0]
	value := both[1]
	if e.Sym == token.Assign && target.Op == ir.Var && target.Type == types.Bad && !anyBad(value) {
		c.res.inferred = append(c.res.inferred, Inferred{target.Var.Name, value.Type})
	}
	if anyBad(target, value) || !c.assignable(e.X, target) {
		return bad
	}
	t := target.Type
	target = c.pinIndices(target, wanted)
	if e.Sym != token.Assign {
		if t.IsPlain() && value.Type.IsPlain() && value.Type.Size > t.Size {
			value = c.convert(value, t.With(value.Type.Kind))
		}
		value = c.at(c.binary(e.Sym.Operator(), e.Pos, target, value), target.Pos)
	}
	c.store(target, c.convert(value, t))
	return target
}

// binary checks an operator whose operands are checked.
func (c *Checker) binary(sym token.Sym, pos token.Pos, x, y *ir.Expr) *ir.Expr {
	a := x.Type
	b := y.Type
	op := operators[sym]
	equality := sym == token.Equal || sym == token.NotEqual
	switch {
	case anyBad(x, y):
		return bad
	case (isGrid(x) || isGrid(y)) && hasComponents(a) && hasComponents(b):
		return c.eachRow(func(rows []*ir.Expr) *ir.Expr { return c.binary(sym, pos, rows[0], rows[1]) }, x, y)
	case equality && !a.IsNumeric() && types.Identical(a, b) && !a.HasHandles() && a.Scalars() > 0:
		return c.compareWhole(op, x, y)
	case !a.IsNumeric() || !b.IsNumeric():
		return c.mismatch(sym, pos, x, y)
	case a.IsMatrix() || b.IsMatrix():
		return c.matrixBinary(sym, pos, x, y)
	}
	kind := max(a.Kind, b.Kind)
	size := commonSize(a, b)
	shift := op == ir.Shl || op == ir.Shr
	switch {
	case sym >= token.AndAnd:
		kind = types.Bool
	case op >= ir.Shl && op <= ir.BitXor && kind == types.Float:
		return c.mismatch(sym, pos, x, y)
	case shift:
		kind = max(a.Kind, types.Int)
	case !equality:
		kind = max(kind, types.Int)
	}
	t := types.Vector(kind, size)
	if shift && b.IsInteger() {
		y = c.at(c.b.Convert(y, kind), y.Pos) // GLSL lets the two sides differ in sign
	}
	// GLSL's arithmetic widens a scalar by itself; nothing else does.
	widens := sym < token.Less && (op != ir.Rem || kind != types.Float)
	x = c.operand(x, t, widens)
	y = c.operand(y, t, widens)
	if equality && size > 1 && c.readsOwnDialect() {
		c.twoMeanings(pos, "%s on vectors gives one bool on GL and GLES, and one for each component on the other APIs; all(equal(a, b)) means one thing everywhere", sym.Spelling())
	}
	switch {
	case op == ir.Rem:
		return c.remainder(pos, x, y)
	case shift:
		return c.b.Op(op, t, x, c.shiftCount(y))
	case sym < token.Less:
		return c.b.Op(op, t, x, y)
	case size == 1:
	case equality && !c.readsAsHLSL():
		return c.compareWhole(op, x, y)
	case sym >= token.AndAnd:
		c.hlslOnly(pos, "GLSL has %s only for single values", sym.Spelling())
	default:
		c.hlslOnly(pos, "GLSL compares each component only with %s()", op)
	}
	return c.b.Op(op, t.With(types.Bool), x, y)
}

func (c *Checker) operand(x *ir.Expr, t *types.Type, widens bool) *ir.Expr {
	if x.Type.IsScalar() && widens {
		return c.b.Splat(c.convert(x, types.Scalar(t.Kind)), t.Size)
	}
	return c.convert(x, t)
}

// shiftCount keeps the low five bits of a count, as Direct3D does. GLSL leaves a larger count undefined.
func (c *Checker) shiftCount(count *ir.Expr) *ir.Expr {
	const mask = 31
	t := count.Type
	masked := c.b.Op(ir.BitAnd, t, count, c.b.Splat(c.b.Literal(t.Kind, mask), t.Size))
	if value := c.b.Evaluate(count); value != nil && slices.Max(ir.AppendBits(nil, value)) <= mask {
		return count
	}
	return masked
}

// remainder has the sign of the dividend, as in Direct3D. GLSL leaves negative integers undefined.
func (c *Checker) remainder(pos token.Pos, x, y *ir.Expr) *ir.Expr {
	switch t := x.Type; {
	case t.Kind == types.Float:
		c.hlslOnly(pos, "GLSL has %% only for integers; this is fmod")
		return c.callLibrary("fmod", x, y)
	case t.Kind == types.Int && c.Lacks(ir.Rem):
		return c.callLibrary("%rem", x, y)
	}
	return c.b.Op(ir.Rem, x.Type, x, y)
}

// compareWhole gives one answer for two values of a type, as GLSL's == and != do.
func (c *Checker) compareWhole(op ir.Op, x, y *ir.Expr) *ir.Expr {
	t := x.Type
	reduce := ir.All
	join := ir.And
	if op == ir.NotEqual {
		reduce = ir.Any
		join = ir.Or
	}
	if t.IsScalar() {
		return c.b.Op(op, boolType, x, y)
	}
	if t.IsPlain() {
		return c.b.Op(reduce, boolType, c.b.Op(op, t.With(types.Bool), x, y))
	}
	x = c.once(x)
	y = c.once(y)
	// The tree is balanced, so that a long array does not make it deep.
	var compare func(from, to int) *ir.Expr
	compare = func(from, to int) *ir.Expr {
		if to-from == 1 {
			return c.compareWhole(op, c.b.Part(x, from), c.b.Part(y, from))
		}
		return c.b.Op(join, boolType, compare(from, (from+to+1)/2), compare((from+to+1)/2, to))
	}
	return compare(0, t.Parts())
}

// commonSize is HLSL's rule: a scalar widens, and otherwise the longer vector is cut.
func commonSize(a, b *types.Type) int {
	if a.IsScalar() || b.IsScalar() {
		return max(a.Size, b.Size)
	}
	return min(a.Size, b.Size)
}

func (c *Checker) mismatch(sym token.Sym, pos token.Pos, x, y *ir.Expr) *ir.Expr {
	return c.invalid(pos, "cannot apply %s to %s and %s", sym.Spelling(), x.Type, y.Type)
}

// ternary checks ?:. With one condition, GLSL runs only the side that is chosen, and HLSL both.
func (c *Checker) ternary(e *syntax.Expr) *ir.Expr {
	test := c.expr(e.Args[0])
	mark := len(c.out)
	yes := c.expr(e.Args[1])
	first := c.take(mark)
	no := c.expr(e.Args[2])
	second := c.take(mark)
	if anyBad(test, yes, no) {
		return bad
	}
	if hasEffects(first) || hasEffects(second) {
		c.twoMeanings(e.Pos, "a side of this ?: has an effect, which Direct3D always carries out, and GL only if that side is chosen")
	}
	if len(first)+len(second) > 0 && (c.Dialect == HLSL && yes.Type != types.Nothing || test.Type.Size > 1) {
		test = c.keep(test, mark)
		c.out = append(c.out, first...)
		yes = c.keep(yes, len(c.out))
		c.out = append(c.out, second...)
		first = nil
		second = nil
	}
	values := []*ir.Expr{yes, no, test}
	lacksComponents := func(e *ir.Expr) bool { return !hasComponents(e.Type) }
	if len(first)+len(second) == 0 && slices.ContainsFunc(values, isGrid) && !slices.ContainsFunc(values, lacksComponents) {
		return c.eachRow(func(rows []*ir.Expr) *ir.Expr { return c.choose(e.Pos, rows[2], rows[0], rows[1]) }, values...)
	}
	t := choiceType(yes.Type, no.Type)
	if test.Type.IsMatrix() && t.IsNumeric() {
		return c.eachColumn(func(columns []*ir.Expr) *ir.Expr { return c.choose(e.Pos, columns[0], columns[1], columns[2]) }, test, yes, no)
	}
	if len(first)+len(second) == 0 && t != types.Nothing {
		return c.choose(e.Pos, test, yes, no)
	}
	branch := c.b.Stmt(ir.Stmt{Kind: ir.If, X: c.convert(test, boolType)})
	result := ir.Nothing
	if t != types.Nothing {
		result = c.declareLocal("t", t, nil, true)
	}
	side := func(statements []*ir.Stmt, value *ir.Expr) []*ir.Stmt {
		mark := len(c.out)
		c.out = append(c.out, statements...)
		value = c.convert(value, t)
		if t != types.Nothing {
			c.store(result, value)
		}
		return c.take(mark)
	}
	branch.Body = side(first, yes)
	branch.Else = side(second, no)
	c.emit(branch)
	return result
}

func choiceType(a, b *types.Type) *types.Type {
	switch {
	case a.IsPlain() && b.IsPlain():
		return types.Vector(max(a.Kind, b.Kind), commonSize(a, b))
	case a.IsMatrix() && b.IsMatrix():
		return types.Matrix(min(a.Columns, b.Columns), min(a.Size, b.Size))
	case a.IsScalar():
		return b
	}
	return a
}

func (c *Checker) choose(pos token.Pos, test, yes, no *ir.Expr) *ir.Expr {
	t := choiceType(yes.Type, no.Type)
	op := ir.Choose
	size := 1
	if test.Type.IsPlain() && test.Type.Size > 1 && t.IsPlain() {
		c.hlslOnly(pos, "GLSL's ?: takes one condition, not a vector")
		op = ir.Select
		size = commonSize(test.Type, t)
		t = types.Vector(t.Kind, size)
	}
	test = c.convert(test, types.Vector(types.Bool, size))
	yes = c.convert(yes, t)
	no = c.convert(no, t)
	switch {
	case anyBad(test, yes, no):
		return bad
	case t.IsBundle():
		return c.build(t, func(i int) *ir.Expr { return c.choose(pos, test, c.b.Part(yes, i), c.b.Part(no, i)) })
	case t.IsNumeric() || t.Kind == types.Handle:
		return c.b.Op(op, t, test, yes, no)
	}
	// Not every target can choose between arrays or structs in an expression.
	result := c.declareLocal("t", t, nil, true)
	c.markAssigned(result)
	c.emit(c.b.Stmt(ir.Stmt{Kind: ir.If, X: test, Body: c.b.List(c.b.Assign(result, yes)), Else: c.b.List(c.b.Assign(result, no))}))
	return result
}
