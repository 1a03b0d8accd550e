package glsl

import (
	"fmt"
	"strings"

	"github.com/hpsc/hpsc/assetc/internal/container"
	"github.com/hpsc/hpsc/assetc/internal/front/check"
	"github.com/hpsc/hpsc/assetc/internal/front/syntax"
	"github.com/hpsc/hpsc/assetc/internal/front/token"
	"github.com/hpsc/hpsc/assetc/internal/types"
)

// Where bgfx's Vulkan renderer binds the texture and the sampler of register 0.
const (
	firstTextureBinding = 2
	firstSamplerBinding = 18
)

func access(q syntax.Qualifiers) (words string) {
	if q&syntax.Coherent != 0 {
		words += "coherent "
	}
	if q&syntax.ReadOnly != 0 {
		words += "readonly "
	}
	if q&syntax.WriteOnly != 0 {
		words += "writeonly "
	}
	return words
}

// resources declares the uniforms and buffers in use.
func (p *Printer) resources(s *check.Shader) (reports []token.Report) {
	var block []*check.Object
	for _, o := range s.Globals {
		if o.Class != check.Uniform && o.Class != check.Buffer {
			continue
		}
		t := o.Var.Type.Base()
		if o.Class == check.Uniform && t.Kind != types.Opaque && p.target >= Vulkan {
			block = append(block, o)
			continue
		}
		var layout []string
		if o.Class == check.Buffer {
			layout = append(layout, "std430")
			if p.target >= Vulkan {
				layout = append(layout, "row_major")
			}
		} else if o.Format != "" && t.IsImage() {
			layout = append(layout, o.Format)
		}
		if p.target == GLES && t.IsImage() {
			reports = append(reports, checkESImage(o)...)
		}
		if needsBinding := p.target >= Vulkan || o.Class == check.Buffer || t.IsImage(); needsBinding && o.Register < 0 {
			reports = append(reports, token.Errorf(o.Pos, "%s needs a stage; declare it with a macro such as SAMPLER2D(name, 0)", o.Var.Name))
		} else if needsBinding {
			layout = append(layout, p.binding(o))
		}
		if layout != nil {
			p.write("layout(", strings.Join(layout, ", "), ") ")
		}
		if p.write(access(o.Qualifiers)); o.Class == check.Buffer {
			p.write("buffer ", o.Var.Printed, "Buffer { ")
			p.declare(o.Var)
			p.write("; };\n")
		} else {
			p.write("uniform ")
			p.declare(o.Var)
			p.write(";\n")
		}
	}
	if block == nil {
		return reports
	}
	binding := 0
	if s.Kind == container.Fragment && p.target == Vulkan {
		binding = 1
	}
	p.buf = fmt.Appendf(p.buf, "layout(std140, row_major, binding = %d) uniform UniformBlock {\n", binding)
	for _, o := range block {
		p.write("\t")
		p.declare(o.Var)
		p.write(";\n")
	}
	p.write("};\n")
	return reports
}

// esFormats holds the image formats of GLSL ES 3.10, and whether one image may be both read and written.
var esFormats = map[string]bool{
	"r32f": true, "rgba32f": false, "rgba16f": false, "rgba8": false, "rgba8_snorm": false,
	"r32i": true, "rgba32i": false, "rgba16i": false, "rgba8i": false,
	"r32ui": true, "rgba32ui": false, "rgba16ui": false, "rgba8ui": false,
}

// formatsExtension gives GLSL ES the image formats of desktop GLSL.
const formatsExtension = "GL_NV_image_formats"

func needsFormats(o *check.Object) bool {
	_, known := esFormats[o.Format]
	return o.Format != "" && !known
}

func checkESImage(o *check.Object) []token.Report {
	switch {
	case !esFormats[o.Format] && o.Qualifiers&(syntax.ReadOnly|syntax.WriteOnly) == 0:
		return []token.Report{token.Errorf(o.Pos, "GLSL ES can both read and write only r32f, r32i and r32ui images, and %s is %s", o.Var.Name, o.Format)}
	case needsFormats(o):
		return []token.Report{token.Warnf(o.Pos, "GLSL ES has the image format %s only on drivers with %s", o.Format, formatsExtension)}
	}
	return nil
}

func (p *Printer) binding(o *check.Object) string {
	set, binding, sampler := 0, o.Register, o.Var.Type.IsSamplerState()
	switch {
	case p.target == Vulkan && sampler:
		binding += firstSamplerBinding
	case p.target == Vulkan:
		binding += firstTextureBinding
	case p.target != Metal:
	// Metal counts buffers, textures and samplers apart. The sets only keep glslc from seeing a clash.
	case o.Class == check.Buffer:
		binding++
	case sampler:
		set = 2
	default:
		set = 1
	}
	if set > 0 {
		return fmt.Sprintf("set = %d, binding = %d", set, binding)
	}
	return fmt.Sprintf("binding = %d", binding)
}

// Uniforms returns the uniform table of a GL binary.
func Uniforms(s *check.Shader) []container.Uniform {
	table := make([]container.Uniform, 0, len(s.Globals))
	for _, o := range s.Globals {
		if o.Class != check.Uniform {
			continue
		}
		t, n := o.Var.Type.Base(), max(1, o.Var.Type.Len)
		if kind, ok := container.ValueTypes[t.Name]; ok || t.Kind == types.Opaque && !t.IsImage() {
			table = append(table, container.Uniform{Name: o.Var.Name, Type: kind, Num: uint8(n), RegCount: uint16(n)})
		}
	}
	return table
}
