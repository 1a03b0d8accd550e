package editor_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const (
	stage  = "game/stage.scn"
	copper = "materials/copper.mat"
	// glow is an edit that no sample has.
	glow = `"values": {"uSelfColor": [7, 7, 7, 7]}`
)

// writeScene gives each word, such as "node:material", an object with that one material. The red of each is its name's length.
func writeScene(t testing.TB, in, words string) {
	var objects, nodes []object
	for i, word := range strings.Fields(words) {
		node, name, _ := strings.Cut(word, ":")
		values := []object{{"name": "uBaseOpacityColor", "type": "vec4", "value": []int{len(strings.TrimSuffix(name, "2")), 0, 0, 1}}}
		objects = append(objects, object{"materials": []object{{"program": "shaders/lit.hps", "values": values}}, "material_infos": []object{{"name": name}}})
		nodes = append(nodes, object{"name": node, "components": []any{nil, nil, i}})
	}
	data, err := json.Marshal(object{"objects": objects, "nodes": nodes})
	must(t, err)
	must(t, os.WriteFile(filepath.Join(in, stage), data, 0o666))
}

// glowing lists the objects of the scene on disk that have the edit.
func glowing(t testing.TB, in string) (indices []int) {
	data, err := os.ReadFile(filepath.Join(in, stage))
	must(t, err)
	var scene struct{ Objects []json.RawMessage }
	must(t, json.Unmarshal(data, &scene))
	for i, o := range scene.Objects {
		if strings.Contains(string(o), "uSelfColor") {
			indices = append(indices, i)
		}
	}
	return indices
}

func TestAnEditStaysWithItsMaterial(t *testing.T) {
	c := connect(t)
	const lost = -1
	for _, change := range []struct {
		why, before, after string
		want               int
	}{
		{"an object is removed", "a:red b:blue", "b:blue", 0},
		{"an object is inserted", "a:red b:blue", "c:grey a:red b:blue", 2},
		{"a namesake is inserted", "a:red b:red", "a:red c:red b:red", 2},
		{"they change places", "a:red b:blue", "b:blue a:red", 0},
		{"its node is renamed", "a:red b:blue", "z:blue a:red", 0},
		{"it is renamed", "a:red b:blue", "b:blue2 a:red", 0},
		{"twins stay twins", "a:red a:red", "c:grey a:red a:red", 2},
		{"one of two twins is removed", "a:red a:red", "a:red", lost},
		{"it is removed", "a:red b:blue", "a:red", lost},
		{"another takes its place", "a:red b:blue", "a:red c:green", lost},
	} {
		for _, editsFirst := range []bool{true, false} {
			writeScene(t, c.in, change.before)
			id := c.result("material.resolve", object{"file": stage, "index": 1})["id"]
			edit := `{"file": "` + stage + `", "index": 1, ` + glow + `}`
			if editsFirst {
				c.expect("material.edit", edit, `"edited":true`)
			}
			writeScene(t, c.in, change.after)
			if !editsFirst && change.want == lost {
				c.expect("material.edit", edit, "-32003")
				continue
			} else if !editsFirst {
				c.expect("material.edit", edit, `"edited":true`)
			}
			byID := fmt.Sprintf(`{"id": %q}`, id)
			c.expect("material.resolve", byID, fmt.Sprintf(`"index":%d`, change.want), `"edited":true`)
			if change.want == lost {
				c.expect("materials.list", "{}", `"gone":true`)
				c.expect("material.save", byID, "-32001")
				c.expect("material.revert", byID, `"edited":false`)
				continue
			}
			c.expect("material.save", byID, `"unsaved":false`)
			if got := glowing(t, c.in); !slices.Equal(got, []int{change.want}) {
				t.Errorf("%s: the edit went to %v", change.why, got)
			}
		}
	}
}

func TestARemovedMaterialCanBeSavedElsewhere(t *testing.T) {
	c := connect(t)
	writeScene(t, c.in, "a:red b:blue")
	id := c.result("material.edit", json.RawMessage(`{"file": "`+stage+`", "index": 1, `+glow+`}`))["id"]
	writeScene(t, c.in, "a:red")
	c.expect("material.edit", `{"file": "`+stage+`", "flags": ["EnableAlphaCut"]}`, `"name":"red"`)
	c.expect("material.save", `{"file": "`+stage+`"}`, `"unsaved":false`)
	c.result("material.save", object{"id": id, "as": "blue.mat"})
	contains(t, compact(c.file("blue.mat")), "[7,7,7,7]", "[4,0,0,1]")
}

func TestChangesMergeAndAClashAsks(t *testing.T) {
	c := connect(t)
	const which = `"file": "` + copper + `"`
	path := filepath.Join(c.in, copper)
	c.expect("material.edit", `{`+which+`, "values": {"uBaseOpacityColor": [null, null, 0.75, null]}}`, "[0.95,0.55,0.75,1]")
	replaceIn(t, path, "0.95", "0.125")
	replaceIn(t, path, "0.35", "0.3499999940395355") // as the engine's editor saves it
	replaceIn(t, path, "0.45", "0.5")
	c.expect("material.undo", `{`+which+`}`, "[0.125,0.55,0.349")
	c.expect("material.redo", `{`+which+`}`, "[0.125,0.55,0.75,1]")
	c.expect("material.save", `{`+which+`}`, `"unsaved":false`)
	contains(t, compact(c.file(copper)), "[0.125,0.55,0.75,1.0]", "[1.0,0.5,0.7,1.0]")

	for keep, want := range map[string]string{"mine": "0.25", "theirs": "0.375"} {
		must(t, os.WriteFile(path, []byte(`{"program": "shaders/lit.hps", "values": [{"name": "uSelfColor", "type": "vec4", "value": [0.5, 0, 0, 1]}]}`), 0o666))
		c.expect("material.edit", `{`+which+`, "values": {"uSelfColor": [0.25, 0, 0, 1]}, "flags": ["EnableAlphaCut"]}`, `"edited":true`)
		replaceIn(t, path, "0.5", "0.375")
		c.expect("materials.list", "{}", `"clashes":[{"field":"values.uSelfColor","mine":[0.25,0,0,1],"theirs":[0.375,0,0,1]}]`)
		c.expect("material.save", `{`+which+`}`, "-32001")
		c.expect("material.revert", `{`+which+`}`, `"edited":false`)
		c.expect("material.undo", `{`+which+`}`, `"clashes"`)
		c.expect("material.settle", `{`+which+`, "keep": "`+keep+`"}`, `"edited":true`)
		c.expect("material.save", `{`+which+`}`, `"unsaved":false`)
		contains(t, c.file(copper), "["+want+",", "EnableAlphaCut")
	}
}

func TestAHalfWrittenFileIsNotSavedOver(t *testing.T) {
	c := connect(t)
	whole := c.file(copper)
	c.expect("material.edit", `{"file": "`+copper+`", `+glow+`}`, `"edited":true`)
	must(t, os.WriteFile(filepath.Join(c.in, copper), []byte(whole[:40]), 0o666))
	c.expect("material.save", `{"file": "`+copper+`"}`, "-32001")
	must(t, os.WriteFile(filepath.Join(c.in, copper), []byte(whole+"\n"), 0o666))
	c.expect("material.save", `{"file": "`+copper+`"}`, `"unsaved":false`, "[7,7,7,7]")
}

func TestAnEditOutlivesItsFile(t *testing.T) {
	c := connect(t)
	id := c.result("material.edit", json.RawMessage(`{"file": "`+copper+`", `+glow+`}`))["id"]
	const moved = "materials/bronze.mat"
	must(t, os.Rename(filepath.Join(c.in, copper), filepath.Join(c.in, moved)))
	c.result("project.build", object{})
	c.expect("material.resolve", fmt.Sprintf(`{"id": %q}`, id), `"file":"`+moved, `"edited":true`)
	must(t, os.Remove(filepath.Join(c.in, moved)))
	c.result("project.build", object{})
	c.expect("materials.list", "{}", fmt.Sprintf(`"name":"bronze","nodes":[],"edited":true,"id":%q,"gone":true`, id))
	c.expect("material.save", `{"file": "`+moved+`"}`, `"unsaved":false`)
	contains(t, compact(c.file(moved)), "[7,7,7,7]", "0.95")
}

func TestEditsOutliveTheServer(t *testing.T) {
	c := connect(t)
	restart := func() {
		c.stop()
		c = connectTo(t, serverOf(t, c.in), c.in)
	}
	writeScene(t, c.in, "a:red b:blue")
	c.expect("material.edit", `{"file": "`+stage+`", "index": 1, `+glow+`}`, `"edited":true`)
	c.expect("material.edit", `{"file": "`+copper+`", `+glow+`}`, `"edited":true`)
	restart()
	writeScene(t, c.in, "b:blue")
	must(t, os.Remove(filepath.Join(c.in, copper)))
	c.expect("material.resolve", `{"file": "`+stage+`"}`, `"edited":false`)
	c.expect("material.offers", "{}", `[{"file":"game/stage.scn","name":"blue"},{"file":"materials/copper.mat","name":"copper"}]`)
	c.expect("material.recover", "{}", `"edited":true`)
	c.expect("material.save", `{"file": "`+stage+`"}`, "[7,7,7,7]")
	c.expect("material.resolve", `{"file": "`+copper+`"}`, "[7,7,7,7]", `"gone":true`)
	restart()
	c.expect("material.offers", "{}", `"result":[{"file":"materials/copper.mat","name":"copper"}]`)
	c.expect("material.recover", `{"discard": true}`, `"result"`)
	restart()
	c.expect("material.offers", "{}", `"result":[]`)
}

func TestWhatCannotBeSavedIsRefused(t *testing.T) {
	c := connect(t)
	c.expect("material.edit", `{"file": "`+copper+`", "values": {"uSelfColor": [1e40, 0, 0, 0]}}`, "must be finite")
	c.expect("material.create", `{"material": "materials/ .mat", "program": "shaders/lit.hps"}`, "needs a name")
	before := c.file(copper)
	must(t, os.Chmod(filepath.Join(c.in, copper), 0o444))
	c.expect("material.edit", `{"file": "`+copper+`", `+glow+`}`, `"edited":true`)
	c.expect("material.save", `{"file": "`+copper+`"}`, "read-only")
	if c.file(copper) != before {
		t.Error("the file was replaced")
	}
}
