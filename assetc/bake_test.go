package assetc_test

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/driver"
	"github.com/hpsc/hpsc/materials"
)

const (
	glowDefinition = `{"features": ["OptionalSkinning"], "intervals": [{"name": "Glow", "type": "bool"}, {"name": "taps", "type": "int", "values": [1, 3]}],
		"rules": [{"if": "Glow", "then": {"state": {"blend_src": "sa", "blend_dst": "isa"}}}]}`
	glowSource   = "$input vUV\nvoid main() {\nfloat w[taps];\nw[0] = vUV.x;\ngl_FragColor = vec4(w[0], float(taps), float(ENABLE_SKINNING), 1.0);\n##if Glow\ngl_FragColor.a = 0.5;\n##endif\n}\n"
	glowMaterial = `{"program": "s/t.hps", "flags": ["EnableSkinning"], "bindings": {"Glow": true, "taps": 3}}`
	glowBaked    = "s/t@Glow-true,taps-3.hps"
)

func sceneOf(material string) string {
	return `{"objects": [{"name": "box", "materials": [` + material + `]}], "nodes": [{"idx": 0, "name": "n", "components": [null, null, 0, null, null]}]}`
}

var glow = files{
	"s/t.hps": glowDefinition, "s/t_vs.sc": vertex, "s/t_fs.sc": glowSource, "s/t_varying.def": varyings,
	"a.scn": sceneOf(glowMaterial), "plain.scn": sceneOf(`{"program": "s/t.hps"}`), "m.mat": glowMaterial,
}

// glowProject has HARFANG's pipeline, for which a build bakes.
func glowProject(t *testing.T) *project {
	p := newProject(t, glow)
	p.PipelineFile = ""
	return p
}

// drawnWith returns what the engine takes from a baked file's first material.
func drawnWith(t *testing.T, name, content string) string {
	t.Helper()
	file, diags := materials.Parse(name, []byte(content))
	if file == nil {
		t.Fatal(diags)
	}
	m := file.Materials[0]
	return fmt.Sprintf("%s %x", m.Program, uint64(m.State(nil, 0).BgfxState))
}

const blended = glowBaked + " 10000500656501f"

func TestBindingsAndStateAreBaked(t *testing.T) {
	p := glowProject(t)
	out := p.outputs()
	for variant := 2; variant < 8; variant++ {
		name := []string{"", "Glow-true", "taps-3", "Glow-true,taps-3"}[variant/2]
		for _, ending := range []string{"_pipe-forward-cfg-0.vsb", "_pipe-forward-cfg-9.fsb"} {
			if own := out[fmt.Sprint("s/t_var-", variant, ending)]; own == "" || own != out[fmt.Sprint("s/t@", name, "_var-", variant%2, ending)] {
				t.Error("variant", variant, "is not baked as", name)
			}
		}
	}
	if code := inspect(t, out["s/t@taps-3_var-0_pipe-forward-cfg-1.fsb"]).Code; !strings.Contains(code, "w[3]") || !strings.Contains(code, "3.0") {
		t.Error("taps is not the constant 3 in", code)
	}
	if out[glowBaked] != `{"features": ["OptionalSkinning"], "uniforms": []}` || out["s/t.hps"] != glowDefinition {
		t.Error(out[glowBaked], out["s/t.hps"])
	}
	for name, start := range map[string]string{"a.scn": "{", "m.mat": "\x18\x00" + glowBaked} {
		if got := drawnWith(t, name, out[name]); got != blended || !strings.HasPrefix(out[name], start) {
			t.Errorf("%s is drawn with %s: %q", name, got, out[name])
		}
	}
	if _, isCopied := out["plain.scn"]; isCopied {
		t.Error("a scene that needs no baking has an output")
	}
	sameFiles(t, read(t, p.In), glow)
	if again := p.build(); again.Baked+again.Written+again.Removed > 0 || again.Outputs != 160 {
		t.Errorf("%+v", again)
	}
}

func TestAStateWithNoNameCooksTheScene(t *testing.T) {
	p := glowProject(t)
	p.edit("s/t.hps", `"blend_src": "sa"`, `"blend_src": "one"`)
	out := p.outputs()
	if got := drawnWith(t, "a.scn", out["a.scn"]); got != glowBaked+" 10000500626201f" || !strings.HasPrefix(out["a.scn"], "HGFF") {
		t.Error(got)
	}
	// A cooked source is baked too, and the program's state wins over the material's.
	write(t, p.In, files{"a.scn": strings.Replace(out["a.scn"], "\x18\x00"+glowBaked, "\x07\x00s/t.hps", 1)})
	p.edit("s/t.hps", `"blend_src": "one"`, `"blend_src": "sa"`)
	p.edit("s/t.hps", `"type": "bool"`, `"type": "bool", "default": true`)
	if got := drawnWith(t, "a.scn", p.outputs()["a.scn"]); got != "s/t@Glow-true.hps 10000500656501f" {
		t.Error(got)
	}
}

func TestBakedFilesFollowEveryEdit(t *testing.T) {
	p := glowProject(t)
	p.outputs()
	for _, edit := range [][3]string{
		{"a.scn", `"taps": 3`, `"taps": 1`}, {"s/t.hps", "[1, 3]", "[3, 1, 2]"}, {"s/t_fs.sc", "0.5", "0.25"},
		{"s/t.hps", `"type": "bool"`, `"type": "bool", "scope": "global"`}, {"a.scn", `"bindings"`, `"_unbound"`},
		{"s/t.hps", `"rules": [`, `"rules": [{"assume": {"taps": 3}},`},
	} {
		p.edit(edit[0], edit[1], edit[2])
		sameFiles(t, p.outputs(), p.clean())
	}

	// Even a build that keeps removed outputs must not leave a stale scene in front of its source.
	write(t, p.In, files{"s/t.hps": "{}", "s/t_fs.sc": small["p/flat_fs.sc"]})
	p.KeepRemoved = true
	for name := range p.outputs() {
		if !strings.HasPrefix(name, "s/") && name != "hpsc-manifest.json" {
			t.Error(name, "is still there")
		}
	}
	p.KeepRemoved = false
	if out := p.outputs(); len(out) != 22 {
		t.Error("a project with no axis of its own has", slices.Sorted(maps.Keys(out)))
	}
}

func TestWhatCannotBeBakedKeepsItsLastOutput(t *testing.T) {
	for want, edit := range map[string][3]string{
		"s/t.hps:1":                    {"s/t.hps", `"features"`, `features`},
		"a.scn:1":                      {"a.scn", `"nodes"`, `nodes`},
		"a.scn:1:1: error":             {"a.scn", glow["a.scn"], ""},
		"taps has no value 2, only 1,": {"a.scn", `"taps": 3`, `"taps": 2`},
	} {
		p := glowProject(t)
		before := p.outputs()
		p.edit(edit[0], edit[1], edit[2])
		result := p.build()
		says(t, result.Diagnostics, want)
		if after := read(t, p.Out); result.Failed == 0 || after["a.scn"] != before["a.scn"] || after[glowBaked] == "" || after["hpsc-variants.json"] == "" {
			t.Error(want, "has cost outputs")
		}
	}
}

func TestABuildWarnsOnlyOfMaterialsThatItBakes(t *testing.T) {
	p := glowProject(t)
	write(t, p.In, files{"numbers.mat": "MATLAB 5.0 MAT-file"})
	p.edit("m.mat", `"Glow"`, `"Glo"`)
	p.edit("s/t.hps", `"rules": [`, `"rules": [{"assume": {"taps": 1}},`)
	result := p.build()
	says(t, result.Diagnostics, "warning: taps cannot be 3", "warning: taps cannot be 3", `no interval or polymorphic Glo; did you mean "Glow"?`)
	if got := drawnWith(t, "a.scn", read(t, p.Out)["a.scn"]); result.Failed > 0 || !strings.HasPrefix(got, "s/t@Glow-true.hps ") {
		t.Error(got)
	}
}

func TestUsedBakesWhatMaterialsCanReach(t *testing.T) {
	p := glowProject(t)
	p.Used = true
	p.edit("s/t.hps", `"type": "bool"`, `"type": "bool", "scope": "dynamic"`)
	out := p.outputs()
	var got []string
	for name := range out {
		if stem, isFirst := strings.CutSuffix(name, "_pipe-forward-cfg-0.fsb"); isFirst && strings.Contains(name, "@") {
			got = append(got, stem)
		}
	}
	if slices.Sort(got); fmt.Sprint(got) != "[s/t@Glow-true,taps-3_var-1 s/t@Glow-true_var-0 s/t@Glow-true_var-1 s/t@taps-3_var-1]" {
		t.Error(got)
	}
	// A material with no skinning has a look only for the two combinations with one tap.
	if table := out["hpsc-variants.json"]; !strings.Contains(table, `\nrow\t0\t1\t\t\n`) {
		t.Error(table)
	}
}

func TestBakingWritesOverNoSource(t *testing.T) {
	p := glowProject(t)
	mine := sceneOf(`{"program": "another.hps"}`)
	write(t, p.Out, files{"a.scn": mine, "m.mat": glowMaterial})
	says(t, p.build().Diagnostics, "a.scn: error: this file may be a source")
	if out := read(t, p.Out); out["a.scn"] != mine || drawnWith(t, "m.mat", out["m.mat"]) != blended {
		t.Error("a source is gone, or a copy of one is not baked")
	}

	must(t, os.Remove(filepath.Join(p.Out, "a.scn")))
	write(t, p.In, files{"s/t@TAPS-3.hps": "{}", "s/t@TAPS-3_vs.sc": vertex, "s/t@TAPS-3_fs.sc": small["p/flat_fs.sc"], "s/t@TAPS-3_varying.def": varyings})
	says(t, p.build().Diagnostics, "two programs have the output name s/t@TAPS-3.hps: this one, and one that is baked from s/t.hps")
}

func TestOnlyHarfangsPipelineIsBaked(t *testing.T) {
	for name := range newProject(t, glow).outputs() {
		if !strings.HasPrefix(name, "s/t_var-") && name != "s/t.hps" && name != "hpsc-manifest.json" {
			t.Error(name)
		}
	}
}

// With the real assetc, a scene goes back and forth between being its output and ours.
func TestHarfangsAssetcCooksWhatIsBaked(t *testing.T) {
	p := glowProject(t)
	p.outputs()
	p.Harfang = realHarfang(t)
	for _, step := range []struct{ old, replacement, want string }{
		{"", "", blended},
		{`"blend_src": "sa"`, `"blend_src": "one"`, glowBaked + " 10000500626201f"},
		{`"blend_src": "one"`, `"blend_src": "sa"`, blended},
		{`"intervals": [{"name": "Glow", "type": "bool"}, {"name": "taps", "type": "int", "values": [1, 3]}]`,
			`"intervals": [{"name": "Glow", "type": "bool"}, {"name": "taps", "type": "int", "values": [3, 1]}]`, "s/t@Glow-true.hps 10000500656501f"},
	} {
		p.edit("s/t.hps", step.old, step.replacement)
		out := p.outputs()
		for _, name := range []string{"a.scn", "m.mat"} {
			if got := drawnWith(t, name, out[name]); got != step.want || !strings.HasPrefix(out["a.scn"], "HGFF") {
				t.Errorf("after %s, %s is drawn with %s", step.replacement, name, got)
			}
		}
		if again := p.rewritten(); again != nil {
			t.Error("written again:", again)
		}
	}
	write(t, p.In, files{"s/t.hps": "{}", "s/t_fs.sc": small["p/flat_fs.sc"]})
	if out := p.outputs(); out["m.mat"] != glowMaterial || drawnWith(t, "a.scn", out["a.scn"]) != "s/t.hps 10000500000001f" {
		t.Error("the files are not as assetc makes them")
	}
}

func TestCheckKnowsThePipelineAndTheMaterials(t *testing.T) {
	p := glowProject(t)
	p.edit("s/t.hps", `"rules"`, `"uniforms": [{"name": "uGrain", "type": "Sampler", "channel": 8}], "rules"`)
	p.edit("s/t_fs.sc", "void main() {", "#include <bgfx_shader.sh>\nuniform vec4 uLightDifuse[8];\nSAMPLER2D(uGrain, 8);\nvoid main() {\nvec4 x = uLightDifuse[0];")
	write(t, p.In, files{"lost.mat": `{"program": "s/tt.hps"}`})
	check := func(want ...string) {
		t.Helper()
		problems, err := driver.Check(ctx, p.Options, "GL")
		must(t, err)
		var diags []diag.Diagnostic
		for _, problem := range problems {
			diags = append(diags, problem.Diagnostic)
		}
		says(t, diags, want...)
	}
	const missing, clash = "the program s/tt.hps is missing", "uGrain is on channel 8, to which the forward pipeline then binds uIrradianceMap"
	check(missing, clash, `sets uLightDifuse, so it keeps the value of the draw before; did you mean "uLightDiffuse"?`, clash)

	p.PipelineFile = filepath.Join(p.root, "pipeline.json")
	check(missing, "the pipeline leaves its programs the default of the depth test greaterequal and the culling ccw")
	write(t, p.root, files{"pipeline.json": `{"name": "p", "stages": [{}], "state": {"z_func": "less", "cull_mode": "none"},
		"uniforms": ["uLightDifuse", {"name": "uGrain", "channel": 8}]}`})
	check(missing)
}

func TestAProgramThatIsLeftOutKeepsWhatWasBakedForIt(t *testing.T) {
	p := glowProject(t)
	before := p.outputs()
	p.edit("s/t.hps", `"features"`, "features")
	p.Exclude = []string{"s/t.hps"}
	sameFiles(t, p.outputs(), before)
}
