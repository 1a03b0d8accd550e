package assetc_test

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/driver"
)

func languageProject(t *testing.T, definition, source string) *project {
	t.Helper()
	p := newProject(t, files{"a.hps": definition, "a_vs.sc": vertex, "a_varying.def": varyings, "a_fs.sc": source})
	write(t, p.root, files{"pipeline.json": `{"name": "p", "stages": [{}]}`})
	return p
}

const tiers = `{"intervals": [{"name": "q", "type": "int", "ranges": ["low<1", "medium<3", "high"]}, {"name": "idle", "type": "texture"}],
	"rules": [{"if": "q != low", "then": [{"bools": {"fine": true}}]}, {"if": "q == high", "then": [{"defines": {"TAPS": "(2 + 2)"}}]}]}`

func TestVariantConditionsGiveTheBytesOfTheirPlainTwins(t *testing.T) {
	const head, tail = "$input vUV\nvoid main() {\ngl_FragColor = vUV.xyxy *\n", "\n;}"
	p := languageProject(t, tiers, head+"#include \"tiers.sh\""+tail)
	write(t, p.In, files{"tiers.sh": "##if q == low\n1.0\n##elif fine // known here\n  ##if q < high\n2.0\n  ##else\n#if TAPS == 4\n3.0\n#endif\n  ##endif\n##else\n#error no\n##endif"})
	p.expect("variants that come out the same are one program", [4]int{4, 12, 0, 0})
	out := read(t, p.Out)
	sameFiles(t, out, p.clean())
	for variant := range 6 {
		twin := languageProject(t, "{}", fmt.Sprintf("%s%d.0%s", head, 1+variant%3, tail)).outputs()
		if name := "a_var-%d_pipe-p-cfg-0.fsb"; out[fmt.Sprintf(name, variant)] != twin[fmt.Sprintf(name, 0)] {
			t.Errorf("variant %d differs from its twin", variant)
		}
	}
	p.Assumes = []hps.Assume{{Name: "q", Value: "2"}}
	p.expect("an assumed interval has radix 1", [4]int{0, 1, 8, 0})
}

func TestVariantConditionErrors(t *testing.T) {
	for source, want := range (files{
		"##if fine\n##endif":         "a_fs.sc:2:3: error: the bool fine is not declared in every variant that reads it (maybe(fine) would be false there) (2 of 6, where q=low)",
		"##if q == hihg\n##endif":    `did you mean "high"?`,
		"##if true\n#endif":          "a_fs.sc:3:2: error: #endif cannot continue the ##if of line 2",
		"##if true":                  "this ##if has no ##endif",
		"##ifdef q\n##endif":         "unknown directive ##ifdef",
		"##if true\n##else\n##else ": "##else comes after ##else",
	}) {
		says(t, languageProject(t, tiers, "$input vUV\n"+source+"\nvoid main() {}").build().Diagnostics, want)
	}
}

func TestBothSlotsOfAnAssumedFeatureHoldTheAssumedProgram(t *testing.T) {
	p := newProject(t, small)
	want := p.clean()[litFragment]
	p.Assumes = []hps.Assume{{Name: "OptionalDiffuseMap", Value: "1"}, {Name: "OptionalDifuseMap", Value: "0", Where: "there"}}
	says(t, p.build().Diagnostics, `warning: no program has the axis OptionalDifuseMap, assumed at there; did you mean "OptionalDiffuseMap"?`)
	if out := read(t, p.Out); out[litFragment] != want || out["s/lit_var-0_pipe-two-cfg-1.fsb"] != want {
		t.Error("the slots differ")
	}
}

func TestShadersWriteTheirOwnFiles(t *testing.T) {
	out := languageProject(t, `{"shaders": ["solid", "glass"]}`, "$input vUV\nvoid main() {\n##if shader == glass\ndiscard;\n##endif\n}").outputs()
	want := "glass.hps glass_var-0_pipe-p-cfg-0.fsb glass_var-0_pipe-p-cfg-0.vsb hpsc-manifest.json solid.hps solid_var-0_pipe-p-cfg-0.fsb solid_var-0_pipe-p-cfg-0.vsb"
	if got := strings.Join(slices.Sorted(maps.Keys(out)), " "); got != want || !strings.Contains(out["glass_var-0_pipe-p-cfg-0.fsb"], "discard") || strings.Contains(out["solid_var-0_pipe-p-cfg-0.fsb"], "discard") {
		t.Error(got)
	}
}

func TestUsedBuildsEveryValueOfAnAxisThatChangesPerDraw(t *testing.T) {
	p := languageProject(t, strings.Replace(tiers, `"texture"`, `"texture", "scope": "global"`, 1), small["p/flat_fs.sc"])
	write(t, p.In, files{"m.mat": `{"program": "a.hps", "bindings": {"q": 2}}`})
	p.Used = true
	if out := p.outputs(); len(out) != 10 || out["a_var-3_pipe-p-cfg-0.fsb"] == "" || out["a_var-1_pipe-p-cfg-0.fsb"] == "" || out["a_var-4_pipe-p-cfg-0.fsb"] == "" {
		t.Error(slices.Sorted(maps.Keys(out)))
	}
}

func TestViewInstancingIsOnlyForDX12(t *testing.T) {
	p := languageProject(t, `{"state": {"view_instances": 2}}`, small["p/flat_fs.sc"])
	says(t, p.expect("GL", [4]int{0, 0, 0, 2}).Diagnostics, "bgfx cannot express view instancing", "a.hps:1:12: error: view_instances above 1 is only for -api DX12")
	problems, err := driver.Check(ctx, p.Options, assetc.DX12, assetc.DX11)
	if must(t, err); len(problems) != 3 || !slices.Equal(problems[1].APIs, []assetc.API{assetc.DX11}) {
		t.Error(problems)
	}
	p.API = assetc.DX12
	p.expect("DX12", [4]int{2, 2, 0, 0})
}

const pieces = `$input vUV
uniform vec4 uTint;
combinator vec2 uv Uv() { return vUV; }
atom vec3 glow Glow() needs uv { return context.uv.xyx; }
atom vec3 glow Tinted() needs uTint { CONTEXT_IF(context.uv) { return context.uTint.xyz * context.uv.x; } return context.uTint.xyz; }
atom float lost Lost() needs middle { return 0.0; }
combinator float middle Middle() needs nothing { return 0.0; }
combinator float hen Hen() needs egg { return 0.0; }
combinator float egg Egg() needs hen { return 0.0; }
`

// compositions holds the body of main, and what it becomes for None and for Glow, or its error. "@" stands for "hpscContext_".
var compositions = []struct{ why, body, none, glow, problem string }{
	{why: "None drops the statement and the semantic stays absent",
		body: "context.glow = Get(); CONTEXT_IF(context.glow) { gl_FragDepth = 1.0; } CONTEXT_IFNOT(context.glow) { gl_FragDepth = 2.0; }",
		none: "gl_FragDepth = 2.0;", glow: "@uv = Uv(); @glow = Glow(); gl_FragDepth = 1.0;"},
	{why: "a combinator is inserted once, before its first use",
		body: "gl_FragDepth = 0.0; Get(); gl_FragDepth = context.uv.x;",
		none: "gl_FragDepth = 0.0; @uv = Uv(); gl_FragDepth = @uv.x;", glow: "gl_FragDepth = 0.0; @uv = Uv(); @glow = Glow(); gl_FragDepth = @uv.x;"},
	{why: "the context comes before a combinator, and a plain assignment gives",
		body: "context.uv = uTint.xy; Get();", none: "@uv = uTint.xy;", glow: "@uv = uTint.xy; @glow = Glow();"},
	{why: "a stage input or a uniform meets a need",
		body: "gl_FragDepth = context.vUV.x + context.uTint.x;", none: "@vUV = vUV; @uTint = uTint; gl_FragDepth = @vUV.x + @uTint.x;"},
	{why: "what comes later does not count",
		body: "CONTEXT_IF(context.mine) { discard; } context.mine = uTint.xy * 2.0; context.more = context.mine.x; CONTEXT_IF(context.more) gl_FragDepth = context.more;",
		none: "@mine = uTint.xy * 2.0; @more = @mine.x; gl_FragDepth = @more;"},
	{why: "blocks nest and hold polymorphics, and a dropped block needs nothing",
		body: "CONTEXT_IFNOT(context.glow) { Get(); CONTEXT_IF(context.glow) { discard; } CONTEXT_IF(context.never) { Lost(); } }",
		glow: "@uv = Uv(); @glow = Glow(); discard;"},
	{why: "CONTEXT_IF works inside an atom, for each call",
		body: "Tinted(); context.uv = vUV; Tinted();", none: "@uTint = uTint; @glow = Tinted(); @uv = vUV; @glow = hpsc2_Tinted();"},
	{why: "a value computed in a branch is not trusted after it",
		body: "if (uTint.x > 0.0) Get(); gl_FragDepth = context.uv.x;",
		none: "@uv = Uv(); gl_FragDepth = @uv.x;", glow: "if (uTint.x > 0.0) { @uv = Uv(); @glow = Glow(); } @uv = hpsc2_Uv(); gl_FragDepth = @uv.x;"},
	{body: "Lost();", problem: "a_fs.sc:7:40: error: nothing gives nothing: it is not in the context here, and is no combinator's semantic, stage input or uniform: Lost needs middle -> Middle needs nothing"},
	{body: "gl_FragDepth = context.hen;", problem: "a_fs.sc:9:34: error: a cycle of needs: Hen needs egg -> Egg needs hen -> Hen"},
	{body: "Get();\ngl_FragDepth = context.glow.x;", problem: "a_fs.sc:11:24: error: nothing gives glow"},
	{body: "Glow();\n\ngl_FragDepth = context.glow.w;", problem: "a_fs.sc:12:29: error: vec3 has no components .w"},
}

const polymorphic = `{"polymorphics": [{"name": "Get", "atoms": ["None", "Glow"]}]}`

// lineOrZero matches what -debug adds, and the zero that a semantic starts as.
var lineOrZero = regexp.MustCompile(`(?m)^#line .*|@\w+ = (\w+\(0\.0\)|0\.0);`)

func TestComposition(t *testing.T) {
	var binaries []string
	for _, c := range compositions {
		p := languageProject(t, polymorphic, pieces+"void main() {"+c.body+"}\nvoid unused() { gl_FragColor = uTint; }\n##if Get == None\n##endif")
		if c.problem != "" {
			says(t, p.build().Diagnostics, c.problem)
			continue
		}
		p.Strict, p.Debug = true, true // which keeps stores that nothing reads
		out := p.outputs()
		for variant, want := range []string{c.none, c.glow} {
			binary := out[fmt.Sprintf("a_var-%d_pipe-p-cfg-0.fsb", variant)]
			_, body, _ := strings.Cut(inspect(t, binary).Code, "void main() {")
			body = lineOrZero.ReplaceAllString(strings.ReplaceAll(body, "hpscContext_", "@"), "")
			if got := strings.Join(strings.Fields(body), " "); want != "" && got != want+" }" {
				t.Errorf("%s, variant %d:\n got %s\nwant %s }", c.why, variant, got, want)
			}
			binaries = append(binaries, binary)
		}
	}
	validate(t, binaries)
}

func TestAPolymorphicsAtomsMustExistAndGiveOneSemantic(t *testing.T) {
	for atoms, want := range (files{`"Glwo"`: `has no such atom; did you mean "Glow"?`, `"Glow", "Lost"`: "must give one semantic, but Glow gives glow and Lost gives lost"}) {
		says(t, languageProject(t, strings.Replace(polymorphic, `"Glow"`, atoms, 1), pieces+"void main() { Get(); }").build().Diagnostics, want)
	}
}

func TestTheLanguagesWordsStayFreeInOtherShaders(t *testing.T) {
	out := languageProject(t, "{}", "$input vUV\nvoid main() { vec2 context = vUV; float atom = context.x, needs = atom; gl_FragDepth = needs; }").outputs()
	if code := out["a_var-0_pipe-p-cfg-0.fsb"]; !strings.Contains(code, "float atom = context.x;") {
		t.Error(code)
	}
}
