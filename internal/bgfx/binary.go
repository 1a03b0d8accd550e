// Package bgfx reads and writes bgfx's shader binary. It writes versions 11 and 12, and reads 11 to 14.
package bgfx

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

// Version is that of the container.
type Version uint8

// The versions.
const (
	// Version11 is what HARFANG reads, and bgfx until August 2026.
	Version11 Version = 11
	// Version12 adds the masks of raw buffers. Every later bgfx that is known reads it, and none of those reads 11.
	Version12 Version = 12
	// Version 13 only fills in more of a row. In version 14 a row's Num has 16 bits.
	version14 Version = 14
)

// Kind is the kind of a shader, as the first byte of its binary.
type Kind byte

// The kinds.
const (
	Vertex   Kind = 'V'
	Fragment Kind = 'F'
	Compute  Kind = 'C'
)

func (k Kind) String() string {
	return map[Kind]string{Vertex: "vertex", Fragment: "fragment", Compute: "compute"}[k]
}

// MarkSize is the length of the mark that starts every binary: its kind, "SH" and its version.
const MarkSize = 4

// HasMark reports whether some data starts as a binary of any version does.
func HasMark(data []byte) bool {
	return len(data) >= MarkSize && Kind(data[0]).String() != "" && string(data[1:3]) == "SH" && data[3] < ' '
}

// UniformType is one of the five types, with any of the four bits.
type UniformType uint8

// The types and bits. bgfx calls Storage "end".
const (
	Sampler UniformType = iota
	Storage
	Vec4
	Mat3
	Mat4

	FragmentBit UniformType = 0x10
	SamplerBit  UniformType = 0x20
	ReadOnlyBit UniformType = 0x40
	CompareBit  UniformType = 0x80
)

// ValueTypes holds, by their names in GLSL, the types of value that bgfx can set.
var ValueTypes = map[string]UniformType{"vec4": Vec4, "mat3": Mat3, "mat4": Mat4}

// Uniform is a row of the uniform table.
type Uniform struct {
	Name         string
	Type         UniformType
	Num          uint16
	RegIndex     uint16
	RegCount     uint16
	TexComponent uint8
	TexDimension uint8
	TexFormat    uint16
}

// Tail is what follows the code for every API but GL.
type Tail struct {
	Attributes []uint16
	BlockSize  uint16
	// BoundSize follows for WebGPU alone, whose renderer binds that much of the block. It is nil for the others.
	BoundSize *uint16
}

// Binary is a compiled shader.
type Binary struct {
	Kind            Kind
	Version         Version
	HashIn, HashOut uint32
	// RawReadOnly and RawWritable have a bit for each stage at which Direct3D must bind a buffer as plain bytes.
	RawReadOnly, RawWritable uint32
	// HasOldTable asks a back end for the rows that HARFANG's shaderc writes, where today's writes others.
	HasOldTable bool
	Uniforms    []Uniform
	// GroupSize is set only in a Metal compute shader.
	GroupSize *[3]uint16
	Code      []byte
	Tail      *Tail
}

// Attributes maps each vertex input to the id that bgfx gives it. Instance data has none.
var Attributes = attributes()

func attributes() map[string]uint16 {
	ids := map[string]uint16{
		"a_position": 1, "a_normal": 2, "a_tangent": 3, "a_bitangent": 4, "a_color0": 5, "a_color1": 6,
		"a_color2": 0x18, "a_color3": 0x19, "a_indices": 0xe, "a_weight": 0xf,
	}
	for i := range uint16(16) {
		id := 0x10 + i
		if i >= 8 {
			id += 2 // past the two later colours
		}
		ids[fmt.Sprint("a_texcoord", i)] = id
		ids[fmt.Sprint("i_data", i)] = 0xffff
	}
	return ids
}

var le = binary.LittleEndian

// Bytes encodes the binary.
func (b *Binary) Bytes() []byte {
	var headRoom [2048]byte
	var tailRoom [64]byte
	return bytes.Join([][]byte{b.appendHead(headRoom[:0]), b.Code, b.appendTail(tailRoom[:0])}, nil)
}

// appendHead appends all that comes before the code.
func (b *Binary) appendHead(out []byte) []byte {
	out = append(out, byte(b.Kind), 'S', 'H', byte(b.Version))
	out = le.AppendUint32(le.AppendUint32(out, b.HashIn), b.HashOut)
	if b.Version >= Version12 {
		out = le.AppendUint32(le.AppendUint32(out, b.RawReadOnly), b.RawWritable)
	}
	out = le.AppendUint16(out, uint16(len(b.Uniforms)))
	for _, u := range b.Uniforms {
		out = append(append(append(out, byte(len(u.Name))), u.Name...), byte(u.Type), byte(min(u.Num, math.MaxUint8)))
		out = le.AppendUint16(le.AppendUint16(out, u.RegIndex), u.RegCount)
		out = le.AppendUint16(append(out, u.TexComponent, u.TexDimension), u.TexFormat)
	}
	if b.GroupSize != nil {
		for _, n := range b.GroupSize {
			out = le.AppendUint16(out, n)
		}
	}
	return le.AppendUint32(out, uint32(len(b.Code)))
}

func (b *Binary) appendTail(out []byte) []byte {
	out = append(out, 0)
	if b.Tail != nil {
		out = append(out, byte(len(b.Tail.Attributes)))
		for _, id := range b.Tail.Attributes {
			out = le.AppendUint16(out, id)
		}
		out = le.AppendUint16(out, b.Tail.BlockSize)
		if b.Tail.BoundSize != nil {
			out = le.AppendUint16(out, *b.Tail.BoundSize)
		}
	}
	return out
}

// reader yields zeros past the end, and remembers that it had to.
type reader struct {
	data  []byte
	short bool
}

func (r *reader) take(n uint32) []byte {
	if uint64(n) > uint64(len(r.data)) {
		r.short = true
		r.data = nil
		return make([]byte, 4)
	}
	part := r.data[:n]
	r.data = r.data[n:]
	return part
}

func (r *reader) u8() uint8   { return r.take(1)[0] }
func (r *reader) u16() uint16 { return le.Uint16(r.take(2)) }
func (r *reader) u32() uint32 { return le.Uint32(r.take(4)) }

func (r *reader) uniform(version Version) (u Uniform) {
	u.Name = string(r.take(uint32(r.u8())))
	u.Type = UniformType(r.u8())
	if version >= version14 {
		u.Num = r.u16()
	} else {
		u.Num = uint16(r.u8())
	}
	u.RegIndex = r.u16()
	u.RegCount = r.u16()
	u.TexComponent = r.u8()
	u.TexDimension = r.u8()
	u.TexFormat = r.u16()
	return u
}

// Parse decodes a binary of any API.
func Parse(data []byte) (*Binary, error) {
	if len(data) < 4 || string(data[1:3]) != "SH" || Kind(data[0]).String() == "" {
		return nil, errors.New("not a bgfx shader binary: it does not start with VSH, FSH or CSH")
	}
	version := Version(data[3])
	if version < Version11 || version > version14 {
		return nil, fmt.Errorf("a bgfx shader binary of version %d; only versions %d to %d are known", version, Version11, version14)
	}
	r := reader{data: data[4:]}
	b := &Binary{Kind: Kind(data[0]), Version: version, HashIn: r.u32(), HashOut: r.u32()}
	if version >= Version12 {
		b.RawReadOnly = r.u32()
		b.RawWritable = r.u32()
	}
	for n := r.u16(); n > 0 && !r.short; n-- {
		b.Uniforms = append(b.Uniforms, r.uniform(version))
	}
	// Nothing names the API, so a Metal compute shader is known by where its code starts.
	if b.Kind == Compute && hasMetalAfterGroupSize(r.data) {
		b.GroupSize = &[3]uint16{r.u16(), r.u16(), r.u16()}
	}
	b.Code = r.take(r.u32())
	if r.u8() != 0 {
		return nil, errors.New("the shader binary is damaged: its code does not end where its size says")
	}
	if len(r.data) > 0 {
		b.Tail = &Tail{}
		for n := r.u8(); n > 0; n-- {
			b.Tail.Attributes = append(b.Tail.Attributes, r.u16())
		}
		b.Tail.BlockSize = r.u16()
		if len(r.data) > 0 {
			b.Tail.BoundSize = new(r.u16())
		}
	}
	if r.short {
		return nil, errors.New("the shader binary is cut short")
	}
	return b, nil
}

// HashVaryings is MurmurHash2A, with seed 0, of the sorted names joined. It is 0 for no names.
func HashVaryings(names []string) uint32 {
	if len(names) == 0 {
		return 0
	}
	const m = 0x5bd1e995
	var h uint32
	mix := func(k uint32) {
		k *= m
		h = h*m ^ (k^k>>24)*m
	}
	data := []byte(strings.Join(slices.Sorted(slices.Values(names)), ""))
	size := uint32(len(data))
	for ; len(data) >= 4; data = data[4:] {
		mix(le.Uint32(data))
	}
	mix(le.Uint32(append(data, 0, 0, 0, 0)))
	mix(size)
	h = (h ^ h>>13) * m
	return h ^ h>>15
}

// CodeStart returns where the code of a vertex or fragment shader of version 11 or 12 starts, or -1.
func CodeStart(data []byte) int {
	const hashesSize, masksSize, afterName = 8, 8, 10
	r := reader{data: data}
	version := Version(r.take(MarkSize)[3])
	r.take(hashesSize)
	if version >= Version12 {
		r.take(masksSize)
	}
	for n := r.u16(); n > 0 && !r.short; n-- {
		r.take(uint32(r.u8()) + afterName)
	}
	r.u32()
	if r.short {
		return -1
	}
	return len(data) - len(r.data)
}

// hasMetalAfterGroupSize reports whether Metal code follows three 16-bit sizes and the length of the code.
func hasMetalAfterGroupSize(data []byte) bool {
	const codeOffset = 3*2 + 4
	code := data[min(codeOffset, len(data)):]
	return bytes.HasPrefix(code, []byte("#include <metal")) || bytes.HasPrefix(code, []byte("#pragma clang"))
}
