package check

import (
	"maps"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/assetc/internal/front/syntax"
	"github.com/hpsc/hpsc/assetc/internal/front/token"
	"github.com/hpsc/hpsc/assetc/internal/types"
	"github.com/hpsc/hpsc/hps/diag"
)

func describe(args []*syntax.Expr) string {
	var names []string
	for _, arg := range args {
		names = append(names, arg.Type.String())
	}
	return "(" + strings.Join(names, ", ") + ")"
}

func (c *Checker) call(e *syntax.Expr) *syntax.Expr {
	name := c.text(e.Sym)
	if arg := e.Args; len(arg) == 1 && (name == "any" || name == "all") && (arg[0].Sym == token.Equal || arg[0].Sym == token.NotEqual) {
		// Only HLSL allows this, and there == compares each component.
		if arg[0].X, arg[0].Y = c.expr(arg[0].X), c.expr(arg[0].Y); anyBad(arg[0].X, arg[0].Y) {
			return bad(e.Pos)
		}
		arg[0] = c.binary(arg[0], true)
	} else {
		c.exprs(e.Args)
	}
	if t := c.typeNamed(e.Sym); t != nil && !anyBad(e.Args...) {
		return c.constructor(e, t)
	} else if t != nil {
		return bad(e.Pos)
	}
	var builtins []signature
	if u := c.name(e.Sym).universe; u != nil {
		builtins = u.builtins
	}
	declared := c.global(e.Sym)
	if declared != nil && declared.Class != Function {
		declared = nil
	}
	switch {
	case declared == nil && name == "mul" && len(e.Args) == 2 && !anyBad(e.Args...):
		return c.mul(e)
	case declared == nil && builtins == nil && name != "mul":
		return c.invalid(e.Pos, "unknown function %s%s", name, diag.Suggest(name, slices.AppendSeq(c.declaredNames(), maps.Keys(builtinRows()))))
	case anyBad(e.Args...):
		return bad(e.Pos)
	}

	// The shader's own function wins a tie with a built-in one.
	own, ownCost, ambiguous := bestFunction(declared, e.Args)
	sig, sigCost := bestSignature(builtins, e.Args)
	switch {
	case sigCost < ownCost:
		return c.callBuiltin(e, name, sig)
	case own == nil:
		return c.noMatch(e, name, declared)
	case ambiguous:
		return c.invalid(e.Pos, "the call %s%s fits more than one overload equally well", name, describe(e.Args))
	}
	return c.callFunction(e, own)
}

func (c *Checker) noMatch(e *syntax.Expr, name string, declared *Object) *syntax.Expr {
	if declared == nil || declared.overload != nil {
		return c.invalid(e.Pos, "no form of %s takes %s", name, describe(e.Args))
	}
	var params []*syntax.Expr
	for _, p := range declared.Params {
		params = append(params, nameOf(p.Var, 0))
	}
	if anyBad(params...) {
		return bad(e.Pos)
	}
	return c.invalid(e.Pos, "%s takes %s, not %s", name, describe(params), describe(e.Args))
}

func bestFunction(overloads *Object, args []*syntax.Expr) (best *Object, bestCost int, ambiguous bool) {
	bestCost = impossible
	for o := overloads; o != nil; o = o.overload {
		cost := 0
		if len(args) > len(o.Params) {
			continue
		}
		for i, p := range o.Params {
			switch {
			case i >= len(args) && p.fallback != nil:
			case i >= len(args), p.Qualifiers&syntax.Out != 0 && !types.Identical(args[i].Type, p.Var.Type) && !narrows(args[i], p.Var.Type):
				cost = impossible
			default:
				cost = min(impossible, cost+conversionCost(args[i].Type, p.Var.Type))
			}
		}
		if cost < bestCost {
			best, bestCost, ambiguous = o, cost, false
		} else if cost == bestCost && best != nil && !sameParams(o, best) {
			ambiguous = true
		}
	}
	return best, bestCost, ambiguous
}

// narrows reports whether a swizzle of arg, which can still be assigned, has the type t.
func narrows(arg *syntax.Expr, t *types.Type) bool {
	return arg.Type.IsPlain() && t.IsPlain() && arg.Type.Kind == t.Kind && arg.Type.Size > t.Size
}

func (c *Checker) callFunction(e *syntax.Expr, o *Object) *syntax.Expr {
	c.use(o)
	args := e.Args
	bundles := false
	for i, p := range o.Params {
		if i >= len(args) {
			args = append(args, p.fallback)
		}
		if args[i] = c.convert(args[i], p.Var.Type); p.Qualifiers&syntax.Out != 0 && !anyBad(args[i]) {
			c.assignable(args[i])
		}
		bundles = bundles || p.Var.Type.IsBundle()
	}
	if anyBad(args...) {
		return bad(e.Pos)
	}
	if e.Args = args; bundles {
		e.Args = nil
		for _, arg := range args {
			if !arg.Type.IsBundle() {
				e.Args = append(e.Args, arg)
				continue
			}
			for _, part := range arg.Var.Parts {
				e.Args = append(e.Args, nameOf(part, arg.Pos))
			}
		}
	}
	e.Text, e.Type, e.Effect = o.Var.Printed, o.Var.Type, !o.pure
	c.object.pure = c.object.pure && o.pure
	return e
}

// bestSignature takes the first of equally good forms, so the table's order matters.
func bestSignature(list []signature, args []*syntax.Expr) (best *signature, bestCost int) {
	bestCost = impossible
	for i := range list {
		sig := &list[i]
		if len(sig.params) != len(args) {
			continue
		}
		cost := 0
		for j, t := range sig.params {
			if cost += conversionCost(args[j].Type, t); sig.out&(1<<j) != 0 && args[j].Type != t {
				cost = impossible
			}
			if cost >= bestCost {
				break
			}
		}
		if cost < bestCost {
			if best, bestCost = sig, cost; cost == 0 {
				break
			}
		}
	}
	return best, bestCost
}

func (c *Checker) callBuiltin(e *syntax.Expr, name string, sig *signature) *syntax.Expr {
	if sig.hlsl {
		c.hlslOnly(e.Pos, "%s%s is HLSL only", name, describe(e.Args))
	}
	for i, t := range sig.params {
		if e.Args[i] = c.convert(e.Args[i], t); sig.out&(1<<i) != 0 {
			c.assignable(e.Args[i])
		}
		if sig.constant&(1<<i) != 0 && !e.Args[i].Constant && !c.system {
			return c.invalid(start(e.Args[i]), "this argument of %s must be a constant", name)
		}
	}
	if sig.need != (Need{}) {
		n := sig.need
		n.What = name
		c.need(n, e.Pos)
	}
	e.Text, e.Type, e.Constant = name, sig.result, allConstant(e.Args)
	if sig.pattern != "" {
		e = c.apply(e.Pos, sig.result, sig.pattern, e.Args...)
	}
	if e.Effect = sig.effect || sig.out != 0; sig.effect {
		c.object.pure = false
	}
	// Drivers differ on whether the newer functions can be constant.
	e.Constant = e.Constant && !e.Effect && sig.need == (Need{})
	return e
}

// method checks a.length(), and the methods of HLSL's textures, which are rows of the built-in table.
func (c *Checker) method(e *syntax.Expr) *syntax.Expr {
	x, name := c.expr(e.X), c.text(e.Sym)
	if anyBad(x) || anyBad(c.exprs(e.Args)...) {
		return bad(e.Pos)
	}
	if name == "length" && len(e.Args) == 0 && x.Type.Kind == types.Array {
		if x.Type.Len > 0 {
			return intLiteral(e.Pos, x.Type.Len)
		}
		return template(e.Pos, types.Scalar(types.Int), "$0.length()", x)
	}
	if name == "GetDimensions" && x.Type.IsTexture() {
		return c.getDimensions(e, x)
	}
	args := describe(e.Args)
	e.Kind, e.X, e.Args = syntax.Call, nil, slices.Insert(e.Args, 0, x)
	if sig, _ := bestSignature(signatures("."+name), e.Args); sig != nil {
		return c.callBuiltin(e, name, sig)
	}
	return c.invalid(e.Pos, "%s has no method %s%s", x.Type, name, args)
}

// getDimensions checks t.GetDimensions(w, h) and t.GetDimensions(level, w, h, levels).
func (c *Checker) getDimensions(e, texture *syntax.Expr) *syntax.Expr {
	n := shapes[texture.Type.Shape].size
	args := slices.Insert(e.Args, 0, texture)
	level, first, body := ", 0", 1, ""
	switch {
	case strings.Contains(texture.Type.Shape, "MS"):
		level = ""
	case len(e.Args) == n+2:
		level, first = ", $1", 2
		args[1] = c.convert(args[1], types.Scalar(types.Int))
	}
	if len(args) < first+n || len(args) > 6 {
		return c.invalid(e.Pos, "%s has no method GetDimensions with %d arguments", texture.Type, len(args)-1)
	}
	for i, arg := range args[first:] {
		if !arg.Type.IsScalar() || !c.assignable(arg) {
			return c.invalid(start(arg), "GetDimensions needs scalar variables")
		}
		value := "textureQueryLevels($0)"
		if i < n {
			value = "textureSize($0" + level + ")." + "xyz"[i:i+1]
		} else if level == "" {
			value = "textureSamples($0)"
		}
		body += " out$" + string(rune('0'+first+i)) + " = " + arg.Type.Name + "(" + value + ");"
	}
	return c.helper(e.Pos, types.Nothing, "{"+body+" }", args)
}
