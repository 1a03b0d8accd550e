package driver

import (
	"bytes"
	"maps"
	"slices"
	"unicode/utf8"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/back/dxbc"
)

// Binary explains a compiled shader.
type Binary struct {
	Kind    Kind       `json:"kind"`
	Version int        `json:"version"`
	HashIn  hps.Word32 `json:"hash_in"`
	HashOut hps.Word32 `json:"hash_out"`
	// RawReadOnly and RawWritable have a bit for each stage at which Direct3D binds a raw buffer. Version 11 has neither.
	RawReadOnly hps.Word32      `json:"raw_read_only,omitempty"`
	RawWritable hps.Word32      `json:"raw_writable,omitempty"`
	Uniforms    []BinaryUniform `json:"uniforms"`
	// Attributes and BlockSize are absent for GL.
	Attributes []string `json:"attributes,omitempty"`
	BlockSize  int      `json:"block_size,omitempty"`
	// GroupSize is there only for a Metal compute shader.
	GroupSize []int `json:"group_size,omitempty"`
	// Format is GLSL, Metal, WGSL, SPIR-V, DXBC or DXIL, or unknown.
	Format   string `json:"format"`
	CodeSize int    `json:"code_size"`
	// Disassembly is set for DXBC, with the counts of its instructions and temporary registers.
	Disassembly  string `json:"disassembly,omitempty"`
	Instructions int    `json:"instructions,omitempty"`
	Temporaries  int    `json:"temporaries,omitempty"`
	// Code is set if it is text, and Bytes if not.
	Code  string `json:"code"`
	Bytes []byte `json:"bytes,omitempty"`
}

// BinaryUniform is a row of a binary's uniform table.
type BinaryUniform struct {
	Name string `json:"name"`
	// Type is sampler, storage, vec4, mat3 or mat4.
	Type string `json:"type"`
	// Flags holds any of fragment, sampler, readonly and compare.
	Flags        []string `json:"flags,omitempty"`
	Num          int      `json:"num"`
	RegIndex     int      `json:"reg_index"`
	RegCount     int      `json:"reg_count"`
	TexComponent int      `json:"tex_component"`
	TexDimension int      `json:"tex_dimension"`
	TexFormat    int      `json:"tex_format"`
}

// Inspect decodes a bgfx shader binary of version 11 to 14, for any API.
func Inspect(data []byte) (*Binary, error) {
	b, err := bgfx.Parse(data)
	if err != nil {
		return nil, err
	}
	out := &Binary{Kind: Kind(b.Kind.String()), Version: int(data[3]), HashIn: hps.Word32(b.HashIn), HashOut: hps.Word32(b.HashOut),
		RawReadOnly: hps.Word32(b.RawReadOnly), RawWritable: hps.Word32(b.RawWritable), Uniforms: []BinaryUniform{}, CodeSize: len(b.Code), Format: formatOf(b)}
	if out.Format == "GLSL" || out.Format == "Metal" || out.Format == "WGSL" {
		out.Code = string(b.Code)
	} else {
		out.Bytes = b.Code
	}
	if out.Format == "DXBC" {
		// The tables are worth showing even where the code is damaged.
		if listing, err := dxbc.Disassemble(b.Code); err != nil {
			out.Disassembly = "// " + err.Error() + "\n"
		} else {
			out.Disassembly = listing.Text
			out.Instructions = listing.Instructions
			out.Temporaries = listing.Temps
		}
	}
	for _, u := range b.Uniforms {
		row := BinaryUniform{u.Name, []string{"sampler", "storage", "vec4", "mat3", "mat4", "unknown"}[min(u.Type&0xf, 5)], nil,
			int(u.Num), int(u.RegIndex), int(u.RegCount), int(u.TexComponent), int(u.TexDimension), int(u.TexFormat)}
		for bit, flag := range []string{"fragment", "sampler", "readonly", "compare"} {
			if u.Type&(bgfx.FragmentBit<<bit) != 0 {
				row.Flags = append(row.Flags, flag)
			}
		}
		out.Uniforms = append(out.Uniforms, row)
	}
	if b.GroupSize != nil {
		out.GroupSize = []int{int(b.GroupSize[0]), int(b.GroupSize[1]), int(b.GroupSize[2])}
	}
	if b.Tail == nil {
		return out, nil
	}
	out.BlockSize = int(b.Tail.BlockSize)
	names := slices.Collect(maps.Keys(bgfx.Attributes))
	for _, id := range b.Tail.Attributes {
		name := "instance data"
		if i := slices.IndexFunc(names, func(name string) bool { return bgfx.Attributes[name] == id && name[0] == 'a' }); i >= 0 {
			name = names[i]
		}
		out.Attributes = append(out.Attributes, name)
	}
	return out, nil
}

func formatOf(b *bgfx.Binary) string {
	switch {
	case bytes.HasPrefix(b.Code, []byte("\x03\x02\x23\x07")):
		return "SPIR-V"
	case bytes.HasPrefix(b.Code, []byte("DXBC")) && bytes.Contains(b.Code, []byte("BC\xc0\xde")) && bytes.Contains(b.Code, []byte("DXIL")):
		return "DXIL"
	case bytes.HasPrefix(b.Code, []byte("DXBC")):
		return "DXBC"
	case !utf8.Valid(b.Code):
		return "unknown"
	case b.Tail != nil && b.Tail.BoundSize != nil:
		return "WGSL"
	case b.Tail != nil:
		return "Metal"
	}
	return "GLSL"
}
