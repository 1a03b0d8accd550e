// Package feedline spells the lines that a game's client reads, in the feed and in the table of variants.
// docs/formats.md describes both. A line is its fields with tabs between them, and the first field says what it is.
package feedline

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/hpsc/hpsc/materials"
)

// Line joins fields with tabs. A field loses its control characters.
func Line(fields ...string) string {
	var out []byte
	for _, field := range fields {
		for _, r := range field {
			out = utf8.AppendRune(out, max(r, ' '))
		}
		out = append(out, '\t')
	}
	out[len(out)-1] = '\n'
	return string(out)
}

// Place returns the lines by which a client finds a material: its file, slot and name, and then its nodes.
func Place(file string, m *materials.Material) string {
	place := Line("place", file, strconv.Itoa(m.Slot), m.Name)
	for _, node := range m.Nodes {
		place += Line("node", node.Name, strconv.Itoa(node.Number))
	}
	return place
}

// Item is one thing that a material sets: its program, or a value, texture, flag or key of state.
type Item struct{ Kind, Name string }

// Items holds the line of each item.
type Items map[Item]string

// String returns the lines in order.
func (items Items) String() string { return strings.Join(slices.Sorted(maps.Values(items)), "") }

// Of returns all that a material sets, as the engine is to draw it. What is baked may be nil.
func Of(m *materials.Material, baked *materials.Baked) Items {
	items := Items{}
	items.addUniforms(m.Values, m.Textures)
	for _, flag := range m.Flags {
		items[Item{"flag", flag}] = Line("flag", flag, "1")
	}
	if baked == nil {
		items[Item{"use", ""}] = Line("use", m.Program)
		items.addState(m.StateWords())
		return items
	}
	items[Item{"use", ""}] = Line("use", m.Program, baked.Program)
	maps.Copy(items, OfBaked(baked))
	return items
}

// OfBaked returns what baking sets, but for the program.
func OfBaked(baked *materials.Baked) Items {
	items := Items{}
	items.addUniforms(baked.Values, baked.Textures)
	items.addState(baked.Words)
	if !baked.IsNamed {
		items[Item{"bits", ""}] = Bits(baked)
	}
	return items
}

// Bits returns the line with a whole state word, and whether the lines of its keys say as much.
func Bits(baked *materials.Baked) string {
	named := "unnamed"
	if baked.IsNamed {
		named = "named"
	}
	return Line("bits", fmt.Sprintf("%x", uint64(baked.State.BgfxState)), fmt.Sprintf("%x", uint32(baked.State.BgfxRGBA)), named)
}

func (items Items) addUniforms(values []materials.Value, textures []materials.Texture) {
	for _, v := range values {
		items[Item{"value", v.Name}] = Value(v.Name, v.Type, v.Value)
	}
	for _, t := range textures {
		if t.Path != "" {
			items[Item{"texture", t.Name}] = Line("texture", t.Name, strconv.Itoa(t.Stage), t.Path)
		}
	}
}

func (items Items) addState(words map[string]string) {
	for key, word := range words {
		items[Item{"state", key}] = Line("state", key, word)
	}
}

// Value returns the line of a uniform's value.
func Value(name, kind string, numbers []float64) string {
	fields := []string{"value", name, kind}
	for _, n := range numbers {
		fields = append(fields, fmt.Sprint(float32(n)))
	}
	return Line(fields...)
}
