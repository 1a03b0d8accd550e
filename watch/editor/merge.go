package editor

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/materials"
)

// This file joins the edits made here with those that another program has saved.

// field is one thing that an edit can set: a key of material.edit, and a name under it.
type field struct{ key, name string }

func (f field) String() string { return strings.TrimSuffix(f.key+"."+f.name, ".") }

// clash is a field that both sides have changed. A value is null where there is no entry.
type clash struct {
	Field  string `json:"field"`
	Mine   any    `json:"mine"`
	Theirs any    `json:"theirs"`
}

// valueIn returns nil for an entry that a material lacks.
func (f field) valueIn(m *materials.Material) any {
	switch f.key {
	case "program":
		return m.Program
	case "values":
		return valuesOf(m)[f.name]
	case "textures":
		return texturesOf(m.Textures)[f.name]
	case "flags":
		return flagsOf(m.Flags)[f.name]
	case "bindings":
		return wordsOf(m.Bindings)[f.name]
	}
	return wordsOf(m.StateWords())[f.name]
}

// only returns the part of an edit that a function keeps. It asks in a fixed order.
func only(e materials.Edit, keeps func(field) bool) materials.Edit {
	if e.Program != "" && !keeps(field{key: "program"}) {
		e.Program = ""
	}
	e.Values = onlyNames(e.Values, "values", keeps)
	e.Textures = onlyNames(e.Textures, "textures", keeps)
	e.Flags = onlyNames(e.Flags, "flags", keeps)
	e.Bindings = onlyNames(e.Bindings, "bindings", keeps)
	e.State = onlyNames(e.State, "state", keeps)
	return e
}

func onlyNames[V any](entries map[string]V, key string, keeps func(field) bool) map[string]V {
	kept := map[string]V{}
	for _, name := range slices.Sorted(maps.Keys(entries)) {
		if keeps(field{key, name}) {
			kept[name] = entries[name]
		}
	}
	return kept
}

func fieldsOf(e materials.Edit) (fields []field) {
	only(e, func(f field) bool {
		fields = append(fields, f)
		return true
	})
	return fields
}

// merge gives their material the changes that lead from a base to mine. Where both have changed a field, mine stands, and the field is contested.
// It returns theirs itself if nothing is left to change, and nil if the changes do not fit.
func merge(base, mine, theirs *materials.Material) (merged *materials.Material, contested []string) {
	edit := difference(base, mine)
	for _, f := range fieldsOf(edit) {
		other := f.valueIn(theirs)
		agrees := reflect.DeepEqual(other, f.valueIn(base)) || reflect.DeepEqual(other, f.valueIn(mine))
		if !agrees && f.key == "values" {
			edit.Values[f.name], agrees = mergeNumbers(valuesOf(base)[f.name], edit.Values[f.name], valuesOf(theirs)[f.name])
		}
		if !agrees {
			contested = append(contested, f.String())
		}
	}
	if isEmpty(edit) {
		return theirs, nil
	}
	merged = snapshot(theirs)
	if merged.Apply(edit) != nil {
		return nil, nil
	}
	if isEmpty(difference(theirs, merged)) {
		return theirs, nil
	}
	return merged, contested
}

// mergeNumbers lets one side change red while the other changes blue. The engine keeps floats, so its editor respells a number that it has not changed.
func mergeNumbers(base, mine, theirs []float64) (merged []float64, agrees bool) {
	if len(mine) != len(base) || len(theirs) != len(base) {
		return mine, false
	}
	merged = slices.Clone(mine)
	agrees = true
	for i := range base {
		if mine[i] == base[i] {
			merged[i] = theirs[i]
		} else if other := float32(theirs[i]); other != float32(base[i]) && other != float32(mine[i]) {
			agrees = false
		}
	}
	return merged, agrees
}

// likenesses are the ways in which a material is known again in a new reading of its scene, the surest first. A scene gives its materials no lasting number.
var likenesses = []func(*materials.Material) string{
	func(m *materials.Material) string {
		return fmt.Sprintf("%q %d %q %s", m.Name, m.Slot, nodeNames(m), contentOf(m))
	},
	func(m *materials.Material) string { return fmt.Sprintf("%q %d %q", m.Name, m.Slot, nodeNames(m)) },
	// It has moved to another slot of its object.
	func(m *materials.Material) string { return fmt.Sprintf("%q %q", m.Name, nodeNames(m)) },
	// More nodes, or fewer, draw it.
	func(m *materials.Material) string {
		return fmt.Sprintf("%q %d %q", m.Name, m.Slot, nodeNames(m)[:min(1, len(m.Nodes))])
	},
	// It was renamed, or its nodes were.
	func(m *materials.Material) string { return fmt.Sprintf("%d %q %s", m.Slot, nodeNames(m), contentOf(m)) },
	func(m *materials.Material) string { return fmt.Sprintf("%q %d %s", m.Name, m.Slot, contentOf(m)) },
}

func nodeNames(m *materials.Material) []string {
	names := []string{}
	for _, node := range m.Nodes {
		names = append(names, node.Name)
	}
	return names
}

// contentOf does not depend on the order of entries, or on how numbers are spelt.
func contentOf(m *materials.Material) string {
	entries := slices.Clone(m.Flags)
	for _, v := range m.Values {
		entries = append(entries, fmt.Sprintf("%s=%.6g", v.Name, v.Value))
	}
	for _, t := range m.Textures {
		entries = append(entries, fmt.Sprint(t))
	}
	slices.Sort(entries)
	return fmt.Sprint(m.Program, entries, m.Bindings, m.StateWords())
}

// match gives, for the index of each old material that is known again, its index among the new ones.
// Look-alikes are paired in order, and only if there are as many as before: no match is better than a wrong one.
func match(old, fresh []*materials.Material) map[int]int {
	pairs := map[int]int{}
	taken := map[int]int{}
	for _, likeness := range likenesses {
		after := groupUnpaired(fresh, taken, likeness)
		for key, before := range groupUnpaired(old, pairs, likeness) {
			if len(after[key]) != len(before) {
				continue
			}
			for n, i := range before {
				pairs[i] = after[key][n]
				taken[after[key][n]] = i
			}
		}
	}
	return pairs
}

func groupUnpaired(list []*materials.Material, pairs map[int]int, likeness func(*materials.Material) string) map[string][]int {
	groups := map[string][]int{}
	for i, m := range list {
		if _, isPaired := pairs[i]; !isPaired {
			key := likeness(m)
			groups[key] = append(groups[key], i)
		}
	}
	return groups
}
