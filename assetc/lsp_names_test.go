package assetc_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/hpsc/hpsc/assetc"
)

func (e *textEditor) references(name, text string) string {
	params := protocol.ReferenceParams{TextDocumentPositionParams: e.typeIn(name, text), Context: protocol.ReferenceContext{IncludeDeclaration: true}}
	var locations []protocol.Location
	must(e, e.client.CallResult(ctx, "textDocument/references", params, &locations))
	var places []string
	for _, l := range locations {
		places = append(places, e.place(l.URI, l.Range))
	}
	slices.Sort(places)
	return strings.Join(places, " ")
}

// rename makes the edits, and returns the names of the files that they are in, or the error.
func (e *textEditor) rename(name, text, newName string) string {
	var edit protocol.WorkspaceEdit
	err := e.client.CallResult(ctx, "textDocument/rename", protocol.RenameParams{TextDocumentPositionParams: e.typeIn(name, text), NewName: newName}, &edit)
	if err != nil {
		return err.Error()
	}
	var changed []string
	for _, uri := range slices.Sorted(maps.Keys(edit.Changes)) {
		file := e.name(uri)
		for _, change := range slices.Backward(edit.Changes[uri]) {
			before, _, after := e.split(file, change.Range)
			e.texts[file] = before + change.NewText + after
		}
		e.typeIn(file, e.texts[file])
		changed = append(changed, file)
	}
	return strings.Join(changed, " ")
}

func wantText(t *testing.T, got, want string) {
	t.Helper()
	if !strings.Contains(got, want) || want == "" && got != "" {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestReferencesKnowScopesAndBranches(t *testing.T) {
	e := newRockEditor(t)
	for body, want := range map[string]string{
		"float a = 1.0;\n{ float a = 2.0; a++; }\n|a++;":                      "s/rock_fs.sc:7[a] s/rock_fs.sc:9[a]",
		"Light l; float power = 1.0;\nl.po|wer = power;":                      "s/lib/inner.sh:3[power] s/lib/inner.sh:4[power] s/rock_fs.sc:8[power]",
		"#if USE_DIFFUSE_MAP\nma|pped();\n#endif\n#define F(mapped) (mapped)": "s/lib/inner.sh:7[mapped] s/rock_fs.sc:8[mapped]",
		"#if FI|NE\n#endif": "s/lib/outer.sh:2[FINE] s/rock.hps:5[FINE] s/rock_fs.sc:7[FINE]",
	} {
		if got := e.references(rockSource, rockMain(body)); got != want {
			t.Errorf("%s\ngot  %s\nwant %s", body, got, want)
		}
	}
}

func TestARenameReachesDefinitionsAndMaterials(t *testing.T) {
	const material = `{"program": "s/%s.hps", "values": [{"name": "uTint", "type": "vec4", "value": [1, 0, 0, 1]}], "bindings": {"quality": "high"}}`
	other := fmt.Sprintf(material, "other")
	e := newTextEditor(t, assetc.Options{API: assetc.GL}, with(rock, files{
		"a.mat": fmt.Sprintf(material, "rock"), "b.mat": other,
		"c.scn": `{"objects": [{"name": "uTint", "materials": [` + other + ", " + fmt.Sprintf(material, "rock") + `]}]}`,
	}))
	at := func(word string) string { return strings.Replace(e.texts[rockSource], word, "|"+word, 1) }
	wantText(t, e.rename(rockSource, at("uTint"), "uShade"), "a.mat c.scn s/rock.hps s/rock_fs.sc")
	wantText(t, e.texts["c.scn"], `{"name": "uTint", "materials": [`+other+`, {"program": "s/rock.hps", "values": [{"name": "uShade"`)
	wantText(t, e.rename(rockSource, at("vUV"), "vPlace"), "s/rock_fs.sc s/rock_varying.def s/rock_vs.sc")
	wantText(t, e.rename("s/rock.hps", strings.Replace(e.texts["s/rock.hps"], "high", "hi|gh", 1), "best"), "a.mat c.scn s/common.hpsi s/rock.hps")
	e.expect()

	for word, want := range map[[2]string]string{
		{"uShade", "shade"}: "in use already", {"uShade", "2x"}: "cannot be a name", {"uShade", "mix"}: "cannot be a name",
		{"uDiffuseMap", "x"}: "has chosen", {"texture2D", "x"}: "has chosen", {"main", "x"}: "has chosen",
	} {
		wantText(t, e.rename(rockSource, at(word[0]), word[1]), want)
	}
}

func TestSignatureHelp(t *testing.T) {
	e := newRockEditor(t)
	for body, want := range map[string]string{
		"shade(|":                         "float shade(Light l) [Light l]",
		"mix(min(1.0, 2.0), (1.0, |":      "mix(",
		"texture2D(uDiffuseMap, vec2(0)|": "[vec2",
		"DECLARE(|":                       "#define DECLARE(name) [name]",
		"shade(1.0); |":                   "",
	} {
		var help struct {
			Signatures []struct {
				Label      string
				Parameters []struct{ Label [2]int }
			}
			ActiveSignature, ActiveParameter int
		}
		must(t, e.client.CallResult(ctx, "textDocument/signatureHelp", e.typeIn(rockSource, rockMain(body)), &help))
		got := ""
		if help.Signatures != nil {
			form := help.Signatures[help.ActiveSignature]
			at := form.Parameters[help.ActiveParameter].Label
			got = form.Label + " [" + form.Label[at[0]:at[1]] + "]"
		}
		wantText(t, got, want)
	}
}

func TestSemanticTokens(t *testing.T) {
	e := newRockEditor(t)
	text := rockMain("/* é */ Light l; l.power = shade(LEVEL) + uTint.x;")
	var tokens protocol.SemanticTokens
	must(t, e.client.CallResult(ctx, "textDocument/semanticTokens/full", e.typeIn(rockSource, text), &tokens))
	var at protocol.Position
	var words []string
	for t := range slices.Chunk(tokens.Data, 5) {
		if t[0] > 0 {
			at.Character = 0
		}
		at = protocol.Position{Line: at.Line + t[0], Character: at.Character + t[1]}
		_, word, _ := e.split(rockSource, protocol.Range{Start: at, End: protocol.Position{Line: at.Line, Character: at.Character + t[2]}})
		words = append(words, fmt.Sprintf("%s:%d/%d", word, t[3], t[4]))
	}
	wantText(t, strings.Join(words, " "), "main:1/0 Light:2/0 l:0/0 l:0/0 power:3/0 shade:1/0 LEVEL:4/0 uTint:0/1 gl_FragColor:0/2")
}

func TestAChosenVariantDimsWhatItLeavesOut(t *testing.T) {
	e := newRockEditor(t)
	cursor := e.typeIn(rockSource, rockMain("#if USE_DIFFUSE_MAP\n#if 1\n1;\n#endif\n#else\n2;\n#endif\n##if quality == high\n3;\n##endif"))
	var programs []struct{ Program string }
	must(t, e.client.CallResult(ctx, "hpsc/variants", cursor, &programs))
	const hint = ": hint: the chosen variant leaves this out"
	for variant, want := range map[int][]string{
		0: {"s/rock_fs.sc:15[3;]" + hint, "s/rock_fs.sc:8[#if 1\n1;\n#endif]" + hint}, 3: {"s/rock_fs.sc:12[2;]" + hint}, -1: nil,
	} {
		_, err := e.client.Call(ctx, "hpsc/chooseVariant", map[string]any{"program": programs[0].Program, "variant": variant})
		must(t, err)
		e.expect(want...)
	}
}

func TestCompletionKnowsWhereItIsInADefinition(t *testing.T) {
	e := newRockEditor(t)
	e.typeIn("s/rock.hps", rockDefinition)
	for text, want := range map[string]string{
		`{"|`:                            "features include intervals polymorphics rules shaders state uniforms",
		`{"uniforms": [{"name": "|`:      "uTint uDiffuseMap",
		`{"uniforms": [{"type": |}]}`:    "Vec4 Color Sampler",
		`{"state": {"z_write": |`:        "true false",
		`{"state": {"blend_op[1]": "m|"`: "add min max",
		`{"rules": {"assume": {"|`:       "OptionalDiffuseMap quality",
		`{"rules": [{"if": "a[", /* { */ "then": [{"state": {"z_test": true, "cull_mode": "|`: "ccw cw none",
		`{"rules": {"assume": {"quality": "|`:                                                 "low high",
		`{"rules": {"defines": {"|`:                                                           "FINE USE_DIFFUSE_MAP",
	} {
		if got := strings.Join(e.complete("s/rock.hps", text), " "); got != want {
			t.Errorf("%s\ngot  %s\nwant %s", text, got, want)
		}
	}
}

func TestAMaterialIsCheckedWhileItIsTyped(t *testing.T) {
	e := newRockEditor(t)
	for text, want := range map[string]string{
		`{"program": "s/rock.hps"}`: "",
		`{"program": }`:             "a.mat:1[}]: error",
		`{"program": "s/rok.hps"}`:  `a.mat:1["s/rok.hps"]: warning`,
		`{"program": "s/rock.hps", "bindings": {"quality": "ultra"}}`:                                    `a.mat:1["ultra"]: error`,
		`{"program": "s/rock.hps", "textures": [{"name": "uDiffuseMap", "path": "no.png", "stage": 0}]}`: "the texture no.png is missing",
	} {
		e.typeIn("a.mat", text)
		e.await(want, func() bool { return strings.Contains(e.summary(), want) && (want != "" || e.summary() == "") })
	}
}
