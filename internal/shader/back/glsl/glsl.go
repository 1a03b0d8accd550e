// Package glsl prints the IR as desktop GLSL, GLSL ES or Vulkan GLSL.
package glsl

import (
	"regexp"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/back/clike"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// Flavour is a kind of GLSL.
type Flavour uint8

// The flavours. Vulkan's is only for reading: binaries for Vulkan hold SPIR-V.
const (
	GL Flavour = iota
	GLES
	Vulkan
)

// Printer is the back end for GL and GLES.
type Printer struct {
	*clike.Printer
	flavour Flavour
	version int
	shader  *ir.Shader
	reports back.Reports
}

// New returns a printer for at least the given version of GLSL. If lines is not nil, the code has #line directives.
func New(flavour Flavour, version int, lines *token.Set) *Printer {
	p := &Printer{flavour: flavour, version: version}
	p.Printer = clike.New((*language)(p), syntax(), lines)
	return p
}

// Lacks reports whether an operation must be made of simpler ones. GLSL leaves % of negative integers undefined.
func (*Printer) Lacks(op ir.Op) bool { return op == ir.Rem }

// Emit prints a shader. The code always has a #version line, so bgfx hands it to the driver unchanged.
func (p *Printer) Emit(s *ir.Shader, b *bgfx.Binary) []token.Report {
	p.Start(s)
	p.shader = s
	p.reports = nil
	p.reports.CheckSamplers(s)
	p.header()
	p.varyings()
	p.targets()
	p.preciseOutputs()
	p.Structs(s)
	p.resources()
	for _, v := range s.Globals {
		p.global(v)
	}
	declared := len(p.Buf)
	p.Functions(s)
	p.checkHidden(p.Buf[declared:])
	b.Code = p.Buf
	b.Uniforms = table(s)
	return p.reports
}

func (p *Printer) global(v *ir.Variable) {
	switch {
	case v.Value != nil:
		p.Write("const ")
	case v.Space == ir.Shared:
		p.Write("shared ")
	case v.Space == ir.Private:
		p.Qualify(v.Type)
	default:
		return
	}
	p.Declare(v.Type, p.GlobalName(v))
	if v.Value != nil {
		p.Write(" = ")
		p.Value(v.Value)
	}
	p.Write(";\n")
}

// varyings declares every output, so that any pair links, and the inputs in use.
func (p *Printer) varyings() {
	s := p.shader
	for _, list := range [][]*ir.Variable{s.Inputs, s.Outputs} {
		for _, v := range list {
			if !slices.Contains(s.Globals, v) {
				continue
			}
			if p.flavour == Vulkan {
				p.Printf("layout(location = %d) ", back.Location(list, v))
			}
			if s.Kind != bgfx.Vertex || v.Space == ir.Output {
				p.interpolation(v)
			}
			if v.Space == ir.Input {
				p.Write("in ")
			} else {
				p.Write("out ")
			}
			p.Declare(v.Type, p.GlobalName(v))
			p.Write(";\n")
		}
	}
	if n := back.ClipDistances(s); n > 0 {
		p.Printf("out float gl_ClipDistance[%d];\n", n)
	}
	if s.Invariant && s.Kind == bgfx.Vertex {
		p.Write("invariant gl_Position;\n")
	}
}

func (p *Printer) interpolation(v *ir.Variable) {
	set := v.Interpolation
	if set&ir.Flat != 0 {
		p.Write("flat ")
	}
	if set&ir.NoPerspective != 0 && p.flavour != GLES {
		p.Write("noperspective ")
	} else if set&ir.NoPerspective != 0 && v.Space == ir.Input {
		p.reports.Warnf(diag.NoEffect, v.Pos, "noperspective has no effect, since GLSL ES lacks it; multiply %s by w in the vertex shader, and by gl_FragCoord.w here", v.Name)
	}
	if set&ir.Centroid != 0 {
		p.Write("centroid ")
	}
}

// targets declares the colour outputs, under the names that bgfx uses.
func (p *Printer) targets() {
	first := "layout(location = 0) "
	if p.flavour == GL {
		first = "" // GLSL 1.40 has no locations, and puts a lone output first
	}
	count := 0
	for _, v := range p.shader.Globals {
		switch {
		case v.Builtin != ir.Color:
		case v.Name == "gl_FragColor":
			p.Write(first, "out vec4 bgfx_FragColor;\n")
		case v.Name == "gl_FragData":
			count = v.Register + 1
		default:
			p.Printf("layout(location = %d) out %s %s;\n", v.Register, v.Type, p.GlobalName(v))
		}
	}
	if count > 0 {
		p.Printf("%sout vec4 bgfx_FragData[%d];\n", first, count)
	}
}

// preciseOutputs redeclares the outputs of a precise shader.
func (p *Printer) preciseOutputs() {
	var names []string
	for _, v := range p.shader.Globals {
		name, _, _ := strings.Cut(p.GlobalName(v), "[")
		if p.Precise && v.Space == ir.Output && v.Type.HoldsFloats() && !slices.Contains(names, name) {
			names = append(names, name)
			p.Write("precise ", name, ";\n")
		}
	}
}

// checkHidden reports a uniform that hides a built-in function which the code needs. It cannot have another name.
func (p *Printer) checkHidden(code []byte) {
	for _, v := range p.shader.Globals {
		if !keepsName(v) || p.flavour == Vulkan || p.Safe(v.Name) == v.Name {
			continue
		}
		isCalled := regexp.MustCompile(`\b` + v.Name + `\(`).Match(code)
		if isCalled || isKeyword(v.Name) || isTypeName(v.Name) || p.flavour == GLES && functions()[v.Name] {
			p.reports.Errorf(v.Pos, "GLSL needs the name %s, and the engine sets a uniform by its name; rename it here and in the materials", v.Name)
		}
	}
}

// keepsName reports whether the engine finds a global by its name. It finds images and buffers by their stages.
func keepsName(v *ir.Variable) bool {
	return v.Space == ir.Uniform && v.Type.Base().Class != types.Image
}

// table returns the uniform table of a GL binary.
func table(s *ir.Shader) []bgfx.Uniform {
	rows := make([]bgfx.Uniform, 0, len(s.Globals))
	for _, v := range s.Globals {
		if v.Name == "bgfx_ndc" {
			continue // the renderer rewrites its declaration into a constant
		}
		t := v.Type.Base()
		n := max(1, v.Type.Len)
		if kind, ok := bgfx.ValueTypes[t.Name]; keepsName(v) && (ok || t.Kind == types.Handle) {
			rows = append(rows, bgfx.Uniform{Name: v.Name, Type: kind, Num: uint16(n), RegCount: uint16(n)})
		}
	}
	return rows
}
