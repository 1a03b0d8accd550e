package materials

import (
	"sync"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/text"
)

// stateField is the part of bgfx's state word that one key of a material sets.
type stateField struct {
	key string
	// words starts with the default.
	words []string
	bits  []uint64
	mask  uint64
}

var stateFields = sync.OnceValue(func() []stateField {
	yesOrNo := []string{"true", "false"}
	fields := []stateField{
		{key: "blend_mode", words: []string{"opaque", "add", "alpha", "darken", "lighten", "multiply", "screen", "linearburn", "alphaRGB_addAlpha"}},
		{key: "depth_test", words: []string{"less", "leq", "eq", "geq", "greater", "neq", "never", "always", "disabled"}},
		{key: "face_culling", words: []string{"cw", "ccw", "disabled"}},
		{key: "write_r", words: yesOrNo}, {key: "write_g", words: yesOrNo}, {key: "write_b", words: yesOrNo},
		{key: "write_a", words: yesOrNo}, {key: "write_z", words: yesOrNo},
	}
	for i := range fields {
		f := &fields[i]
		for _, word := range f.words {
			var state hps.MaterialState
			_ = state.Set(f.key, word) // a test holds these words to those of the package hps
			f.bits = append(f.bits, stateBits(state))
			f.mask |= stateBits(state) ^ f.bits[0]
		}
	}
	const blendBits = 0x3_ffff_f000 // all of them, though no named mode sets some
	fields[0].mask |= blendBits
	return fields
})

// stateBits returns the state word of a material alone, with no program.
func stateBits(state hps.MaterialState) uint64 {
	return uint64(orPlain(nil).Variant(0).State(state).BgfxState)
}

// wordOf returns "" for bits that have no name.
func (f *stateField) wordOf(state uint64) string {
	for i, bits := range f.bits {
		if bits&f.mask == state&f.mask {
			return f.words[i]
		}
	}
	return ""
}

// withUnnamedBits adds to a state word what a binary material has, and no key of a JSON one can say.
func (p *packed) withUnnamedBits(m *Material, state uint64) uint64 {
	others := p.state ^ stateBits(hps.MaterialState{})
	for _, f := range stateFields() {
		others &^= f.mask
		isOverridden := m.node.Get(f.key).Kind() != text.Missing || state&f.mask != f.bits[0]&f.mask
		if f.wordOf(p.state) == "" && !isOverridden {
			state = state&^f.mask | p.state&f.mask
		}
	}
	return state&^others | p.state&others
}

// wordsOf returns the keys that have a word for their bits of a state, and whether those give the whole state.
func wordsOf(state uint64) (words map[string]string, isWhole bool) {
	words = map[string]string{}
	named := stateBits(hps.MaterialState{})
	for _, f := range stateFields() {
		if word := f.wordOf(state); word != "" {
			words[f.key] = word
			named = named&^f.mask | state&f.mask
		}
	}
	return words, named == state
}

// StateWords returns the material's own blend_mode, depth_test, face_culling and write_ keys, in the
// words that an Edit takes, with their defaults. It lacks a key whose bits, in a binary file, have no name.
func (m *Material) StateWords() map[string]string {
	state := stateBits(m.state)
	if m.packed != nil {
		state = m.packed.withUnnamedBits(m, state)
	}
	words, _ := wordsOf(state)
	return words
}
