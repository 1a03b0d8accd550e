// Package msl prints the IR in the Metal Shading Language, with the entry point and the names that bgfx looks for.
//
// Metal has no globals that can change, so each function takes those that it needs after its own parameters.
package msl

import (
	"bytes"
	"slices"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/back/clike"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// The names that bgfx's renderer knows, and those that spirv-cross gives the types round them.
const (
	entryName    = "xlatMtlMain"
	uniformsName = "_mtl_u"
	uniformsType = "_Global"
	inputType    = entryName + "_in"
	outputType   = entryName + "_out"
)

// arrayTemplate makes an array a value, which can be assigned and returned.
const (
	arrayName     = clike.Made + "Array"
	arrayTemplate = "template<typename T, int N> struct " + arrayName + " { T at[N]; };\n"
)

// Printer is the back end for Metal.
type Printer struct {
	*clike.Printer
	shader  *ir.Shader
	reports back.Reports
	block   back.Block
	// stored lists the structs whose layout in a buffer has been printed.
	stored []*types.Type
	// declarations holds the parameter for each global of the shader, once it is wanted.
	declarations map[*ir.Variable]string
	keywords     map[string]bool
}

// New returns a printer. If lines is not nil, the code has #line directives.
func New(lines *token.Set) *Printer {
	p := &Printer{declarations: map[*ir.Variable]string{}, keywords: map[string]bool{}}
	p.Printer = clike.New((*language)(p), syntax(), lines)
	return p
}

// Lacks reports whether an operation must be made of simpler ones.
func (*Printer) Lacks(op ir.Op) bool { return op == ir.Inverse || op == ir.Mod }

// Emit prints a shader.
func (p *Printer) Emit(s *ir.Shader, b *bgfx.Binary) []token.Report {
	p.Start(s)
	p.shader = s
	p.reports = nil
	p.stored = p.stored[:0]
	clear(p.declarations)
	p.check()
	p.block.LayOut(s.Globals, &p.reports)
	if token.Failed(p.reports) {
		return p.reports
	}
	p.Write("#include <metal_stdlib>\n#include <simd/simd.h>\n\nusing namespace metal;\n\n")
	head := len(p.Buf)
	p.Structs(s)
	p.memoryTypes()
	p.sharedTypes()
	p.stageTypes()
	for _, v := range s.Globals {
		if v.Value != nil && !v.Type.HoldsMatrix() {
			p.Pattern("constant @ "+p.GlobalName(v)+" = $0;\n", v.Type, v.Value)
		}
	}
	p.Functions(s)
	p.entryPoint()
	if bytes.Contains(p.Buf, []byte(arrayName)) {
		p.Buf = slices.Insert(p.Buf, head, []byte(arrayTemplate)...)
	}
	b.Code = p.Buf
	p.describe(b)
	return p.reports
}

// isSampled reports whether a global is a texture that bgfx finds by its name.
func isSampled(v *ir.Variable) bool {
	return v.Type.Class == types.Combined || v.Type.Class == types.Texture
}

// check reports what Metal, or bgfx's renderer for it, cannot do.
func (p *Printer) check() {
	s := p.shader
	p.reports.CheckStages(s)
	for _, v := range s.Globals {
		if name := v.BoundName(); (v.IsUniformValue() || p.keepsName(v)) && p.isKeyword(name) {
			p.reports.Errorf(v.Pos, "Metal reserves the name %s, and the engine sets a uniform by its name; rename it here and in the materials", name)
		}
		if v.Type.Class != types.State && v.Type.Kind == types.Handle && v.Type.Shape == types.Line {
			p.reports.Errorf(v.Pos, "bgfx has no texture of type %s for this API", v.Type)
		}
	}
	for _, use := range s.Main.Uses {
		switch {
		case use.Op == ir.BufferLength:
			p.reports.Errorf(use.Pos, "on Metal bgfx does not tell a shader the length of a buffer; pass it in a uniform")
		case use.Op.IsInterpolation():
			p.reports.Errorf(use.Pos, "%s is not supported on Metal; the qualifier centroid works on every API", use.Op)
		case use.Compare && (use.Op == ir.SampleBias || use.Op == ir.SampleGrad):
			p.reports.Errorf(use.Pos, "on macOS Metal cannot compare with a bias or with gradients")
		case use.Op.IsAtomic() && use.Var.Space == ir.Uniform:
			p.reports.Errorf(use.Pos, "only Metal 3.1 has atomic operations on an image; use a buffer")
		case use.Op >= ir.Sample && use.Op <= ir.Fetch && !use.Compare && back.IsCompared(s, use.Var):
			p.reports.Errorf(use.Pos, "on Metal %s cannot be both compared with and read", use.Var.BoundName())
		}
	}
}

// keepsName reports whether bgfx binds a texture or image only if it has the name of a uniform. For compute it goes by stage.
func (p *Printer) keepsName(v *ir.Variable) bool {
	return v.Type.Kind == types.Handle && v.Type.Class != types.State && (p.Kind != bgfx.Compute || !p.isKeyword(v.BoundName()))
}

// describe fills in the tables. The renderer asks Metal for all that is in them, but bgfx itself makes a uniform of each row.
func (p *Printer) describe(b *bgfx.Binary) {
	s := p.shader
	b.Uniforms = p.block.Table(1)
	for _, v := range s.Globals {
		if isSampled(v) {
			b.Uniforms = append(b.Uniforms, bgfx.Uniform{Name: v.BoundName()})
		}
	}
	p.block.Finish(b, s.Inputs)
	if s.Kind == bgfx.Compute {
		b.GroupSize = &[3]uint16{uint16(s.GroupSize[0]), uint16(s.GroupSize[1]), uint16(s.GroupSize[2])}
	}
}
