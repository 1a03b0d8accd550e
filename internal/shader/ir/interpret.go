package ir

import "slices"

// This file runs the statements of a built-in function that is written in the shading language, so that it is constant for constants.
// Those have no jump but Return.

// Run returns the value of a call with constant arguments, or nil.
func (b *Builder) Run(f *Function, args []*Expr) *Expr {
	v := &Evaluator{Builder: b}
	values := make([]*Expr, len(args))
	for i, arg := range args {
		values[i] = v.Value(arg)
	}
	if f.Effects || slices.Contains(values, nil) {
		return nil
	}
	v.runsStatements = true
	return v.call(f, values)
}

func (v *Evaluator) call(f *Function, args []*Expr) (result *Expr) {
	if f.Formula() == nil && !v.runsStatements {
		return nil
	}
	outer := v.Known
	v.Known = make([]*Expr, f.Locals)
	for i, p := range f.Params {
		v.Known[p.Number] = args[i]
	}
	result, _ = v.run(f.Body)
	v.Known = outer
	return result
}

// run reports whether control has left a list: by a Return, whose value is the result, or because something is not known.
func (v *Evaluator) run(list []*Stmt) (result *Expr, hasLeft bool) {
	for _, s := range list {
		result, hasLeft = v.runStatement(s)
		if hasLeft {
			break
		}
	}
	return result, hasLeft
}

func (v *Evaluator) runStatement(s *Stmt) (result *Expr, hasLeft bool) {
	var x *Expr
	if s.X != nil {
		x = v.value(s.X)
		if x == nil {
			return nil, true
		}
	}
	switch s.Kind {
	case Block:
		return v.run(s.Body)
	case Declare:
		if x == nil {
			x = v.Zero(s.Var.Type)
		}
		v.Known[s.Var.Number] = x
	case Assign:
		v.Known[s.Target.Root().Number] = v.Stored(s.Target, x)
	case If:
		if x.Bits == 0 {
			return v.run(s.Else)
		}
		return v.run(s.Body)
	case Loop:
		if x.Bits != 0 {
			return v.run(slices.Concat(s.Body, s.Else, []*Stmt{s}))
		}
	default:
		return x, true
	}
	return nil, false
}

// Stored returns the value that a local has once a place in it is given a value, or nil if that is not known.
func (v *Evaluator) Stored(place, value *Expr) *Expr {
	if place.Op == Var || value == nil {
		return value
	}
	whole := place.Args[0]
	old := v.Value(whole)
	var index *Expr
	if place.Op == Index {
		index = v.Value(place.Args[1])
	}
	if old == nil || place.Op == Index && (index == nil || index.Bits >= uint32(whole.Type.Parts())) {
		return nil
	}
	parts := make([]*Expr, whole.Type.Parts())
	for i := range parts {
		parts[i] = v.PartOf(old, i)
	}
	switch place.Op {
	case Member:
		parts[place.Bits] = value
	case Index:
		parts[index.Bits] = value
	default:
		for i, pick := range place.Picks[:place.Type.Size] {
			parts[pick] = v.PartOf(value, i)
		}
	}
	return v.Stored(whole, v.Construct(whole.Type, parts...))
}
