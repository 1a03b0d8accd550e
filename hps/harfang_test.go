package hps_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/hpsc/hpsc/hps"
)

func messagesOf(source string) string {
	programs, diags := hps.Parse("a.hps", []byte(source), hps.Options{})
	for _, p := range programs {
		diags = append(diags, p.CheckHarfang()...)
	}
	return fmt.Sprint(diags)
}

func TestSimpleAxesAreTested(t *testing.T) {
	p := load(t, `{"intervals": [{"name": "Wet", "type": "bool", "default": true}, {"name": "taps", "type": "int", "values": [4, -1, 2], "default": 2}]}`)[0]
	equal(t, []int{p.Variants(), p.Axes[0].Default, p.Axes[1].Default}, []int{6, 1, 2})
	for condition, want := range map[string]string{
		"Wet": "010101", "!Wet": "101010", "Wet == false": "101010", "taps == -1": "001100", "taps > 1": "110011", "taps <= 3 && Wet": "000101",
	} {
		got := ""
		for variant := range p.Variants() {
			holds, err := p.Variant(variant).Test(condition)
			got += map[bool]string{false: "0", true: "1"}[holds && err == nil]
		}
		equal(t, condition+": "+got, condition+": "+want)
	}
}

func TestMistakesAreNamed(t *testing.T) {
	const taps = `"intervals": [{"name": "taps", "type": "int", "values": [1, 2]}]`
	for source, want := range map[string]string{
		`{"features": ["Dissolve"]}`:                                                     `write "intervals": [{"name": "Dissolve", "type": "bool"}], and test it with ##if Dissolve`,
		`{"intervals": [{"name": "n", "type": "int", "values": [1, 1]}]}`:                "n already has a value 1",
		`{"intervals": [{"name": "n", "type": "int", "values": [1.5]}]}`:                 "must be an integer",
		`{"intervals": [{"name": "n", "type": "int", "values": [1, 2], "default": 0}]}`:  "n has no value 0, only 1, 2",
		`{"intervals": [{"name": "n", "type": "bool", "ranges": ["a"]}]}`:                "a bool has no ranges",
		`{` + taps + `, "rules": [{"if": "taps == 3", "then": []}]}`:                     "taps has no value 3, only 1, 2",
		`{"state": {"z_write": false, "stencil": true}}`:                                 "a.hps:1:30: warning: HARFANG draws with no stencil",
		`{"rules": [{"if": "stage == depth", "then": {"state": {"cull_mode": "ccw"}}}]}`: "a.hps:1:56: warning: HARFANG draws all stages with the state of the stage basic, so cull_mode",
	} {
		if got := messagesOf(source); !strings.Contains(got, want) {
			t.Errorf("%s gives %s", source, got)
		}
	}
}

func TestHarfangDrawsWithTheStateOfTheLightPass(t *testing.T) {
	p := load(t, `{"state": {"stencil": true}, "rules": [{"if": "stage == 0", "then": {"state": {"z_write": false}}}]}`)[0]
	equal(t, p.Variant(0).DrawnState(hps.MaterialState{}), load(t, `{}`)[0].Variant(0).State(hps.MaterialState{}))

	// A pipeline file's defaults are not the engine's, and must not reach its materials.
	pipeline, _ := hps.ParsePipeline("p.json", []byte(`{"name": "forward", "stages": [{}]}`))
	programs, _ := hps.Parse("a.hps", []byte(`{}`), hps.Options{Pipeline: pipeline})
	state := programs[0].Variant(0).DrawnState(hps.MaterialState{})
	equal(t, []any{state.ZFunc, state.CullMode, programs[0].ShapesMaterials()}, []any{"less", "cw", false})
	if got := fmt.Sprint(pipeline.CheckDefaults()); !strings.Contains(got, `"state": {"z_func": "less", "cull_mode": "cw"}`) {
		t.Error(got)
	}
	equal(t, len(hps.Forward().CheckDefaults()), 0)
}

func TestBakedNamesAreShortAndDistinctOnWindows(t *testing.T) {
	long := strings.Repeat("long", 20)
	c := load(t, `{"features": ["OptionalSkinning"], "intervals": [`+quality+`, {"name": "`+long+`", "type": "bool"}],
		"polymorphics": [{"name": "Get", "atoms": ["None", "Rim", "RIM"]}]}`)[0].Combinations()
	equal(t, []string{c.Path("s/a.hps", 0), c.Path("s/a.hps", 2)}, []string{"s/a.hps", "s/a@quality-high.hps"})
	names := map[string]bool{}
	for n := range c.Len() {
		name := c.Path("a.hps", n)
		names[strings.ToLower(name)] = true
		if len(name) > len("a@.hps")+64 || strings.ContainsAny(name, `<>:"/\|?* `) {
			t.Error(name)
		}
	}
	equal(t, len(names), 18)
}

func TestABakedDefinitionHasTheRulesUniforms(t *testing.T) {
	p := load(t, `{"features": ["OptionalSkinning"], "intervals": [{"name": "Wet", "type": "bool"}], "rules": [
		{"if": "Wet", "then": {"uniforms": [{"name": "uDrops", "type": "Sampler", "channel": 3, "value": "drops.png"}]}},
		{"if": "OptionalSkinning", "then": {"uniforms": [{"name": "uBend", "type": "Vec4", "value": [1, 2, 3, 4]}]}}]}`)[0]
	const bend = `{"name":"uBend","type":"Vec4","value":[1,2,3,4]}`
	equal(t, string(p.BakedDefinition(1)), `{"features": ["OptionalSkinning"], "uniforms": [{"channel":3,"name":"uDrops","type":"Sampler","value":"drops.png"},`+bend+`]}`)
	if own := string(p.BakedDefinition(0)); !strings.HasSuffix(own, `"uniforms": [`+bend+`]}`) {
		t.Error(own)
	}
}
