package assetc_test

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/creachadair/jrpc2/channel"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/driver"
)

const (
	rockSource = "s/rock_fs.sc"
	rockHead   = "$input vUV\n#include <bgfx_shader.sh>\n#include \"lib/outer.sh\"\nuniform vec4 uTint;\nSAMPLER2D(uDiffuseMap, 0);\n"
	rockInner  = `#define LEVEL 0.25
#define DECLARE(name) uniform vec4 name
struct Light { vec3 way; float power; };
float shade(Light l) { return l.power; }
float shade(float x) { return x; }
#if USE_DIFFUSE_MAP
float mapped() { return 1.0; }
#endif
`
	rockDefinition = `{
"include": ["common.hpsi"],
"features": ["OptionalDiffuseMap"],
"uniforms": [{"name": "uTint", "type": "Color", "value": [1, 1, 1, 1]}],
"rules": [{"if": "quality == high", "then": [{"defines": {"FINE": 1}}]}]
}`
)

// rockMain puts a body on line 7.
func rockMain(body string) string {
	return rockHead + "void main() {\n" + body + "\ngl_FragColor = uTint + texture2D(uDiffuseMap, vUV);\n}\n"
}

var rock = files{
	"s/rock.hps": rockDefinition, "s/rock_vs.sc": vertex, "s/rock_varying.def": varyings + "vec4 vColor : COLOR0;\n", rockSource: rockMain(""),
	"s/common.hpsi":  `{"intervals": [{"name": "quality", "type": "int", "ranges": ["low<1", "high"]}]}`,
	"s/lib/outer.sh": "#include \"inner.sh\"\n#if FINE\n#endif\n", "s/lib/inner.sh": rockInner,
}

func newRockEditor(t *testing.T) *textEditor {
	return newTextEditor(t, assetc.Options{API: assetc.GL}, rock)
}

func TestUnsavedTextIsCheckedInEveryVariant(t *testing.T) {
	e := newRockEditor(t)
	e.typeIn(rockSource, rockMain(""))
	e.expect()
	e.typeIn(rockSource, rockMain("#if USE_DIFFUSE_MAP && DEPTH_ONLY\nfloat x = nothing;\n#endif"))
	e.expect(`s/rock_fs.sc:8[nothing]: error: nothing is not declared (2 of 40, where DEPTH_ONLY=1 and USE_DIFFUSE_MAP=1)`)
	e.typeIn(rockSource, rockMain(""))
	e.expect()
	sameFiles(t, read(t, e.dir), rock)
}

func TestAHeadersErrorsComeFromItsPrograms(t *testing.T) {
	e := newRockEditor(t)
	e.typeIn("s/lib/inner.sh", strings.Replace(rockInner, "1.0", "gone", 1))
	e.expect(`s/lib/inner.sh:7[gone]: error: gone is not declared (20 of 40, where USE_DIFFUSE_MAP=1)`)
	e.typeIn(rockSource, rockMain("float x = LEVEL;"))
	e.typeIn("s/lib/inner.sh", "")
	e.expect(`s/rock_fs.sc:7[LEVEL]: error: LEVEL is not declared (40 of 40)`)
	closing := protocol.DidCloseTextDocumentParams{TextDocument: protocol.TextDocumentIdentifier{URI: e.uri("s/lib/inner.sh")}}
	must(t, e.client.Notify(ctx, "textDocument/didClose", closing))
	e.expect()
}

func TestDefinitionsAndVaryingsAreCheckedToo(t *testing.T) {
	e := newRockEditor(t)
	e.typeIn("s/rock.hps", strings.Replace(rockDefinition, "== high", "== hihg", 1))
	e.expect(`s/rock.hps:5["quality == hihg"]: error: quality has no range hihg, only low, high; did you mean "high"?`)
	e.typeIn("s/rock.hps", rockDefinition)
	e.expect()
	e.typeIn("s/common.hpsi", "{\n\"intervals\": [}")
	e.expect(`s/common.hpsi:2[}]: error: invalid JSON: invalid character '}' at start of value`)
	e.typeIn("s/common.hpsi", rock["s/common.hpsi"])
	e.expect()
	e.typeIn("s/rock_varying.def", strings.Replace(varyings, "vec2", "vec5", 1))
	e.expect(`s/rock_varying.def:1[vec5]: error: unknown type vec5; did you mean "vec2"? (80 of 80)`)
}

func TestTheServerSeesFilesComeAndTakesTheBuildsFlags(t *testing.T) {
	e := newTextEditor(t, assetc.Options{API: assetc.GL, Strict: true, Defines: []hps.Define{{Name: "LATE", Value: "1"}}}, rock)
	e.typeIn(rockSource, rockMain("#if LATE\n#include \"late.sh\"\n#endif"))
	e.expect(`s/rock_fs.sc:8["late.sh"]: error: cannot find the include late.sh (40 of 40)`)
	e.texts["s/late.sh"] = "vec2 v = uTint;\n"
	must(t, os.WriteFile(filepath.Join(e.dir, "s/late.sh"), []byte(e.texts["s/late.sh"]), 0o666))
	must(t, e.client.Notify(ctx, "workspace/didChangeWatchedFiles", protocol.DidChangeWatchedFilesParams{}))
	e.expect(`s/late.sh:1[uTint]: error: implicit truncation of vec4 to vec2 (40 of 40)`, "-strict turns this warning into an error")
}

func TestPositionsCountAsTheEditorDoes(t *testing.T) {
	e := newRockEditor(t)
	for _, mark := range []string{"", "\uFEFF"} {
		for _, end := range []string{"\n", "\r\n"} {
			text := mark + strings.ReplaceAll(rockMain("\t\t/* é 光 😀 */\tfloat near = 1.0; /* 😀 */ float x = ne|ar + /*ß*/ nothing;"), "\n", end)
			if got := e.definition(rockSource, text); got != "s/rock_fs.sc:7[near]" {
				t.Error(got)
			}
			e.expect(`s/rock_fs.sc:7[nothing]: error: nothing is not declared (40 of 40)`)
		}
	}
}

func TestPlacesInFilesThatAreNotOpen(t *testing.T) {
	saved := with(rock, nil)
	for name, text := range saved {
		saved[name] = strings.ReplaceAll(text, "\n", " /* 😀 */\r\n")
	}
	e := newTextEditor(t, assetc.Options{API: assetc.GL}, saved)
	got := e.definition(rockSource, rockMain("float x = map|ped();")) + " " + e.definition(rockSource, rockMain("#if FI|NE\n#endif"))
	if got != `s/lib/inner.sh:7[mapped] s/rock.hps:5["FINE"]` {
		t.Error(got)
	}
}

func TestGoToDefinition(t *testing.T) {
	for _, c := range []struct{ file, text, want string }{
		{rockSource, rockMain("float x = LEV|EL;"), "s/lib/inner.sh:1[LEVEL]"},
		{rockSource, rockMain("float x = sha|de(1.0);"), "s/lib/inner.sh:4[shade] s/lib/inner.sh:5[shade]"},
		{rockSource, rockMain("float x = |mapped();"), "s/lib/inner.sh:7[mapped]"},
		{rockSource, rockMain("Light l; float x = l.pow|er;"), "s/lib/inner.sh:3[power]"},
		{rockSource, rockMain("vec4 uTint;\nvec4 x = uTi|nt;"), "s/rock_fs.sc:7[uTint]"},
		{rockSource, rockMain("{ vec4 uTint; }\nvec4 x = uTi|nt;"), "s/rock_fs.sc:4[uTint]"},
		{rockSource, rockMain("vec2 x = vU|V;"), "s/rock_varying.def:1[vUV]"},
		{rockSource, rockMain("vec4 x = texture2D(uDiffuse|Map, vUV);"), "s/rock_fs.sc:5[uDiffuseMap]"},
		{rockSource, rockHead + "DECLARE(uMade);\nvoid main() { gl_FragColor = uMa|de; }", "s/rock_fs.sc:6[uMade]"},
		{rockSource, rockMain("#if USE_DIFF|USE_MAP\n#endif"), `s/rock.hps:3["OptionalDiffuseMap"]`},
		{rockSource, strings.Replace(rockMain(""), "outer", "ou|ter", 1), "s/lib/outer.sh:1[]"},
		{rockSource, rockMain("float x = si|n(1.0);"), ""},
		{"s/lib/outer.sh", "#include \"inner.sh\"\n#if FI|NE\n#endif\n", `s/rock.hps:5["FINE"]`},
		{"s/rock.hps", strings.Replace(rockDefinition, "common", "com|mon", 1), "s/common.hpsi:1[]"},
		{"s/rock.hps", strings.Replace(rockDefinition, "quality", "qua|lity", 1), `s/common.hpsi:1["quality"]`},
		{"s/rock.hps", strings.Replace(rockDefinition, "uTint", "uT|int", 1), "s/rock_fs.sc:4[uTint]"},
	} {
		if got := newRockEditor(t).definition(c.file, c.text); got != c.want {
			t.Errorf("got %s, want %s, in\n%s", got, c.want, c.text)
		}
	}
}

func TestHover(t *testing.T) {
	e := newRockEditor(t)
	for body, want := range map[string]string{
		"vec3 c[2]; float x = |c[0].x;":     "vec3 c[2]",
		"vec2 x = uTint.z|w;":               "vec2 zw",
		"vec4 x = uTi|nt;":                  "uniform vec4 uTint\n```\n\nA Color of rock.hps, with the default [1 1 1 1].",
		"float x = smooth|step(0., 1., 2.)": "vec3 smoothstep(float, float, vec3)",
		"float x = LE|VEL;":                 "#define LEVEL 0.25",
		"vec4 x = gl_Frag|Coord;":           "vec4 gl_FragCoord",
		"vec4 x = u_view|Rect;":             "uniform vec4 u_viewRect",
		"#if USE_DIF|FUSE_MAP\n#endif":      "The feature OptionalDiffuseMap sets USE_DIFFUSE_MAP to 1 for a material with the texture uDiffuseMap",
		"#if USE_NORMAL|_MAP\n#endif":       "No .hps file of this source lists that feature.",
		"#if DEPTH_O|NLY\n#endif":           "The forward pipeline defines it at",
		"##if qual|ity == low\n##endif":     "A static axis of common.hpsi, with the values low, high.",
	} {
		if got := e.hover(rockSource, rockMain(body)); !strings.Contains(got, want) {
			t.Errorf("%s: got %q, want %q", body, got, want)
		}
	}
	if got := e.hover(rockSource, rockMain("float x = noth|ing;")); got != "" {
		t.Error(got)
	}
}

func TestCompletionInAFileThatDoesNotParse(t *testing.T) {
	const half = rockHead + "float other(float hidden) { return (; }\nvoid main() {\nLight sun; float near = mix(1.0,\n"
	e := newRockEditor(t)
	for _, c := range []struct{ file, text, has, lacks string }{
		{rockSource, half + "|", "near sun other uTint uDiffuseMap vUV shade LEVEL smoothstep texture2D gl_FragColor u_model vec3", "hidden power"},
		{rockSource, half + "sun.|", "way power", "near x"},
		{rockSource, half + "sun.way.x|", "x xy xyz rgb", "w power"},
		{rockSource, half + "texture2D(uDiffuseMap, vUV).|", "rgba", "near"},
		{rockSource, half + "#if |", "USE_DIFFUSE_MAP DEPTH_ONLY FINE LEVEL", "near"},
		{rockSource, half + "##if |", "quality high stage", "near"},
		{rockSource, "$input vUV, |", "vColor", "sin"},
		{"s/rock.hps", `{"features": ["|`, "OptionalNormalMap", "uniforms sin"},
	} {
		labels := e.complete(c.file, c.text)
		for name := range strings.FieldsSeq(c.has + " " + c.lacks) {
			if slices.Contains(labels, name) != slices.Contains(strings.Fields(c.has), name) {
				t.Errorf("wrong about %s after %q", name, c.text[max(0, len(c.text)-20):])
			}
		}
	}
}

func TestOutlineOfAFileThatDoesNotParse(t *testing.T) {
	e := newRockEditor(t)
	for _, c := range []struct{ file, text, want string }{
		{rockSource, rockHead + "float open(float x) { if (x <\nvoid main() { float y = ", "uTint uDiffuseMap open main"},
		{"s/lib/inner.sh", rockInner, "LEVEL DECLARE Light {way power} shade shade mapped"},
		{"s/rock_varying.def", varyings + "vec3 ", "vUV a_position"},
		{"s/rock.hps", strings.TrimSuffix(rockDefinition, "]}]\n}"), "include {common.hpsi} features {OptionalDiffuseMap} uniforms {uTint} rules"},
	} {
		if got := e.outline(c.file, c.text); got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}

func TestQuickFixes(t *testing.T) {
	e := newRockEditor(t)
	for wrong, right := range map[string]string{
		"/* 😀 */ vec4 x = uTnit;":                     "/* 😀 */ vec4 x = uTint;",
		"float x = smoothstpe(0.0, 1.0, vUV.x);":      "float x = smoothstep(0.0, 1.0, vUV.x);",
		"#if USE_DIFUSE_MAP\n#endif":                  "#if USE_DIFFUSE_MAP\n#endif",
		"vec3 c = texture2D(uDiffuseMap, vUV);":       "vec3 c = texture2D(uDiffuseMap, vUV).xyz;",
		"vec3 c = uTint * 2.0 + uTint;":               "vec3 c = (uTint * 2.0 + uTint).xyz;",
		"vec3 c = 0.5;":                               "vec3 c = vec3_splat(0.5);",
		"vec3 c = pow(uTint.rgb, 2.2);":               "vec3 c = pow(uTint.rgb, vec3_splat(2.2));",
		"int i = vUV.x;":                              "int i = int(vUV.x);",
		"float3 c = uTint.rgb;":                       "vec3 c = uTint.rgb;",
		"float x = lerp(vUV.x, 1.0, 0.5);":            "float x = mix(vUV.x, 1.0, 0.5);",
		"int i = (int)vUV.x + 1;":                     "int i = int(vUV.x) + 1;",
		"int i = (int)-vUV.x + 1;":                    "int i = int(-vUV.x) + 1;",
		"int i = (int)(vUV.x + 1.0) * 2;":             "int i = int((vUV.x + 1.0)) * 2;",
		"vec3 c = -uTint;":                            "vec3 c = (-uTint).xyz;",
		"vec3 c = vUV.x > 0.0 ? uTint : uTint.wzyx;":  "vec3 c = (vUV.x > 0.0 ? uTint : uTint.wzyx).xyz;",
		"vec3 c = uTint.rgb + uTint;":                 "vec3 c = uTint.rgb + uTint.xyz;",
		"int n = 2; float x = vUV.x / n * 3.0;":       "int n = 2; float x = vUV.x / float(n) * 3.0;",
		"int n = 3; float x = n / 2 * vUV.x;":         "int n = 3; float x = float(n / 2) * vUV.x;",
		"vec3 c = ((uTint) + uTint) * abs(uTint[0]);": "vec3 c = (((uTint) + uTint) * abs(uTint[0])).xyz;",
		"int i = vUV.x * 2.0 - 1.0;":                  "int i = int(vUV.x * 2.0 - 1.0);",
	} {
		got := e.fix(rockSource, rockMain("|"+wrong))
		if got != rockMain(right) {
			t.Errorf("%s became %s", wrong, strings.Split(got, "\n")[6])
			continue
		}
		e.typeIn(rockSource, got)
		e.expect()
	}
	if got := e.fix(rockSource, rockMain("vec4 x = |vColor;")); !strings.HasPrefix(got, "$input vUV, vColor\n") {
		t.Error(got)
	}
	if got := e.fix("s/rock.hps", strings.Replace(rockDefinition, "OptionalDiffuse", "|OptionalDifuse", 1)); got != rockDefinition {
		t.Error(got)
	}
}

func TestTheServerEndsAsTheProtocolSays(t *testing.T) {
	for _, isPolite := range []bool{true, false} {
		e := newRockEditor(t)
		if isPolite {
			_, err := e.client.Call(ctx, "shutdown", nil)
			must(t, err)
		}
		must(t, e.client.Notify(ctx, "exit", nil))
		if err := <-e.ended; (err == nil) != isPolite {
			t.Error(isPolite, err)
		}
	}
}

func TestTheLanguageServerTakesEitherSpellingOfUTF8(t *testing.T) {
	const body = `{"jsonrpc": "2.0", "id": 1, "method": "initialize", "params": {}}`
	for _, charset := range []string{"utf8", "utf-8"} {
		in, toServer := io.Pipe()
		fromServer, out := io.Pipe()
		go func() { _ = out.CloseWithError(driver.ServeLanguage(t.Context(), assetc.Options{}, in, out)) }()
		_, err := fmt.Fprintf(toServer, "Content-Length: %d\r\nContent-Type: application/vscode-jsonrpc; charset=%s\r\n\r\n%s", len(body), charset, body)
		must(t, err)
		answer, err := channel.LSP(fromServer, toServer).Recv()
		if !strings.Contains(string(answer), "capabilities") {
			t.Errorf("with %s: %s, %v", charset, answer, err)
		}
		must(t, toServer.Close())
	}
}

func TestTheEditorKnowsWhatThePipelineSets(t *testing.T) {
	material := `{"program": "s/rock.hps", "values": [{"name": "uGlow", "type": "vec4", "value": [0, 0, 0, 0]}]}`
	e := newTextEditor(t, assetc.Options{API: assetc.GL}, with(rock, files{"rock.mat": material}))
	declarations := "uniform vec4 uClock, uGlow, uFogColour, uIdle;\nSAMPLER2D(uGrain, 13);\n"
	e.typeIn(rockSource, strings.Replace(rockMain("vec4 x = uClock + uGlow + uFogColour;"), "void main", declarations+"void main", 1))
	e.expect(
		`s/rock_fs.sc:6[uFogColour]: warning: neither the engine, the .hps file nor a material sets uFogColour, `+
			`so it keeps the value of the draw before; did you mean "uFogColor"?`,
		`s/rock_fs.sc:7[uGrain]: warning: uGrain is on channel 13, to which the forward pipeline then binds uNoiseMap; take a channel that it leaves free`,
	)
}
