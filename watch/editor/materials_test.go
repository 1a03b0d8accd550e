package editor_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func (c *client) result(method string, params any) (result object) {
	c.Helper()
	data, err := json.Marshal(params)
	must(c, err)
	c.send(request(1, method, string(data)))
	var answer struct{ Result, Error object }
	if must(c, json.Unmarshal([]byte(c.answer()), &answer)); answer.Error != nil {
		c.Fatal(method, answer.Error)
	}
	return answer.Result
}

func (c *client) file(name string) string {
	c.Helper()
	data, err := os.ReadFile(filepath.Join(c.in, name))
	must(c, err)
	return string(data)
}

func TestABatchTakesEffectInOrder(t *testing.T) {
	c := connect(t)
	for n := range 10 {
		edit := request(1, "material.edit", fmt.Sprintf(`{"material": "materials/copper.mat", "values": {"uSelfColor": [%d, 7, 7, 7]}}`, n))
		c.send("[" + edit + "," + request(2, "material.save", `{"material": "materials/copper.mat"}`) + ", 5]")
		contains(t, c.answer(), `"id":2,"result"`, "-32600")
		contains(t, compact(c.file("materials/copper.mat")), fmt.Sprintf("[%d,7,7,7]", n))
	}
}

func TestRevertAndUndoSpareTheNeighbours(t *testing.T) {
	c := connect(t)
	at := func(index int) object { return object{"file": "game/stage.scn", "index": index} }
	for index := range 2 {
		c.result("material.edit", object{"file": "game/stage.scn", "index": index, "values": object{"uSelfColor": []int{index, 7, 7, 7}}})
	}
	// Someone else changes the file meanwhile.
	replaceIn(t, filepath.Join(c.in, "game/stage.scn"), "0.35", "0.25")
	if reverted := c.result("material.revert", at(0)); reverted["edited"] != false || reverted["unsaved"] != true {
		t.Error(reverted)
	}
	c.result("material.undo", at(1))
	c.result("material.redo", at(1))
	c.result("material.save", at(1))
	if saved := c.file("game/stage.scn"); strings.Count(saved, "uSelfColor") != 1 {
		t.Error(saved)
	} else {
		contains(t, compact(saved), "[1,7,7,7]", "0.25")
	}
}

func TestAnAnswerCanBeSentBack(t *testing.T) {
	c := connect(t)
	for _, file := range []string{"materials/tiles.mat", "materials/toon.mat", "materials/room.scn"} {
		answer := c.result("material.resolve", object{"file": file})
		if again := c.result("material.edit", answer); again["edited"] != false {
			t.Errorf("%s has changed: %v", file, again)
		}
		answer["state"].(object)["cull_mode"] = "ccw"
		answer["material_state"].(object)["blend_mode"] = "screen"
		answer["flags"] = []string{"EnableAlphaCut"}
		c.result("material.save", object{"file": c.result("material.edit", answer)["file"]})
		contains(t, c.file(file), `"face_culling": "ccw"`, `"blend_mode": "screen"`, `"EnableAlphaCut"`)
	}
}

func TestCreateOverwritesNothingAndStaysInside(t *testing.T) {
	c := connect(t)
	before := c.file("materials/tiles.mat")
	for name, want := range map[string]string{"materials/tiles.mat": "-32002", "../outside/new.mat": "outside the project", "a.hps": "new .mat file", "deep/er/a.mat": `"name":"a"`} {
		c.expect("material.create", fmt.Sprintf(`{"material": %q, "program": "shaders/lit.hps"}`, name), want)
	}
	c.expect("material.create", `{"material": "b.mat", "program": "shaders/lti.hps"}`, "did you mean")
	c.expect("materials.list", "{}", "deep/er/a.mat")
	if c.file("materials/tiles.mat") != before {
		t.Error("the material was overwritten")
	}
}

func TestAUniformSaysWhetherItIsRead(t *testing.T) {
	c := connect(t)
	const colour = `"name":"uBaseOpacityColor","type":"vec4","value":[0.8,0.35,0.15,1],"channel":0,"from":"program","read":`
	c.expect("material.resolve", `{"material": {"program": "shaders/lit.hps"}}`, colour+"true")
	c.expect("material.edit", `{"material": {"program": "shaders/lit.hps"}, "textures": {"uBaseOpacityMap": {"path": "a.png"}}}`, colour+"false")
}

func compact(text string) string { return strings.Join(strings.Fields(text), "") }
