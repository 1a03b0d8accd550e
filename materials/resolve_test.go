package materials_test

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"testing/fstest"

	json "github.com/goccy/go-json"
	"github.com/google/go-cmp/cmp"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/materials"
)

func program(t testing.TB, source string, assumes ...hps.Assume) *hps.Program {
	t.Helper()
	programs, diags := hps.Parse("lit.hps", []byte(source), hps.Options{Assumes: assumes})
	if diag.HasErrors(diags) {
		t.Fatal(diags)
	}
	return programs[0]
}

func material(t testing.TB, source string) *materials.Material {
	t.Helper()
	f, diags := materials.Parse("m.mat", []byte(source))
	if f == nil {
		t.Fatal(diags)
	}
	return f.Materials[0]
}

func Example() {
	programs, _ := hps.Parse("lit.hps", []byte(`{"features": ["OptionalSkinning", "OptionalNormalMap"]}`), hps.Options{})
	file, _ := materials.Parse("wall.mat", []byte(`{"program": "lit.hps"}`))
	wall := file.Materials[0]

	_ = wall.Apply(materials.Edit{Textures: map[string]*materials.TextureEdit{"uNormalMap": {Path: "bricks.png"}}})
	resolved, _ := wall.Resolve(programs[0])
	data, _ := file.Bytes()
	fmt.Printf("variant %d, state %#016x\n%s\n", resolved.Variant, resolved.State.BgfxState, data)
	// Output:
	// variant 2, state 0x010000500000001f
	// {"program": "lit.hps", "textures": [{"name":"uNormalMap","path":"bricks.png","stage":2}]}
}

// The materials are made up, and the answers are those that HARFANG 3.2.7 computed for them.
func TestAgreesWithTheEngine(t *testing.T) {
	data, err := os.ReadFile("testdata/material-variants.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	cases := 0
	for line := range strings.Lines(string(data)) {
		var c struct {
			Features, Material json.RawMessage
			State              hps.Word64
			Variant            int
		}
		if err := json.Unmarshal([]byte(line), &c); err != nil {
			t.Fatal(err)
		}
		cases++
		got, diags := material(t, string(c.Material)).Resolve(program(t, `{"features": `+string(c.Features)+`}`))
		if got.Variant != c.Variant || got.State.BgfxState != c.State || diags != nil {
			t.Errorf("line %d: variant %d, state %#x; want %d, %#x", cases, got.Variant, got.State.BgfxState, c.Variant, c.State)
		}
	}
	if cases != 120 {
		t.Errorf("%d cases", cases)
	}
}

func TestEffectiveUniforms(t *testing.T) {
	p := program(t, `{"uniforms": [{"name": "a", "type": "Vec4", "value": [1, 1, 1, 1]}, {"name": "uSelfColor", "type": "Color", "value": [2, 2, 2, 2]},
		{"name": "uDiffuseColor", "type": "Color"}, {"name": "t", "type": "Sampler", "channel": 3, "value": "default.png"},
		{"name": "u", "type": "Sampler", "channel": 4, "value": "default.png"}]}`)
	got := map[string]string{}
	for _, u := range material(t, `{"program": "lit.hps", "values": [{"name": "a", "type": "vec4", "value": [5, 6, 7, 8]}], "textures": [{"name": "t", "stage": 3}]}`).Uniforms(p, 0) {
		got[u.Name] = fmt.Sprint(u.From, u.Value, u.Texture)
	}
	if diff := cmp.Diff(map[string]string{
		"a": "material[5 6 7 8]", "uSelfColor": "program[2 2 2 2]", "t": "material[]", "u": "program[]default.png", "uDiffuseColor": "fallback[0.75 0.75 0.75 0.1]",
		"uBaseOpacityColor": "fallback[0.75 0.75 0.75 1]", "uOcclusionRoughnessMetalnessColor": "fallback[1 0.5 0.1 1]", "uSpecularColor": "fallback[0.75 0.75 0.75 0.25]",
	}, got); diff != "" {
		t.Error(diff)
	}
}

func expectDiagnostics(t *testing.T, diags []diag.Diagnostic, want ...string) {
	t.Helper()
	for i := range max(len(diags), len(want)) {
		if i >= min(len(diags), len(want)) || !strings.Contains(diags[i].Error(), want[i]) {
			t.Fatalf("got %v\nwant %q", diags, want)
		}
	}
}

func TestLint(t *testing.T) {
	assets := fstest.MapFS{"maps/a.png": {}}
	m := material(t, `{"program": "lit.hps", "textures": [
		{"name": "uDiffuseMap", "stage": 0, "path": "maps\\a.png"},
		{"name": "uSelfMap", "stage": 0, "path": "gone.png"}, {"name": "uLightMap", "stage": 0, "path": ""}],
		"flags": ["EnableSkinning"], "bindings": {"nothing": 1}}`)
	expectDiagnostics(t, m.Lint(program(t, `{"features": ["OptionalDiffuseMap"]}`), nil, assets),
		":3:3: warning: the texture gone.png is missing", "uDiffuseMap and uSelfMap are both on channel 0",
		"no feature or uniform for the texture uSelfMap", ":4:13: warning: lit.hps has no feature for the flag EnableSkinning", "no interval or polymorphic nothing")
	expectDiagnostics(t, material(t, `{"program": "lti.hps"}`).Lint(nil, []string{"lit.hps"}, assets), `the program lti.hps is missing; did you mean "lit.hps"?`)
}

var badFiles = [][3]string{
	{"a.scn", "HGFF\x00\x01", "warning: the materials of this cooked, binary file cannot be read: at byte 5, it is not a scene"},
	{"a.mat", `{"program": "x", "Flags": []}`, `:1:18: warning: unknown key "Flags" is ignored; did you mean "flags"?`},
	{"a.mat", "{\"program\": \"x\",\n\"textures\": [{\"name\": \"t\"}]}", `:2:14: error: the key "stage" is missing`},
	{"a.mat", `{"program": "x", "write_z": "no"}`, "error: write_z must be true or false"},
	{"a.mat", `{"program": "x", "blend_mode": "alhpa"}`, `warning: the engine takes this for add`},
	{"a.mat", `{"program": "x", "flags": ["EnableSkining"]}`, `did you mean "EnableSkinning"?`},
	{"a.scn", `{"objects": [{"materials": [7]}]}`, "error: a material must be an object"},
}

func TestBadFiles(t *testing.T) {
	for _, c := range badFiles {
		_, diags := materials.Parse(c[0], []byte(c[1]))
		expectDiagnostics(t, diags, c[2])
	}
}
