// Package hlsl prints the IR as HLSL, to be read, or to be handed to Microsoft's compiler.
package hlsl

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/back/clike"
	"github.com/hpsc/hpsc/internal/shader/back/d3d"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// Printer is the back end whose code is HLSL. Its tables fit what Microsoft's compiler makes of that.
type Printer struct {
	*clike.Printer
	model   d3d.Model
	shader  *ir.Shader
	reports back.Reports
}

// New returns a printer. If lines is not nil, the code has #line directives.
func New(model d3d.Model, lines *token.Set) *Printer {
	p := &Printer{model: model}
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
	d3d.Check(s, p.model, b.Version, &p.reports)
	in, out := d3d.Signatures(nil, nil, s, p.model, &p.reports)
	var block back.Block
	block.LayOut(s.Globals, &p.reports)
	if token.Failed(p.reports) {
		return p.reports
	}
	p.Structs(s)
	p.uniforms(block)
	for _, v := range s.Globals {
		p.global(v)
	}
	p.Functions(s)
	p.entryPoint(in, out)
	b.Code = p.Buf
	d3d.Describe(b, s.Globals, &block, in)
	return p.reports
}

func (p *Printer) uniforms(block back.Block) {
	if len(block.Members) == 0 {
		return
	}
	p.Write("cbuffer ", clike.Made, "Uniforms : register(b0) {\n")
	for _, v := range block.Members {
		p.Write("\t")
		p.Declare(v.Type, p.GlobalName(v))
		p.Write(";\n")
	}
	p.Write("};\n")
}

func (p *Printer) global(v *ir.Variable) {
	switch {
	case v.IsResource():
		p.resource(v)
		return
	case v.Space == ir.Uniform:
		return
	case v.Space == ir.Shared:
		p.Write("groupshared ")
	case v.Value != nil:
		p.Write("static const ")
	default:
		p.Write("static ")
		p.Qualify(v.Type)
	}
	p.Declare(v.Type, p.GlobalName(v))
	if v.Value != nil {
		p.Write(" = ")
		p.Initializer(v.Value)
	}
	p.Write(";\n")
}

func (p *Printer) resource(v *ir.Variable) {
	if v.Type.Class == types.State || v.Type.Class == types.Combined {
		state := "SamplerState"
		if v.Type.Shadow {
			state = "SamplerComparisonState"
		}
		p.Printf("%s %s : register(s%d);\n", state, p.StateName(v), v.Register)
	}
	if v.Access&ir.Coherent != 0 && d3d.IsWritable(v) {
		p.Write("globallycoherent ")
	}
	switch {
	case d3d.IsWritable(v):
		p.Printf("%s %s : register(u%d);\n", resourceType(v), p.GlobalName(v), v.Register)
	case v.Type.Class != types.State:
		p.Printf("%s %s : register(t%d);\n", resourceType(v), p.GlobalName(v), v.Register)
	}
}

// channels counts the components that HLSL reads from a texture or an image.
func channels(v *ir.Variable) int {
	if v.Type.Class == types.Image && v.Format != nil {
		return v.Format.Channels
	}
	return 4
}

func resourceType(v *ir.Variable) string {
	if v.IsRaw {
		return map[bool]string{false: "ByteAddressBuffer", true: "RWByteAddressBuffer"}[d3d.IsWritable(v)]
	}
	name := "Buffer"
	element := clike.NumericName(v.Type.Elem)
	if v.Space != ir.Buffer {
		name = "Texture" + v.Type.Shape.String()
		element = clike.NumericName(types.Vector(v.Type.Elem.Kind, channels(v)))
	}
	if v.Format != nil {
		element = [...]string{"snorm ", "", "unorm "}[v.Format.Normalized+1] + element
	}
	if d3d.IsWritable(v) {
		name = "RW" + name
	}
	return name + "<" + element + ">"
}

var interpolations = map[ir.Interpolation]string{
	ir.Flat: "nointerpolation ", ir.Centroid: "centroid ", ir.NoPerspective: "noperspective ", ir.NoPerspective | ir.Centroid: "noperspective centroid ",
}

// entryPoint prints a main that copies its parameters to and from the globals which the shader's own code uses.
func (p *Printer) entryPoint(in, out d3d.Signature) {
	s := p.shader
	var params, before, after []string
	for i, e := range in {
		name := fmt.Sprint(clike.Made, "in", i)
		params = append(params, p.parameter(e, name))
		if slices.Contains(s.Globals, e.Var) {
			before = append(before, p.GlobalName(e.Var)+" = "+name)
		}
	}
	for i, e := range out {
		name := fmt.Sprint(clike.Made, "out", i)
		value := "0"
		if e.Var != nil {
			value = p.GlobalName(e.Var)
		}
		switch {
		case e.Var == nil || e.Var.Builtin != ir.ClipDistance:
			params = append(params, "out "+p.parameter(e, name))
		case e.Column == 0:
			size := len(slices.DeleteFunc(slices.Clone(out), func(other d3d.Element) bool { return other.Register != e.Register }))
			params = append(params, fmt.Sprintf("out float%d %s : %s%d", size, name, e.Semantic, e.Index))
			fallthrough
		default:
			name = fmt.Sprintf("%sout%d[%d]", clike.Made, i-e.Column, e.Column)
		}
		after = append(after, name+" = "+value)
	}
	for _, v := range s.Globals {
		if semantic := threadSemantics[v.Builtin]; semantic != "" {
			name := clike.Made + semantic
			params = append(params, clike.NumericName(v.Type)+" "+name+" : "+semantic)
			before = append(before, p.GlobalName(v)+" = "+name)
		}
	}
	if s.Kind == bgfx.Compute {
		p.Printf("[numthreads(%d, %d, %d)]\n", s.GroupSize[0], s.GroupSize[1], s.GroupSize[2])
	} else if s.EarlyTests && s.Kind == bgfx.Fragment && p.model == d3d.Model5 {
		p.Write("[earlydepthstencil]\n")
	}
	p.Write("void main(\n\t", strings.Join(params, ",\n\t"), ") {\n\t")
	p.Write(strings.Join(slices.Concat(before, []string{p.Main + "()"}, after), ";\n\t"), ";\n}\n")
}

var threadSemantics = map[ir.Builtin]string{
	ir.GlobalInvocationID: "SV_DispatchThreadID", ir.LocalInvocationID: "SV_GroupThreadID", ir.WorkGroupID: "SV_GroupID", ir.LocalInvocationIndex: "SV_GroupIndex",
}

func (p *Printer) parameter(e d3d.Element, name string) string {
	t := types.Vector(e.Kind, e.Size)
	words := ""
	switch {
	case e.System == 0 && e.Var.Builtin == ir.NotBuiltin:
		t = e.Var.Type
		if p.Kind != bgfx.Vertex || e.Var.Space == ir.Output {
			words = interpolations[e.Interpolation]
		}
		if t.Base().IsMatrix() {
			words += "row_major "
		}
	case e.Var != nil && e.Var.Builtin == ir.FrontFacing:
		t = e.Var.Type
	}
	semantic := e.Semantic
	if e.Register != d3d.NoRegister && e.System == 0 {
		semantic += strconv.Itoa(e.Index)
	}
	return words + clike.NumericName(t.Base()) + " " + name + t.Dimensions() + " : " + semantic
}
