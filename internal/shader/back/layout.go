package back

import (
	"math"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/arena"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// RegisterSize is the size of a vec4, and of each column of a uniform matrix.
const RegisterSize = 16

// Block is the layout of a shader's uniform values. All are vec4, mat3 or mat4, or arrays of those.
type Block struct {
	Members []*ir.Variable
	Offsets []int
	Size    int
	table   []bgfx.Uniform
}

// Registers counts the registers of a uniform.
func Registers(t *types.Type) int { return Locations(t) }

// LayOut fills the block anew with the uniform values among some globals, in their order.
func (b *Block) LayOut(globals []*ir.Variable, reports *Reports) {
	b.Members = b.Members[:0]
	b.Offsets = b.Offsets[:0]
	b.Size = 0
	for _, v := range globals {
		if !v.IsUniformValue() {
			continue
		}
		b.Members = append(b.Members, v)
		b.Offsets = append(b.Offsets, b.Size)
		b.Size += Registers(v.Type) * RegisterSize
		if b.Size > math.MaxUint16 {
			reports.Errorf(v.Pos, "the uniforms up to %s take %d bytes, and bgfx's limit is %d", v.Name, b.Size, math.MaxUint16)
			break
		}
	}
}

// Table lists the members as bgfx's table does. The APIs differ in what Num holds for a value that is no array.
// The list is valid until the next call.
func (b *Block) Table(numOfOne int) []bgfx.Uniform {
	const resources = 16
	b.table = arena.Grow(b.table[:0], len(b.Members)+resources)
	table := b.table
	for i, v := range b.Members {
		table = append(table, bgfx.Uniform{
			Name: v.Name, Type: bgfx.ValueTypes[v.Type.Name], Num: uint16(max(v.Type.Len, numOfOne)),
			RegIndex: uint16(b.Offsets[i]), RegCount: uint16(Registers(v.Type)),
		})
	}
	return table
}

// Finish gives a binary its tail, and marks the rows of a fragment shader's table.
func (b *Block) Finish(out *bgfx.Binary, attributes []*ir.Variable) {
	out.Tail = &bgfx.Tail{BlockSize: uint16(b.Size)}
	if out.Kind == bgfx.Vertex {
		for _, v := range attributes {
			out.Tail.Attributes = append(out.Tail.Attributes, bgfx.Attributes[v.Name])
		}
	}
	if out.Kind == bgfx.Fragment {
		for i := range out.Uniforms {
			out.Uniforms[i].Type |= bgfx.FragmentBit
		}
	}
}

// Std430 returns the size and alignment of a type in a buffer. With rowMajor, its matrices lie transposed.
func Std430(t *types.Type, rowMajor bool) (size, alignment int) {
	const word = 4
	switch {
	case t.IsPlain():
		return word * t.Size, word * [...]int{1: 1, 2: 2, 3: 4, 4: 4}[t.Size]
	case t.IsMatrix():
		if rowMajor {
			t = t.Transposed()
		}
		_, alignment = Std430(t.Part(0), false)
		return alignment * t.Columns, alignment
	case t.Kind == types.Array:
		_, alignment = Std430(t.Elem, rowMajor)
		return Stride(t.Elem, rowMajor) * t.Len, alignment
	}
	for _, f := range t.Fields {
		fieldSize, fieldAlignment := Std430(f.Type, rowMajor)
		size = roundUp(size, fieldAlignment) + fieldSize
		alignment = max(alignment, fieldAlignment)
	}
	return roundUp(size, alignment), alignment
}

// Stride returns the distance between the elements of an array in a buffer.
func Stride(element *types.Type, rowMajor bool) int {
	return roundUp(Std430(element, rowMajor))
}

// Offsets returns where the members of a struct lie in a buffer.
func Offsets(t *types.Type, rowMajor bool) (offsets []int) {
	end := 0
	for _, f := range t.Fields {
		size, alignment := Std430(f.Type, rowMajor)
		offsets = append(offsets, roundUp(end, alignment))
		end = roundUp(end, alignment) + size
	}
	return offsets
}

func roundUp(n, unit int) int { return (n + unit - 1) / unit * unit }

// Where bgfx's Vulkan renderer binds the texture and the sampler of stage 0.
const (
	VulkanTextureBase = 2
	VulkanSamplerBase = 18
)

// VulkanBinding returns the binding of a resource. For a combined sampler, it is that of the texture.
func VulkanBinding(v *ir.Variable) int {
	if v.Type.Class == types.State {
		return VulkanSamplerBase + v.Register
	}
	return VulkanTextureBase + v.Register
}

// VulkanBlockBinding returns the binding of the uniform block.
func VulkanBlockBinding(kind bgfx.Kind) int {
	if kind == bgfx.Fragment {
		return 1
	}
	return 0
}
