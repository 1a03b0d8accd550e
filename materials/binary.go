package materials

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/internal/charset"
)

// A material in the engine's binary form is edited as the JSON that means the same. Whatever
// an edit leaves alone keeps its bytes, even those that JSON cannot hold.

// packed is a material as a binary file has it.
type packed struct {
	// start and end are its place in the file.
	start, end int
	program    packedEntry[string]
	values     []packedEntry[Value]
	textures   []packedEntry[Texture]
	state      uint64
	rgba       uint32
	flags      uint8
}

type packedEntry[T any] struct {
	content T
	bytes   []byte
}

// uniformTypes are in the order of bgfx's numbers for them, and flagBits in that of the engine's.
var (
	uniformTypes = []string{"sampler", "end", "vec4", "mat3", "mat4"}
	flagBits     = []string{"EnableSkinning", "DiffuseUV1", "SpecularUV1", "AmbientUV1", "NormalMapInWorldSpace", "EnableAlphaCut"}
)

// cursor reads a binary file. After an error it gives zeros.
type cursor struct {
	data []byte
	at   int
	err  error
}

func (c *cursor) fail(format string, args ...any) {
	if c.err == nil {
		c.err = fmt.Errorf("at byte %d, %s", c.at, fmt.Sprintf(format, args...))
	}
}

func (c *cursor) take(size int) []byte {
	if size < 0 || size > len(c.data)-c.at {
		c.fail("the file ends too soon")
	}
	if c.err != nil {
		return nil
	}
	c.at += size
	return c.data[c.at-size : c.at]
}

func (c *cursor) number(size int) (n uint64) {
	for i, b := range c.take(size) {
		n |= uint64(b) << (8 * i)
	}
	return n
}

func (c *cursor) text() string { return string(c.take(int(c.number(2)))) }

// each reads a count of some bytes, and then that many items.
func (c *cursor) each(countSize int, item func()) {
	for count := c.number(countSize); count > 0 && c.err == nil; count-- {
		item()
	}
}

func readEntry[T any](c *cursor, read func() T) packedEntry[T] {
	start := c.at
	content := read()
	return packedEntry[T]{content, c.data[start:c.at]}
}

// name reads text, which an engine on Windows may have saved in a code page.
func (c *cursor) name() string {
	name, _ := charset.Decode([]byte(c.text()))
	return string(name)
}

func (c *cursor) material() *packed {
	p := &packed{start: c.at}
	p.program = readEntry(c, c.name)
	c.each(2, func() { p.values = append(p.values, readEntry(c, c.value)) })
	c.each(2, func() { p.textures = append(p.textures, readEntry(c, c.texture)) })
	p.state = c.number(8)
	p.rgba = uint32(c.number(4))
	p.flags = uint8(c.number(1))
	p.end = c.at
	return p
}

func (c *cursor) value() Value {
	v := Value{Name: c.name(), Value: []float64{}}
	if kind := c.number(4); kind < uint64(len(uniformTypes)) {
		v.Type = uniformTypes[kind]
	} else {
		c.fail("the value %s has the unknown type %d", v.Name, kind)
	}
	v.Count = int(c.number(2))
	if v.Count == 1 {
		v.Count = 0
	}
	c.each(2, func() { v.Value = append(v.Value, shortest(math.Float32frombits(uint32(c.number(4))))) })
	return v
}

// shortest returns the number with the fewest digits that rounds to a float, or 0 for one that JSON lacks.
func shortest(f float32) (n float64) {
	if data, err := json.Marshal(f); err == nil && json.Unmarshal(data, &n) == nil {
		return n
	}
	return 0
}

func (c *cursor) texture() Texture {
	t := Texture{Name: c.name(), Stage: int(c.number(1))}
	if c.number(1) == 1 {
		t.Path = c.name()
		c.take(4) // flags that the engine no longer reads
	}
	return t
}

// json spells the material as a JSON file would.
func (p *packed) json() []byte {
	var values, textures, flags []string
	for _, v := range p.values {
		values = append(values, string(marshal(v.content)))
	}
	for _, t := range p.textures {
		textures = append(textures, string(marshal(t.content)))
	}
	for bit, flag := range flagBits {
		if p.flags&(1<<bit) != 0 {
			flags = append(flags, string(marshal(flag)))
		}
	}
	out := fmt.Appendf(nil, `{"program": %s, "values": [%s], "textures": [%s], "flags": [%s]`,
		marshal(p.program.content), strings.Join(values, ", "), strings.Join(textures, ", "), strings.Join(flags, ", "))
	for _, field := range stateFields() {
		if word := field.wordOf(p.state); word != "" {
			out = fmt.Appendf(out, ", %q: %s", field.key, Word(word).json())
		}
	}
	return append(out, '}')
}

// packer writes a material.
type packer struct {
	data []byte
	err  error
}

func (w *packer) number(size int, n int, what string) {
	if n>>(8*size) != 0 && w.err == nil {
		w.err = fmt.Errorf("%s is too large for the engine's binary form", what)
	}
	w.data = append(w.data, binary.LittleEndian.AppendUint64(nil, uint64(n))[:size]...)
}

func (w *packer) text(s string) {
	w.number(2, len(s), "a name")
	w.data = append(w.data, s...)
}

func (w *packer) value(v Value) {
	w.text(v.Name)
	w.number(4, slices.Index(uniformTypes, v.Type), "a type")
	w.number(2, max(v.Count, 1), "an array")
	w.number(2, len(v.Value), "an array")
	for _, n := range v.Value {
		if math.Abs(n) > math.MaxFloat32*(1+1e-8) {
			w.number(1, -1, "the value of "+v.Name)
		}
		w.data = binary.LittleEndian.AppendUint32(w.data, math.Float32bits(float32(n)))
	}
}

func (w *packer) texture(t Texture) {
	w.text(t.Name)
	w.number(1, t.Stage, "the stage of "+t.Name)
	if t.Path == "" {
		w.data = append(w.data, 0)
		return
	}
	w.data = append(w.data, 1)
	w.text(t.Path)
	w.data = append(w.data, 0xff, 0xff, 0xff, 0xff)
}

// writeEntry keeps the bytes of an entry that has not changed.
func writeEntry[T string | Value | Texture](w *packer, content T, old []packedEntry[T], write func(T)) {
	for _, entry := range old {
		if slices.Equal(marshal(entry.content), marshal(content)) {
			w.data = append(w.data, entry.bytes...)
			return
		}
	}
	write(content)
}

// pack returns the binary form of a material that was read as p.
func (p *packed) pack(m *Material) ([]byte, error) {
	if len(m.Bindings) > 0 {
		return nil, errors.New("the engine's binary form has no place for bindings")
	}
	return p.encode(m, p.withUnnamedBits(m, stateBits(m.state)), p.rgba)
}

// encode is pack with any state.
func (p *packed) encode(m *Material, state uint64, rgba uint32) ([]byte, error) {
	w := &packer{}
	writeEntry(w, m.Program, []packedEntry[string]{p.program}, w.text)
	w.number(2, len(m.Values), "the number of values")
	for _, v := range m.Values {
		writeEntry(w, v, p.values, w.value)
	}
	w.number(2, len(m.Textures), "the number of textures")
	for _, t := range m.Textures {
		writeEntry(w, t, p.textures, w.texture)
	}
	flags := p.flags &^ (1<<len(flagBits) - 1)
	for bit, flag := range flagBits {
		if slices.Contains(m.Flags, flag) {
			flags |= 1 << bit
		}
	}
	w.data = binary.LittleEndian.AppendUint64(w.data, state)
	w.data = binary.LittleEndian.AppendUint32(w.data, rgba)
	return append(w.data, flags), w.err
}
