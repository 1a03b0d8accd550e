// Package d3d holds what Direct3D's bytecode and HLSL share: semantics, signatures, limits and bgfx's tables.
package d3d

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// SystemValue is the number of a semantic that the pipeline itself gives or takes.
type SystemValue uint32

// systemValues holds the built-in variables that stand in a signature, in the order that shaderc declares them.
var systemValues = []struct {
	builtin  ir.Builtin
	semantic string
	number   SystemValue
}{
	{ir.ViewportIndex, "SV_ViewportArrayIndex", 5}, {ir.Layer, "SV_RenderTargetArrayIndex", 4}, {ir.ClipDistance, "SV_ClipDistance", 2},
	{ir.VertexID, "SV_VertexID", 6}, {ir.InstanceID, "SV_InstanceID", 8},
	{ir.PrimitiveID, "SV_PrimitiveID", 7}, {ir.FrontFacing, "SV_IsFrontFace", 9},
	{ir.Color, "SV_TARGET", 0}, {ir.FragDepth, "SV_DEPTH", 0},
}

// Position is the system value of SV_POSITION.
const Position SystemValue = 1

// NoRegister is the register of the depth output.
const NoRegister = -1

// Element is an input or an output.
type Element struct {
	// Var is nil for a position that the shader does not name.
	Var      *ir.Variable
	Semantic string
	Index    int
	System   SystemValue
	Kind     types.Kind
	// It takes Size components from Column, in each of Rows registers.
	Register, Rows, Column, Size int
	Interpolation                ir.Interpolation
}

// Signature lists a shader's inputs or its outputs, in the order of their declarations.
type Signature []Element

// Find returns the element of a variable, or nil.
func (s Signature) Find(v *ir.Variable) *Element {
	for i := range s {
		if s[i].Var == v {
			return &s[i]
		}
	}
	return nil
}

// Signatures lays out a shader's inputs and outputs as Microsoft's compiler does for shaderc's declarations.
// Direct3D links a pair by register, so the layout depends on nothing but the names in $input or $output.
// It fills two empty lists.
func Signatures(in, out Signature, s *ir.Shader, model Model, reports *back.Reports) (Signature, Signature) {
	switch s.Kind {
	case bgfx.Vertex:
		in = in.withVaryings(s.Inputs, true, reports).withBuiltins(s, ir.Input)
		out = append(out, position(s, ir.Position)).withVaryings(s.Outputs, false, reports).withBuiltins(s, ir.Output)
	case bgfx.Fragment:
		in = append(in, position(s, ir.FragCoord)).withVaryings(s.Inputs, false, reports).withBuiltins(s, ir.Input)
		out = out.withBuiltins(s, ir.Output)
	}
	limit := 32
	if model == Model4 && s.Kind == bgfx.Vertex {
		limit = 16
	}
	in.place(s.Kind == bgfx.Fragment, limit, reports)
	if s.Kind == bgfx.Vertex {
		out.place(true, limit, reports)
	}
	return in, out
}

func position(s *ir.Shader, builtin ir.Builtin) Element {
	e := Element{Semantic: "SV_POSITION", System: Position, Kind: types.Float, Rows: 1, Size: 4, Interpolation: ir.NoPerspective}
	for _, v := range s.Globals {
		if v.Builtin == builtin {
			e.Var = v
		}
	}
	return e
}

func (s Signature) withBuiltins(shader *ir.Shader, space ir.Space) Signature {
	first := len(s)
	for _, row := range systemValues {
		for _, v := range shader.Globals {
			if v.Builtin != row.builtin || v.Space != space {
				continue
			}
			e := Element{Var: v, Semantic: row.semantic, System: row.number, Kind: v.Type.Kind, Rows: 1, Size: v.Type.Size}
			switch v.Builtin {
			case ir.Color:
				e.Index = v.Register
				e.Register = v.Register
			case ir.FragDepth:
				e.Register = NoRegister
			case ir.ClipDistance:
			default:
				e.Kind = types.Uint
				e.Interpolation = ir.Flat
			}
			s = append(s, e)
		}
	}
	slices.SortStableFunc(s[first:], func(a, b Element) int {
		if a.Semantic != b.Semantic {
			return 0
		}
		return a.Index - b.Index
	})
	return s
}

// attributeSemantics holds the semantic by which bgfx feeds each attribute, for a varying.def that gives none. Instance data is as HARFANG's bgfx has it.
var attributeSemantics = map[string]string{
	"a_position": "POSITION0", "a_normal": "NORMAL0", "a_tangent": "TANGENT0", "a_bitangent": "BITANGENT0",
	"a_color0": "COLOR0", "a_color1": "COLOR1", "a_color2": "COLOR2", "a_color3": "COLOR3", "a_indices": "BLENDINDICES0", "a_weight": "BLENDWEIGHT0",
	"a_texcoord0": "TEXCOORD0", "a_texcoord1": "TEXCOORD1", "a_texcoord2": "TEXCOORD2", "a_texcoord3": "TEXCOORD3",
	"a_texcoord4": "TEXCOORD4", "a_texcoord5": "TEXCOORD5", "a_texcoord6": "TEXCOORD6", "a_texcoord7": "TEXCOORD7",
	"a_texcoord8": "TEXCOORD8", "a_texcoord9": "TEXCOORD9", "a_texcoord10": "TEXCOORD10", "a_texcoord11": "TEXCOORD11",
	"a_texcoord12": "TEXCOORD12", "a_texcoord13": "TEXCOORD13", "a_texcoord14": "TEXCOORD14", "a_texcoord15": "TEXCOORD15",
	"i_data0": "TEXCOORD7", "i_data1": "TEXCOORD6", "i_data2": "TEXCOORD5", "i_data3": "TEXCOORD4", "i_data4": "TEXCOORD3",
}

func splitSemantic(semantic string) (name string, index int) {
	name = strings.TrimRight(semantic, "0123456789")
	index, _ = strconv.Atoi(semantic[len(name):]) // no digits mean 0
	return name, index
}

func (s Signature) withVaryings(list []*ir.Variable, areAttributes bool, reports *back.Reports) Signature {
	first := len(s)
	for _, v := range list {
		t := v.Type.Base()
		e := Element{Var: v, Kind: t.Kind, Rows: back.Locations(v.Type), Size: t.Size, Interpolation: v.Interpolation}
		e.Semantic, e.Index = splitSemantic(cmp.Or(v.Semantic, attributeSemantics[v.Name]))
		clash := slices.IndexFunc(s[first:], e.overlaps)
		switch {
		case areAttributes && clash >= 0:
			reports.Errorf(v.Pos, "%s and %s have one semantic, and Direct3D feeds an attribute by that", s[first+clash].Var.Name, v.Name)
		case areAttributes && e.Semantic == "":
			reports.Errorf(v.Pos, "%s needs a semantic, since Direct3D feeds an attribute by that", v.Name)
		case areAttributes:
		case clash >= 0 || e.Semantic == "" || isReserved(e):
			// The two shaders of a pair need only agree on a varying's semantic, and GL needs none at all.
			e.Semantic = "HPSC_" + strings.ToUpper(v.Name) + "_"
			e.Index = 0
		}
		s = append(s, e)
	}
	return s
}

func (e Element) overlaps(other Element) bool {
	return e.Index < other.Index+other.Rows && other.Index < e.Index+e.Rows && strings.EqualFold(e.Semantic, other.Semantic)
}

func isReserved(e Element) bool {
	name := strings.ToUpper(e.Semantic)
	return strings.HasPrefix(name, "SV_") || e.Index == 0 && (name == "POSITION" || name == "VPOS" || name == "VFACE")
}

// place gives each element its registers. With packs, short ones share those that are interpolated alike:
// each goes where most room is left. An array or a matrix starts new registers, and so does a value of the pipeline's own.
func (s Signature) place(packs bool, limit int, reports *back.Reports) {
	type row struct {
		used          int
		interpolation ir.Interpolation
	}
	rows := make([]row, 0, 32)
	clipDistances := 0
	for i := range s {
		e := &s[i]
		var builtin ir.Builtin
		if e.Var != nil {
			builtin = e.Var.Builtin
		}
		best := -1
		isPackable := builtin == ir.NotBuiltin || builtin == ir.Layer || builtin == ir.ViewportIndex
		mayShare := packs && isPackable && e.Var != nil && e.Var.Type.IsPlain()
		for r := 0; mayShare && r < len(rows); r++ {
			if rows[r].interpolation == e.Interpolation && rows[r].used+e.Size <= 4 && (best < 0 || rows[r].used < rows[best].used) {
				best = r
			}
		}
		if builtin == ir.ClipDistance {
			e.Index = clipDistances / 4
			if clipDistances%4 > 0 {
				best = len(rows) - 1
			}
			clipDistances++
		}
		if best < 0 {
			best = len(rows)
			rows = append(rows, slices.Repeat([]row{{interpolation: e.Interpolation}}, min(e.Rows, limit+1))...)
		}
		if len(rows) > limit {
			reports.Errorf(cmp.Or(e.Var.Pos, s[1].Var.Pos), "Direct3D passes at most %d vectors into or out of this shader, and %s is past that", limit, e.Var.Name)
			return
		}
		e.Register = best
		e.Column = rows[best].used
		for r := range e.Rows {
			rows[best+r].used += e.Size
		}
	}
}

// Attributes returns bgfx's ids for the vertex inputs. On Direct3D it knows them by their semantics alone.
func (s Signature) Attributes() (ids []uint16) {
	for _, e := range s {
		if name := AttributeOf(e.Semantic + strconv.Itoa(e.Index)); name != "" {
			ids = append(ids, bgfx.Attributes[name])
		}
	}
	return ids
}

// AttributeOf returns the vertex input that bgfx feeds by a semantic, or "".
func AttributeOf(semantic string) string {
	name, index := splitSemantic(strings.ToUpper(semantic))
	return attributeNames()[name+strconv.Itoa(index)]
}

var attributeNames = sync.OnceValue(func() map[string]string {
	names := map[string]string{}
	for name, semantic := range attributeSemantics {
		if strings.HasPrefix(name, "a_") {
			names[semantic] = name
		}
	}
	return names
})
