package wgsl

import (
	"strconv"
	"strings"
	"sync"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file prints textures, images and samplers. As in bgfx's own WGSL, an image that is only read is an ordinary texture.

var shapeNames = map[types.Shape]string{
	types.Plane: "2d", types.Volume: "3d", types.Cube: "cube", types.PlaneArray: "2d_array", types.CubeArray: "cube_array",
	types.Multisample: "multisampled_2d",
}

var storageShapes = []types.Shape{types.Plane, types.Volume, types.PlaneArray}

// formatName spells a format such as rgba8_snorm as WGSL does.
func formatName(f *ir.Format) string {
	packed := map[string]string{"r11f_g11f_b10f": "rg11b10ufloat", "rgb10_a2": "rgb10a2unorm", "rgb10_a2ui": "rgb10a2uint"}
	if name := packed[f.Name]; name != "" {
		return name
	}
	channelsAndBits := f.Name[:strings.LastIndexAny(f.Name, "268")+1]
	if f.Normalized != 0 {
		return channelsAndBits + map[int]string{1: "unorm", -1: "snorm"}[f.Normalized]
	}
	return channelsAndBits + map[types.Kind]string{types.Float: "float", types.Int: "sint", types.Uint: "uint"}[f.Kind]
}

var isFormatName = sync.OnceValue(func() map[string]bool {
	names := map[string]bool{}
	for i := range ir.Formats {
		names[formatName(&ir.Formats[i])] = true
	}
	return names
})

func isStorage(v *ir.Variable) bool { return v.Type.Class == types.Image && v.Access&ir.Write != 0 }

// handle declares a texture, an image or a sampler state. A combined sampler is the first and the last.
func (p *Printer) handle(v *ir.Variable) {
	t := v.Type
	if t.Class != types.State {
		p.bind(back.VulkanBinding(v))
		p.Write("var ", p.GlobalName(v), ": texture_", p.textureType(v), ";\n")
	}
	if t.Class == types.State || t.Class == types.Combined {
		p.bind(back.VulkanSamplerBase + v.Register)
		p.Write("var ", p.StateName(v), ": ", map[bool]string{false: "sampler", true: "sampler_comparison"}[t.Shadow], ";\n")
	}
}

func (p *Printer) textureType(v *ir.Variable) string {
	shape := shapeNames[v.Type.Shape]
	switch {
	case isStorage(v) && p.shader.Main.AccessOf(v)&ir.Read != 0:
		return "storage_" + shape + "<" + formatName(v.Format) + ", read_write>"
	case isStorage(v):
		return "storage_" + shape + "<" + formatName(v.Format) + ", write>"
	case back.IsCompared(p.shader, v):
		return "depth_" + shape
	}
	return shape + "<" + plainNames[v.Type.Elem.Kind][1] + ">"
}

// texelAddress returns the position and the layer of a texel. The layer may be Nothing.
func (l *language) texelAddress(e *ir.Expr) (position, layer *ir.Expr) {
	coordinate := e.Args[ir.ArgCoordinate]
	if !e.Args[ir.ArgTexture].Type.Shape.IsLayered() {
		return coordinate, ir.Nothing
	}
	return l.Prefix(coordinate, 2), l.Last(coordinate)
}

func (l *language) storeTexel(texel, value *ir.Expr) {
	position, layer := l.texelAddress(texel)
	l.Pattern("textureStore($0", nil, texel.Args[ir.ArgTexture])
	l.MoreArguments(position, layer, value)
	l.Write(");")
}

func (l *language) lookUp(e *ir.Expr) {
	texture := e.Args[ir.ArgTexture]
	level := e.Args[ir.ArgLevel]
	switch e.Op {
	case ir.Fetch:
		if level == ir.Nothing && !isStorage(texture.Var) {
			level = l.Int(0)
		}
		position, layer := l.texelAddress(e)
		l.Pattern("textureLoad($0", nil, texture)
		l.MoreArguments(position, layer, level)
		l.Write(")")
	case ir.Size:
		l.Pattern(l.TypeName(e.Type)+"(@(textureDimensions($0", e.Type.With(types.Uint), texture)
		l.MoreArguments(level)
		l.Write(")")
		if texture.Type.Shape.IsLayered() {
			l.Pattern(", textureNumLayers($0)", nil, texture)
		}
		l.Write("))")
	case ir.Levels:
		l.Pattern("i32(textureNumLevels($0))", nil, texture)
	case ir.Samples:
		l.Pattern("i32(textureNumSamples($0))", nil, texture)
	default:
		l.sample(e)
	}
}

func (l *language) sample(e *ir.Expr) {
	texture := e.Args[ir.ArgTexture]
	coordinate := e.Args[ir.ArgCoordinate]
	reference := ir.Nothing
	layer := ir.Nothing
	if e.Compare {
		reference = l.Last(coordinate)
		coordinate = l.Prefix(coordinate, coordinate.Type.Size-1)
	}
	if texture.Type.Shape.IsLayered() {
		layer = l.Convert(l.Op(ir.Round, types.Scalar(types.Float), l.Last(coordinate)), types.Int)
		coordinate = l.Prefix(coordinate, coordinate.Type.Size-1)
	}
	start, level := l.sampleCall(e)
	l.Write(start, l.GlobalName(texture.Var), ", ", l.StateName(e.Args[ir.ArgState].Var))
	l.MoreArguments(coordinate, layer, reference, level, e.Args[ir.ArgGradientY], e.Args[ir.ArgOffset])
	l.Write(")")
}

// sampleCall returns how a look-up starts, up to its texture, and the argument that follows its coordinates. That may be Nothing.
func (l *language) sampleCall(e *ir.Expr) (start string, level *ir.Expr) {
	level = e.Args[ir.ArgLevel]
	hasGradients := e.Op == ir.Sample && l.Kind == bgfx.Fragment
	switch {
	case e.Op == ir.Gather && e.Compare:
		return "textureGatherCompare(", ir.Nothing
	case e.Op == ir.Gather:
		return "textureGather(" + strconv.Itoa(int(level.Bits)) + ", ", ir.Nothing
	case e.Compare && hasGradients:
		return "textureSampleCompare(", ir.Nothing
	case e.Compare:
		return "textureSampleCompareLevel(", ir.Nothing
	case hasGradients:
		return "textureSample(", ir.Nothing
	case e.Op == ir.SampleBias:
		return "textureSampleBias(", level
	case e.Op == ir.SampleGrad:
		return "textureSampleGrad(", level
	case e.Op == ir.Sample:
		level = l.Float(0)
	}
	return "textureSampleLevel(", level
}
