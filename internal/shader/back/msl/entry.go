package msl

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/ordered"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file prints the entry point. In Metal that takes every input, uniform and resource as a parameter, and returns the outputs in a struct.

// attributes holds the attribute and Metal's type for each built-in variable.
var attributes = [ir.BuiltinCount]struct{ name, typ string }{
	ir.Position: {"position", "float4"}, ir.PointSize: {"point_size", "float"}, ir.FragDepth: {"depth(any)", "float"},
	ir.Layer: {"render_target_array_index", "uint"}, ir.ViewportIndex: {"viewport_array_index", "uint"},
	ir.VertexID: {"vertex_id", "uint"}, ir.InstanceID: {"instance_id", "uint"},
	ir.FragCoord: {"position", "float4"}, ir.FrontFacing: {"front_facing", "bool"},
	ir.PointCoord: {"point_coord", "float2"}, ir.PrimitiveID: {"primitive_id", "uint"},
	ir.GlobalInvocationID: {"thread_position_in_grid", "uint3"}, ir.LocalInvocationID: {"thread_position_in_threadgroup", "uint3"},
	ir.WorkGroupID: {"threadgroup_position_in_grid", "uint3"}, ir.LocalInvocationIndex: {"thread_index_in_threadgroup", "uint"},
	ir.NumWorkGroups: {"threadgroups_per_grid", "uint3"},
}

var interpolations = map[ir.Interpolation]string{
	ir.Flat: ", flat", ir.Centroid: ", centroid_perspective", ir.NoPerspective: ", center_no_perspective", ir.NoPerspective | ir.Centroid: ", centroid_no_perspective",
}

// isMember reports whether code reaches an input or output in the entry point's own struct.
// The others have a type that cannot stand there, and are copied.
func isMember(v *ir.Variable) bool {
	switch v.Space {
	case ir.Input:
		return v.Builtin == ir.NotBuiltin && v.Type.IsPlain()
	case ir.Output:
		return v.Type.IsPlain() && v.Builtin != ir.Layer && v.Builtin != ir.ViewportIndex
	}
	return false
}

func (p *Printer) memberName(v *ir.Variable) string {
	switch {
	case v.Builtin == ir.ClipDistance:
		return "gl_ClipDistance[" + strconv.Itoa(v.Register) + "]"
	case v.Name == "gl_FragColor" || v.Name == "gl_FragData":
		return "bgfx_FragData" + strconv.Itoa(v.Register)
	case v.Builtin != ir.NotBuiltin && v.Builtin != ir.Color:
		return v.Name
	}
	return p.Safe(v.Name)
}

// eachVector visits the scalars and vectors of a varying, each with its member of the struct and its path in the variable.
func (p *Printer) eachVector(v *ir.Variable, visit func(member, path string, t *types.Type)) {
	if v.Type.IsPlain() {
		visit(p.memberName(v), "", v.Type)
		return
	}
	element := v.Type.Base()
	columns := max(1, element.Columns)
	for i := range back.Locations(v.Type) {
		path := ""
		if v.Type.Kind == types.Array {
			path = fmt.Sprintf(".at[%d]", i/columns)
		}
		if element.IsMatrix() {
			path += fmt.Sprintf("[%d]", i%columns)
		}
		visit(p.TopName(fmt.Sprint(i, v.Name), true), path, types.Vector(element.Kind, element.Size))
	}
}

func (p *Printer) hasStage(space ir.Space) bool {
	isInStruct := func(v *ir.Variable) bool {
		return v.Space == space && (space == ir.Output || v.Builtin == ir.NotBuiltin)
	}
	return slices.ContainsFunc(p.shader.Globals, isInStruct) || space == ir.Output && p.Kind == bgfx.Vertex
}

func (p *Printer) stageTypes() {
	s := p.shader
	if p.hasStage(ir.Input) {
		p.Write("struct ", inputType, " {\n")
		p.varyings(s.Inputs)
		p.Write("};\n")
	}
	if !p.hasStage(ir.Output) {
		return
	}
	p.Write("struct ", outputType, " {\n")
	if s.Kind == bgfx.Vertex && s.Invariant {
		p.Write("\tfloat4 gl_Position [[position, invariant]];\n")
	} else if s.Kind == bgfx.Vertex {
		p.Write("\tfloat4 gl_Position [[position]];\n")
	}
	p.varyings(s.Outputs)
	for _, v := range s.Globals {
		switch {
		case v.Builtin == ir.Color:
			p.Printf("\t%s %s [[color(%d)]];\n", p.TypeName(v.Type), p.memberName(v), v.Register)
		case v.Space == ir.Output && v.Builtin > ir.Position && v.Builtin != ir.ClipDistance:
			p.Printf("\t%s %s [[%s]];\n", attributes[v.Builtin].typ, v.Name, attributes[v.Builtin].name)
		}
	}
	if n := back.ClipDistances(s); n > 0 {
		p.Printf("\tfloat gl_ClipDistance [[clip_distance]] [%d];\n", n)
	}
	p.Write("};\n")
}

func (p *Printer) varyings(list []*ir.Variable) {
	for _, v := range list {
		if !slices.Contains(p.shader.Globals, v) {
			continue
		}
		location := back.Location(list, v)
		p.eachVector(v, func(member, _ string, t *types.Type) {
			p.Write("\t", p.TypeName(t), " ", member)
			switch number := strconv.Itoa(location); {
			case v.Space == ir.Output:
				p.Write(" [[user(locn", number, ")]];\n")
			case p.Kind == bgfx.Vertex:
				p.Write(" [[attribute(", number, ")]];\n")
			default:
				p.Write(" [[user(locn", number, ")", interpolations[v.Interpolation], "]];\n")
			}
			location++
		})
	}
}

// entry collects the text of the entry point.
type entry struct {
	params, before, after []string
	// renamed holds the argument for each parameter of main that the entry point has under another name.
	renamed map[string]string
}

var qualifiers = map[bgfx.Kind]string{bgfx.Vertex: "vertex", bgfx.Fragment: "fragment", bgfx.Compute: "kernel"}

func (p *Printer) entryPoint() {
	s := p.shader
	e := entry{renamed: map[string]string{}}
	if p.hasStage(ir.Input) {
		e.params = append(e.params, inputType+" in [[stage_in]]")
	}
	if slices.ContainsFunc(s.Globals, (*ir.Variable).IsUniformValue) {
		e.params = append(e.params, "constant "+uniformsType+"& "+uniformsName+" [[buffer(0)]]")
	}
	result := "void"
	if p.hasStage(ir.Output) {
		result = outputType
		e.before = append(e.before, outputType+" out = {}")
	}
	for _, v := range s.Globals {
		p.provide(&e, v)
	}
	if p.hasStage(ir.Output) {
		e.after = append(e.after, "return out")
	}
	args := p.Context(s.Main, false)
	for i, arg := range args {
		args[i] = cmp.Or(e.renamed[arg], arg)
	}
	if s.EarlyTests && s.Kind == bgfx.Fragment {
		p.Write("[[early_fragment_tests]] ")
	}
	p.Write(qualifiers[s.Kind], " ", result, " ", entryName, "(\n\t", strings.Join(e.params, ",\n\t"), ") {\n\t")
	call := p.Main + "(" + strings.Join(args, ", ") + ")"
	p.Write(strings.Join(slices.Concat(e.before, []string{call}, e.after), ";\n\t"), ";\n}\n")
}

// provide gives the entry point a global, as a parameter or as a variable of its own.
func (p *Printer) provide(e *entry, v *ir.Variable) {
	name := p.GlobalName(v)
	stage := strconv.Itoa(v.Register)
	switch {
	case v.Value != nil || v.IsUniformValue() || isMember(v):
	case v.Space == ir.Buffer:
		e.params = append(e.params, fmt.Sprintf("%s [[buffer(%d)]]", p.declaration(v), v.Register+1))
	case v.IsResource():
		if p.keepsName(v) {
			e.renamed[name] = v.BoundName()
			name = v.BoundName()
		}
		if v.Type.Class != types.State {
			e.params = append(e.params, p.handleType(v)+" "+name+" [[texture("+stage+")]]")
		}
		if v.Type.Class == types.State || v.Type.Class == types.Combined {
			e.params = append(e.params, "sampler "+p.StateName(v)+" [[sampler("+stage+")]]")
		}
	case v.Space == ir.Shared:
		e.before = append(e.before, "threadgroup "+p.sharedName(v.Type)+" "+name)
	case v.Space == ir.Input && v.Builtin != ir.NotBuiltin:
		a := attributes[v.Builtin]
		e.params = append(e.params, a.typ+" "+name+" [["+a.name+"]]")
		if v.Type.Kind == types.Int {
			e.renamed[name] = "int(" + name + ")"
		}
	default:
		e.before = append(e.before, p.TypeName(v.Type)+" "+name+" = {}")
		p.copyVarying(e, v, name)
	}
}

func (p *Printer) copyVarying(e *entry, v *ir.Variable, name string) {
	switch {
	case v.Builtin != ir.NotBuiltin:
		e.after = append(e.after, "out."+v.Name+" = uint("+name+")")
	case v.Space == ir.Input:
		p.eachVector(v, func(member, path string, _ *types.Type) { e.before = append(e.before, name+path+" = in."+member) })
	case v.Space == ir.Output:
		p.eachVector(v, func(member, path string, _ *types.Type) { e.after = append(e.after, "out."+member+" = "+name+path) })
	}
}

// declaration returns the parameter through which a function gets a global.
func (p *Printer) declaration(v *ir.Variable) string {
	text, ok := p.declarations[v]
	if ok {
		return text
	}
	switch {
	case v.Space == ir.Buffer && v.Access&ir.Write == 0:
		text = "const device " + p.bufferType(v) + "&"
	case v.Space == ir.Buffer:
		text = "device " + p.bufferType(v) + "&"
	case v.IsResource():
		text = p.handleType(v)
	case v.Space == ir.Shared:
		text = "threadgroup " + p.sharedName(v.Type) + "&"
	case v.Space == ir.Input:
		text = p.TypeName(v.Type)
	default:
		text = "thread " + p.TypeName(v.Type) + "&"
	}
	text += " " + p.GlobalName(v)
	p.declarations[v] = text
	return text
}

func (l *language) Context(f *ir.Function, declared bool) []string {
	var list ordered.Set[string]
	add := func(declaration, name string) {
		if declared {
			name = declaration
		}
		if list.Items == nil {
			list.Items = make([]string, 0, len(f.Globals))
		}
		list.Add(name)
	}
	for _, v := range f.Globals {
		switch {
		case v.Value != nil:
		case v.IsUniformValue():
			add("constant "+uniformsType+"& "+uniformsName, uniformsName)
		case isMember(v) && v.Space == ir.Input:
			add("thread "+inputType+"& in", "in")
		case isMember(v):
			add("thread "+outputType+"& out", "out")
		default:
			add((*Printer)(l).declaration(v), l.GlobalName(v))
			if v.Type.Class == types.Combined {
				add("sampler "+l.StateName(v), l.StateName(v))
			}
		}
	}
	return list.Items
}
