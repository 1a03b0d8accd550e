package hlsl

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file works round the places that Microsoft's compiler cannot assign to, such as a component at an index that is not constant.

// assign prints a store to a place that Microsoft's compiler cannot address.
func (l *language) assign(target, value *ir.Expr) {
	if element := unaddressable(target); element != nil {
		for i := range element.Args[0].Type.Parts() {
			if i > 0 {
				l.Write(" else ")
			}
			l.Pattern("if ($0) { ", nil, l.equals(element.Args[1], uint32(i)))
			l.assign(l.withElement(target, element, i), value)
			l.Write(" }")
		}
		return
	}
	for hasLooseIndex(target) {
		value = l.replaced(target, value)
		target = target.Args[0]
	}
	l.Pattern("$0 = $1;", nil, target, value)
}

// unaddressable returns the step of a place that has a loose index, if its array holds structs or is in one. It may be nil.
func unaddressable(place *ir.Expr) (element *ir.Expr) {
	inStruct := false
	for ; place.Op != ir.Var; place = place.Args[0] {
		inStruct = inStruct || place.Type.Kind == types.Struct || place.Args[0].Type.Kind == types.Struct
		if place.Op == ir.Index && place.Args[1].Op != ir.Literal && !place.Args[0].Type.IsNumeric() {
			element = place
		}
	}
	if !inStruct || place.Var.Space == ir.Buffer || place.Var.Space == ir.Shared {
		return nil
	}
	return element
}

// withElement returns a place with a constant index at one of its steps.
func (l *language) withElement(place, step *ir.Expr, index int) *ir.Expr {
	if place == step {
		return l.Part(step.Args[0], index)
	}
	changed := *place
	changed.Args = slices.Concat([]*ir.Expr{l.withElement(place.Args[0], step, index)}, place.Args[1:])
	return &changed
}

// hasLooseIndex reports whether a place is in a vector or matrix at an index that is not constant, which HLSL cannot assign.
func hasLooseIndex(place *ir.Expr) bool {
	for ; place.Op != ir.Var && place.Args[0].Type.IsNumeric(); place = place.Args[0] {
		if place.Op == ir.Index && place.Args[1].Op != ir.Literal {
			return true
		}
	}
	return false
}

// replaced returns the whole that a place is part of, with a value in that place.
func (l *language) replaced(place, value *ir.Expr) *ir.Expr {
	whole := place.Args[0]
	parts := make([]*ir.Expr, whole.Type.Parts())
	for i := range parts {
		parts[i] = l.Part(whole, i)
		if place.Op == ir.Index {
			isHere := l.equals(place.Args[1], uint32(i))
			parts[i] = l.Op(ir.Choose, value.Type, isHere, value, parts[i])
		} else if k := slices.Index(place.Picks[:place.Type.Size], uint8(i)); k >= 0 {
			parts[i] = l.Swizzle(value, uint8(k))
		}
	}
	return l.Construct(whole.Type, parts...)
}
