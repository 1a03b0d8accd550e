package hps_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
)

// everything has each kind of axis, listed in another order than that of the digits.
const everything = `{
	"polymorphics": [{"name": "GetSpecular", "atoms": ["None", "SpecularFromMap"]}],
	"intervals": [` + quality + `, {"name": "fog_tex", "type": "texture", "scope": "global"}],
	"features": ["OptionalDiffuseMap"],
	"shaders": ["solid", "glass"],
	"state": {"cull_mode": "none"},
	"rules": [
		{"if": "shader == glass && fog_tex != NULL",
		 "then": [{"bools": {"foggy": true}}, {"defines": {"TAPS": 4}}, {"state": {"blend_src": "sa", "blend_dst": "isa"}},
		          {"uniforms": [{"name": "uFog", "type": "Color"}]}],
		 "else": [{"if": "quality == high", "then": [{"defines": {"TAPS": 2}}], "else": [{"defines": {"TAPS": 1}}]}]}
	]
}`

func TestDigitsAreFeaturesThenIntervalsThenPolymorphics(t *testing.T) {
	var got [][2]int
	p := load(t, everything)[0]
	for _, a := range p.Axes {
		got = append(got, [2]int{a.Radix, a.Stride})
	}
	equal(t, got, [][2]int{{2, 1}, {3, 2}, {2, 6}, {2, 12}})
	// The variants that an unmodified engine computes have every other digit 0.
	v := p.Variant(1)
	equal(t, []string{v.Value("OptionalDiffuseMap"), v.Value("quality"), v.Value("fog_tex"), v.Value("GetSpecular")}, []string{"1", "low", "NULL", "None"})
	equal(t, []hps.Scope{p.Axes[1].Scope, p.Axes[2].Scope}, []hps.Scope{hps.Static, hps.Global})
}

func TestAValueFallsInTheFirstRangeItIsBelow(t *testing.T) {
	p := load(t, `{"intervals": [`+quality+`, {"name": "f", "type": "float", "default": 0.5, "ranges": ["a<-1.5", "b<0.5", "c"]}]}`)[0]
	for word, want := range map[string]int{"-7": 0, "0": 0, "1": 1, "2": 1, "3": 2, "99": 2, "medium": 1} {
		if got, err := p.Axes[0].ValueOf(word); got != want || err != nil {
			t.Errorf("%s is in range %d, want %d: %v", word, got, want, err)
		}
	}
	equal(t, []int{p.Axes[1].Range(-1.6), p.Axes[1].Range(-1.5), p.Axes[1].Default}, []int{0, 1, 2})
}

func TestShadersAreSeparatePrograms(t *testing.T) {
	programs := load(t, everything)
	equal(t, []string{programs[0].OutputName(3, 9), programs[1].OutputName(0, 0)}, []string{"solid_var-3_pipe-forward-cfg-9", "glass_var-0_pipe-forward-cfg-0"})
	equal(t, load(t, "{}")[0].Name, "test")
}

func TestRulesRunInOrderForEachVariant(t *testing.T) {
	programs := load(t, everything)
	last := func(p *hps.Program, variant int) string {
		defines := p.Variant(variant).Defines(1)
		return spell(defines[len(defines)-1:])
	}
	equal(t, []string{last(programs[0], 6), last(programs[0], 4), last(programs[1], 6), last(programs[1], 0)}, []string{"TAPS=1", "TAPS=2", "TAPS=4", "TAPS=1"})
	equal(t, []int{len(programs[1].Variant(6).Uniforms()), len(programs[1].Variant(0).Uniforms())}, []int{1, 0})
}

var conditions = map[string]bool{
	"quality == medium": true, "quality != medium": false, "quality < medium": false, "quality <= medium": true,
	"quality > low": true, "quality >= high": false, "fog_tex != NULL": true, "fog_tex == NULL": false,
	"shader == glass": true, "shader != glass": false, "shader == other": false, "OptionalDiffuseMap": false, "!OptionalDiffuseMap": true,
	"foggy": true, "maybe(foggy)": true, "maybe(unheard_of)": false, "maybe(quality)": false, "true": true, "false": false,
	"true || false && false": true, "(true || false) && false": false, "!(false) && !!true": true, "GetSpecular == None": true,
}

func TestConditions(t *testing.T) {
	glass := load(t, everything)[1]
	for source, want := range conditions {
		if got, err := glass.Variant(8).Test(source); got != want || err != nil {
			t.Errorf("%s = %v, %v", source, got, err)
		}
	}
	if _, err := glass.Variant(0).Test("foggy"); err == nil {
		t.Error("reading an undeclared bool must fail")
	}
	if got, err := glass.Variant(0).Test("maybe(foggy) && foggy"); got || err != nil {
		t.Error("maybe must guard a bool:", got, err)
	}
}

func FuzzCondition(f *testing.F) {
	for source := range conditions {
		f.Add(source)
	}
	f.Fuzz(func(t *testing.T, source string) {
		v := load(t, everything)[1].Variant(8)
		value, err := v.Test(source)
		if opposite, other := v.Test("!(" + source + ")"); err == nil && other == nil && opposite == value {
			t.Fatal("a condition equals its negation")
		}
	})
}

func TestAssumes(t *testing.T) {
	const head = `{"features": ["OptionalSkinning"], "shaders": ["a"], "intervals": [` + quality + `, {"name": "tex", "type": "texture"}],
		"polymorphics": [{"name": "P", "atoms": ["None", "A"]}], "rules": [`
	high := hps.Assume{Name: "quality", Value: "3", Where: "outside"}
	for _, c := range []struct {
		why, rules string
		outside    []hps.Assume
		axis, want string
		variants   int
	}{
		{"a number from outside", "", []hps.Assume{high}, "quality", "high", 8},
		{"the later from outside wins", "", []hps.Assume{high, {Name: "quality", Value: "medium"}}, "quality", "medium", 8},
		{"a texture assumed 1 is never NULL", "", []hps.Assume{{Name: "tex", Value: "1"}}, "tex", "present", 12},
		{"a polymorphic has radix 1", `{"assume": {"P": "A"}}`, nil, "P", "A", 12},
		{"a feature keeps its digit", `{"assume": {"OptionalSkinning": 1}}`, nil, "OptionalSkinning", "1", 24},
		{"a rule overrides outside", `{"assume": {"quality": "low"}}`, []hps.Assume{high}, "quality", "low", 8},
		{"a rule overrides an earlier one", `{"assume": {"quality": "low"}}, {"assume": {"quality": 2}}`, nil, "quality", "medium", 8},
		{"a weak one overrides nothing", `{"assume_if_not_assumed": {"quality": "low"}}`, []hps.Assume{high}, "quality", "high", 8},
		{"a weak one applies alone", `{"assume_if_not_assumed": {"quality": "medium"}}`, nil, "quality", "medium", 8},
		{"under a variant's condition it applies", `{"if": "OptionalSkinning", "then": [{"assume": {"quality": "high"}}]}`, nil, "quality", "high", 8},
		{"under a failing test of shader it is dropped", `{"if": "shader != a", "then": [{"assume": {"quality": "high"}}]}`, nil, "", "", 24},
		{"under a contradiction it is dropped", `{"if": "tex == NULL", "then": [{"if": "tex != NULL", "then": [{"assume": {"P": "A"}}]}]}`, nil, "", "", 24},
		{"an earlier assume can kill the branch", `{"if": "quality == low", "then": [{"assume": {"P": "A"}}]}`, []hps.Assume{high}, "quality", "high", 8},
	} {
		p := load(t, head+c.rules+"]}", c.outside...)[0]
		if p.Variants() != c.variants {
			t.Errorf("%s: %d variants, want %d", c.why, p.Variants(), c.variants)
		}
		for n := range p.Variants() {
			if got := p.Variant(n).Value(c.axis); got != c.want {
				t.Errorf("%s: variant %d has %s=%s", c.why, n, c.axis, got)
			}
		}
	}
	if _, diags := hps.Parse("a.hps", []byte(head+"]}"), hps.Options{Assumes: []hps.Assume{{Name: "quality", Value: "hgih", Where: "there"}}}); len(diags) != 1 || !strings.Contains(diags[0].Message, `there`) {
		t.Error(diags)
	}
}

const blk = "// comment\nengine:t = \"a { b\"\nCompile {\n  include \"more.blk\"\n  assume_vars { quality:i = 2; fog:b=yes /* c */\n    include sub/inner.blk\n  }\n  other { quality:i = 9 }\n}\n"

func assumesIn(t *testing.T, dir, name string, files map[string]string) ([]hps.Assume, []diag.Diagnostic) {
	t.Helper()
	for file, content := range files {
		if err := os.MkdirAll(filepath.Dir(filepath.Join(dir, file)), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(filepath.Join(dir, file), []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	assumes, _, diags := hps.LoadAssumes(filepath.Join(dir, name))
	return assumes, diags
}

func TestAssumeFiles(t *testing.T) {
	got, diags := assumesIn(t, t.TempDir(), "a.blk", map[string]string{"a.blk": blk, "more.blk": "assume_vars{x:r=0.5}", "sub/inner.blk": "\r\nP:t=\"Atom\""})
	equal(t, diags, nil)
	equal(t, got, []hps.Assume{{"x", "0.5", "more.blk:1"}, {"quality", "2", "a.blk:5"}, {"fog", "yes", "a.blk:5"}, {"P", "Atom", "inner.blk:2"}})
	got, _ = assumesIn(t, t.TempDir(), "a.json", map[string]string{"a.json": "{\"quality\": \"low\",\n\"tex\": 1,}"})
	equal(t, got, []hps.Assume{{"quality", "low", "a.json:1"}, {"tex", "1", "a.json:2"}})
	for source, want := range map[string]string{"\ninclude a.blk": ":2:1: error: cannot include: a.blk includes itself", "a {": "has no closing }", "a b": "expected name {", "}": "expected name {"} {
		if _, diags := assumesIn(t, t.TempDir(), "a.blk", map[string]string{"a.blk": source}); len(diags) != 1 || !strings.Contains(diags[0].Error(), want) {
			t.Errorf("%q: %v", source, diags)
		}
	}
}

func FuzzBlk(f *testing.F) {
	f.Add(blk)
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, source string) {
		if strings.Contains(source, "..") {
			t.Skip("the includes stay in the test's folder")
		}
		if assumes, diags := assumesIn(t, dir, "a.blk", map[string]string{"a.blk": source, "more.blk": "a:i=1"}); assumes != nil && diag.HasErrors(diags) {
			t.Fatal("there are assumes beside errors")
		}
	})
}

func TestDescriptionTabulatesOnlyTheAxesThatChangeState(t *testing.T) {
	programs := load(t, everything)
	equal(t, programs[0].Describe().States, nil)
	data, err := json.Marshal(programs[1].Describe())
	var d hps.Description
	if err != nil || json.Unmarshal(data, &d) != nil {
		t.Fatal(err)
	}
	equal(t, d.States.Axes, []string{"fog_tex"})
	equal(t, d.States.Distinct[d.States.Index[1]], programs[1].Variant(6).State(hps.MaterialState{}))
	again, err := d.Program()
	if err != nil {
		t.Fatal(err)
	}
	equal(t, again.Axes, programs[1].Axes)
}
