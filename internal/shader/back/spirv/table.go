package spirv

import (
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

const (
	// bgfx keeps the descriptor type of a storage resource in its RegCount.
	descriptorImage  = 3
	descriptorBuffer = 7
	unknownFormat    = 26
)

// textureDimensions holds bgfx's numbers for shapes.
var textureDimensions = map[types.Shape]uint8{
	types.Line: 1, types.Plane: 2, types.Multisample: 2, types.PlaneArray: 3, types.MultisampleArray: 3, types.Cube: 4, types.CubeArray: 5, types.Volume: 6,
}

var textureComponents = map[types.Kind]uint8{types.Int: 1, types.Uint: 2}

func (e *Emitter) table() []bgfx.Uniform {
	table := e.uniforms.Table(func(int) uint8 { return 0 })
	for _, v := range e.shader.Globals {
		if v.IsResource() && v.Type.Class != types.State {
			table = append(table, e.row(v))
		}
	}
	return table
}

func (e *Emitter) row(v *ir.Variable) bgfx.Uniform {
	u := bgfx.Uniform{Name: v.BoundName(), RegIndex: uint16(back.VulkanBinding(v))}
	if v.Space == ir.Buffer {
		u.Type = bgfx.Storage
		u.RegCount = descriptorBuffer
		if v.Access&ir.Write == 0 {
			u.Type |= bgfx.ReadOnlyBit
		}
		return u
	}
	u.TexComponent = textureComponents[v.Type.Elem.Kind]
	u.TexDimension = textureDimensions[v.Type.Shape]
	u.TexFormat = unknownFormat
	if v.Format != nil {
		u.TexFormat = v.Format.Bgfx
	}
	switch {
	case v.Type.Class == types.Image:
		u.Type = bgfx.Storage
		u.RegCount = descriptorImage
	case back.IsCompared(e.shader, v):
		u.Type = bgfx.Sampler | bgfx.SamplerBit | bgfx.CompareBit
	default:
		u.Type = bgfx.Sampler | bgfx.SamplerBit
	}
	return u
}
