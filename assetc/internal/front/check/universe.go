package check

import (
	"strconv"
	"strings"
	"sync"

	"github.com/hpsc/hpsc/assetc/internal/container"
	"github.com/hpsc/hpsc/assetc/internal/front/syntax"
	"github.com/hpsc/hpsc/assetc/internal/types"
)

// signature is one form of a built-in function.
type signature struct {
	result        *types.Type
	params        []*types.Type
	out, constant uint8 // sets of parameters
	pattern       string
	need          Need
	hlsl, effect  bool
}

// builtinRows maps each name in builtinTable to its rows, less the names.
var builtinRows = sync.OnceValue(func() map[string]string {
	rows := map[string]string{}
	for line := range strings.Lines(builtinTable) {
		names, row, _ := strings.Cut(line, "|")
		for name := range strings.FieldsSeq(names) {
			rows[name] += row
		}
	}
	return rows
})

// shapes gives the lengths of a texture's coordinate, derivative and size.
var shapes = map[string]struct{ coordinate, derivative, size int }{
	"1D": {1, 1, 1}, "Buffer": {1, 1, 1}, "2D": {2, 2, 2}, "2DRect": {2, 2, 2}, "2DMS": {2, 2, 2}, "3D": {3, 3, 3},
	"Cube": {3, 3, 2}, "2DArray": {3, 2, 3}, "2DMSArray": {3, 2, 3}, "CubeArray": {4, 3, 3},
}

// instance is one choice for the generic words of a row.
type instance struct {
	size, columns int
	shape         string
	texel         types.Kind
}

var letterKinds = map[byte]types.Kind{'F': types.Float, 'I': types.Int, 'U': types.Uint, 'B': types.Bool}

// typeOf returns nil where the word has no meaning for the instance.
func (in instance) typeOf(word string) *types.Type {
	s := shapes[in.shape]
	switch word {
	case "F", "I", "U", "B", "Fv", "Iv", "Uv", "Bv":
		if len(word) > in.size {
			return nil
		}
		return types.Vector(letterKinds[word[0]], in.size)
	case "M", "Ms":
		if word == "Ms" && in.columns != in.size {
			return nil
		}
		return types.Matrix(in.columns, in.size)
	case "Mt":
		return types.Matrix(in.size, in.columns)
	case "S", "T", "IMG":
		return types.Named(prefixes[in.texel] + map[string]string{"S": "sampler", "T": "Texture", "IMG": "image"}[word] + in.shape)
	case "H":
		return types.Named(prefixes[in.texel] + "sampler" + in.shape + "Shadow")
	case "G":
		return types.Vector(in.texel, 4)
	case "P", "P+":
		return types.Vector(types.Float, s.coordinate+len(word)-1)
	case "Pi":
		return types.Vector(types.Int, s.coordinate)
	case "D":
		return types.Vector(types.Float, s.derivative)
	case "O":
		return types.Vector(types.Int, s.derivative)
	case "Z":
		return types.Vector(types.Int, s.size)
	}
	return types.Named(word)
}

func instances(shapeList, form string) (list []instance) {
	switch {
	case shapeList != "":
		for shape := range strings.SplitSeq(shapeList, ",") {
			list = append(list, instance{shape: shape, texel: types.Float}, instance{shape: shape, texel: types.Int}, instance{shape: shape, texel: types.Uint})
		}
	case strings.Contains(form, "M"):
		for i := range 9 {
			list = append(list, instance{size: 2 + i/3, columns: 2 + i%3})
		}
	case strings.ContainsAny(form, "FIUB"):
		list = []instance{{size: 1}, {size: 2}, {size: 3}, {size: 4}}
	default:
		list = []instance{{}}
	}
	return list
}

var expanded sync.Map // name -> []signature

// signatures returns the forms of a built-in function. A shader calls few, so rows are expanded on demand.
func signatures(name string) (list []signature) {
	rows := builtinRows()[name]
	if rows == "" {
		return nil
	}
	if known, ok := expanded.Load(name); ok {
		return known.([]signature)
	}
	for row := range strings.Lines(rows) {
		cells := strings.Split(strings.TrimSpace(row)+"||", "|")
		base := signatureFlags(cells[1])
		shapeList, forms, found := strings.Cut(strings.TrimPrefix(cells[0], "["), "]")
		if !found {
			shapeList, forms = "", cells[0]
		}
		for form := range strings.SplitSeq(forms, ";") {
			for _, in := range instances(shapeList, form) {
				if sig, ok := in.signature(base, form, strings.TrimSpace(cells[2])); ok {
					list = append(list, sig)
				}
			}
		}
	}
	expanded.Store(name, list)
	return list
}

func signatureFlags(flags string) (sig signature) {
	for flag := range strings.FieldsSeq(flags) {
		key, value, _ := strings.Cut(flag, "=")
		version, err := strconv.Atoi(value)
		if err != nil {
			version = Never
		}
		switch key {
		case "hlsl":
			sig.hlsl = true
		case "effect":
			sig.effect = true
		case "fragment":
			sig.need.Kind = container.Fragment
		case "compute":
			sig.need.Kind = container.Compute
		case "gl":
			sig.need.GL = version
		case "es":
			sig.need.ES = version
		}
	}
	return sig
}

func (in instance) signature(sig signature, form, pattern string) (signature, bool) {
	for i, word := range strings.Fields(form) {
		t := in.typeOf(strings.TrimLeft(word, "&#"))
		switch {
		case t == nil:
			return sig, false
		case i == 0:
			sig.result = t
			continue
		case word[0] == '&':
			sig.out |= 1 << (i - 1)
		case word[0] == '#':
			sig.constant |= 1 << (i - 1)
		}
		sig.params = append(sig.params, t)
	}
	sampler := prefixes[in.texel] + "sampler" + in.shape
	sig.pattern = strings.ReplaceAll(strings.ReplaceAll(pattern, "%S", sampler), "%H", sampler+"Shadow")
	return sig, true
}

// The names that fragment outputs are printed under, which are those that bgfx uses.
const (
	fragColor = "bgfx_FragColor"
	fragData  = "bgfx_FragData"
)

// builtinVariable is a gl_ variable. For HLSL, bgfx gives some of them another type.
type builtinVariable struct {
	need                 Need
	typ, printed         string
	hlslType, hlslSource string
	writable             bool
}

var (
	inVertex   = Need{Kind: container.Vertex}
	inFragment = Need{Kind: container.Fragment}
	inCompute  = Need{Kind: container.Compute}
	layered    = Need{Kind: container.Vertex, GL: 410, ES: Never, Extension: "GL_ARB_shader_viewport_layer_array"}
)

var builtinVariables = map[string]builtinVariable{
	"gl_Position":             {need: inVertex, typ: "vec4", writable: true},
	"gl_PointSize":            {need: inVertex, typ: "float", writable: true},
	"gl_VertexID":             {need: inVertex, typ: "int", hlslType: "uint", hlslSource: "uint(gl_VertexIndex)"},
	"gl_InstanceID":           {need: inVertex, typ: "int", hlslType: "uint", hlslSource: "uint(gl_InstanceIndex)"},
	"gl_Layer":                {need: layered, typ: "int", writable: true},
	"gl_ViewportIndex":        {need: layered, typ: "int", writable: true},
	"gl_FragCoord":            {need: inFragment, typ: "vec4"},
	"gl_FrontFacing":          {need: inFragment, typ: "bool"},
	"gl_PointCoord":           {need: inFragment, typ: "vec2"},
	"gl_PrimitiveID":          {need: Need{Kind: container.Fragment, GL: 150, ES: 320}, typ: "int", hlslType: "uint", hlslSource: "uint(gl_PrimitiveID)"},
	"gl_FragDepth":            {need: inFragment, typ: "float", writable: true},
	"gl_FragColor":            {need: Need{Kind: container.Fragment, Targets: FragColor}, typ: "vec4", printed: fragColor, writable: true},
	"gl_FragData":             {need: inFragment, typ: "vec4", printed: fragData, writable: true},
	"gl_GlobalInvocationID":   {need: inCompute, typ: "uvec3", hlslType: "ivec3", hlslSource: "ivec3(gl_GlobalInvocationID)"},
	"gl_LocalInvocationID":    {need: inCompute, typ: "uvec3", hlslType: "ivec3", hlslSource: "ivec3(gl_LocalInvocationID)"},
	"gl_WorkGroupID":          {need: inCompute, typ: "uvec3", hlslType: "ivec3", hlslSource: "ivec3(gl_WorkGroupID)"},
	"gl_LocalInvocationIndex": {need: inCompute, typ: "uint", hlslType: "int", hlslSource: "int(gl_LocalInvocationIndex)"},
	"gl_NumWorkGroups":        {need: inCompute, typ: "uvec3"},
	"gl_WorkGroupSize":        {need: inCompute, typ: "uvec3"},
}

const maxTargets = 8

// universe returns the built-in meaning of a name, or nil.
func universe(name string, dialect Dialect) *Object {
	if t := types.Named(name); t != nil && (dialect == HLSL || !t.IsTexture() && !t.IsSamplerState()) {
		return &Object{Class: TypeName, Type: t}
	}
	if name == UnknownType {
		return &Object{Class: TypeName, Type: types.Bad}
	}
	if list := signatures(name); list != nil {
		return &Object{Class: Function, Type: types.Bad, builtins: list}
	}
	b, ok := builtinVariables[name]
	if !ok {
		return nil
	}
	v := &syntax.Variable{Name: name, Printed: name, Type: types.Named(b.typ)}
	if b.printed != "" {
		v.Printed = b.printed
	}
	if dialect == HLSL && b.hlslType != "" {
		v.Printed, v.Type = b.hlslSource, types.Named(b.hlslType)
	}
	if v.Printed == fragData {
		v.Type = types.ArrayOf(v.Type, maxTargets)
	}
	if !b.writable {
		v.ReadOnly = "an input"
	}
	b.need.What = name
	return &Object{Class: Alias, Var: v, Type: types.Bad, need: &b.need}
}
