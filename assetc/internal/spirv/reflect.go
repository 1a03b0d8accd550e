package spirv

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/assetc/internal/container"
)

// bgfx's headers declare the sampler uX as the texture uXTexture, with the
// state uXSampler or uXSamplerComparison.
const (
	textureSuffix = "Texture"
	compareSuffix = "Comparison"
	// samplerShift is the distance from a texture's Vulkan binding to its state's.
	samplerShift = 16
	sampled      = 1 // the Sampled operand of an image that is not a storage image

	// bgfx keeps the descriptor type of a storage resource in its RegCount.
	storageImage  = 3
	storageBuffer = 7
	registerSize  = 16
)

// textureFormats gives bgfx's TextureFormat for each image format of SPIR-V, from Unknown to R8ui.
var textureFormats = []uint16{
	26, 70, 66, 40, 59, 62, 52, 48, 75, 36, 63, 74, 45, 41, 33, 29, 67, 49, 44, 37,
	32, 68, 64, 60, 38, 50, 46, 42, 34, 30, 69, 65, 61, 39, 26, 51, 47, 43, 35, 31,
}

// Describe fills in a binary's uniform table and tail, in the form that bgfx's
// Vulkan renderer reads, or its Metal renderer.
func (m *Module) Describe(b *container.Binary, metal bool) error {
	b.Tail = &container.Tail{}
	var resources []container.Uniform
	var inputs []place
	for _, v := range m.variables {
		id, t := place{v.at(1), 0}, m.pointee(v)
		binding := m.decorations[decorated{id, decorationBinding}]
		switch {
		case v.at(2) == storageInput:
			if b.Kind == container.Vertex && m.has(id, decorationLocation) {
				inputs = append(inputs, id)
			}
		case v.at(2) == storageConstant && !m.used[id.id]: // only dead code named it
		case t.op == opTypeImage && metal:
			// Metal finds storage images and buffers by reflection.
			if t.at(6) == sampled {
				resources = append(resources, container.Uniform{Name: strings.TrimSuffix(m.names[id], textureSuffix)})
			}
		case t.op == opTypeImage:
			resources = append(resources, m.image(id, t, binding))
		case t.op == opTypeArray && v.at(2) == storageConstant:
			return fmt.Errorf("%s is an array of textures, which bgfx cannot bind", m.names[id])
		case t.op != opTypeStruct:
		case !m.has(place{t.at(0), 0}, decorationBuffer):
			if err := m.block(b, t, metal); err != nil {
				return err
			}
		case !metal:
			u := container.Uniform{Name: m.names[place{t.at(0), 1}], Type: container.Storage, RegIndex: uint16(binding), RegCount: storageBuffer}
			if m.has(place{t.at(0), 1}, decorationReadOnly) {
				u.Type |= container.ReadOnlyBit
			}
			resources = append(resources, u)
		}
	}
	b.Uniforms = append(b.Uniforms, resources...)
	for i := range b.Uniforms {
		if b.Kind == container.Fragment {
			b.Uniforms[i].Type |= container.FragmentBit
		}
	}
	// bgfx takes an attribute's place in the list for its location.
	slices.SortFunc(inputs, func(a, b place) int {
		return cmp.Compare(m.decorations[decorated{a, decorationLocation}], m.decorations[decorated{b, decorationLocation}])
	})
	for _, id := range inputs {
		b.Tail.Attributes = append(b.Tail.Attributes, container.Attributes[m.names[id]])
	}
	if metal && b.Kind == container.Compute {
		b.GroupSize = &m.GroupSize
	}
	return nil
}

// block lists the members of the uniform block that bgfx can set.
func (m *Module) block(b *container.Binary, block instruction, metal bool) error {
	for i := 1; 4*i < len(block.operands); i++ {
		member, t, count := place{block.at(0), uint32(i)}, m.defined[block.at(i)], uint64(1)
		if t.op == opTypeArray {
			t, count = m.defined[t.at(1)], uint64(m.defined[t.at(2)].at(2))
		}
		column, columns := t, uint32(1)
		if t.op == opTypeMatrix {
			column, columns = m.defined[t.at(1)], t.at(2)
		}
		offset, registers := m.decorations[decorated{member, decorationOffset}], count*uint64(min(columns, 4))
		end := uint64(offset) + registers*registerSize
		if end > math.MaxUint16 {
			return fmt.Errorf("the uniforms up to %s take %d bytes, and bgfx's limit is %d", m.names[member], end, math.MaxUint16)
		}
		b.Tail.BlockSize = max(b.Tail.BlockSize, uint16(end))
		kind, ok := map[[2]uint32]container.UniformType{{1, 4}: container.Vec4, {3, 3}: container.Mat3, {4, 4}: container.Mat4}[[2]uint32{columns, column.at(2)}]
		if !ok || column.op != opTypeVector || m.defined[column.at(1)].op != opTypeFloat {
			continue
		}
		u := container.Uniform{Name: m.names[member], Type: kind, RegIndex: uint16(offset), RegCount: uint16(registers)}
		if metal {
			u.Num = uint8(count)
		}
		b.Uniforms = append(b.Uniforms, u)
	}
	return nil
}

func (m *Module) image(id place, t instruction, binding uint32) container.Uniform {
	u := container.Uniform{Name: m.names[id], RegIndex: uint16(binding), TexFormat: textureFormats[0]}
	if format := t.at(7); format < uint32(len(textureFormats)) {
		u.TexFormat = textureFormats[format]
	}
	// SPIR-V has 1D, 2D, 3D, cube; bgfx has 1D, 2D, 2D array, cube, cube array, 3D, counted from 1.
	u.TexDimension = map[uint32]uint8{0: 1, 1: 2, 2: 6, 3: 4}[t.at(2)]
	if t.at(4) != 0 {
		u.TexDimension++
	}
	if texel := m.defined[t.at(1)]; texel.op == opTypeInt {
		u.TexComponent = 2 - uint8(texel.at(2)) // 1 signed, 2 unsigned
	}
	if t.at(6) != sampled {
		if u.Type, u.RegCount = container.Storage, storageImage; m.has(id, decorationReadOnly) {
			u.Type |= container.ReadOnlyBit
		}
		return u
	}
	u.Name, u.Type = strings.TrimSuffix(u.Name, textureSuffix), container.Sampler|container.SamplerBit
	for _, v := range m.variables {
		state := place{v.at(1), 0}
		if m.pointee(v).op == opTypeSampler && m.decorations[decorated{state, decorationBinding}] == binding+samplerShift && strings.HasSuffix(m.names[state], compareSuffix) {
			u.Type |= container.CompareBit
		}
	}
	return u
}
