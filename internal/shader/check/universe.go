package check

import (
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// builtinVariable is a gl_ variable. For HLSL, bgfx gives some of them another kind.
type builtinVariable struct {
	builtin ir.Builtin
	typ     string
	inHLSL  types.Kind
	// count is set for an array, whose elements are separate variables.
	count int
}

const maxTargets = 8

var builtinVariables = map[string]builtinVariable{
	"gl_Position":             {builtin: ir.Position, typ: "vec4"},
	"gl_PointSize":            {builtin: ir.PointSize, typ: "float"},
	"gl_ClipDistance":         {builtin: ir.ClipDistance, typ: "float", count: 8},
	"gl_Layer":                {builtin: ir.Layer, typ: "int"},
	"gl_ViewportIndex":        {builtin: ir.ViewportIndex, typ: "int"},
	"gl_VertexID":             {builtin: ir.VertexID, typ: "int", inHLSL: types.Uint},
	"gl_InstanceID":           {builtin: ir.InstanceID, typ: "int", inHLSL: types.Uint},
	"gl_FragCoord":            {builtin: ir.FragCoord, typ: "vec4"},
	"gl_FrontFacing":          {builtin: ir.FrontFacing, typ: "bool"},
	"gl_PointCoord":           {builtin: ir.PointCoord, typ: "vec2"},
	"gl_PrimitiveID":          {builtin: ir.PrimitiveID, typ: "int", inHLSL: types.Uint},
	"gl_FragDepth":            {builtin: ir.FragDepth, typ: "float"},
	"gl_FragColor":            {builtin: ir.Color, typ: "vec4"},
	"gl_FragData":             {builtin: ir.Color, typ: "vec4", count: maxTargets},
	"gl_GlobalInvocationID":   {builtin: ir.GlobalInvocationID, typ: "uvec3", inHLSL: types.Int},
	"gl_LocalInvocationID":    {builtin: ir.LocalInvocationID, typ: "uvec3", inHLSL: types.Int},
	"gl_WorkGroupID":          {builtin: ir.WorkGroupID, typ: "uvec3", inHLSL: types.Int},
	"gl_LocalInvocationIndex": {builtin: ir.LocalInvocationIndex, typ: "uint", inHLSL: types.Int},
	"gl_NumWorkGroups":        {builtin: ir.NumWorkGroups, typ: "uvec3"},
}

// limits holds GLSL's built-in constants. No device is known at compile time, so each is the least that GLSL ES 3.00 promises.
var limits = map[string]int{
	"gl_MaxVertexAttribs": 16, "gl_MaxVertexUniformVectors": 256, "gl_MaxVertexOutputVectors": 16, "gl_MaxVaryingVectors": 15,
	"gl_MaxFragmentInputVectors": 15, "gl_MaxFragmentUniformVectors": 224, "gl_MaxDrawBuffers": 4, "gl_MaxClipDistances": 8,
	"gl_MaxTextureImageUnits": 16, "gl_MaxVertexTextureImageUnits": 16, "gl_MaxCombinedTextureImageUnits": 32,
	"gl_MinProgramTexelOffset": -8, "gl_MaxProgramTexelOffset": 7,
}

// universe returns the built-in meaning of a name, or nil.
func (c *Checker) universe(name string) *object {
	if t := types.Named(name); t != nil && (c.Dialect == HLSL || t.Class != types.Texture && t.Class != types.State) {
		return &object{class: typeName, typ: t}
	}
	if list := signatures(name); list != nil {
		return &object{class: functionName, builtins: list}
	}
	switch b, ok := builtinVariables[name]; {
	case ok:
		return c.builtinVariable(name, b)
	case limits[name] != 0:
		return &object{variable: variable{value: c.kept.Int(limits[name]), readOnly: "a constant"}}
	case name == UnknownType:
		return &object{class: typeName, typ: types.Bad}
	case name == "gl_WorkGroupSize":
		return &object{groupSize: true, variable: variable{value: bad, readOnly: "a constant"}}
	}
	return nil
}

func (c *Checker) builtinVariable(name string, b builtinVariable) *object {
	o := &object{}
	t := types.Named(b.typ)
	space := ir.Input
	if b.builtin < ir.VertexID || b.builtin == ir.FragDepth || b.builtin == ir.Color {
		space = ir.Output
	}
	var parts []*ir.Expr
	for i := range max(1, b.count) {
		v := &ir.Variable{Name: name, Space: space, Type: t, Builtin: b.builtin, Register: i}
		o.variables = append(o.variables, v)
		parts = append(parts, c.kept.Var(v))
	}
	o.value = parts[0]
	o.input = space == ir.Input
	if b.count > 0 {
		o.value = c.kept.Construct(types.ArrayOf(t, b.count), parts...)
	}
	if c.Dialect == HLSL && b.inHLSL != types.Invalid {
		o.value = c.kept.Convert(o.value, b.inHLSL)
	}
	return o
}
