package glsl

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/hpsc/hpsc/internal/shader/back/clike"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file prints what GLSL spells in its own way. Package clike prints the rest.

// language is a Printer as the shared printer sees it.
type language Printer

var syntax = sync.OnceValue(func() clike.Syntax {
	s := clike.Syntax{LineFormat: "#line %d // %+q\n", Main: "main", HasPrecise: true}
	s.Calls = clike.CallPatterns(map[ir.Op]string{
		ir.Atan2: "atan", ir.Saturate: "clamp($0, 0.0, 1.0)", ir.BufferLength: "$0.length()",
		ir.AtCentroid: "interpolateAtCentroid($0)", ir.AtOffset: "interpolateAtOffset($0, $1)", ir.AtSample: "interpolateAtSample($0, $1)",
		ir.Barrier: "barrier()", ir.GroupFence: "memoryBarrierShared()", ir.DeviceFence: "memoryBarrier()",
	})
	s.WidensScalars = [ir.OpCount]uint8{ir.Mod: 0b10, ir.Min: 0b10, ir.Max: 0b10, ir.Clamp: 0b110, ir.Mix: 0b100, ir.Step: 0b1, ir.SmoothStep: 0b11}
	return s
})

func (l *language) TypeName(t *types.Type) string {
	switch {
	case t.Kind == types.Array:
		return l.TypeName(t.Base()) + t.Dimensions()
	case t.Kind == types.Struct:
		return l.StructName(t)
	case t.Class == types.Texture:
		return strings.Replace(t.Name, "Texture", "texture", 1)
	case t.Class == types.State && t.Shadow:
		return "samplerShadow"
	case t.Class == types.State:
		return "sampler"
	}
	return t.Name
}

func (l *language) GlobalName(v *ir.Variable) string {
	switch {
	case v.Builtin == ir.Color && v.Name == "gl_FragColor":
		return "bgfx_FragColor"
	case v.Builtin == ir.Color && v.Name == "gl_FragData":
		return "bgfx_FragData[" + strconv.Itoa(v.Register) + "]"
	case v.Builtin == ir.ClipDistance:
		return "gl_ClipDistance[" + strconv.Itoa(v.Register) + "]"
	case l.flavour == Vulkan && (v.Builtin == ir.VertexID || v.Builtin == ir.InstanceID):
		return strings.Replace(v.Name, "ID", "Index", 1)
	case v.Builtin != ir.NotBuiltin && v.Builtin != ir.Color, keepsName(v) && l.flavour != Vulkan:
		return v.Name
	case v.Type.Kind == types.Handle:
		return l.HandleName(v)
	}
	return l.TopName(v.Name, v.Made)
}

func (l *language) Parameter(v *ir.Variable, name string) {
	l.Qualify(v.Type)
	if v.Access == ir.Write && v.Type.Kind == types.Array {
		l.Write("inout ") // NVIDIA is reported to lose what is written to an out array
	} else {
		l.Write(clike.Direction(v))
	}
	l.Declare(v.Type, name)
}

func (*language) Context(*ir.Function, bool) []string { return nil }

func (l *language) Statement(s *ir.Stmt) bool {
	const longArray = 16
	switch {
	case s.Kind == ir.Assign && s.Target.Op == ir.Texel:
		l.Pattern("imageStore($0, $1, $2);", nil, s.Target.Args[ir.ArgTexture], s.Target.Args[ir.ArgCoordinate], s.X)
	case s.Kind == ir.Assign && l.indexesTarget(s.Target):
		l.setComponent(s.Target, s.X)
	case s.Kind == ir.Return && l.Precise && s.X != nil && s.X.Type.HoldsFloats():
		// Not every driver takes precise before the type of a result.
		l.Pattern("{ precise @ "+clike.Made+"result = $0; return "+clike.Made+"result; }", s.X.Type, s.X)
	case s.X == nil || s.X.Op != ir.Zero || s.X.Type.Len <= longArray:
		return false
	case s.Kind == ir.Declare && s.Var.Value == nil:
		l.Declaration(s.Var, nil)
		l.Write(" ")
		l.clear(l.Var(s.Var))
	case s.Kind == ir.Assign && s.Target.Op == ir.Var:
		l.clear(s.Target)
	default:
		return false
	}
	return true
}

// clear zeroes an array with a loop, which is shorter than a constructor.
func (l *language) clear(array *ir.Expr) {
	t := array.Type
	l.Pattern(strings.ReplaceAll("for (int I = 0; I < $1; I++) $0[I] = $2;", "I", clike.Made+"i"), t, array, l.Int(t.Len), l.Zero(t.Elem))
}

var bitcasts = map[[2]types.Kind]string{
	{types.Float, types.Int}: "floatBitsToInt($0)", {types.Float, types.Uint}: "floatBitsToUint($0)",
	{types.Int, types.Float}: "intBitsToFloat($0)", {types.Uint, types.Float}: "uintBitsToFloat($0)",
	{types.Int, types.Uint}: "@($0)", {types.Uint, types.Int}: "@($0)",
}

func (l *language) Expr(e *ir.Expr) bool {
	t := e.Type
	isVector := e.Type.Size > 1
	switch op := e.Op; {
	case l.indexesTarget(e):
		l.component(e)
	case op < ir.Bitcast:
		return false
	case op == ir.Bitcast:
		l.Pattern(bitcasts[[2]types.Kind{e.Args[0].Type.Kind, t.Kind}], t, e.Args...)
	case op == ir.Select:
		l.choose(e)
	case op.IsComparison() && isVector:
		l.Pattern(op.String()+"($0, $1)", t, e.Args...)
	case op == ir.Not && isVector:
		l.Pattern("not($0)", t, e.Args...)
	case op == ir.And && isVector:
		l.Pattern("@($0 & $1)", t, l.Convert(e.Args[0], types.Uint), l.Convert(e.Args[1], types.Uint))
	case op == ir.Or && isVector:
		l.Pattern("@($0 | $1)", t, l.Convert(e.Args[0], types.Uint), l.Convert(e.Args[1], types.Uint))
	case op.IsTexture():
		l.lookUp(e)
	case op.IsAtomic():
		l.atomic(e)
	default:
		return false
	}
	return true
}

// indexesTarget reports whether an expression indexes a colour target on GLES. The
// standard forbids that only for an array, but ANGLE and glslang also refuse it for a vector.
func (l *language) indexesTarget(e *ir.Expr) bool {
	return e.Op == ir.Index && l.flavour == GLES && e.Args[0].Op == ir.Var && e.Args[0].Var.Builtin == ir.Color
}

func (l *language) component(e *ir.Expr) {
	const name = clike.Made + "component"
	l.Helper(fmt.Sprintf("%s %s(%s v, int i) { return v[i]; }\n", e.Type, name, e.Args[0].Type))
	l.Pattern(name+"($0, $1)", nil, e.Args[0], l.Convert(e.Args[1], types.Int))
}

// setComponent passes the vector last, since working out the value may change it.
func (l *language) setComponent(place, value *ir.Expr) {
	const name = clike.Made + "setComponent"
	l.Helper(fmt.Sprintf("void %s(int i, %s x, inout %s v) { v[i] = x; }\n", name, place.Type, place.Args[0].Type))
	l.Pattern(name+"($0, $1, $2);", nil, l.Convert(place.Args[1], types.Int), value, place.Args[0])
}

// choose selects by component. Before version 4.50, mix does that only for floats.
func (l *language) choose(e *ir.Expr) {
	t := e.Type
	if t.Kind == types.Float {
		l.Pattern("mix($2, $1, $0)", t, e.Args...)
		return
	}
	var parts []string
	for _, letter := range "xyzw"[:t.Size] {
		parts = append(parts, fmt.Sprintf("c.%c ? a.%[1]c : b.%[1]c", letter))
	}
	const name = clike.Made + "select"
	l.Helper(fmt.Sprintf("%s %s(%s c, %[1]s a, %[1]s b) { return %[1]s(%[4]s); }\n", t, name, t.With(types.Bool), strings.Join(parts, ", ")))
	l.Pattern(name+"($0, $1, $2)", t, e.Args...)
}

func (l *language) atomic(e *ir.Expr) {
	name := e.Op.String()
	args := e.Args
	if place := args[0]; place.Op == ir.Texel {
		name = "imageA" + name[1:]
		args = slices.Concat([]*ir.Expr{place.Args[ir.ArgTexture], place.Args[ir.ArgCoordinate]}, args[1:])
	}
	l.Apply(name, args...)
}

func (l *language) lookUp(e *ir.Expr) {
	texture := e.Args[ir.ArgTexture]
	state := e.Args[ir.ArgState]
	name, args := l.lookUpForm(e)
	l.Write(name, "(")
	if handle := texture.Type; handle.Class == types.Texture && state.Type.Class == types.State {
		combined := types.HandleOf(types.Combined, handle.Shape, handle.Elem.Kind)
		if e.Compare {
			combined = types.ShadowOf(handle.Shape)
		}
		l.Pattern("@($0, $1)", combined, texture, state)
	} else if v := texture.Var; e.Op == ir.Fetch && v != nil && (*Printer)(l).isSplit(v) {
		l.Write((*Printer)(l).readName(v))
	} else {
		l.Value(texture)
	}
	l.MoreArguments(args[:]...)
	l.Write(")")
}

// lookUpForm returns the function for a look-up, and its arguments after the sampler. Some may be Nothing.
func (l *language) lookUpForm(e *ir.Expr) (string, [4]*ir.Expr) {
	handle := e.Args[ir.ArgTexture].Type
	name := e.Op.String()
	coordinate := e.Args[ir.ArgCoordinate]
	level := e.Args[ir.ArgLevel]
	gradient := e.Args[ir.ArgGradientY]
	offset := e.Args[ir.ArgOffset]
	args := [4]*ir.Expr{coordinate, level, gradient, offset}
	switch {
	case handle.Class == types.Image && e.Op == ir.Fetch:
		name = "imageLoad"
	case handle.Class == types.Image:
		name = "imageSize"
	case e.Op == ir.SampleBias:
		name = "texture"
		args = [4]*ir.Expr{coordinate, offset, level, ir.Nothing}
	case e.Op == ir.Gather && e.Compare:
		args = [4]*ir.Expr{l.Prefix(coordinate, coordinate.Type.Size-1), l.Last(coordinate), offset, ir.Nothing}
	case e.Op == ir.Gather:
		args = [4]*ir.Expr{coordinate, offset, level, ir.Nothing}
	case e.Op == ir.SampleLevel && e.Compare && handle.Shape != types.Plane:
		// GLSL has no textureLod for these, and gradients of zero give level 0.
		flat := l.Zero(types.Vector(types.Float, handle.Shape.Derivatives()))
		name = "textureGrad"
		args = [4]*ir.Expr{coordinate, flat, flat, offset}
	}
	if offset != ir.Nothing {
		name += "Offset"
	}
	return name, args
}
