package back

import (
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file makes the rows of bgfx's table from which its renderers for Vulkan and WebGPU learn what to bind.

const (
	// bgfx keeps the descriptor type of a storage resource in its RegCount.
	descriptorImage  = 3
	descriptorBuffer = 7
	unknownFormat    = 26
)

// TextureDimensions holds bgfx's numbers for shapes.
var TextureDimensions = map[types.Shape]uint8{
	types.Line: 1, types.Plane: 2, types.Multisample: 2, types.PlaneArray: 3, types.MultisampleArray: 3, types.Cube: 4, types.CubeArray: 5, types.Volume: 6,
}

var textureComponents = map[types.Kind]uint8{types.Int: 1, types.Uint: 2}

// AppendBindings appends a row for each of a shader's textures, images and buffers.
// For a renderer that samples read-only images, their rows are those of textures.
func AppendBindings(table []bgfx.Uniform, s *ir.Shader, samplesImages bool) []bgfx.Uniform {
	for _, v := range s.Globals {
		if v.IsResource() && v.Type.Class != types.State {
			table = append(table, bindingRow(s, v, samplesImages))
		}
	}
	return table
}

func bindingRow(s *ir.Shader, v *ir.Variable, samplesImages bool) bgfx.Uniform {
	u := bgfx.Uniform{Name: v.BoundName(), RegIndex: uint16(VulkanBinding(v))}
	if v.Space == ir.Buffer {
		u.Type = bgfx.Storage
		u.RegCount = descriptorBuffer
		if v.Access&ir.Write == 0 {
			u.Type |= bgfx.ReadOnlyBit
		}
		return u
	}
	u.TexComponent = textureComponents[v.Type.Elem.Kind]
	u.TexDimension = TextureDimensions[v.Type.Shape]
	u.TexFormat = unknownFormat
	if v.Format != nil {
		u.TexFormat = v.Format.Bgfx
	}
	switch {
	case v.Type.Class == types.Image && (!samplesImages || v.Access&ir.Write != 0):
		u.Type = bgfx.Storage
		u.RegCount = descriptorImage
	case IsCompared(s, v):
		u.Type = bgfx.Sampler | bgfx.SamplerBit | bgfx.CompareBit
	default:
		u.Type = bgfx.Sampler | bgfx.SamplerBit
	}
	return u
}
