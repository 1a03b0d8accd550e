package hps_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
)

const quality = `{"name": "quality", "type": "int", "ranges": ["low<1", "medium<3", "high"]}`

// load expects no error.
func load(t testing.TB, source string, assumes ...hps.Assume) []*hps.Program {
	t.Helper()
	programs, diags := hps.Parse("dir/test.hps", []byte(source), hps.Options{Assumes: assumes})
	if diag.HasErrors(diags) {
		t.Fatal(diags)
	}
	return programs
}

func equal[T any](t *testing.T, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("-want +got:\n%s", diff)
	}
}

func spell(defines []hps.Define) string {
	var words []string
	for _, d := range defines {
		words = append(words, d.Name+"="+d.Value)
	}
	return strings.Join(words, " ")
}

func Example() {
	pipeline, _ := hps.ParsePipeline("simple.json", []byte(`{"name": "simple", "stages": [{"name": "shadow", "defines": ["SHADOW=1"]}, {"name": "light"}]}`))
	programs, _ := hps.Parse("tinted.hps", []byte(`{"features": ["OptionalDiffuseMap"]}`), hps.Options{Pipeline: pipeline})
	p := programs[0]
	for slot := range p.Slots() {
		variant, stage := slot/len(pipeline.Stages), slot%len(pipeline.Stages)
		fmt.Println(p.OutputName(variant, stage), p.Variant(variant).Defines(stage))
	}
	// Output:
	// tinted_var-0_pipe-simple-cfg-0 [{SHADOW 1} {USE_DIFFUSE_MAP 0} {AMBIENT_UV_CHANNEL 1}]
	// tinted_var-0_pipe-simple-cfg-1 [{USE_DIFFUSE_MAP 0} {AMBIENT_UV_CHANNEL 1}]
	// tinted_var-1_pipe-simple-cfg-0 [{SHADOW 1} {USE_DIFFUSE_MAP 1} {AMBIENT_UV_CHANNEL 1}]
	// tinted_var-1_pipe-simple-cfg-1 [{USE_DIFFUSE_MAP 1} {AMBIENT_UV_CHANNEL 1}]
}

func TestFeaturesAreDigitsInFileOrder(t *testing.T) {
	source := `{"features": ["OptionalSkinning", "_OptionalSelfMap", "AmbientUV1", "OptionalSkinning"], "Features": ["OptionalAlphaCut"]}`
	programs, diags := hps.Parse("a.hps", []byte(source), hps.Options{Defines: []hps.Define{{Name: "OWN", Value: "2"}}})
	equal(t, len(diags), 3)
	equal(t, programs[0].Variants(), 8)
	equal(t, spell(programs[0].Variant(3).Defines(9)), "OWN=2 DEPTH_ONLY=1 ENABLE_SKINNING=1 AMBIENT_UV_CHANNEL=1 ENABLE_SKINNING=0")
	equal(t, spell(programs[0].Variant(4).Defines(9)), "OWN=2 DEPTH_ONLY=1 ENABLE_SKINNING=0 AMBIENT_UV_CHANNEL=0 ENABLE_SKINNING=1")
}

func TestForwardPipeline(t *testing.T) {
	var got []string
	short := strings.NewReplacer("FORWARD_PIPELINE", "F", "=1", "", "_SHADOWS", "", "SLOT", "S")
	for _, stage := range hps.Forward().Stages {
		got = append(got, strings.Join(slices.Sorted(strings.FieldsSeq(short.Replace(spell(stage.Defines)))), " "))
	}
	equal(t, got, []string{"F F_AAA F_AAA_PREPASS", "F", "F S0", "F S1", "F S0 S1", "F F_AAA", "F F_AAA S0", "F F_AAA S1", "F F_AAA S0 S1", "DEPTH_ONLY"})
}

func TestUniforms(t *testing.T) {
	p := load(t, `{"uniforms": [{"name": "a", "type": "Color", "value": [1, 0.5, 0, 1]}, {"name": "b", "type": "Vec4"},
		{"name": "c", "type": "Sampler", "channel": 3, "value": "t.png"}, {"name": "dropped", "type": "Sampler"}]}`)[0]
	equal(t, p.Variants(), 1)
	equal(t, p.Uniforms, []hps.Uniform{
		{Name: "a", Type: hps.Color, Value: []float64{1, 0.5, 0, 1}}, {Name: "b", Type: hps.Vec4}, {Name: "c", Type: hps.Sampler, Channel: 3, Texture: "t.png"},
	})
}

func TestDefinitionIsStrictJSON(t *testing.T) {
	p := load(t, "\xef\xbb\xbf{\"features\": [\"DiffuseUV1\",]} // c")[0]
	equal(t, string(p.Definition()), `{"features": ["DiffuseUV1" ]}`)
}

// problems holds files, each with part of the one diagnostic that it gives, which is on its last line.
var problems = [][2]string{
	{`[]`, "error: the file must be an object"},
	{"{\n\"featurs\": []}", `warning: unknown key "featurs" is ignored; did you mean "features"?`},
	{"{\"features\": [\n\"OptionalNormlMap\"]}", `did you mean "OptionalNormalMap"?`},
	{`{"features": "OptionalSkinning"}`, "error: \"features\" must be an array"},
	{`{"uniforms": [{"name": "a", "type": "Colour"}]}`, `did you mean "Color"?`},
	{`{"uniforms": [{"type": "Vec4"}]}`, `error: the key "name" is missing`},
	{`{"uniforms": [{"name": "a", "type": "Sampler"}]}`, `warning: the sampler a is ignored`},
	{`{"uniforms": [{"name": "a", "type": "Sampler", "channel": 16}]}`, `error: a channel must be`},
	{`{"uniforms": [{"name": "a", "type": "Vec4", "value": [1, 2, 3, "4"]}]}`, `error: a uniform's value must hold numbers`},
	{`{"uniforms": [{"name": "a", "type": "Vec4", "value": [1, 2]}]}`, `warning: the value has 2 numbers`},
	{`{"shaders": ["a", "a"]}`, "error: two programs have the output name a"},
	{`{"shaders": ["../a"]}`, "error: \"../a\" cannot be the name"},
	{`{"intervals": [{"name": "q", "type": "integer", "ranges": ["a"]}]}`, `did you mean "int"?`},
	{`{"intervals": [{"name": "q", "type": "int", "scope": "globl", "ranges": ["a"]}]}`, `did you mean "global"?`},
	{`{"intervals": [{"name": "q", "type": "int"}]}`, `error: q needs at least one range`},
	{`{"intervals": [{"name": "q", "type": "texture", "ranges": ["a"]}]}`, `error: a texture has no ranges`},
	{`{"polymorphics": [{"name": "P", "atoms": []}]}`, `error: P needs at least one`},
	{`{"rules": [{"then": []}]}`, `error: "then" needs an "if"`},
	{`{"rules": [{"defines": {"A B": 1}}]}`, `error: "A B" is not a name`},
	{`{"state": {"blend_scr": "sa"}}`, `error: unknown state key "blend_scr"; did you mean "blend_src"?`},
	{`{"state": {"z_func": "lesequal"}}`, `did you mean "lessequal"?`},
	{`{"state": {"blend_op": "sub"}}`, `error: blend_op must be one of add, min, max`},
	{`{"state": {"z_write[1]": true}}`, `error: z_write does not take a render target`},
	{`{"state": {"color_write[8]": 1}}`, `error: a render target is written as`},
	{`{"state": {"color_write": 16}}`, `error: color_write must be`},
	{`{"state": {"stencil_ref": 1.5}}`, `error: stencil_ref must be an integer`},
	{`{"state": {"view_instances": 5}}`, `error: view_instances must be one of 1, 2, 3, 4`},
}

// meanings holds problems that no schema can see.
var meanings = [][2]string{
	{`{"intervals": [{"name": "q", "type": "int", "ranges": ["a<2", "b<2", "c"]}]}`, "error: the bounds must rise"},
	{`{"intervals": [{"name": "q", "type": "int", "ranges": ["a<2", "b<3"]}]}`, "error: the last range has no bound"},
	{`{"intervals": [{"name": "q", "type": "int", "ranges": ["a", "b"]}]}`, "error: every range but the last needs a bound"},
	{`{"intervals": [` + quality + `, ` + quality + `]}`, "error: the name quality is taken"},
	{`{"intervals": [` + quality + "],\n" + `"rules": [{"if": "quality == hihg"}]}`, `error: quality has no range hihg, only low, medium, high; did you mean "high"?`},
	{`{"intervals": [` + quality + `], "rules": [{"if": "quality == 2"}]}`, "never with a number"},
	{`{"intervals": [` + quality + `], "rules": [{"if": "(quality == low"}]}`, `error: the condition lacks a ")"`},
	{`{"intervals": [` + quality + `], "rules": [{"assume": {"qualty": 1}}]}`, `did you mean "quality"?`},
	{`{"intervals": [` + quality + `], "rules": [{"if": "quality < high", "then": [{"bools": {"b": true}}]},` + "\n" + `{"if": "b", "then": []}]}`, "variant 2 of test lacks it, where quality=high"},
	{`{"rules": [{"if": "nobody"}]}`, "error: nobody is not a bool"},
	{`{"rules": [{"if": "shader == tset"}]}`, `warning: this file has no shader tset; did you mean "test"?`},
	{`{"state": {"blend_op": "min"}}`, "warning: blend_op has no effect unless blend_src and blend_dst are both set"},
	{`{"state": {"blend_src": "sa"}}`, "warning: blend_src has no effect"},
	{`{"state": {"blend_src": "sa", "blend_dst": "isa", "blend_aop": "max"}}`, "warning: blend_aop has no effect unless blend_asrc and blend_adst"},
	{`{"state": {"blend_src": "one", "blend_dst": "sc1"}}`, "warning: bgfx cannot express dual-source blending"},
	{`{"state": {"color_write[1]": "r"}}`, "warning: bgfx cannot express a color_write that differs"},
	{`{"state": {"view_instances": 2}}`, "warning: bgfx cannot express view instancing"},
	{`{"state": {"blend_src[3]": "one", "blend_dst[3]": "one", "blend_op[3]": "max"}}`, "warning: bgfx cannot express the operation max on target 3"},
	{`{"state": {"blend_src[5]": "one", "blend_dst[5]": "one"}}`, "warning: bgfx cannot express blending of its own for a target above 3"},
}

func TestProblems(t *testing.T) {
	for _, c := range slices.Concat(problems, meanings) {
		programs, diags := hps.Parse("test.hps", []byte(c[0]), hps.Options{})
		if len(diags) != 1 || !strings.Contains(diags[0].Error(), c[1]) || diags[0].Line != 1+strings.Count(c[0], "\n") || (programs == nil) != diag.HasErrors(diags) {
			t.Errorf("%s\n got %v\nwant %s", c[0], diags, c[1])
		}
	}
}

func TestTooManyOutputsNamesTheAxes(t *testing.T) {
	var names []string
	for _, f := range hps.Features() {
		names = append(names, `"`+f.Name+`"`)
	}
	all := `"features": [` + strings.Join(names, ",") + `]`
	equal(t, load(t, "{"+all+"}")[0].Slots(), 655_360)
	wide := `{` + all + `, "intervals": [{"name": "wide", "type": "int", "ranges": ["a<1", "b<2", "c<3", "d"]}]}`
	if _, diags := hps.Parse("a.hps", []byte(wide), hps.Options{}); len(diags) != 1 || !strings.Contains(diags[0].Message, "5242880 outputs") || !strings.Contains(diags[0].Message, "2 (OptionalAlphaCut) x 4 (wide)") {
		t.Error(diags)
	}
	equal(t, load(t, wide, hps.Assume{Name: "wide", Value: "b"})[0].Variants(), 65536)
}

func FuzzParse(f *testing.F) {
	for _, c := range slices.Concat(problems, meanings) {
		f.Add([]byte(c[0]))
	}
	f.Add([]byte(everything))
	f.Fuzz(func(t *testing.T, data []byte) {
		hps.ParsePipeline("f.json", data)
		programs, diags := hps.Parse("f.hps", data, hps.Options{})
		if (len(programs) == 0) != diag.HasErrors(diags) {
			t.Fatal("there must be programs or errors:", diags)
		}
		for _, p := range programs {
			d := p.Describe()
			if again, err := d.Program(); err != nil || again.Variants() != p.Variants() {
				t.Fatal("the description does not load:", err)
			}
			p.Variant(p.Variants() - 1).State(hps.MaterialState{})
		}
	})
}
