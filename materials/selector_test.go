package materials_test

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/materials"
)

// The strides are 1, 2, 6, 12, 24 and 48.
const language = `{"features": ["OptionalSkinning"], "intervals": [
	{"name": "quality", "type": "int", "default": 1, "ranges": ["low<1", "medium<3", "high"]},
	{"name": "wet", "type": "float", "scope": "dynamic", "ranges": ["no<0.5", "yes"]},
	{"name": "fog", "type": "texture", "scope": "global"},
	{"name": "detail", "type": "texture"}],
	"polymorphics": [{"name": "P", "atoms": ["None", "A", "B"]}]}`

func TestBindings(t *testing.T) {
	p := program(t, language)
	for rest, want := range map[string]int{
		``: 2, `, "bindings": {"quality": 0}`: 0, `, "bindings": {"quality": "high", "P": "B"}`: 100, `, "bindings": {"wet": 0.7}`: 8,
		`, "textures": [{"name": "detail", "stage": 1, "path": "d.png"}, {"name": "fog", "stage": 2, "path": "only the caller has a global"}]`: 26,
	} {
		if got, diags := material(t, `{"program": "lit.hps"`+rest+`}`).Resolve(p); got.Variant != want || diags != nil {
			t.Errorf("%s: variant %d, want %d; %v", rest, got.Variant, want, diags)
		}
	}
	_, diags := material(t, "{\"program\": \"lit.hps\",\n\"bindings\": {\"quality\": \"hihg\"}}").Resolve(p)
	expectDiagnostics(t, diags, `:2:25: error: quality has no value "hihg", only low, medium, high; did you mean "high"?`)
}

func bind(t testing.TB, p *hps.Program) (s *materials.Selector, wet, fog *materials.Variable) {
	t.Helper()
	var globals materials.Globals
	s, err := material(t, `{"program": "lit.hps", "flags": ["EnableSkinning"]}`).Bind(p, &globals)
	if err == nil {
		wet, err = s.Variable("wet")
	}
	if err != nil {
		t.Fatal(err)
	}
	return s, wet, globals.Variable("fog")
}

func TestSelectionPerDraw(t *testing.T) {
	s, wet, fog := bind(t, program(t, language))
	got := []int{s.Variant()}
	for _, step := range []func() error{func() error { return wet.Set(0.5) }, func() error { return fog.Set(1) }, func() error { return wet.Set(0.4) }} {
		if err := step(); err != nil {
			t.Fatal(err)
		}
		got = append(got, s.Variant())
	}
	if fmt.Sprint(got) != "[3 9 21 15]" || testing.AllocsPerRun(10, func() { _, _ = wet.Set(1), s.Variant() }) != 0 {
		t.Errorf("variants %v, or selection allocates", got)
	}
	if _, err := s.Variable("quality"); err == nil {
		t.Error("a static variable can be set")
	}
}

func TestSettingAnAssumedVariableSaysWhereItWasAssumed(t *testing.T) {
	p := program(t, language, hps.Assume{Name: "wet", Value: "no", Where: "low.blk:3"}, hps.Assume{Name: "fog", Value: "1", Where: "low.blk:4"}, hps.Assume{Name: "P", Value: "A", Where: "low.blk:5"})
	_, wet, fog := bind(t, p)
	if err := errors.Join(wet.Set(0.1), fog.Set(1)); err != nil {
		t.Error(err)
	}
	_, bound := material(t, `{"program": "lit.hps", "bindings": {"P": "B"}}`).Bind(p, nil)
	for i, err := range []error{wet.Set(1), fog.Set(0), bound} {
		if err == nil || !strings.HasSuffix(err.Error(), fmt.Sprintf("at low.blk:%d", 3+i)) {
			t.Errorf("%d: %v", i, err)
		}
	}
}

// The fixture was written by the first release, and must open in every later one.
func ExampleParseManifest() {
	data, _ := os.ReadFile("testdata/manifest-v1.json")
	programs, _ := materials.ParseManifest(data)
	file, _ := materials.Parse("pane.mat", []byte(`{"program": "language/glass.hps", "bindings": {"quality": "high"}}`))
	pane, glass := file.Materials[0], programs["language/glass.hps"]

	var globals materials.Globals
	selector, _ := pane.Bind(glass, &globals)
	fmt.Println(glass.OutputName(selector.Variant(), 1))
	_ = globals.Variable("uFogMap").Set(1)
	fmt.Printf("%s %#x\n", glass.OutputName(selector.Variant(), 1), pane.State(glass, selector.Variant()).BgfxState)

	_, err := pane.Bind(programs["language/frame.hps"], &globals)
	fmt.Println(len(programs), err, programs["language/frame.hps"].Axes[2].Assumed.Where)
	// Output:
	// glass_var-4_pipe-forward-cfg-1
	// glass_var-16_pipe-forward-cfg-1 0x10000000656501f
	// 5 <nil> window.hps:12
}

func BenchmarkSelect(b *testing.B) {
	s, wet, fog := bind(b, program(b, language))
	if err := errors.Join(wet.Set(0.7), fog.Set(1)); err != nil {
		b.Fatal(err)
	}
	b.ReportAllocs()
	for b.Loop() {
		s.Variant()
	}
}
