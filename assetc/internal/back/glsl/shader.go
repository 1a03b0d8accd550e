// Package glsl prints a checked shader as desktop GLSL, GLSL ES or Vulkan GLSL.
package glsl

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/hpsc/hpsc/assetc/internal/container"
	"github.com/hpsc/hpsc/assetc/internal/front/check"
	"github.com/hpsc/hpsc/assetc/internal/front/syntax"
	"github.com/hpsc/hpsc/assetc/internal/front/token"
	"github.com/hpsc/hpsc/assetc/internal/types"
)

// Target is a flavour of GLSL.
type Target uint8

// The targets. Metal is Vulkan GLSL whose bindings are Metal's indices.
const (
	GL Target = iota
	GLES
	Vulkan
	Metal
)

// Printer keeps the text of each function with the function, so it must be
// the only printer of one checker's shaders.
type Printer struct {
	set     *token.Set
	target  Target
	debug   bool
	version int
	buf     []byte
	indent  int
}

// NewPrinter returns a printer for at least the given version of GLSL.
// With debug, the code has #line directives.
func NewPrinter(set *token.Set, target Target, version int, debug bool) *Printer {
	return &Printer{set: set, target: target, version: version, debug: debug}
}

// Print returns the code of a shader, valid until the next call. The code
// always has a #version line, so bgfx hands it to the driver unchanged.
func (p *Printer) Print(s *check.Shader, extensions []string) ([]byte, []token.Report) {
	p.buf = p.buf[:0]
	reports := p.header(s, extensions)
	p.varyings(s)
	p.fragmentOutputs(s)

	var prologue []*check.Object
	for _, o := range s.Globals {
		if o.Class == check.TypeName {
			p.structure(o.Type)
		}
	}
	reports = append(reports, p.resources(s)...)
	for _, o := range s.Globals {
		init := o.Init
		if init != nil && (o.Class == check.Output || !init.Constant) {
			prologue, init = append(prologue, o), nil
		}
		if o.Class == check.Global {
			if o.Qualifiers&syntax.Shared != 0 {
				p.write("shared ")
			}
			p.variable(o.Var, init)
			p.write(";\n")
		}
	}

	main := len(s.Functions) - 1
	for _, o := range s.Functions[:main] {
		switch start := len(p.buf); {
		case o.Source != "":
			p.write(o.Source)
		case o.Printed != nil:
			p.buf = append(p.buf, o.Printed...)
		default:
			p.function(o, nil)
			o.Printed = slices.Clone(p.buf[start:])
		}
	}
	p.function(s.Functions[main], prologue)
	return p.buf, reports
}

func (p *Printer) header(s *check.Shader, extensions []string) (reports []token.Report) {
	gl, es := max(140, p.version), max(300, p.version)
	if s.Kind == container.Compute {
		gl, es = max(430, gl), max(310, es)
	}
	for _, n := range s.Needs {
		gl = max(gl, n.GL)
		// Both shaders of a pair must have one ES version, and WebGL 2 has only 3.00.
		if p.target == GLES && n.ES > es {
			reports = append(reports, token.Errorf(n.Pos, "GLSL ES %d.%02d, which -api GLES makes, does not have %s", es/100, es%100, n.What))
		}
		if n.Extension != "" {
			extensions = append(extensions, n.Extension+" : enable")
		}
	}
	switch p.target {
	case GL:
		p.buf = fmt.Appendf(p.buf, "#version %d\n", gl)
	case GLES:
		p.buf = fmt.Appendf(p.buf, "#version %d es\n", es)
		if slices.ContainsFunc(s.Globals, needsFormats) {
			extensions = append(extensions, formatsExtension+" : require")
		}
	default:
		p.write("#version 450\n")
		extensions = append(extensions, "GL_EXT_samplerless_texture_functions : require")
		if p.debug {
			extensions = append(extensions, "GL_GOOGLE_cpp_style_line_directive : require")
		}
	}
	for _, line := range extensions {
		p.write("#extension ", line, "\n")
	}
	if p.target == GLES {
		p.write("precision highp float;\nprecision highp int;\n")
		var seen []string
		for _, n := range s.Needs {
			if t := types.Named(n.What); t != nil && !slices.Contains(seen, t.Name) {
				p.write("precision highp ", t.Name, ";\n")
				seen = append(seen, t.Name)
			}
		}
	}
	if s.Kind == container.Compute {
		p.buf = fmt.Appendf(p.buf, "layout(local_size_x = %d, local_size_y = %d, local_size_z = %d) in;\n", s.GroupSize[0], s.GroupSize[1], s.GroupSize[2])
	}
	return reports
}

// varyings declares every output, so that any pair links, and the inputs in use.
// For Vulkan a location is the place among the sorted names, and bgfx needs every vertex input.
func (p *Printer) varyings(s *check.Shader) {
	for _, list := range [][]*check.Object{s.Inputs, s.Outputs} {
		next := 0
		for _, o := range list {
			t, location := o.Var.Type, next
			next += max(1, t.Len) * max(1, t.Base().Columns)
			attribute := s.Kind == container.Vertex && o.Class == check.Input
			if !slices.Contains(s.Globals, o) && (!attribute || p.target < Vulkan) {
				continue
			}
			if p.target >= Vulkan {
				p.buf = fmt.Appendf(p.buf, "layout(location = %d) ", location)
			}
			switch q := o.Qualifiers; {
			case attribute:
			case q&syntax.Flat != 0 || t.Base().IsInteger():
				p.write("flat ")
			case q&syntax.NoPerspective != 0 && p.target != GLES:
				p.write("noperspective ")
			case q&syntax.Centroid != 0:
				p.write("centroid ")
			}
			if o.Class == check.Input {
				p.write("in ")
			} else {
				p.write("out ")
			}
			p.declare(o.Var)
			p.write(";\n")
		}
	}
}

func (p *Printer) fragmentOutputs(s *check.Shader) {
	var targets uint16
	for _, n := range s.Needs {
		targets |= n.Targets
	}
	first := "layout(location = 0) "
	if p.target == GL {
		first = "" // GLSL 1.40 has no locations, and puts a lone output first
	}
	switch {
	case targets == check.FragColor:
		p.write(first, "out vec4 bgfx_FragColor;\n")
	case targets != 0 && p.target < Vulkan:
		p.buf = fmt.Appendf(p.buf, "%sout vec4 bgfx_FragData[%d];\n", first, bits.Len16(targets))
	default:
		for ; targets != 0; targets &= targets - 1 {
			p.buf = fmt.Appendf(p.buf, "layout(location = %d) out vec4 bgfx_FragData%[1]d;\n", bits.TrailingZeros16(targets))
		}
	}
}
