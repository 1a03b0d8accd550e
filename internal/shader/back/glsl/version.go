package glsl

import (
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file picks the #version of a shader: the lowest that has all that the code uses, so that it runs on as many drivers as it can.

// need holds the first versions of GLSL and of GLSL ES that have something.
type need struct {
	gl, es int
	// glExtension and esExtension must be enabled too.
	glExtension, esExtension string
}

const never = 9999

var (
	withCompute  = need{gl: 430, es: 310}
	withBits     = need{gl: 400, es: 310}
	withControl  = need{gl: 450, es: never}
	withShader5  = need{gl: 400, es: 320}
	withHalves   = need{gl: 420}
	withViewport = need{gl: 410, es: never, glExtension: "GL_ARB_shader_viewport_layer_array"}
)

var opNeeds = [ir.OpCount]need{
	ir.Bitcast: {gl: 330}, ir.Determinant: {gl: 150}, ir.Index: withCompute,
	ir.BitCount: withBits, ir.BitReverse: withBits, ir.LowestBit: withBits, ir.HighestBit: withBits,
	ir.PackHalves: withHalves, ir.UnpackHalves: withHalves,
	ir.DerivXFine: withControl, ir.DerivYFine: withControl, ir.DerivXCoarse: withControl, ir.DerivYCoarse: withControl,
	ir.Gather: withBits, ir.Levels: {gl: 430, es: never}, ir.Samples: withControl, ir.QueryLevel: {gl: 400, es: never},
	ir.DeviceFence: withCompute, ir.AtCentroid: withShader5, ir.AtOffset: withShader5, ir.AtSample: withShader5,
}

var shapeNeeds = map[types.Shape]need{
	types.Line: {es: never}, types.Rectangle: {es: never}, types.TexelBuffer: {es: 320}, types.CubeArray: {gl: 400, es: 320},
	types.Multisample: {gl: 150, es: 310}, types.MultisampleArray: {gl: 150, es: 320},
}

var builtinNeeds = [ir.BuiltinCount]need{
	ir.Layer: withViewport, ir.ViewportIndex: withViewport, ir.PrimitiveID: {gl: 150, es: 320},
	ir.ClipDistance: {esExtension: "GL_EXT_clip_cull_distance"},
}

// versions finds the lowest version that has all that a shader needs.
type versions struct {
	*Printer
	gl, es     int
	extensions []string
	// handles are the types that need a precision.
	handles []*types.Type
}

func (v *versions) require(n need, pos token.Pos, what string) {
	v.gl = max(v.gl, n.gl)
	extension := n.glExtension
	if v.flavour == GLES {
		extension = n.esExtension
	}
	if line := extension + " : require"; extension != "" && !slices.Contains(v.extensions, line) {
		v.extensions = append(v.extensions, line)
		if v.flavour == GLES {
			v.reports.Warnf(diag.APILimit, pos, "GLSL ES has %s only on drivers with %s", what, extension)
		}
	}
	switch {
	case v.flavour != GLES || n.es <= v.es:
	case n.es == never:
		v.reports.Errorf(pos, "no version of GLSL ES has %s", what)
	default:
		v.es = n.es
		v.reports.Warnf(diag.APILimit, pos, "%s needs GLSL ES %d.%02d, so WebGL 2 will not take this shader", what, n.es/100, n.es%100)
	}
}

func (v *versions) handle(t *types.Type, pos token.Pos) {
	t = t.Base()
	if t.Kind != types.Handle || t.Class == types.State || slices.Contains(v.handles, t) {
		return
	}
	v.handles = append(v.handles, t)
	v.require(shapeNeeds[t.Shape], pos, t.Name)
	if t.Class == types.Image {
		v.require(withCompute, pos, t.Name)
	}
}

func (v *versions) global(g *ir.Variable) {
	switch {
	case g.Space == ir.Buffer:
		v.require(withCompute, g.Pos, "a buffer")
	case g.Space == ir.Uniform:
		v.handle(g.Type, g.Pos)
	case g.Builtin == ir.Color && !strings.HasPrefix(g.Name, "gl_"):
		v.require(need{gl: 330}, g.Pos, "an output")
	case builtinNeeds[g.Builtin] != need{}:
		v.require(builtinNeeds[g.Builtin], v.shader.Main.FirstUse(g), g.Name)
	}
	if g.Format != nil && !slices.Contains(esFormats, g.Format.Name) {
		v.require(need{esExtension: "GL_NV_image_formats"}, g.Pos, "the image format "+g.Format.Name)
	}
	if g.Format != nil && v.shader.Main.HasAtomic(g) {
		v.require(need{es: 320}, v.shader.Main.FirstUse(g), "an atomic operation on an image")
	}
}

// esFormats holds the image formats of GLSL ES 3.10.
var esFormats = strings.Fields("r32f rgba32f rgba16f rgba8 rgba8_snorm r32i rgba32i rgba16i rgba8i r32ui rgba32ui rgba16ui rgba8ui")

func (p *Printer) findVersions() versions {
	s := p.shader
	v := versions{Printer: p, gl: max(140, p.version), es: max(300, p.version)}
	if s.Kind == bgfx.Compute {
		v.gl = max(v.gl, withCompute.gl)
		v.es = max(v.es, withCompute.es)
	}
	if s.EarlyTests && s.Kind == bgfx.Fragment {
		v.require(need{gl: 420, es: 310}, s.Main.Pos, "early_fragment_tests")
	}
	if s.Precise {
		v.require(withShader5, s.Main.Pos, "precise")
	}
	for _, g := range s.Globals {
		v.global(g)
	}
	for _, f := range s.Functions {
		for _, param := range f.Params {
			v.handle(param.Type, param.Pos)
		}
	}
	for _, use := range s.Main.Uses {
		if use.Op == ir.Index {
			v.require(opNeeds[use.Op], use.Pos, "an array of arrays")
		} else if opNeeds[use.Op] != (need{}) {
			v.require(opNeeds[use.Op], use.Pos, use.Op.String())
		}
	}
	return v
}

func (p *Printer) header() {
	s := p.shader
	v := p.findVersions()
	switch p.flavour {
	case GL:
		p.Printf("#version %d\n", v.gl)
	case GLES:
		p.Printf("#version %d es\n", v.es)
	default:
		p.Write("#version 450\n#extension GL_EXT_samplerless_texture_functions : require\n")
	}
	// The version has every function that we print, so none of the source's own extensions is required.
	for _, name := range s.Extensions {
		p.Write("#extension ", name, " : enable\n")
	}
	for _, line := range v.extensions {
		p.Write("#extension ", line, "\n")
	}
	if p.flavour == GLES {
		p.Write("precision highp float;\nprecision highp int;\n")
		for _, t := range v.handles {
			p.Write("precision highp ", t.Name, ";\n")
		}
	}
	if s.Kind == bgfx.Compute {
		p.Printf("layout(local_size_x = %d, local_size_y = %d, local_size_z = %d) in;\n", s.GroupSize[0], s.GroupSize[1], s.GroupSize[2])
	}
	if s.EarlyTests && s.Kind == bgfx.Fragment {
		p.Write("layout(early_fragment_tests) in;\n")
	}
}
