package material

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/asset/program"
	"github.com/hpsc/hpsc/internal/feedline"
	"github.com/hpsc/hpsc/materials"
)

// This file writes the table of variants, from which a game's client selects at run time. docs/formats.md gives its lines.
//
// The bindings for Lua and Python cannot ask a material for its program, so the table has an entry for each material that can
// change, with the place where a client finds it. It also holds all that a change must set, so a client needs no rules.

// TableName is the name of the table in the output folder.
const TableName = "hpsc-variants.json"

const tableVersion = 1

// table is one being written.
type table struct {
	strings.Builder
	isBuilt program.IsBuilt
	// A look is what a material needs in one combination, beside its program. A row has a material's look for each combination.
	// These number the distinct ones, which are written when they are first met.
	looks, rows map[string]int
	// rowOfKind saves working a row out again for a material that differs in nothing that matters to it.
	rowOfKind map[materialKind]int
}

type materialKind struct {
	program  *program.Program
	features int
	key      materials.BakingKey
}

// Table returns the lines of the table for some materials. It returns "" if no program shapes its materials.
func Table(programs *program.Set, all []*Material, isBuilt program.IsBuilt) string {
	t := &table{isBuilt: isBuilt, looks: map[string]int{}, rows: map[string]int{}, rowOfKind: map[materialKind]int{}}
	for _, p := range programs.Programs {
		if p.ShapesMaterials() {
			t.writeProgram(p)
			t.writeEntry(blank(p, programs), false)
		}
	}
	if t.Len() == 0 {
		return ""
	}
	isShared := sharedPlaces(all)
	for _, m := range all {
		if !materials.IsScene(m.File) && m.Found != nil {
			t.writeEntry(m, false)
		} else if m.Baked != nil && len(m.Nodes) > 0 && hasLiveAxis(m.Found.Matrix) {
			t.writeEntry(m, slices.ContainsFunc(placesOf(m), isShared))
		}
	}
	return t.String()
}

// ProgramsOf lists the programs of a table.
func ProgramsOf(table string) (paths []string) {
	for line := range strings.Lines(table) {
		if path, isProgram := strings.CutPrefix(line, "shader\t"); isProgram {
			paths = append(paths, strings.TrimSuffix(path, "\n"))
		}
	}
	return paths
}

// encodeTable wraps the lines in JSON, which is all that Lua and Python can read from a zip.
func encodeTable(lines string) []byte {
	text, _ := json.Marshal(lines) // a string
	return fmt.Appendf(nil, "{\"version\": %d, \"table\": %s}\n", tableVersion, text)
}

// blank returns a material that sets nothing but its program, and has that for its file.
func blank(p *program.Program, programs *program.Set) *Material {
	source, _ := json.Marshal(map[string]string{"program": p.Path}) // a string
	file, _ := materials.Parse("", source)
	return Resolve(file.Materials[0], p.Path, 0, programs)
}

func hasLiveAxis(matrix *hps.Program) bool {
	return slices.ContainsFunc(matrix.Axes, func(a hps.Axis) bool { return a.Scope != hps.Static })
}

// place is what a client knows of a material if it has not been told its scene's file.
type place struct {
	node, material string
	slot           int
}

func placesOf(m *Material) (places []place) {
	for _, node := range m.Nodes {
		places = append(places, place{node.Name, m.Name, m.Slot})
	}
	return places
}

// sharedPlaces returns a test for the places that more than one scene has.
func sharedPlaces(all []*Material) func(place) bool {
	firstFile := map[place]string{}
	isShared := map[place]bool{}
	for _, m := range all {
		for _, p := range placesOf(m) {
			firstFile[p] = cmp.Or(firstFile[p], m.File)
			isShared[p] = isShared[p] || firstFile[p] != m.File
		}
	}
	return func(p place) bool { return isShared[p] }
}

func (t *table) writeLine(fields ...string) { t.WriteString(feedline.Line(fields...)) }

func (t *table) writeProgram(p *program.Program) {
	t.writeLine("shader", p.Path)
	combinations := p.Matrix.Combinations()
	for _, a := range p.Matrix.Axes {
		if a.Feature == nil {
			t.writeAxis(a, a.Stride/combinations.Stride)
		}
	}
	for _, combination := range t.isBuilt.Combinations(p) {
		t.writeLine("baked", strconv.Itoa(combination), combinations.Path(p.Path, combination))
	}
}

func (t *table) writeAxis(a hps.Axis, stride int) {
	kind := "ranges"
	switch {
	case a.Numbers != nil:
		kind = "numbers"
	case a.Kind == hps.BoolAxis || a.Kind == hps.TextureAxis:
		kind = "switch"
	case a.Kind == hps.PolymorphicAxis:
		kind = "atoms"
	}
	t.writeLine("axis", a.Name, kind, string(a.Scope), strconv.Itoa(stride))
	for i, name := range a.Values {
		bound := ""
		if i < len(a.Bounds) {
			bound = strconv.FormatFloat(a.Bounds[i], 'g', -1, 64)
		}
		t.writeLine("option", name, bound)
	}
	if a.Assumed != nil {
		t.writeLine("assumed", strconv.Itoa(a.Assumed.Value), a.Assumed.Where)
	}
}

// writeEntry gives all the items of a material that is not in a scene, since a client must be able to make that.
func (t *table) writeEntry(m *Material, isShared bool) {
	row := ""
	if m.Baked != nil {
		row = strconv.Itoa(t.rowOf(m))
	}
	shared := ""
	if isShared {
		shared = "shared"
	}
	t.writeLine("entry", m.Found.Path, strconv.Itoa(m.Resolved.Variant/m.Found.Matrix.Combinations().Stride), row, shared)
	t.WriteString(feedline.Place(m.File, m.Material))
	if !materials.IsScene(m.File) {
		t.WriteString(feedline.Of(m.Material, m.Baked).String())
	}
}

// rowOf returns the number of a material's row, after writing that if it is new.
func (t *table) rowOf(m *Material) int {
	matrix := m.Found.Matrix
	combinations := matrix.Combinations()
	features := m.Resolved.Variant % combinations.Stride
	kind := materialKind{m.Found, features, m.BakingKey(matrix)}
	if row, isKnown := t.rowOfKind[kind]; isKnown {
		return row
	}

	baked := make([]*materials.Baked, combinations.Len())
	for n := range baked {
		if variant := n*combinations.Stride + features; t.isBuilt(m.Found, variant) {
			baked[n] = m.Bake(matrix, m.Found.Path, variant)
		}
	}
	fields := []string{"row"}
	for _, look := range looksOf(baked) {
		if look == nil {
			fields = append(fields, "")
		} else {
			fields = append(fields, strconv.Itoa(t.number(t.looks, "look\n"+look.String())))
		}
	}
	t.rowOfKind[kind] = t.number(t.rows, feedline.Line(fields...))
	return t.rowOfKind[kind]
}

// number returns that of some lines among their kind, after writing them if they are new.
func (t *table) number(known map[string]int, lines string) int {
	if _, isKnown := known[lines]; !isKnown {
		known[lines] = len(known)
		t.WriteString(lines)
	}
	return known[lines]
}

// looksOf returns the items of each form of a material, or nil for one that is not built.
// It leaves out what they all share, so that a client leaves that to the game.
func looksOf(forms []*materials.Baked) []feedline.Items {
	hasUnnamed := slices.ContainsFunc(forms, func(b *materials.Baked) bool { return b != nil && !b.IsNamed })
	looks := make([]feedline.Items, len(forms))
	var shared feedline.Items
	for n, b := range forms {
		if b == nil {
			continue
		}
		looks[n] = feedline.OfBaked(b)
		if hasUnnamed { // even a named state must then clear the other bits
			looks[n][feedline.Item{Kind: "bits"}] = feedline.Bits(b)
		}
		if shared == nil {
			shared = maps.Clone(looks[n])
		}
		maps.DeleteFunc(shared, func(item feedline.Item, line string) bool { return looks[n][item] != line })
	}
	for _, look := range looks {
		maps.DeleteFunc(look, func(item feedline.Item, _ string) bool { return shared[item] != "" })
	}
	return looks
}
