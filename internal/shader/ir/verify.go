package ir

import (
	"fmt"
	"slices"

	"github.com/hpsc/hpsc/internal/shader/types"
)

type verifier struct {
	function     *Function
	simplified   bool
	scope        []*Variable
	loops, cases int
	err          error
}

// Verify checks the rules of the IR, and for simplified IR the stricter ones that back ends rely on.
func Verify(f *Function, simplified bool) error {
	v := verifier{function: f, simplified: simplified, scope: slices.Clone(f.Params)}
	v.list(f.Body, false)
	return v.err
}

func (v *verifier) require(holds bool, format string, args ...any) {
	if !holds && v.err == nil {
		v.err = fmt.Errorf("the IR of %s is broken: %s", v.function.Name, fmt.Sprintf(format, args...))
	}
}

func (v *verifier) list(list []*Stmt, leaks bool) {
	outer := len(v.scope)
	for _, s := range list {
		v.stmt(s)
	}
	if !leaks {
		v.scope = v.scope[:outer]
	}
}

func (v *verifier) stmt(s *Stmt) {
	if s.X != nil {
		v.expr(s.X, s.Kind == Declare || s.Kind == Assign || s.Kind == Do)
	}
	s.Written(v.place)
	switch s.Kind {
	case Block:
		v.require(!s.Leaks || !v.simplified, "a block leaks its variables")
		v.list(s.Body, s.Leaks)
	case Declare:
		v.require(s.X == nil || types.Identical(s.X.Type, s.Var.Type), "%s gets a value of another type", s.Var.Name)
		v.require(s.Var.Space == Local && s.Var.Number < v.function.Locals, "%s is no local", s.Var.Name)
		v.scope = append(v.scope, s.Var)
	case Assign:
		v.expr(s.Target, false)
		v.require(types.Identical(s.X.Type, s.Target.Type), "a %s is assigned to a %s", s.X.Type, s.Target.Type)
	case If:
		v.require(s.X.Type == types.Scalar(types.Bool), "a condition is a %s", s.X.Type)
		v.list(s.Body, false)
		v.list(s.Else, false)
	case Loop:
		v.loop(s)
	case Switch:
		v.require(s.X.Type.IsScalar() && s.X.Type.IsInteger(), "a switch is on a %s", s.X.Type)
		v.require(!Jumps([]*Stmt{s}, Continue), "a continue leaves a switch")
		v.cases++
		for _, c := range s.Cases {
			v.require(Ends(c.Body), "a case falls through")
			v.list(c.Body, false)
		}
		v.cases--
	case Break, Continue:
		v.require(v.loops > 0 || s.Kind == Break && v.cases > 0, "a jump has no target")
	case Return:
		result := v.function.Result
		v.require(s.X == nil && result == types.Nothing || s.X != nil && types.Identical(s.X.Type, result), "a return has the wrong type")
	}
}

func (v *verifier) loop(s *Stmt) {
	v.require(s.X == nil || s.X.Type == types.Scalar(types.Bool), "a loop's test is no bool")
	v.require(!s.TestLast || s.X != nil && len(s.Else) == 0, "a loop that tests last has steps, or no test")
	v.loops++
	v.list(s.Body, false)
	v.loops--
	for _, step := range s.Else {
		v.require(step.Kind == Assign && !step.X.HasEffect(), "a loop's step is no plain assignment")
	}
	v.list(s.Else, false)
}

func (v *verifier) place(e *Expr) {
	root := e.Root()
	if root == nil {
		v.require(e.Op == Texel || !v.simplified, "%s is no place", e.Op)
		return
	}
	v.require(root.Value == nil && root.Space != Input, "%s is written", root.Name)
	v.require(root.Space != Local || root.Assigned, "%s is written, and not marked so", root.Name)
}

func (v *verifier) expr(e *Expr, mayHaveEffect bool) {
	v.require(mayHaveEffect || !e.HasEffect(), "%s has an effect inside an expression", e.Op)
	for _, arg := range e.Args {
		v.expr(arg, false)
	}
	if v.err != nil {
		return
	}
	if e.Op == Var && e.Var.Space == Local {
		v.require(slices.Contains(v.scope, e.Var), "%s is out of scope", e.Var.Name)
	}
	if v.simplified && e.Type.HasHandles() {
		v.require(e.Op == Var || e.Op == Index && e.Args[1].Op == Literal, "a handle is a %s", e.Op)
	}
	if v.simplified && e.Op.IsTexture() {
		v.require(e.Args[ArgOffset].Constant, "an offset is not constant")
	}
	v.require(wellTyped(e), "%s has the wrong types for a %s", e.Op, e.Type)
}

func wellTyped(e *Expr) bool {
	t := e.Type
	args := e.Args
	all := func(want *types.Type, list []*Expr) bool {
		return !slices.ContainsFunc(list, func(arg *Expr) bool { return !types.Identical(arg.Type, want) })
	}
	switch op := e.Op; {
	case op == Literal:
		return t.IsScalar()
	case op == Var:
		return t == e.Var.Type
	case op == Call:
		return slices.EqualFunc(args, e.Func.Params, func(arg *Expr, p *Variable) bool { return types.Identical(arg.Type, p.Type) })
	case op == Member:
		return args[0].Type.Kind == types.Struct && t == args[0].Type.Part(int(e.Bits))
	case op == Index:
		return args[0].Type.Kind != types.Struct && args[1].Type.IsScalar() && args[1].Type.IsInteger() && types.Identical(t, args[0].Type.Part(0))
	case op == Swizzle:
		return args[0].Type.IsPlain() && args[0].Type.Kind == t.Kind && int(slices.Max(e.Picks[:t.Size])) < args[0].Type.Size
	case op == Construct:
		return wellConstructed(e)
	case op == Splat:
		return t.Size > 1 && args[0].Type == types.Scalar(t.Kind)
	case op == Convert || op == Bitcast:
		return t.IsPlain() && args[0].Type.IsPlain() && args[0].Type.Size == t.Size && args[0].Type != t
	case op == Choose:
		return args[0].Type == types.Scalar(types.Bool) && all(t, args[1:])
	case op == Select:
		return args[0].Type == t.With(types.Bool) && all(t, args[1:])
	case op.IsComparison() || op == IsNaN || op == IsInf:
		return all(args[0].Type, args) && args[0].Type.IsPlain() && t == args[0].Type.With(types.Bool)
	case op == Product:
		left := args[0].Type
		right := args[1].Type
		return left.IsMatrix() && left.Columns == right.Size || right.IsMatrix() && left.Size == right.Size
	case op == Dot || op == Length || op == Distance:
		return all(args[0].Type, args) && args[0].Type.Size > 1 && t == types.Scalar(types.Float)
	case op >= Neg && op <= Or, op >= Abs && op <= Tanh, op.IsDerivative():
		return (t.IsPlain() || op == Add || op == Sub) && all(t, args)
	case op.IsTexture():
		return len(args) == TextureArgs && args[ArgTexture].Type.Kind == types.Handle
	case op.IsAtomic():
		return t.IsScalar() && t.IsInteger() && all(t, args[1:])
	}
	return true
}

func wellConstructed(e *Expr) bool {
	t := e.Type
	components := 0
	for i, arg := range e.Args {
		if t.IsPlain() && (!arg.Type.IsPlain() || arg.Type.Kind != t.Kind) {
			return false
		}
		if !t.IsPlain() && (i >= t.Parts() || !types.Identical(arg.Type, t.Part(i))) {
			return false
		}
		components += arg.Type.Size
	}
	if t.IsPlain() {
		return components == t.Size
	}
	return len(e.Args) == t.Parts()
}
