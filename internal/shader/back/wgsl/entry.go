package wgsl

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/back/clike"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file prints the entry point. It copies its parameters to the globals that the shader's own code reads, and returns those that it writes.

// builtins holds WGSL's name for each built-in variable that it has.
var builtins = [ir.BuiltinCount]string{
	ir.Position: "position", ir.VertexID: "vertex_index", ir.InstanceID: "instance_index",
	ir.FragCoord: "position", ir.FrontFacing: "front_facing", ir.FragDepth: "frag_depth",
	ir.GlobalInvocationID: "global_invocation_id", ir.LocalInvocationID: "local_invocation_id", ir.WorkGroupID: "workgroup_id",
	ir.LocalInvocationIndex: "local_invocation_index", ir.NumWorkGroups: "num_workgroups",
}

var interpolations = map[ir.Interpolation]string{
	ir.Flat: " @interpolate(flat)", ir.Centroid: " @interpolate(perspective, centroid)",
	ir.NoPerspective: " @interpolate(linear)", ir.NoPerspective | ir.Centroid: " @interpolate(linear, centroid)",
}

// isPassed reports whether a global lives in the entry point, and each function takes it after its own parameters. So it is in a compute
// shader, since WGSL takes every true global to differ between threads, and would refuse a barrier in a loop that one controls.
func (p *Printer) isPassed(v *ir.Variable) bool {
	return p.Kind == bgfx.Compute && v.Value == nil && (v.Space == ir.Private || v.Space == ir.Input)
}

// passed returns those of a function, as declared or as passed.
func (l *language) passed(f *ir.Function, declared bool) (list []string) {
	for _, v := range f.Globals {
		switch {
		case !(*Printer)(l).isPassed(v):
		case !declared:
			list = append(list, l.ownName(v))
		case v.Space == ir.Private:
			list = append(list, l.ownName(v)+": ptr<function, "+l.TypeName(v.Type)+">")
		default:
			list = append(list, l.ownName(v)+": "+l.TypeName(v.Type))
		}
	}
	return list
}

// Context is never printed. It lists what of the whole shader changes a function's text, so that no other shader gets that text from the cache.
func (l *language) Context(f *ir.Function, _ bool) (traits []string) {
	for _, v := range f.Globals {
		if l.isAtomic(v) {
			traits = append(traits, v.Name)
		}
	}
	if l.Kind == bgfx.Compute {
		traits = append(traits, l.barrier())
	}
	return traits
}

const instanceDataPrefix = "i_data"

func isInstanceData(v *ir.Variable) bool { return strings.HasPrefix(v.Name, instanceDataPrefix) }

// location returns the first of an attribute or a varying. bgfx puts instance data after the attributes, by its number.
func (p *Printer) location(v *ir.Variable) int {
	switch {
	case v.Space == ir.Output:
		return back.Location(p.shader.Outputs, v)
	case p.Kind == bgfx.Fragment:
		return back.Location(p.shader.Inputs, v)
	case isInstanceData(v):
		number, _ := strconv.Atoi(strings.TrimPrefix(v.Name, instanceDataPrefix)) // the checker knows the name
		return len(p.attributes) + number
	}
	return slices.Index(p.attributes, v)
}

// port is a scalar or vector that enters or leaves the shader.
type port struct {
	attributes string
	t          *types.Type
	// place is the global, or the part of one, that the code knows it as.
	place string
}

func (p *Printer) portsOf(v *ir.Variable) (ports []port) {
	name := p.GlobalName(v)
	switch v.Builtin {
	case ir.PointSize, ir.Position: // a point is one pixel, and every vertex shader has a position
		return nil
	case ir.Color:
		return []port{{fmt.Sprintf("@location(%d)", v.Register), v.Type, name}}
	case ir.NotBuiltin:
	default:
		t := v.Type
		if t.Kind == types.Int {
			t = t.With(types.Uint)
		}
		return []port{{"@builtin(" + builtins[v.Builtin] + ")", t, name}}
	}
	element := v.Type.Base()
	interpolation := ""
	if isAttribute := p.Kind == bgfx.Vertex && v.Space == ir.Input; !isAttribute {
		interpolation = interpolations[v.Interpolation]
	}
	columns := max(1, element.Columns)
	for i := range back.Locations(v.Type) {
		place := name
		if v.Type.Kind == types.Array {
			place += fmt.Sprintf("[%d]", i/columns)
		}
		if element.IsMatrix() {
			place += fmt.Sprintf("[%d]", i%columns)
		}
		attributes := "@location(" + strconv.Itoa(p.location(v)+i) + ")" + interpolation
		ports = append(ports, port{attributes, types.Vector(element.Kind, element.Size), place})
	}
	return ports
}

// position returns the port that every vertex shader has.
func (p *Printer) position() port {
	position := port{"@builtin(position)", types.Vector(types.Float, 4), "vec4f()"}
	if i := slices.IndexFunc(p.shader.Globals, func(v *ir.Variable) bool { return v.Builtin == ir.Position }); i >= 0 {
		position.place = p.GlobalName(p.shader.Globals[i])
	}
	if p.shader.Invariant {
		position.attributes += " @invariant"
	}
	return position
}

func (p *Printer) entryPoint() {
	const outputType = clike.Made + "Output"
	s := p.shader
	var outputs []port
	if s.Kind == bgfx.Vertex {
		outputs = append(outputs, p.position())
	}
	var params, body []string
	for _, v := range s.Globals {
		switch {
		case v.Space == ir.Output:
			outputs = append(outputs, p.portsOf(v)...)
		case v.Space == ir.Input:
			params, body = p.receive(v, params, body)
		case p.isPassed(v):
			name := (*language)(p).ownName(v)
			body = append(body, fmt.Sprintf("var %sown%d: %s; let %s = &%[1]sown%[2]d", clike.Made, len(body), p.TypeName(v.Type), name))
		}
	}
	body = append(body, p.Main+"("+strings.Join((*language)(p).passed(s.Main, false), ", ")+")")
	result := ""
	if len(outputs) > 0 {
		result = "-> " + outputType + " "
		var places []string
		p.Write("struct ", outputType, " {\n")
		for i, out := range outputs {
			p.Write("\t", out.attributes, " out", strconv.Itoa(i), ": ", p.TypeName(out.t), ",\n")
			places = append(places, out.place)
		}
		p.Write("}\n")
		body = append(body, "return "+outputType+"("+strings.Join(places, ", ")+")")
	}
	p.Write("@", s.Kind.String())
	if s.Kind == bgfx.Compute {
		p.Printf(" @workgroup_size(%d, %d, %d)", s.GroupSize[0], s.GroupSize[1], s.GroupSize[2])
	}
	p.Write("\nfn main(", strings.Join(params, ", "), ") ", result, "{\n\t", strings.Join(body, ";\n\t"), ";\n}\n")
}

// receive adds the parameters for an input, and the statements that copy them.
func (p *Printer) receive(v *ir.Variable, params, body []string) (_, _ []string) {
	for _, in := range p.portsOf(v) {
		name := clike.Made + "in" + strconv.Itoa(len(params))
		params = append(params, in.attributes+" "+name+": "+p.TypeName(in.t))
		if v.Builtin != ir.NotBuiltin {
			name = p.TypeName(v.Type) + "(" + name + ")"
		}
		if p.isPassed(v) {
			in.place = "let " + in.place
		}
		body = append(body, in.place+" = "+name)
	}
	return params, body
}
