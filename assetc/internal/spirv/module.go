// Package spirv reads from a SPIR-V module what bgfx's uniform table needs.
package spirv

import (
	"bytes"
	"encoding/binary"
	"errors"
	"strings"
)

// Numbers from the SPIR-V specification.
const (
	magic       = 0x07230203
	headerWords = 5

	opName              = 5
	opMemberName        = 6
	opExecutionMode     = 16
	opTypeInt           = 21
	opTypeFloat         = 22
	opTypeVector        = 23
	opTypeMatrix        = 24
	opTypeImage         = 25
	opTypeSampler       = 26
	opTypeArray         = 28
	opTypeStruct        = 30
	opTypePointer       = 32
	opConstant          = 43
	opFunctionCall      = 57
	opImageTexelPointer = 60
	opLoad              = 61
	opAccessChain       = 65
	opVariable          = 59
	opDecorate          = 71
	opMemberDecorate    = 72
	modeLocalSize       = 17
	storageConstant     = 0
	storageInput        = 1
	storageUniform      = 2
	decorationBuffer    = 3
	decorationReadOnly  = 24
	decorationLocation  = 30
	decorationBinding   = 33
	decorationOffset    = 35
)

// instruction holds an opcode and its operands. An operand that is not there reads as 0.
type instruction struct {
	op       uint32
	operands []byte
}

func (in instruction) at(i int) uint32 {
	if 4*i+4 > len(in.operands) {
		return 0
	}
	return binary.LittleEndian.Uint32(in.operands[4*i:])
}

func (in instruction) text(i int) string {
	name, _, _ := bytes.Cut(in.operands[min(4*i, len(in.operands)):], []byte{0})
	return string(name)
}

// place is an id, or with member above 0 that struct's member-1.
type place struct{ id, member uint32 }

type decorated struct {
	place
	decoration uint32
}

// Module is a parsed module.
type Module struct {
	header      []byte
	code        []instruction
	defined     map[uint32]instruction
	names       map[place]string
	decorations map[decorated]uint32
	variables   []instruction
	used        map[uint32]bool // pointers that code reads or passes on
	// GroupSize is that of a compute shader.
	GroupSize [3]uint16
}

// Parse reads a little-endian module.
func Parse(data []byte) (*Module, error) {
	if len(data) < 4*headerWords || len(data)%4 != 0 || binary.LittleEndian.Uint32(data) != magic {
		return nil, errors.New("not a SPIR-V module")
	}
	m := &Module{header: data[:4*headerWords], defined: map[uint32]instruction{}, names: map[place]string{}, decorations: map[decorated]uint32{}, used: map[uint32]bool{}}
	for data = data[4*headerWords:]; len(data) > 0; {
		first := binary.LittleEndian.Uint32(data)
		size := 4 * int(first>>16)
		if size == 0 || size > len(data) {
			return nil, errors.New("the SPIR-V module is damaged")
		}
		in := instruction{first & 0xffff, data[4:size]}
		m.code, data = append(m.code, in), data[size:]
		switch {
		case in.op == opName:
			m.names[place{in.at(0), 0}] = in.text(1)
		case in.op == opMemberName:
			m.names[place{in.at(0), in.at(1) + 1}] = in.text(2)
		case in.op == opDecorate:
			m.decorations[decorated{place{in.at(0), 0}, in.at(1)}] = in.at(2)
		case in.op == opMemberDecorate:
			m.decorations[decorated{place{in.at(0), in.at(1) + 1}, in.at(2)}] = in.at(3)
		case in.op == opExecutionMode && in.at(1) == modeLocalSize:
			m.GroupSize = [3]uint16{uint16(in.at(2)), uint16(in.at(3)), uint16(in.at(4))}
		case in.op >= opTypeInt && in.op <= opTypePointer:
			m.defined[in.at(0)] = in
		case in.op == opConstant:
			m.defined[in.at(1)] = in
		case in.op == opLoad || in.op == opImageTexelPointer || in.op == opAccessChain:
			m.used[in.at(2)] = true
		case in.op == opFunctionCall:
			for i := 3; 4*i < len(in.operands); i++ {
				m.used[in.at(i)] = true
			}
		case in.op == opVariable && in.at(2) <= storageUniform:
			m.variables = append(m.variables, in)
		}
	}
	return m, nil
}

func (m *Module) has(p place, decoration uint32) bool {
	_, ok := m.decorations[decorated{p, decoration}]
	return ok
}

// pointee returns the type of a variable.
func (m *Module) pointee(variable instruction) instruction {
	return m.defined[m.defined[variable.at(0)].at(2)]
}

// ForMetal returns the module with the names that bgfx's Metal renderer looks
// for: the uniform block is _mtl_u, and a texture has its sampler's name.
func (m *Module) ForMetal() []byte {
	renamed := map[uint32]string{}
	for _, v := range m.variables {
		id, t := v.at(1), m.pointee(v)
		if t.op == opTypeImage && t.at(6) == sampled {
			renamed[id] = strings.TrimSuffix(m.names[place{id, 0}], textureSuffix)
		} else if v.at(2) == storageUniform && !m.has(place{t.at(0), 0}, decorationBuffer) {
			renamed[id] = "_mtl_u"
		}
	}
	out := bytes.Clone(m.header)
	for _, in := range m.code {
		if name := renamed[in.at(0)]; in.op == opName && name != "" {
			in.operands = append(append(bytes.Clone(in.operands[:4]), name...), make([]byte, 4-len(name)%4)...)
		}
		out = append(binary.LittleEndian.AppendUint32(out, uint32(len(in.operands)/4+1)<<16|in.op), in.operands...)
	}
	return out
}
