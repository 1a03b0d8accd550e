package check

import (
	"cmp"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file checks names, members, swizzles and indices, and hands the other expressions to the files for their kinds.

// expr checks an expression. The value has the position of its first token.
func (c *Checker) expr(e *syntax.Expr) *ir.Expr {
	outer := c.b.Pos
	pos := e.Start()
	c.b.Pos = pos
	value := c.at(c.dispatch(e), pos)
	c.b.Pos = outer
	if value.Type.Kind == types.Array && value.Type.Len == 0 {
		return c.invalid(pos, "a buffer can only be indexed, or asked for its length()")
	}
	return value
}

// base is expr for what is indexed, which may be a buffer.
func (c *Checker) base(e *syntax.Expr) *ir.Expr {
	if e.Kind == syntax.Name {
		return c.at(c.ident(e), e.Pos)
	}
	return c.expr(e)
}

func (c *Checker) dispatch(e *syntax.Expr) *ir.Expr {
	switch e.Kind {
	case syntax.Name:
		return c.ident(e)
	case syntax.Literal:
		return c.number(e)
	case syntax.Unary, syntax.Postfix:
		return c.unary(e)
	case syntax.Binary:
		return c.binaryExpr(e)
	case syntax.Ternary:
		return c.ternary(e)
	case syntax.Call:
		return c.call(e)
	case syntax.Method:
		return c.method(e)
	case syntax.Select:
		return c.selector(e)
	case syntax.Index:
		return c.index(e)
	case syntax.NewArray:
		return c.newArray(e)
	case syntax.Cast:
		return c.castExpr(e)
	}
	return c.invalid(e.Pos, "braces can only initialise a variable")
}

// effects checks an expression whose value is not wanted.
func (c *Checker) effects(e *syntax.Expr) {
	switch {
	case e.Kind == syntax.Binary && e.Sym == token.Comma:
		c.effects(e.X)
		c.effects(e.Y)
	case e.Kind == syntax.Postfix:
		c.step(e, false)
	case e.Kind == syntax.Binary && e.Sym.IsAssign():
		c.assignment(e, false)
	default:
		if value := c.undoPerform(c.expr(e)); value.HasEffect() {
			c.emit(c.b.Stmt(ir.Stmt{Kind: ir.Do, X: value}))
		}
	}
}

// variableNamed returns nil if a name is no variable. The object is nil for a local.
func (c *Checker) variableNamed(e *syntax.Expr) (*variable, *object) {
	if l := c.local(e.Sym); l != nil && l.value != nil {
		return &l.variable, nil
	} else if l != nil {
		return nil, nil
	}
	if o := c.lookup(e.Sym); o != nil && o.class == variableName {
		return &o.variable, o
	}
	return c.leakedCounter(e), nil
}

func (c *Checker) ident(e *syntax.Expr) *ir.Expr {
	v, o := c.variableNamed(e)
	switch name := c.text(e.Sym); {
	case o != nil && o.groupSize:
		return c.groupSizeValue(e.Pos)
	case o != nil:
		c.use(o)
	case v != nil:
	case c.local(e.Sym) == nil && c.visible(e.Sym) == nil:
		return c.undeclared(e)
	default:
		return c.invalid(e.Pos, "%s is not a variable", name)
	}
	if o != nil && v.value.Op == ir.Construct && o.pos == 0 {
		return c.build(v.value.Type, func(i int) *ir.Expr { return c.at(v.value.Args[i], e.Pos) })
	}
	if v.isTransposed {
		return c.transposeEach(c.at(v.value, e.Pos))
	}
	if v.value.Op == ir.Convert {
		return c.b.Convert(c.at(v.value.Args[0], e.Pos), v.value.Type.Kind)
	}
	return v.value
}

// transposeEach transposes a matrix, or each in an array.
func (c *Checker) transposeEach(x *ir.Expr) *ir.Expr {
	if x.Type.IsMatrix() {
		return c.b.Op(ir.Transpose, x.Type.Transposed(), x)
	}
	return c.build(x.Type, func(i int) *ir.Expr { return c.transposeEach(c.b.Part(x, i)) })
}

func (c *Checker) selector(e *syntax.Expr) *ir.Expr {
	x := c.expr(e.X)
	name := c.text(e.Sym)
	switch t := x.Type; {
	case anyBad(x):
		return bad
	case t.IsPlain():
		c.warnOfChannels(e, x)
		return c.swizzle(e.Pos, x, name)
	case t.IsMatrix() || isGrid(x):
		return c.matrixElements(e.Pos, x, name)
	}
	var names []string
	for i, f := range x.Type.Fields {
		if f.Name == name {
			return c.b.Part(x, i)
		}
		names = append(names, f.Name)
	}
	return c.invalid(e.Pos, "%s has no member %s%s", x.Type, name, diag.Suggest(name, names))
}

func (c *Checker) swizzle(pos token.Pos, x *ir.Expr, name string) *ir.Expr {
	t := x.Type
	for _, letters := range [...]string{"xyzw", "rgba", "stpq"} {
		var room [4]uint8
		picks := room[:0]
		for i := 0; i < len(name) && i < len(room); i++ {
			if pick := strings.IndexByte(letters[:t.Size], name[i]); pick >= 0 {
				picks = append(picks, uint8(pick))
			}
		}
		if len(picks) < len(name) {
			continue
		}
		if t.IsScalar() {
			c.hlslOnly(pos, "GLSL cannot swizzle a %s", t)
		}
		return c.b.Swizzle(x, picks...)
	}
	return c.invalid(pos, "%s has no components .%s", t, name)
}

// matrixElements checks HLSL's m._m01 and m._12, which name a row and then a column.
func (c *Checker) matrixElements(pos token.Pos, m *ir.Expr, name string) *ir.Expr {
	t := m.Type
	m = c.once(m)
	var elements []*ir.Expr
	for part := range strings.SplitSeq(strings.TrimPrefix(name, "_"), "_") {
		digits := strings.TrimPrefix(part, "m")
		first := 1
		if digits != part {
			first = 0
		}
		outer := -1
		inner := -1
		if len(digits) == 2 {
			outer = int(digits[0]-'0') - first
			inner = int(digits[1]-'0') - first
		}
		if c.Dialect == GLSL && t.IsMatrix() {
			outer, inner = inner, outer
		}
		inRange := min(outer, inner) >= 0 && outer < t.Parts() && inner < t.Part(0).Size
		if name[0] != '_' || len(elements) == 4 || !inRange {
			return c.invalid(pos, "%s has no member %s", t, name)
		}
		elements = append(elements, c.b.Part(c.b.Part(m, outer), inner))
	}
	c.hlslOnly(pos, "GLSL has no matrix members such as %s", name)
	return c.b.Construct(types.Vector(t.Base().Kind, len(elements)), elements...)
}

func (c *Checker) index(e *syntax.Expr) *ir.Expr {
	x := c.base(e.X)
	mark := len(c.out)
	i := c.expr(e.Y)
	switch {
	case anyBad(x, i):
		return bad
	case len(c.out) == mark:
	case e.X.Root() != nil:
		x = c.pin(x, mark)
	default:
		x = c.keep(x, mark)
	}
	t := x.Type
	if t.Class == types.Texture || t.Class == types.Image {
		c.hlslOnly(e.Pos, "GLSL reads an image with imageLoad, and writes it with imageStore")
		return c.textureOp(ir.Fetch, t.Elem, textureArgs{texture: x, coordinate: c.convert(i, types.Vector(types.Int, t.Shape.Coordinates()))})
	}
	if !i.Type.IsInteger() || !i.Type.IsScalar() {
		i = c.convert(i, types.Scalar(types.Int))
	}
	byRows := t.IsMatrix() && c.goesByRows(e.X)
	if byRows {
		t = t.Transposed()
	} else if t.IsMatrix() {
		c.twoMeanings(e.Pos, "m[i] is a column on GL and GLES, and a row on the other APIs; mul(m, vec4(1.0, 0.0, 0.0, 0.0)) is a column everywhere")
	}
	if t.IsScalar() && c.isZero(i) {
		c.hlslOnly(e.Pos, "GLSL cannot index a %s", t)
		return x // HLSL's float1 is a vector
	}
	var named variable
	if e.X.Kind == syntax.Name && t.Kind == types.Array {
		v, _ := c.variableNamed(e.X)
		named = *v
	}
	if named.unsized != nil {
		c.noteIndex(named.unsized, i)
	}
	if t.Kind == types.Struct || t.Parts() == 0 && t.Kind != types.Array {
		return c.invalid(e.Pos, "a %s cannot be indexed", t)
	}
	if n, known := c.integer(i); known && (n < 0 || t.Parts() > 0 && n >= int64(t.Parts())) {
		return c.invalid(i.Pos, "index %d is out of range for %s", n, t)
	} else if known && i.Op != ir.Literal {
		i = c.b.Int(int(n))
	}
	switch {
	case anyBad(i):
		return bad
	case byRows:
		x = c.once(x)
		i = c.once(i)
		return c.build(t.Part(0), func(column int) *ir.Expr { return c.b.Index(c.b.Part(x, column), i) })
	case x.Op == ir.Construct && t.IsPlain() && e.X.Kind == syntax.Index && c.goesByRows(e.X.X):
		return c.elementOfRow(x, i)
	case x.Op == ir.Swizzle && i.Op != ir.Literal && e.X.Root() != nil:
		return c.b.Index(x.Args[0], c.picked(x, i))
	}
	if named.holdsBools {
		return c.b.Convert(c.b.Index(x, i), types.Bool)
	}
	if named.isTransposed {
		return c.transposeEach(c.b.Index(c.at(named.value, e.X.Pos), i))
	}
	return c.b.Index(x, i)
}

func (c *Checker) isZero(e *ir.Expr) bool {
	n, known := c.integer(e)
	return known && n == 0
}

// picked maps an index into a swizzle to one into its vector, which keeps the element assignable.
func (c *Checker) picked(swizzle, i *ir.Expr) *ir.Expr {
	picks := c.build(swizzle.Type.With(types.Int), func(k int) *ir.Expr { return c.b.Int(int(swizzle.Picks[k])) })
	return c.b.Index(picks, i)
}

// elementOfRow is m[r][i] for a matrix that goes by rows. Swapping the indices keeps it assignable.
func (c *Checker) elementOfRow(row, i *ir.Expr) *ir.Expr {
	first := row.Args[0]
	if i.Op == ir.Literal || first.Op != ir.Index && first.Op != ir.Swizzle || first.Args[0].Op != ir.Index {
		return c.b.Index(row, i)
	}
	column := c.b.Index(first.Args[0].Args[0], i)
	if first.Op == ir.Swizzle {
		return c.b.Swizzle(column, first.Picks[0])
	}
	return c.b.Index(column, first.Args[1])
}

func (c *Checker) goesByRows(e *syntax.Expr) bool {
	root := e.Root()
	if root == nil {
		return false
	}
	v, _ := c.variableNamed(root)
	return v != nil && v.byRows
}

// assignable reports whether an expression can be written, and notes that it is.
func (c *Checker) assignable(e *syntax.Expr, place *ir.Expr) bool {
	var v *variable
	var o *object
	root := e.Root()
	if root != nil {
		v, o = c.variableNamed(root)
	}
	switch {
	case v == nil:
		c.errorf(e.Start(), "cannot assign to this expression")
	case place.Op == ir.Fetch:
		c.noteEffect()
		return true
	case v.readOnly != "":
		c.errorf(root.Pos, "cannot assign to %s, which is %s", c.text(root.Sym), v.readOnly)
	case v.input && (c.fn == nil || c.fn.Name != token.Main.Spelling()):
		c.errorf(root.Pos, "cannot assign to the input %s outside main", c.text(root.Sym))
	case v.input:
		if c.fn.inputs == nil {
			c.fn.inputs = map[token.Sym]token.Pos{}
		}
		c.fn.inputs[root.Sym] = cmp.Or(c.fn.inputs[root.Sym], root.Pos)
		c.isUncacheable = true
	default:
		if o != nil {
			c.noteWrite(o)
		}
		if whole := place.Root(); whole == nil || whole.Space != ir.Local {
			c.noteEffect()
		}
		return c.namesEachOnce(e, place)
	}
	return false
}

func (c *Checker) namesEachOnce(e *syntax.Expr, place *ir.Expr) bool {
	if place.Op == ir.Convert && place.Type.Kind == types.Bool {
		place = place.Args[0] // an element of a buffer
	}
	for ; place.Op == ir.Swizzle || place.Op == ir.Index || place.Op == ir.Member; place = place.Args[0] {
		for i := 1; place.Op == ir.Swizzle && i < place.Type.Size; i++ {
			if slices.Contains(place.Picks[:i], place.Picks[i]) {
				c.errorf(e.Pos, "cannot assign to .%s, which names a component twice", c.text(e.Sym))
				return false
			}
		}
		if place.Op == ir.Index && place.Args[0].Op == ir.Construct && place.Args[0].Type.IsPlain() {
			break
		}
	}
	if place.Op != ir.Var && place.Op != ir.Construct {
		c.errorf(e.Start(), "cannot assign to this expression")
		return false
	}
	return true
}

// noteEffect says that the function being checked does more than give a value.
func (c *Checker) noteEffect() {
	if c.fn != nil {
		c.fn.Effects = true
	}
}
