package glsl

import (
	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/back/clike"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// resources declares the uniforms and buffers in use.
func (p *Printer) resources() {
	var block []*ir.Variable
	for _, v := range p.shader.Globals {
		switch {
		case v.Space == ir.Buffer:
			p.layout(v, "std430", p.shader.Main.AccessOf(v))
			p.Write("buffer ", p.TopName(v.Name+"Buffer", true), " { ")
			p.Declare(v.Type, p.GlobalName(v))
			p.Write("; };\n")
			continue
		case v.Space != ir.Uniform:
			continue
		case v.Type.Base().Class == types.Image:
			p.image(v)
		case p.flavour == Vulkan && v.IsResource():
			p.layout(v, "", ir.Read)
		case p.flavour == Vulkan:
			block = append(block, v)
			continue
		}
		p.Write("uniform ")
		p.Declare(v.Type, p.GlobalName(v))
		p.Write(";\n")
	}
	if block == nil {
		return
	}
	p.Printf("layout(std140, row_major, binding = %d) uniform %sUniforms {\n", back.VulkanBlockBinding(p.Kind), clike.Made)
	for _, v := range block {
		p.Write("\t")
		p.Declare(v.Type, p.GlobalName(v))
		p.Write(";\n")
	}
	p.Write("};\n")
}

func (p *Printer) image(v *ir.Variable) {
	format := ""
	if v.Format != nil {
		format = v.Format.Name
	}
	access := p.shader.Main.AccessOf(v)
	switch {
	case v.Format == nil && (p.flavour == GLES || access&ir.Read != 0):
		p.reports.Errorf(v.Pos, "the image %s needs a format; declare it with a macro such as IMAGE2D_RW(name, rgba8, 0)", v.Name)
	case v.Type.Kind == types.Array:
		p.reports.Errorf(v.Pos, "bgfx cannot bind an array of images")
	}
	if p.isSplit(v) && access&ir.Read != 0 {
		p.layout(v, format, ir.Read|ir.Coherent)
		p.Write("uniform ", p.TypeName(v.Type), " ", p.readName(v), ";\n")
		access = ir.Write | ir.Coherent
	}
	p.layout(v, format, access)
}

// isSplit reports whether an image is read under a second name. GLSL ES lets one name both read and write only three formats.
func (p *Printer) isSplit(v *ir.Variable) bool {
	return p.flavour == GLES && v.Format != nil && !v.Format.IsSingleWord() && v.Access&ir.Write != 0
}

func (p *Printer) readName(v *ir.Variable) string { return p.TopName(v.Name+"Read", true) }

// layout prints the binding of a resource, and for an image or buffer how the shader really uses it.
func (p *Printer) layout(v *ir.Variable, first string, access ir.Access) {
	if v.Register < 0 {
		p.reports.Errorf(v.Pos, "%s needs a stage; declare it with a macro such as IMAGE2D_RW(name, rgba8, 0)", v.Name)
	}
	binding := v.Register
	if p.flavour == Vulkan {
		binding = back.VulkanBinding(v)
	}
	p.Write("layout(")
	if first != "" {
		p.Write(first, ", ")
	}
	if v.Space == ir.Buffer && v.RowMajor {
		p.Write("row_major, ")
	}
	p.Printf("binding = %d) ", binding)
	if v.Space != ir.Buffer && v.Type.Class != types.Image {
		return
	}
	if (v.Access|access)&ir.Coherent != 0 {
		p.Write("coherent ")
	}
	switch {
	case access&ir.Write == 0 && (v.Space == ir.Buffer || v.Format != nil):
		p.Write("readonly ")
	case access&ir.Read == 0 && v.Space != ir.Buffer:
		p.Write("writeonly ")
	}
}
