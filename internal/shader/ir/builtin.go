package ir

import (
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// Builtin is an input or output that the pipeline itself gives or takes.
type Builtin uint8

// The built-in variables. A varying or an attribute is NotBuiltin.
const (
	NotBuiltin Builtin = iota
	Position
	PointSize
	ClipDistance // one of them; Register says which
	Layer
	ViewportIndex
	VertexID
	InstanceID
	FragCoord
	FrontFacing
	PointCoord
	PrimitiveID
	FragDepth
	Color // a target; Register says which
	GlobalInvocationID
	LocalInvocationID
	WorkGroupID
	LocalInvocationIndex
	NumWorkGroups
	BuiltinCount
)

// Kind returns the kind of shader that has a built-in variable.
func (b Builtin) Kind() bgfx.Kind {
	switch {
	case b < FragCoord:
		return bgfx.Vertex
	case b < GlobalInvocationID:
		return bgfx.Fragment
	}
	return bgfx.Compute
}

// Format is the format of an image's texels.
type Format struct {
	Name     string
	Kind     types.Kind
	Channels int
	// Normalized is 1 for values from 0 to 1, and -1 for those from -1 to 1.
	Normalized int
	// Number is the format's number in SPIR-V, and Bgfx the one in bgfx's TextureFormat.
	Number uint32
	Bgfx   uint16
}

// Formats lists the image formats.
var Formats = []Format{
	{"rgba32f", types.Float, 4, 0, 1, 70}, {"rgba16f", types.Float, 4, 0, 2, 66}, {"r32f", types.Float, 1, 0, 3, 40},
	{"rgba8", types.Float, 4, 1, 4, 59}, {"rgba8_snorm", types.Float, 4, -1, 5, 62}, {"rg32f", types.Float, 2, 0, 6, 52},
	{"rg16f", types.Float, 2, 0, 7, 48}, {"r11f_g11f_b10f", types.Float, 3, 0, 8, 75}, {"r16f", types.Float, 1, 0, 9, 36},
	{"rgba16", types.Float, 4, 1, 10, 63}, {"rgb10_a2", types.Float, 4, 1, 11, 74}, {"rg16", types.Float, 2, 1, 12, 45},
	{"rg8", types.Float, 2, 1, 13, 41}, {"r16", types.Float, 1, 1, 14, 33}, {"r8", types.Float, 1, 1, 15, 29},
	{"rgba16_snorm", types.Float, 4, -1, 16, 67}, {"rg16_snorm", types.Float, 2, -1, 17, 49}, {"rg8_snorm", types.Float, 2, -1, 18, 44},
	{"r16_snorm", types.Float, 1, -1, 19, 37}, {"r8_snorm", types.Float, 1, -1, 20, 32},
	{"rgba32i", types.Int, 4, 0, 21, 68}, {"rgba16i", types.Int, 4, 0, 22, 64}, {"rgba8i", types.Int, 4, 0, 23, 60},
	{"r32i", types.Int, 1, 0, 24, 38}, {"rg32i", types.Int, 2, 0, 25, 50}, {"rg16i", types.Int, 2, 0, 26, 46},
	{"rg8i", types.Int, 2, 0, 27, 42}, {"r16i", types.Int, 1, 0, 28, 34}, {"r8i", types.Int, 1, 0, 29, 30},
	{"rgba32ui", types.Uint, 4, 0, 30, 69}, {"rgba16ui", types.Uint, 4, 0, 31, 65}, {"rgba8ui", types.Uint, 4, 0, 32, 61},
	{"r32ui", types.Uint, 1, 0, 33, 39}, {"rgb10_a2ui", types.Uint, 4, 0, 34, 26}, {"rg32ui", types.Uint, 2, 0, 35, 51},
	{"rg16ui", types.Uint, 2, 0, 36, 47}, {"rg8ui", types.Uint, 2, 0, 37, 43}, {"r16ui", types.Uint, 1, 0, 38, 35},
	{"r8ui", types.Uint, 1, 0, 39, 31},
}

// FormatNamed returns a format, or nil.
func FormatNamed(name string) *Format {
	for i := range Formats {
		if Formats[i].Name == name {
			return &Formats[i]
		}
	}
	return nil
}

// IsSingleWord reports whether a texel is one value of 32 bits, as atomics need.
func (f *Format) IsSingleWord() bool {
	return f.Name == "r32f" || f.Name == "r32i" || f.Name == "r32ui"
}
