// Package wgsl prints the IR in the WebGPU Shading Language, with the bindings and tables that bgfx's renderer for WebGPU reads.
//
// WGSL lacks much that the IR has, and each file here makes up for one part of that:
//
//	expr.go     overloads, and constants that may overflow
//	stmt.go     out parameters, parameters that change, and stores to several components
//	memory.go   matrices that lie transposed, and atomic operations on plain integers
//	texture.go  combined samplers, and layers as coordinates
//	entry.go    inputs and outputs as globals
package wgsl

import (
	"slices"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/back/clike"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// Printer is the back end for WebGPU.
type Printer struct {
	*clike.Printer
	shader  *ir.Shader
	reports back.Reports
	block   back.Block
	// attributes lists the vertex inputs in use, but for instance data, in the order of their locations.
	attributes []*ir.Variable
	// isWritten says, by number, which locals of the function being printed change after their declarations.
	isWritten []bool
}

// New returns a printer. If lines is not nil, the code has comments that name the lines of its source.
func New(lines *token.Set) *Printer {
	p := &Printer{}
	p.Printer = clike.New((*language)(p), syntax(), lines)
	return p
}

// Lacks reports whether an operation must be made of simpler ones.
func (*Printer) Lacks(op ir.Op) bool { return op == ir.Inverse || op == ir.Mod || op == ir.IsInf }

// Emit prints a shader.
func (p *Printer) Emit(s *ir.Shader, b *bgfx.Binary) []token.Report {
	p.Start(s)
	p.shader = s
	p.reports = nil
	p.attributes = p.attributes[:0]
	for _, v := range s.Inputs {
		if s.Kind == bgfx.Vertex && slices.Contains(s.Globals, v) && !isInstanceData(v) {
			p.attributes = append(p.attributes, v)
		}
	}
	p.check()
	p.block.LayOut(s.Globals, &p.reports)
	if token.Failed(p.reports) {
		return p.reports
	}
	// The other APIs let a shader look up a texture in any branch, and bgfx's own WGSL starts the same way.
	p.Write("diagnostic(off, derivative_uniformity);\n")
	p.structs()
	p.uniforms()
	for _, v := range s.Globals {
		p.global(v)
	}
	p.Functions(s)
	p.entryPoint()
	b.Code = p.Buf
	p.describe(b)
	return p.reports
}

func (p *Printer) structs() {
	for _, t := range p.shader.Main.Structs {
		p.Write("struct ", p.StructName(t), " {")
		for _, f := range t.Fields {
			p.Write(" ", p.Safe(f.Name), ": ", p.TypeName(f.Type), ",")
		}
		p.Write(" }\n")
	}
}

func (p *Printer) global(v *ir.Variable) {
	switch {
	case v.IsUniformValue() || p.isPassed(v):
	case v.Value != nil:
		if isFinite(v.Value) {
			p.Pattern("const "+p.GlobalName(v)+": @ = $0;\n", v.Type, v.Value)
		}
	case v.Space == ir.Buffer || v.Space == ir.Shared:
		p.memory(v)
	case v.IsResource():
		p.handle(v)
	default:
		p.Write("var<private> ", p.GlobalName(v), ": ", p.TypeName(v.Type), ";\n")
	}
}

// bind starts the declaration of what has a binding. Those are as on Vulkan.
func (p *Printer) bind(binding int) { p.Printf("@group(0) @binding(%d) ", binding) }

func (p *Printer) describe(b *bgfx.Binary) {
	b.Uniforms = back.AppendBindings(p.block.Table(1), p.shader, true)
	p.block.Finish(b, p.attributes)
	b.Tail.BoundSize = new(b.Tail.BlockSize)
}

// maxVaryings is the count of locations that every device has between its stages.
const maxVaryings = 16

// check reports what WebGPU, or bgfx's renderer for it, cannot do.
func (p *Printer) check() {
	s := p.shader
	p.reports.CheckStages(s)
	if s.Precise {
		p.reports.Warnf(diag.NoEffect, s.Main.Pos, "precise has no effect in WGSL, which lacks it")
	}
	if s.EarlyTests && s.Kind == bgfx.Fragment {
		p.reports.Warnf(diag.NoEffect, s.Main.Pos, "[earlydepthstencil] has no effect in WGSL, which lacks it")
	}
	for _, v := range s.Globals {
		p.checkGlobal(v)
	}
	for _, use := range s.Main.Uses {
		isFiltered := use.Op >= ir.Sample && use.Op <= ir.SampleGrad
		switch {
		case use.Op.IsInterpolation() || use.Op == ir.QueryLevel:
			p.reports.Errorf(use.Pos, "WGSL has no %s", use.Op)
		case use.Compare && (use.Op == ir.SampleBias || use.Op == ir.SampleGrad):
			p.reports.Errorf(use.Pos, "WGSL cannot compare with a bias or with gradients")
		case use.Op.IsAtomic() && use.Var.Space == ir.Uniform:
			p.reports.Errorf(use.Pos, "WGSL has no atomic operations on an image; use a buffer")
		case isFiltered && use.Type.Elem.IsInteger():
			p.reports.Errorf(use.Pos, "WGSL cannot filter a texture of integers; use texelFetch")
		case use.Op >= ir.Sample && use.Op <= ir.Fetch && !use.Compare && back.IsCompared(s, use.Var):
			p.reports.Errorf(use.Pos, "on WebGPU %s cannot be both compared with and read", use.Var.BoundName())
		}
	}
}

func (p *Printer) checkGlobal(v *ir.Variable) {
	s := p.shader
	isVarying := v.Builtin == ir.NotBuiltin && (v.Space == ir.Output || v.Space == ir.Input && s.Kind == bgfx.Fragment)
	isWritable := v.IsResource() && v.Access&ir.Write != 0
	isTexture := v.Type.Kind == types.Handle && v.Type.Class != types.State
	switch {
	case v.Builtin != ir.NotBuiltin && v.Builtin != ir.Color && v.Builtin != ir.PointSize && builtins[v.Builtin] == "":
		p.reports.Errorf(s.Main.FirstUse(v), "on WebGPU bgfx has no %s", v.Name)
	case isVarying && p.location(v)+back.Locations(v.Type) > maxVaryings:
		p.reports.Errorf(v.Pos, "the varyings up to %s take more than WebGPU's limit of %d vectors", v.Name, maxVaryings)
	case isWritable && s.Kind == bgfx.Vertex:
		p.reports.Errorf(v.Pos, "on WebGPU a vertex shader can only read; declare %s with a macro that ends in _RO", v.Name)
	case isTexture && (shapeNames[v.Type.Shape] == "" || isWritable && !slices.Contains(storageShapes, v.Type.Shape)):
		p.reports.Errorf(v.Pos, "bgfx has no texture of type %s for this API", v.Type)
	case isTexture && isWritable && v.Format == nil:
		p.reports.Errorf(v.Pos, "WGSL needs the format of %s; declare it with a macro such as IMAGE2D_WO(name, rgba8, 0)", v.Name)
	}
}
