package editor

import (
	"slices"

	"github.com/hpsc/hpsc/materials"
)

// difference returns the edit that makes one material of another.
func difference(from, to *materials.Material) materials.Edit {
	e := materials.Edit{
		Values:   changes(valuesOf(from), valuesOf(to), slices.Equal),
		Textures: changes(texturesOf(from.Textures), texturesOf(to.Textures), sameTexture),
		Flags:    changes(flagsOf(from.Flags), flagsOf(to.Flags), func(a, b bool) bool { return a == b }),
		Bindings: changes(wordsOf(from.Bindings), wordsOf(to.Bindings), sameWord),
		State:    changes(wordsOf(from.StateWords()), wordsOf(to.StateWords()), sameWord),
	}
	if from.Program != to.Program {
		e.Program = to.Program
	}
	return e
}

// changes holds what is new or other in a map, and the zero value for what is gone from it.
func changes[V any](from, to map[string]V, same func(a, b V) bool) map[string]V {
	changed := map[string]V{}
	for name, value := range to {
		if old, had := from[name]; !had || !same(old, value) {
			changed[name] = value
		}
	}
	for name := range from {
		if _, has := to[name]; !has {
			changed[name] = *new(V)
		}
	}
	return changed
}

func sameWord(a, b *materials.Word) bool { return *a == *b }

func sameTexture(a, b *materials.TextureEdit) bool { return a.Path == b.Path && *a.Stage == *b.Stage }

func valuesOf(m *materials.Material) map[string][]float64 {
	values := map[string][]float64{}
	for _, v := range m.Values {
		values[v.Name] = v.Value
	}
	return values
}

func texturesOf(list []materials.Texture) map[string]*materials.TextureEdit {
	textures := map[string]*materials.TextureEdit{}
	for _, t := range list {
		textures[t.Name] = &materials.TextureEdit{Path: t.Path, Stage: &t.Stage}
	}
	return textures
}

func flagsOf(list []string) map[string]bool {
	flags := map[string]bool{}
	for _, name := range list {
		flags[name] = true
	}
	return flags
}

func wordsOf(texts map[string]string) map[string]*materials.Word {
	words := map[string]*materials.Word{}
	for name, text := range texts {
		words[name] = new(materials.Word(text))
	}
	return words
}

func isEmpty(e materials.Edit) bool {
	return e.Program == "" && len(e.Values)+len(e.Textures)+len(e.Flags)+len(e.Bindings)+len(e.State) == 0
}
