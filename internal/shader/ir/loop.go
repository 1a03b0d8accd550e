package ir

import "slices"

// isPlainStep reports whether a statement can stand among the steps of a loop.
func isPlainStep(s *Stmt) bool {
	if s.Kind != Assign || s.X.HasEffect() || !s.X.Type.IsNumeric() {
		return false
	}
	root := s.Target.Root()
	return root != nil && root.Space != Buffer && root.Space != Output
}

// MoveIntoBody rewrites a loop whose steps are more than a Loop can hold, or whose test needs statements before it.
// It may call newFlag, which must declare a bool before the loop, as false.
func (b *Builder) MoveIntoBody(loop *Stmt, beforeTest []*Stmt, newFlag func() *Expr) {
	plainSteps := !slices.ContainsFunc(loop.Else, func(s *Stmt) bool { return !isPlainStep(s) })
	if plainSteps && len(beforeTest) == 0 {
		return
	}
	test := slices.Clip(beforeTest)
	if loop.X != nil {
		test = append(test, b.If(b.Not(loop.X), b.Stmt(Stmt{Kind: Break})))
	}

	// What runs between two rounds goes at the start of all but the first.
	var between []*Stmt
	if loop.TestLast {
		between = test
		test = nil
	} else if !plainSteps {
		between = loop.Else
		loop.Else = nil
	}
	if between != nil {
		started := newFlag()
		test = slices.Insert(test, 0, b.Stmt(Stmt{Kind: If, X: started, Body: between}), b.Assign(started, b.Bool(true)))
	}
	loop.X = nil
	loop.TestLast = false
	loop.Body = append(test, loop.Body...)
}
