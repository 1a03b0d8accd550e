package check

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file checks calls of built-in functions, and lowers them to the IR. builtins.go has their table, and signature.go reads it.
// A function that the target lacks is defined there in the shading language, and is checked here when it is first called.

// builtinCall is where and how a built-in function is called.
type builtinCall struct {
	pos  token.Pos
	name string
	// written are the arguments in the source. It is nil where no argument can be a place.
	written []*syntax.Expr
}

// bestSignature takes the first of equally good forms, so the table's order matters.
func bestSignature(list []signature, args []*ir.Expr) (best *signature, bestCost int) {
	bestCost = impossible
	for i := range list {
		sig := &list[i]
		if len(sig.params) != len(args) {
			continue
		}
		cost := 0
		for j := 0; j < len(args) && cost < bestCost; j++ {
			cost += sig.cost(j, args[j])
		}
		if cost < bestCost {
			best = sig
			bestCost = cost
			if cost == 0 {
				break
			}
		}
	}
	return best, bestCost
}

func (sig *signature) cost(i int, arg *ir.Expr) int {
	have := arg.Type
	want := sig.params[i]
	switch {
	case have == want:
		return 0
	case sig.place&(1<<i) != 0 && arg.Op == ir.Fetch && have.Kind == want.Kind:
		return 0
	case sig.place&(1<<i) != 0:
		return impossible
	case have.IsMatrix() && sig.eachColumn:
		return costPromote + conversionCost(have.Part(0), want)
	case sig.out&(1<<i) != 0:
		return passingCost(have, want, ir.Write)
	}
	return conversionCost(have, want)
}

// callLibrary calls a built-in function on behalf of an operator.
func (c *Checker) callLibrary(name string, args ...*ir.Expr) *ir.Expr {
	sig, _ := bestSignature(signatures(name), args)
	return c.lower(builtinCall{pos: c.b.Pos, name: name}, sig, args, nil)
}

func (c *Checker) callBuiltin(call builtinCall, list []signature, sig *signature, args []*ir.Expr) *ir.Expr {
	if sig.eachColumn && slices.ContainsFunc(args, func(e *ir.Expr) bool { return e.Type.IsMatrix() }) {
		c.hlslOnly(call.pos, "%s%s is HLSL only", call.name, describe(args))
		return c.eachColumn(func(columns []*ir.Expr) *ir.Expr {
			sig, _ := bestSignature(list, columns)
			if sig == nil {
				return c.invalid(call.pos, "no form of %s takes %s", call.name, describe(args))
			}
			return c.callBuiltin(call, list, sig, columns)
		}, args...)
	}
	if sig.hlsl {
		c.hlslOnly(call.pos, "%s%s is HLSL only", call.name, describe(args))
	}
	if c.Direct3D && call.name == "sign" && sig.params[0].Kind == types.Float {
		// Only Microsoft's compiler makes it an integer, which shows in sign(x) / 2.
		return c.callLibrary("%sign", c.convert(args[0], sig.params[0]))
	}
	var copies []copyBack
	given := args
	if sig.out != 0 {
		given = slices.Clone(args)
	}
	for i, t := range sig.params {
		switch {
		case (sig.out|sig.place)&(1<<i) == 0:
			args[i] = c.convert(args[i], t)
		case !c.assignable(call.written[i], args[i]):
			return bad
		case sig.out&(1<<i) != 0:
			args[i] = c.outArgument(given, i, t, ir.Write, &copies)
		}
	}
	return c.lower(call, sig, args, copies)
}

// lower makes the IR of a built-in function, whose arguments have its types.
func (c *Checker) lower(call builtinCall, sig *signature, args []*ir.Expr, copies []copyBack) *ir.Expr {
	op := sig.op
	switch {
	case anyBad(args...):
		return bad
	case sig.definition != "":
		if value := c.lowerDefined(call, sig, args, copies); value != nil {
			return value
		}
	case op.IsDerivative() && args[0].Constant:
		return c.b.Zero(sig.result)
	case op.IsInterpolation():
		return c.interpolate(call, op, args)
	case op.IsAtomic():
		return c.atomic(call, sig, args, copies)
	case op.IsTexture():
		return c.lookUp(call, sig, args)
	case op >= ir.Barrier:
		return c.barrier(sig)
	case op == ir.Bitcast && args[0].Type == sig.result:
		return args[0]
	}
	value := c.operation(sig, args)
	// Window y runs up in GL and down in Direct3D. Each language's name keeps its own direction on every API.
	isAlongY := op == ir.DerivY || op == ir.DerivYFine || op == ir.DerivYCoarse
	if isAlongY && sig.hlsl != (c.Dialect == HLSL) {
		return c.b.Op(ir.Neg, value.Type, value)
	}
	return value
}

// operation applies the IR's own operation for a built-in function.
func (c *Checker) operation(sig *signature, args []*ir.Expr) *ir.Expr {
	value := c.b.Op(sig.op, sig.result, args...)
	if sig.op >= ir.Abs && sig.op <= ir.Tanh {
		for i, arg := range args {
			value.Args[i] = c.b.Splat(arg, sig.result.Size)
		}
	}
	return value
}

// lowerDefined is lower for a function that has a definition. It returns nil where the IR's operation serves instead.
// With constants for arguments the result is a constant, whatever the target lacks.
func (c *Checker) lowerDefined(call builtinCall, sig *signature, args []*ir.Expr, copies []copyBack) *ir.Expr {
	needsDefinition := c.needsDefinition(sig.op)
	isConstant := sig.out == 0 && !slices.ContainsFunc(args, func(arg *ir.Expr) bool { return !arg.Constant })
	if isConstant && sig.op != ir.Absent {
		switch value := c.b.Evaluate(c.operation(sig, args)); {
		case value != nil && needsDefinition:
			return value
		case value != nil:
			return nil
		}
	}
	if isConstant {
		if value := c.b.Run(c.define(call.name, sig, true), args); value != nil {
			return value
		}
	}
	if !needsDefinition {
		return nil
	}
	return c.invoke(c.define(call.name, sig, c.isFolding), args, copies)
}

// interpolate checks interpolateAtCentroid and its like. Before GLSL 4.40 they take no swizzle, so that is applied afterwards.
func (c *Checker) interpolate(call builtinCall, op ir.Op, args []*ir.Expr) *ir.Expr {
	input := args[0]
	if input.Op == ir.Swizzle {
		args[0] = input.Args[0]
		if whole := c.interpolate(call, op, args); whole != bad {
			return c.b.Swizzle(whole, input.Picks[:input.Type.Size]...)
		}
		return bad
	}
	v := input.Root()
	if v == nil || v.Space != ir.Input || v.Builtin != ir.NotBuiltin {
		return c.invalid(call.pos, "%s needs a varying, and no copy of one", call.name)
	}
	return c.b.Op(op, input.Type, args...)
}

// These are bound in a compute shader and in a vertex shader, so that what depends on the kind is remembered apart.
const (
	computeMarker = "<compute>"
	vertexMarker  = "<vertex>"
)

// stage returns the kind of shader, and records that the result depends on it.
func (c *Checker) stage() bgfx.Kind {
	switch {
	case c.global(c.set.Intern(computeMarker)) != nil:
		return bgfx.Compute
	case c.global(c.set.Intern(vertexMarker)) != nil:
		return bgfx.Vertex
	}
	return bgfx.Fragment
}

// needsDefinition reports whether a built-in function must be made of simpler ones.
func (c *Checker) needsDefinition(op ir.Op) bool {
	if c.isFolding {
		return op == ir.Absent || !op.CanEvaluate()
	}
	if !c.Direct3D {
		return op == ir.Absent || c.Lacks(op)
	}
	c.global(c.set.Intern(computeMarker)) // any definition may call one of those below
	if op >= ir.BitCount && op <= ir.UnpackHalves {
		// bgfx rewrites the bytecode of vertex and fragment shaders, and its parser loses the operands of these instructions.
		return !c.isCompute
	}
	return op == ir.Absent || c.Lacks(op)
}

// libraryKey names a built-in function that is written in the shading language.
type libraryKey struct {
	sig                  *signature
	isCompute, isFolding bool
}

func (c *Checker) barrier(sig *signature) *ir.Expr {
	c.noteEffect()
	c.perform(c.b.Op(sig.op, types.Nothing))
	// bgfx's header for HLSL makes each of GLSL's memory barriers wait for the group too.
	if sig.op != ir.Barrier && !sig.hlsl && c.Dialect == HLSL && c.global(c.set.Intern(computeMarker)) != nil {
		c.perform(c.b.Op(ir.Barrier, types.Nothing))
	}
	return ir.Nothing
}

type textureArgs struct {
	texture, state, coordinate, level, gradientY, offset *ir.Expr
	compare                                              bool
}

func (c *Checker) lookUp(call builtinCall, sig *signature, args []*ir.Expr) *ir.Expr {
	a, rest := c.sortArguments(sig, args)
	if sig.op == ir.Texel {
		c.noteEffect()
		c.store(c.textureOp(ir.Fetch, a.texture.Type.Elem, a), rest[0])
		return ir.Nothing
	}
	if sig.op == ir.Gather && a.level == nil && !a.compare {
		a.level = c.b.Int(sig.channel)
	}
	value := c.textureOp(sig.op, sig.result, a)
	// bgfx's header for HLSL repeats the last channel of a narrow image, where GLSL gives 0, 0, 1.
	v := a.texture.Var
	isNarrow := v != nil && v.Format != nil && v.Format.Channels <= 2
	if isNarrow && c.Dialect == HLSL && call.name == "imageLoad" {
		last := uint8(v.Format.Channels - 1)
		return c.b.Swizzle(value, 0, last, last, last)
	}
	return value
}

// lookUpInBundle lets GLSL's look-ups take a sampler as bgfx's header makes it for HLSL: a struct of a texture and perhaps a state.
func (c *Checker) lookUpInBundle(e *syntax.Expr, name string, list []signature, args []*ir.Expr) *ir.Expr {
	var texture, state *ir.Expr
	leaves := c.appendLeaves(nil, args[0])
	for _, leaf := range leaves {
		switch leaf.Type.Class {
		case types.Texture:
			texture = leaf
		case types.State:
			state = leaf
		}
	}
	if texture == nil || len(leaves) > 2 || len(leaves) == 2 && state == nil {
		return c.invalid(e.Pos, "no form of %s takes %s", name, describe(args))
	}
	combined := types.HandleOf(types.Combined, texture.Type.Shape, texture.Type.Elem.Kind)
	if state != nil && state.Type.Shadow {
		combined = cmp.Or(types.ShadowOf(texture.Type.Shape), combined)
	}
	written := describe(args)
	args[0] = &ir.Expr{Op: ir.Zero, Type: combined}
	sig, _ := bestSignature(list, args)
	if sig == nil || sig.definition != "" || state == nil && sig.op != ir.Fetch && sig.op != ir.Size {
		return c.invalid(e.Pos, "no form of %s takes %s", name, written)
	}
	for i, t := range sig.params {
		args[i] = c.convert(args[i], t)
	}
	if anyBad(args...) {
		return bad
	}
	a, _ := c.sortArguments(sig, args)
	a.texture = texture
	a.state = state
	return c.textureOp(sig.op, sig.result, a)
}

// sortArguments puts each argument where its word in the table says, and returns those that have no such place.
func (c *Checker) sortArguments(sig *signature, args []*ir.Expr) (a textureArgs, rest []*ir.Expr) {
	for i, arg := range args {
		switch sig.roles[i] {
		case asTexture:
			a.texture = arg
			a.compare = arg.Type.Shadow
		case asState:
			a.state = arg
			a.compare = arg.Type.Shadow
		case asCoordinate:
			a.coordinate = arg
		case asReference:
			a.coordinate = c.b.Construct(types.Vector(types.Float, a.coordinate.Type.Size+1), a.coordinate, arg)
		case asOffset:
			a.offset = arg
		case asLevel:
			if a.level == nil {
				a.level = arg
			} else {
				a.gradientY = arg
			}
		default:
			rest = append(rest, arg)
		}
	}
	return a, rest
}

func (c *Checker) textureOp(op ir.Op, t *types.Type, a textureArgs) *ir.Expr {
	if a.coordinate == bad {
		return bad
	}
	handle := a.texture.Type
	switch {
	case a.level != nil:
	case op == ir.Gather && !a.compare:
		a.level = c.b.Int(0)
	case op == ir.SampleLevel:
		a.level = c.b.Float(0)
	case (op == ir.Fetch || op == ir.Size) && handle.Class != types.Image && handle.Shape.HasLevels():
		a.level = c.b.Int(0)
	case op == ir.Fetch && handle.Shape.IsMultisampled():
		a.level = c.b.Int(0)
	}
	or := func(e *ir.Expr) *ir.Expr { return cmp.Or(e, ir.Nothing) }
	e := c.b.Op(op, t, a.texture, cmp.Or(a.state, a.texture), or(a.coordinate), or(a.level), or(a.gradientY), or(a.offset))
	e.Compare = a.compare && op <= ir.Gather
	return e
}

func (c *Checker) atomic(call builtinCall, sig *signature, args []*ir.Expr, copies []copyBack) *ir.Expr {
	a, rest := c.sortArguments(sig, args)
	if a.texture != nil {
		rest = slices.Insert(rest, 0, c.textureOp(ir.Fetch, a.texture.Type.Elem, a))
	}
	place := rest[0]
	if root := place.Root(); place.Op == ir.Fetch {
		rest[0] = c.texel(place)
	} else if root == nil || root.Space != ir.Shared && root.Space != ir.Buffer {
		return c.invalid(call.pos, "%s needs shared memory, a buffer or an image, which other threads can see", call.name)
	}
	c.noteEffect()
	var original *ir.Expr
	if sig.out != 0 {
		original = rest[len(rest)-1]
		rest = rest[:len(rest)-1]
	}
	value := c.perform(c.b.Op(sig.op, types.Scalar(place.Type.Kind), rest...))
	if sig.result != types.Nothing {
		return value
	}
	if original != nil {
		c.store(original, value)
	}
	c.copyOut(copies)
	return ir.Nothing
}

// define checks the definition of a built-in function, once for each of its forms.
// With isFolding it is made of the operations that can be evaluated, and not of those that the target has.
func (c *Checker) define(name string, sig *signature, isFolding bool) *ir.Function {
	key := libraryKey{sig, c.isCompute, isFolding}
	if f := c.library[key]; f != nil {
		return f
	}
	outer := c.context
	pos := c.kept.Pos
	c.context = context{b: &c.kept, res: &result{}, object: &object{}, scope: len(c.locals), floor: len(c.locals), system: true, inLibrary: true}
	c.isFolding = isFolding
	for word, t := range sig.typeWords() {
		c.bindLocal(token.Token{Sym: c.set.Intern(word)}, local{typ: t})
	}
	d, reports := c.parser.Parse(c.set.Scan(sig.source(), 0), false)
	if reports == nil {
		c.defineFunction(d, d.Names[0].Name, c.object)
		reports = c.res.reports
	}
	if len(reports) > 0 {
		panic(fmt.Sprintf("the definition of %s is wrong: %s", name, reports[0].Message))
	}
	f := c.object.function
	f.Name = strings.TrimPrefix(name, "%")
	f.Made = true
	c.library[key] = f
	c.closeScope(outer.scope)
	c.context = outer
	c.kept.Pos = pos
	return f
}
