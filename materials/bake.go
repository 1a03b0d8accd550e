package materials

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/text"
	"github.com/hpsc/hpsc/internal/scene"
)

// Baked is a material as an unmodified HARFANG must load it, to draw what its program asks for.
type Baked struct {
	// Program is the one that is baked for the material's combination.
	Program string
	// State is that of every stage.
	State hps.State
	// Words has the state in the keys of a JSON material. It says all only if IsNamed.
	Words   map[string]string
	IsNamed bool
	// Values and Textures are defaults of the program's, which the material must carry beside its own.
	Values   []Value
	Textures []Texture
}

// Bake returns what the material must be for a variant of a program, which has a path among the assets.
func (m *Material) Bake(p *hps.Program, path string, variant int) *Baked {
	combinations := p.Combinations()
	v := p.Variant(variant)
	b := &Baked{Program: combinations.Path(path, variant/combinations.Stride), State: m.withPacked(v.DrawnState(m.state))}
	b.Words, b.IsNamed = wordsOf(uint64(b.State.BgfxState))
	b.IsNamed = b.IsNamed && b.State.BgfxRGBA == 0
	for _, u := range v.MaterialUniforms() {
		switch {
		case m.sets(u.Name):
		case u.Type != hps.Sampler:
			b.Values = append(b.Values, Value{Name: u.Name, Type: "vec4", Value: orZeros(u.Value)})
		case !hasFeature(p, u.Name): // a texture of the material's would switch that feature on
			b.Textures = append(b.Textures, Texture{u.Name, u.Texture, u.Channel})
		}
	}
	return b
}

// BakingKey is equal for two materials that each variant of one program bakes alike.
type BakingKey struct {
	state hps.MaterialState
	// bits and rgba are the words of a binary material.
	bits uint64
	rgba uint32
	// sets lists which of the uniforms that baking may add the material has itself.
	sets string
}

// BakingKey returns the material's for a program.
func (m *Material) BakingKey(p *hps.Program) BakingKey {
	key := BakingKey{state: m.state}
	if m.packed != nil {
		key.bits = m.packed.withUnnamedBits(m, stateBits(m.state))
		key.rgba = m.packed.rgba
	}
	for _, name := range p.MaterialUniforms() {
		if m.sets(name) {
			key.sets += name + " "
		}
	}
	return key
}

func orZeros(value []float64) []float64 {
	if value == nil {
		return make([]float64, 4)
	}
	return value
}

// sets reports whether the material has a value or a texture of a name.
func (m *Material) sets(name string) bool {
	return m.texture(name).Name != "" || slices.ContainsFunc(m.Values, func(v Value) bool { return v.Name == name })
}

// changes reports whether the engine would draw the material otherwise than as it is baked. That may be nil.
func (b *Baked) changes(m *Material) bool {
	if b == nil {
		return false
	}
	own := m.withPacked(orPlain(nil).Variant(0).State(m.state))
	hasOwnState := b.State.BgfxState == own.BgfxState && b.State.BgfxRGBA == own.BgfxRGBA
	return b.Program != m.Program || !hasOwnState || len(b.Values)+len(b.Textures) > 0
}

// Bake returns the file in a form that HARFANG loads, given what to make of each material, or nil to leave one as it is.
// It returns nil for a file that can go to the game as it is.
//
// A .mat file becomes binary, which is all that the engine reads. A scene stays JSON unless it needs a state that JSON has no words for.
// The result says whether it is JSON.
func (f *File) Bake(baked []*Baked) (data []byte, isJSON bool, err error) {
	isChanged := false
	isNamed := true
	for i, b := range baked {
		isChanged = isChanged || b.changes(f.Materials[i])
		isNamed = isNamed && (b == nil || b.IsNamed)
	}
	switch {
	case !IsScene(f.Path) && len(baked) == 1 && baked[0] != nil:
		data, err = f.Materials[0].binary(baked[0])
	case !isChanged:
	case f.text == nil:
		data, err = f.bakeCooked(baked)
	case isNamed:
		return f.bakeJSON(baked), true, nil
	default:
		data, err = scene.Cook(f.root, func(i int) ([]byte, error) { return f.Materials[i].binary(baked[i]) })
	}
	return data, false, err
}

// binary returns the material in the engine's form. What is baked may be nil.
func (m *Material) binary(b *Baked) ([]byte, error) {
	if b == nil {
		b = m.Bake(orPlain(nil), m.Program, 0)
	}
	whole := *m
	whole.Program = b.Program
	whole.Values = slices.Concat(m.Values, b.Values)
	whole.Textures = slices.Concat(m.Textures, b.Textures)
	source := m.packed
	if source == nil {
		source = &packed{}
		// The engine saves them in order of name.
		slices.SortFunc(whole.Values, func(a, b Value) int { return strings.Compare(a.Name, b.Name) })
		slices.SortFunc(whole.Textures, func(a, b Texture) int { return strings.Compare(a.Name, b.Name) })
	}
	return source.encode(&whole, uint64(b.State.BgfxState), uint32(b.State.BgfxRGBA))
}

func (f *File) bakeCooked(baked []*Baked) (out []byte, err error) {
	copied := 0
	for i, m := range f.Materials {
		data, err := m.binary(baked[i])
		if err != nil {
			return nil, err
		}
		out = append(out, f.original[copied:m.packed.start]...)
		out = append(out, data...)
		copied = m.packed.end
	}
	return append(out, f.original[copied:]...), nil
}

// bakeJSON gives strict JSON in UTF-8, whatever the source is.
func (f *File) bakeJSON(baked []*Baked) (out []byte) {
	whole := f.root.Strict()
	origin, _ := f.root.Span()
	copied := 0
	for i, m := range f.Materials {
		if baked[i].changes(m) {
			start, end := m.origin.Span()
			out = append(out, whole[copied:start-origin]...)
			out = append(out, m.origin.With(baked[i].members(m.origin))...)
			copied = end - origin
		}
	}
	return append(out, whole[copied:]...)
}

// members returns the keys that baking sets in a material's JSON.
func (b *Baked) members(material text.Value) map[string][]byte {
	members := map[string][]byte{"program": marshal(b.Program)}
	for key, word := range b.Words {
		members[key] = []byte(word) // the write_ keys are booleans
		if !strings.HasPrefix(key, "write_") {
			members[key] = marshal(word)
		}
	}
	if b.Values != nil {
		members["values"] = extended(material.Get("values"), b.Values)
	}
	if b.Textures != nil {
		members["textures"] = extended(material.Get("textures"), b.Textures)
	}
	return members
}

// extended returns a JSON array, which may be missing, with more items.
func extended[T Value | Texture](array text.Value, more []T) []byte {
	var items [][]byte
	for item := range array.Items() {
		items = append(items, item.Strict())
	}
	for _, item := range more {
		items = append(items, marshal(item))
	}
	return fmt.Appendf(nil, "[%s]", bytes.Join(items, []byte(", ")))
}
