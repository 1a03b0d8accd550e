package check

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file resolves overloads and checks calls. Each candidate gets the summed cost of converting the arguments, and the cheapest wins.
// An out argument has the meaning of a copy that is made when the function returns.

func describe(args []*ir.Expr) string {
	var names []string
	for _, arg := range args {
		names = append(names, arg.Type.String())
	}
	return "(" + strings.Join(names, ", ") + ")"
}

func (c *Checker) call(e *syntax.Expr) *ir.Expr {
	name := c.text(e.Sym)
	declared := c.visible(e.Sym)
	if declared != nil && declared.isMethod {
		return c.callSibling(e, declared)
	}
	if declared == nil && (e.Sym == token.Vector || e.Sym == token.Matrix) {
		short := *e
		short.Sym = c.set.Intern(map[token.Sym]string{token.Vector: "float4", token.Matrix: "float4x4"}[e.Sym])
		return c.call(&short)
	}
	o := c.operands(e.Args...)
	args := o.values
	if t := c.typeNamed(e.Sym); t != nil && !anyBad(args...) {
		return c.constructor(e, t, c.protectOperands(&o, 0))
	} else if t != nil {
		return bad
	}
	var builtins []signature
	if u := c.name(e.Sym).universe; u != nil {
		builtins = u.builtins
	}
	if declared != nil && declared.class != functionName {
		declared = nil
	}
	isMul := name == "mul" && len(args) == 2
	switch {
	case declared == nil && builtins == nil && name != "mul":
		return c.invalid(e.Pos, "%s", cmp.Or(syntax.LeftOut(name), "unknown function "+name+c.suggest(name, builtinNames()...)))
	case anyBad(args...):
		return bad
	}

	// The shader's own function wins a tie with a built-in one.
	own, ownCost, ambiguous := bestFunction(declared, args)
	sig, sigCost := bestSignature(builtins, args)
	if sig == nil && own == nil && builtins != nil && len(args) > 0 && args[0].Type.IsBundle() {
		return c.lookUpInBundle(e, name, builtins, c.protectOperands(&o, 0))
	}
	switch {
	case isMul && ownCost > 0:
		c.protectOperands(&o, 0)
		return c.mul(e.Pos, args[0], args[1])
	case builtins != nil && ownCost > 0 && slices.ContainsFunc(args, isGrid):
		return c.callWithGrids(builtinCall{e.Pos, name, e.Args}, builtins, c.protectOperands(&o, 0))
	case sigCost < ownCost:
		c.protectOperands(&o, uint64(sig.out|sig.place))
		return c.callBuiltin(builtinCall{e.Pos, name, e.Args}, builtins, sig, args)
	case own == nil:
		return c.noMatch(e.Pos, name, declared, args)
	case ambiguous:
		return c.invalid(e.Pos, "the call %s%s fits more than one overload equally well", name, describe(args))
	}
	c.use(own)
	return c.callFunction(own, e.Args, c.protectOperands(&o, placesOf(own)))
}

// placesOf returns the set of the parameters that a function writes.
func placesOf(f *object) (places uint64) {
	for i, p := range f.params {
		if p.access&ir.Write != 0 {
			places |= 1 << min(i, 63)
		}
	}
	return places
}
func (c *Checker) noMatch(pos token.Pos, name string, declared *object, args []*ir.Expr) *ir.Expr {
	if declared == nil || declared.overload != nil {
		return c.invalid(pos, "no form of %s takes %s", name, describe(args))
	}
	var params []*ir.Expr
	for _, p := range declared.params {
		params = append(params, p.value)
	}
	if anyBad(params...) {
		return bad
	}
	return c.invalid(pos, "%s takes %s, not %s", name, describe(params), describe(args))
}

// passingCost is the cost of converting an argument on its way in, and back on its way out.
func passingCost(arg, param *types.Type, access ir.Access) int {
	cost := 0
	if access&ir.Read != 0 {
		cost = conversionCost(arg, param)
	}
	if access&ir.Write != 0 && !narrows(arg, param) {
		return min(impossible, cost+conversionCost(param, arg))
	}
	return max(cost, conversionCost(arg, param))
}

// narrows reports whether a parameter takes only the first components of a longer vector.
func narrows(arg, param *types.Type) bool {
	return arg.IsPlain() && param.IsPlain() && param.Size > 1 && arg.Size > param.Size
}

func bestFunction(overloads *object, args []*ir.Expr) (best *object, bestCost int, ambiguous bool) {
	bestCost = impossible
	for o := overloads; o != nil; o = o.overload {
		if len(args) > len(o.params) {
			continue
		}
		cost := 0
		for i, p := range o.params {
			if i < len(args) {
				cost = min(impossible, cost+passingCost(args[i].Type, p.value.Type, p.access))
			} else if p.fallback == nil {
				cost = impossible
			}
		}
		if cost < bestCost {
			best = o
			bestCost = cost
			ambiguous = false
		} else if cost == bestCost && best != nil && !sameParams(o, best) {
			ambiguous = true
		}
	}
	return best, bestCost, ambiguous
}

// copyBack is an out argument that gets its value after the call.
type copyBack struct{ place, value *ir.Expr }

func (c *Checker) copyOut(copies []copyBack) {
	for _, back := range copies {
		c.store(back.place, c.convert(back.value, back.place.Type))
	}
}

// callFunction takes the arguments as written too. One of those is nil for a place that is known to be assignable.
func (c *Checker) callFunction(o *object, written []*syntax.Expr, args []*ir.Expr) *ir.Expr {
	var room [12]*ir.Expr
	passed := room[:0]
	var copies []copyBack
	for i, p := range o.params {
		arg := p.fallback
		switch {
		case i >= len(args):
		case p.access&ir.Write == 0:
			arg = c.convert(args[i], p.value.Type)
		case written[i] == nil || c.assignable(written[i], args[i]):
			arg = c.outArgument(args, i, p.value.Type, p.access, &copies)
		default:
			arg = bad
		}
		if anyBad(arg) {
			return bad
		}
		passed = c.appendLeaves(passed, arg)
	}
	var bundle *ir.Expr
	if o.result.HasHandles() {
		bundle = c.declareLocal("t", o.result, nil, true)
		c.markAssigned(bundle)
		passed = c.appendLeaves(passed, bundle)
	}
	if o.result == types.Bad {
		return bad
	}
	value := c.invoke(o.function, passed, copies)
	return cmp.Or(bundle, value)
}

func (c *Checker) invoke(f *ir.Function, args []*ir.Expr, copies []copyBack) *ir.Expr {
	value := c.b.Call(f, args...)
	if f.Effects || f.Result == types.Nothing {
		value = c.perform(value)
	}
	if f.Effects && !f.OnlyParameters {
		c.noteEffect()
	}
	c.copyOut(copies)
	return value
}

// outArgument returns a local that a function can write as it goes, with the meaning of a copy made when it returns.
func (c *Checker) outArgument(args []*ir.Expr, i int, t *types.Type, access ir.Access, copies *[]copyBack) *ir.Expr {
	place := args[i]
	if narrows(place.Type, t) {
		c.warnOfTruncation(place.Pos, "%s to %s", place.Type, t)
		place = c.b.Prefix(place, t.Size)
	}
	mentions := 0
	for _, arg := range args {
		arg.Walk(func(e *ir.Expr) {
			if e.Var != nil && e.Var == place.Var {
				mentions++
			}
		})
	}
	if place.Op == ir.Var && place.Var.Space == ir.Local && types.Identical(place.Type, t) && mentions == 1 {
		c.markAssigned(place)
		return place
	}
	place = c.pin(place, len(c.out))
	var value *ir.Expr
	if access&ir.Read != 0 {
		value = c.convert(place, t)
	}
	local := c.at(c.declareLocal("t", t, value, true), args[i].Pos)
	c.markAssigned(local)
	*copies = append(*copies, copyBack{place, local})
	return local
}

// appendLeaves appends a value, or if it is a bundle its handles and its data apart.
func (c *Checker) appendLeaves(list []*ir.Expr, e *ir.Expr) []*ir.Expr {
	if !e.Type.IsBundle() {
		return append(list, e)
	}
	for i := range e.Type.Parts() {
		list = c.appendLeaves(list, c.b.Part(e, i))
	}
	return list
}

// method checks a.length(), the methods of structs, and those of HLSL's textures, which are rows of the built-in table.
func (c *Checker) method(e *syntax.Expr) *ir.Expr {
	x := c.base(e.X)
	name := c.text(e.Sym)
	if overloads := c.methodsOf(x.Type, name); overloads != nil {
		return c.callMethod(e, overloads, e.X, x)
	}
	o := c.operands(e.Args...)
	if anyBad(x) || anyBad(o.values...) {
		return bad
	}
	isBuffer := x.Type.Kind == types.Array && x.Type.Len == 0
	switch {
	case name == "length" && len(e.Args) == 0 && isBuffer:
		return c.b.Op(ir.BufferLength, intType, x)
	case isBuffer && x.Var.IsRaw && x.Type.Elem == types.Scalar(types.Uint):
		return c.byteMethod(e, x, c.protectOperands(&o, math.MaxUint64))
	case name == "length" && len(e.Args) == 0 && x.Type.Parts() > 0 && x.Type.Kind != types.Struct:
		return c.b.Int(x.Type.Parts())
	case name == "GetDimensions" && (x.Type.Class == types.Texture || x.Type.Class == types.Image):
		return c.getDimensions(e, x, c.protectOperands(&o, math.MaxUint64))
	}
	args := append([]*ir.Expr{x}, c.protectOperands(&o, 0)...)
	list := signatures("." + name)
	if sig, _ := bestSignature(list, args); sig != nil {
		return c.callBuiltin(builtinCall{pos: e.Pos, name: name}, list, sig, args)
	}
	return c.invalid(e.Pos, "%s has no method %s%s", x.Type, name, describe(args[1:]))
}

// getDimensions checks t.GetDimensions(w, h) and t.GetDimensions(level, w, h, levels).
func (c *Checker) getDimensions(e *syntax.Expr, texture *ir.Expr, places []*ir.Expr) *ir.Expr {
	shape := texture.Type.Shape
	written := e.Args
	n := shape.Extents()
	query := textureArgs{texture: texture}
	last := ir.Samples
	if shape.HasLevels() && texture.Type.Class == types.Texture && len(places) == n+2 {
		query.level = c.convert(places[0], intType)
		places = places[1:]
		written = written[1:]
		last = ir.Levels
	}
	asksForCount := len(places) == n+1 && (last != ir.Samples || shape.IsMultisampled())
	if len(places) != n && !asksForCount || query.level == bad {
		return c.invalid(e.Pos, "%s has no method GetDimensions with %d arguments", texture.Type, len(e.Args))
	}
	size := c.once(c.textureOp(ir.Size, types.Vector(types.Int, n), query))
	for i, place := range places {
		if !place.Type.IsScalar() || !c.assignable(written[i], place) {
			return c.invalid(place.Pos, "GetDimensions needs scalar variables")
		}
		if i < n {
			c.store(place, c.cast(c.b.Swizzle(size, uint8(i)), place.Type))
		} else {
			c.store(place, c.cast(c.textureOp(last, intType, textureArgs{texture: texture}), place.Type))
		}
	}
	return ir.Nothing
}
