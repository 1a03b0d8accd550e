package check

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file checks the values of declarations, among them HLSL's lists in braces.

// initializer checks the value of a declaration. An array type may lack its size.
func (c *Checker) initializer(e *syntax.Expr, t *types.Type) (value *ir.Expr) {
	c.whole(func() {
		if e.Kind == syntax.Braces {
			value = c.braces(e, t)
			return
		}
		value = c.expr(e)
		if t.Kind == types.Array && t.Len == 0 && value.Type.Kind == types.Array {
			value = c.convert(value, types.ArrayOf(t.Elem, value.Type.Len))
		} else {
			value = c.convert(value, t)
		}
	})
	return value
}

// braces checks {...}. HLSL ignores inner braces, and deals out the components in order.
func (c *Checker) braces(e *syntax.Expr, t *types.Type) *ir.Expr {
	c.hlslOnly(e.Pos, "brace initialisers are HLSL; GLSL needs a constructor")
	items := appendItems(nil, e)
	values := c.exprs(items...)
	if anyBad(values...) || t.Base() == types.Bad {
		return bad
	}
	if t.HasHandles() {
		c.findHalves(items, values)
	}
	have := 0
	for i, v := range values {
		if v.Type == types.Nothing {
			return c.invalid(items[i].Pos, "this has no value")
		}
		have += v.Type.Scalars()
	}
	if t.Kind == types.Array && t.Len == 0 && t.Elem.Scalars() > 0 {
		t = types.ArrayOf(t.Elem, max(1, have/t.Elem.Scalars()))
	}
	if want := t.Scalars(); have != want || want == 0 || want > types.MaxScalars {
		return c.invalid(e.Pos, "%s needs %d components, and the braces hold %d", t, want, have)
	}
	return c.dealBraces(t, &values)
}

func appendItems(items []*syntax.Expr, braces *syntax.Expr) []*syntax.Expr {
	for _, arg := range braces.Args {
		if arg.Kind == syntax.Braces {
			items = appendItems(items, arg)
		} else {
			items = append(items, arg)
		}
	}
	return items
}

// dealBraces is deal for values of any type. It keeps a value whole where it can.
func (c *Checker) dealBraces(t *types.Type, values *[]*ir.Expr) *ir.Expr {
	if len(*values) == 0 {
		return bad // an earlier part has reported why
	}
	if first := (*values)[0]; types.Identical(first.Type, t) {
		*values = (*values)[1:]
		return first
	}
	if t.Kind == types.Array || t.Kind == types.Struct {
		whole := c.build(t, func(i int) *ir.Expr { return c.dealBraces(t.Part(i), values) })
		if anyBad(whole.Args...) {
			return bad
		}
		return whole
	}
	for i, have := 0, 0; have < t.Scalars(); i++ {
		v := (*values)[i]
		if v.Type.IsMatrix() && c.Dialect == GLSL {
			v = c.b.Op(ir.Transpose, v.Type.Transposed(), v)
		}
		*values = slices.Replace(*values, i, i+1, c.pieces(v)...)
		v = (*values)[i]
		if v.Type != t && (v.Type.Kind == types.Handle || t.Kind == types.Handle) {
			*values = nil
			return c.invalid(v.Pos, "cannot convert %s to %s", v.Type, t)
		}
		have += v.Type.Scalars()
	}
	switch {
	case t.Kind == types.Handle:
		return c.dealBraces(t, values)
	case t.IsMatrix() && c.Dialect == GLSL:
		return c.b.Op(ir.Transpose, t, c.deal(t.Transposed(), values)) // the braces list rows
	}
	return c.deal(t, values)
}

// findHalves gives a sampler's initialiser the texture or state whose name a user's global hides.
func (c *Checker) findHalves(items []*syntax.Expr, values []*ir.Expr) {
	for i, item := range items {
		if item.Kind != syntax.Name || c.fn != nil {
			continue
		}
		if o := c.global(item.Sym); o != nil && o.half != nil {
			c.use(o.half)
			values[i] = o.half.value
		}
	}
}
