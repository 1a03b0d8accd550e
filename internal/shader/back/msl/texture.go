package msl

import (
	"strings"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

var shapeNames = map[types.Shape]string{
	types.Plane: "2d", types.Volume: "3d", types.Cube: "cube", types.PlaneArray: "2d_array", types.CubeArray: "cube_array",
	types.Multisample: "2d_ms", types.MultisampleArray: "2d_ms_array",
}

var accesses = [...]string{0: "", ir.Read: "", ir.Write: ", access::write", ir.Read | ir.Write: ", access::read_write"}

func (p *Printer) handleType(v *ir.Variable) string {
	switch t := v.Type; {
	case t.Class == types.State:
		return "sampler"
	case back.IsCompared(p.shader, v):
		return "depth" + shapeNames[t.Shape] + "<float>"
	default:
		return "texture" + shapeNames[t.Shape] + "<" + types.Scalar(t.Elem.Kind).Name + accesses[p.shader.Main.AccessOf(v)] + ">"
	}
}

// texelAddress returns the position and the layer of a texel, as Metal takes them. The layer may be Nothing.
func (l *language) texelAddress(e *ir.Expr) (position, layer *ir.Expr) {
	coordinate := e.Args[ir.ArgCoordinate]
	if !e.Args[ir.ArgTexture].Type.Shape.IsLayered() {
		return l.Convert(coordinate, types.Uint), ir.Nothing
	}
	return l.Convert(l.Prefix(coordinate, 2), types.Uint), l.Convert(l.Last(coordinate), types.Uint)
}

func (l *language) lookUp(e *ir.Expr) {
	texture := e.Args[ir.ArgTexture]
	switch e.Op {
	case ir.Fetch:
		l.fetch(e)
	case ir.Size:
		l.size(e)
	case ir.Levels:
		l.Pattern("int($0.get_num_mip_levels())", nil, texture)
	case ir.Samples:
		l.Pattern("int($0.get_num_samples())", nil, texture)
	case ir.QueryLevel:
		arguments := "_lod(" + l.StateName(e.Args[ir.ArgState].Var) + ", $1)"
		l.Pattern("float2($0.calculate_clamped"+arguments+", $0.calculate_unclamped"+arguments+")", nil, texture, e.Args[ir.ArgCoordinate])
	default:
		l.sample(e)
	}
}

func (l *language) unsigned(e *ir.Expr) *ir.Expr {
	if e == ir.Nothing {
		return e
	}
	return l.Convert(e, types.Uint)
}

func (l *language) fetch(e *ir.Expr) {
	texture := e.Args[ir.ArgTexture]
	// Without a fence, a thread need not see what it has itself written.
	fenced := l.shader.Main.AccessOf(texture.Var)&ir.Write != 0
	if fenced {
		l.Pattern("($0.fence(), ", nil, texture)
	}
	position, layer := l.texelAddress(e)
	l.Pattern("$0.read($1", nil, texture, position)
	l.MoreArguments(layer, l.unsigned(e.Args[ir.ArgLevel]))
	l.Write(")")
	if fenced {
		l.Write(")")
	}
}

func (l *language) size(e *ir.Expr) {
	texture := e.Args[ir.ArgTexture]
	level := l.unsigned(e.Args[ir.ArgLevel])
	argument := "($1))"
	if level == ir.Nothing {
		argument = "())"
	}
	pattern := "@(int($0.get_width" + argument + ", int($0.get_height" + argument
	if shape := texture.Type.Shape; shape.IsLayered() {
		pattern += ", int($0.get_array_size())"
	} else if shape == types.Volume {
		pattern += ", int($0.get_depth" + argument
	}
	l.Pattern(pattern+")", e.Type, texture, level)
}

func (l *language) sample(e *ir.Expr) {
	shape := e.Args[ir.ArgTexture].Type.Shape
	coordinate := e.Args[ir.ArgCoordinate]
	method := "sample"
	reference := ir.Nothing
	layer := ir.Nothing
	if e.Op == ir.Gather {
		method = "gather"
	}
	if e.Compare {
		method += "_compare"
		reference = l.Last(coordinate)
		coordinate = l.Prefix(coordinate, coordinate.Type.Size-1)
	}
	if shape.IsLayered() {
		layer = l.Op(ir.Round, types.Scalar(types.Float), l.Last(coordinate))
		layer = l.Convert(l.Op(ir.Max, layer.Type, layer, l.Float(0)), types.Uint)
		coordinate = l.Prefix(coordinate, coordinate.Type.Size-1)
	}
	l.Operand(e.Args[ir.ArgTexture])
	l.Write(".", method, "(", l.StateName(e.Args[ir.ArgState].Var))
	l.MoreArguments(coordinate, layer, reference)
	l.options(e)
	l.Write(")")
}

// options prints the arguments of a look-up after its coordinates.
func (l *language) options(e *ir.Expr) {
	shape := e.Args[ir.ArgTexture].Type.Shape
	level := e.Args[ir.ArgLevel]
	offset := e.Args[ir.ArgOffset]
	switch {
	case e.Op == ir.Gather && !e.Compare:
		if offset == ir.Nothing && shape.Derivatives() == 2 {
			offset = l.Zero(types.Vector(types.Int, 2))
		}
		l.MoreArguments(offset)
		l.Write(", component::", "xyzw"[level.Bits:level.Bits+1])
		return
	case e.Op == ir.SampleBias:
		l.Pattern(", bias($0)", nil, level)
	case e.Op == ir.SampleGrad:
		l.Pattern(", gradient"+strings.TrimSuffix(shapeNames[shape], "_array")+"($0, $1)", nil, level, e.Args[ir.ArgGradientY])
	case e.Op == ir.SampleLevel && !e.Compare:
		l.Pattern(", level($0)", nil, level)
	case e.Op == ir.SampleLevel, e.Op == ir.Sample && l.Kind != bgfx.Fragment:
		l.Write(", level(0)") // on macOS a comparison takes no other
	}
	l.MoreArguments(offset)
}
