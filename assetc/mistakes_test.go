package assetc_test

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/driver"
	"github.com/hpsc/hpsc/materials"
)

const (
	withMap     = `"features": ["OptionalDiffuseMap"]`
	withQuality = `"intervals": [{"name": "quality", "type": "int", "ranges": ["low<1", "high"]}]`
	withNoise   = `"uniforms": [{"name": "uNoise", "type": "Sampler", "channel": 8}]`
	drawsWhite  = "\nvoid main() { gl_FragColor = vec4(1.0); }\n"
)

func single(t *testing.T, members, source string) *project {
	t.Helper()
	return newProject(t, files{"a.hps": "{" + members + "}", "a_vs.sc": vertex, "a_varying.def": varyings, "a_fs.sc": "$input vUV\n#include <bgfx_shader.sh>\n" + source})
}

func TestLikelyMistakesAreWarnedOf(t *testing.T) {
	for _, c := range []struct{ members, source, want string }{
		{withQuality, "#if quality == high\n#endif", "a_fs.sc:3:5: warning: quality is no macro"},
		{withMap, "#if 0\n#elif OptionalDiffuseMap\n#endif", "test it with ##if"},
		{"", "#if stage == 9\n#endif", "stage is no macro"},
		{withMap, "#ifdef USE_DIFFUSE_MAP\n#endif", "a_fs.sc:3:8: warning: USE_DIFFUSE_MAP is always defined"},
		{withMap, "#if !defined(USE_DIFFUSE_MAP)\n#endif", "always defined"},
		{withMap, "#if USE_DIFUSE_MAP\n#endif", `nothing defines USE_DIFUSE_MAP, so this test never changes; did you mean "USE_DIFFUSE_MAP"?`},
		{"", "#ifdef SHADOWS\n#endif", `did you mean "SHADOW"?`},
		{"", "#if BGFX_SHADER_LANGUAGE_GSLL\n#endif", `did you mean "BGFX_SHADER_LANGUAGE_GLSL"?`},
		{withMap, "// USE_DIFFUSE_MAP", "a.hps:1:15: warning: no source reads USE_DIFFUSE_MAP, so the feature OptionalDiffuseMap doubles the outputs"},
		{withQuality, "", "nothing tests quality, so it multiplies the outputs by 2"},
		{`"rules": {"defines": {"TAP": 1}}`, "", "no source reads the define TAP"},
		{withNoise, "SAMPLER2D(uNoise, 3);", "uNoise has channel 8 here, but 3 at a_fs.sc:3"},
		{withNoise, "#define AT 3\nSAMPLER2D(uNoise, AT);", "but 3 at a_fs.sc:4"},
		{withNoise, "uniform vec4 uNoise;", "uNoise is a Sampler here, but not in the source"},
		{withNoise, "SAMPLER2D(uNoize, 8);", `no source declares the uniform uNoise; did you mean "uNoize"?`},

		// None of these is a mistake.
		{withMap, "#ifndef USE_DIFFUSE_MAP\n#define USE_DIFFUSE_MAP 0\n#endif", ""},
		{withMap, "#if defined(USE_DIFFUSE_MAP) && USE_DIFFUSE_MAP\n#endif", ""},
		{withMap, "#ifdef USE_DIFFUSE_MAP\n#if USE_DIFFUSE_MAP == 1\n#endif\n#endif", ""},
		{withMap, "#define HAS(map) USE_ ## map\n#if HAS(DIFFUSE_MAP)\n#endif", ""},
		{withMap, "#if BGFX_SHADER_LANGUAGE_METAL\n#include \"metal.sh\"\n#endif", ""},
		{withMap, "##if OptionalDiffuseMap\n##endif\n#if USE_NORMAL_MAP || MY_OWN_SWITCH || SHADOW2\n#endif", ""},
		{withMap + `, "rules": {"if": "OptionalDiffuseMap", "then": {"state": {"z_write": false}}}`, "", ""},
		{withMap + `, "rules": {"defines": {"A": "USE_DIFFUSE_MAP"}}`, "#if A\n#endif", ""},
		{withQuality + `, "rules": {"assume": {"quality": 0}}`, "#define quality 2\n#if quality > 1\n#endif", ""},
		{withNoise, "#if SHADOW\nSAMPLER2D(uNoise, 3);\n#else\nSAMPLER2D(uNoise, 8);\n#endif", ""},
	} {
		p := single(t, c.members, c.source+drawsWhite)
		write(t, p.In, files{"metal.sh": "#if USE_DIFFUSE_MAP\n#endif\n"})
		for range 2 { // the second from the cache
			says(t, p.build().Diagnostics, strings.FieldsFunc(c.want, func(rune) bool { return false })...)
		}
	}
}

func TestAVaryingThatIsNotListedIsOneError(t *testing.T) {
	const uses = "\nvoid main() {\n#if SHADOW\ngl_FragColor = vUV.xyxy;\n#endif\ngl_FragColor = vUV.xyxy + vUV.x; }"
	for _, c := range []struct{ file, source, want string }{
		{"a_fs.sc", uses, "error: vUV is in the varying.def, but not in this shader's $input; add it"},
		{"a_fs.sc", "$input vUv" + uses, `a_fs.sc:1:8: error: vUv is not in the varying.def, so it is not declared; did you mean "vUV"?`},
		{"a_fs.sc", drawsWhite, "has vUV (add it to $input"},
		{"a_vs.sc", strings.Replace(vertex, "$output vUV", "", 1), "not in this shader's $output; add it"},
		{"a_vs.sc", "$output vUV\nvoid main() { gl_Position = a_position.xyzz; vUV = a_position.xy; }", "a_position is in the varying.def, but not in this shader's $input"},
	} {
		p := single(t, "", drawsWhite)
		write(t, p.In, files{c.file: c.source})
		says(t, p.build().Diagnostics, c.want)
	}
}

func TestAnAssumedNumberIsAConstant(t *testing.T) {
	const intervals = `"intervals": [{"name": "taps", "type": "int", "ranges": ["few<4", "many"]}, {"name": "step", "type": "float", "ranges": ["a<0", "b"]}]`
	const source = `uniform vec4 uWeights[TAPS];
		struct Hit { float taps; };
		float twice(float taps) { return 2.0 * taps; }
		void main() {
			Hit hit; hit.taps = step(0.5, vUV.x);
			gl_FragColor = vec4(twice(hit.taps) - STEP, float(TAPS / 2), 1.0 / STEP, 1.0);
			for (int i = 0; i < TAPS; i++) gl_FragColor += uWeights[i];
		}`
	for _, api := range []assetc.API{assetc.GL, assetc.VK, assetc.DX11, assetc.MTL} {
		literal := single(t, "", strings.NewReplacer("TAPS", "5", "STEP", "(-2.0)").Replace(source))
		named := single(t, intervals, strings.NewReplacer("TAPS", "taps", "STEP", "step").Replace(source))
		literal.API, named.API = api, api
		named.Assumes = []hps.Assume{{Name: "taps", Value: "6"}, {Name: "step", Value: "-2"}}
		const name = "a_var-0_pipe-two-cfg-0.fsb"
		before := named.outputs()[name]
		named.Assumes[0].Value = "5" // in the same range
		if got := named.outputs()[name]; got == before || got != literal.outputs()[name] {
			t.Errorf("%s: the constant is not its number", api)
		}
	}
	p := single(t, withQuality, "void main() { gl_FragColor = vec4(float(quality)); }")
	says(t, p.build().Diagnostics, "an interval is a constant only where a number is assumed")
	p.Assumes = []hps.Assume{{Name: "quality", Value: "high", Where: "there"}}
	says(t, p.build().Diagnostics, "a_fs.sc:3:41: error: quality is no constant, because only its range high is assumed, at there")
}

func TestABuildFollowsIncludedParts(t *testing.T) {
	p := single(t, `"include": ["parts/level.hpsi"]`, "void main() {\n##if stage == 1\ngl_FragColor = vec4(LEVEL);\n##else\ngl_FragColor = vec4(0.0);\n##endif\n}")
	part := func(level int) files {
		return files{"parts/level.hpsi": fmt.Sprintf(`{"rules": {"if": "stage == 1", "then": {"defines": {"LEVEL": %d.0}, "state": {"z_write": false}}}}`, level)}
	}
	write(t, p.In, files{"m.mat": `{"program": "a.hps"}`})
	p.Materials = true
	builder, err := assetc.NewBuilder(p.Options)
	must(t, err)
	r, err := builder.Build(context.Background())
	must(t, err)
	says(t, r.Diagnostics, "cannot find the include parts/level.hpsi")
	awaited := filepath.Join(p.In, "parts/level.hpsi")
	if !slices.Contains(r.Files, awaited) {
		t.Fatal("the missing part is not among", r.Files)
	}
	for level, written := range []int{4, 1} {
		write(t, p.In, part(level+7))
		r, err = builder.Update(context.Background(), awaited)
		must(t, err)
		if code := inspect(t, read(t, p.Out)["a_var-0_pipe-two-cfg-1.fsb"]).Code; r.Written != written || !strings.Contains(code, fmt.Sprint(level+7, ".0")) {
			t.Fatalf("%d written, with %s", r.Written, code)
		}
	}
	sameFiles(t, read(t, p.Out), p.clean())
	if states := r.Project.Materials[0].StageStates(); len(states) != 2 || states[0] == states[1] {
		t.Error("the stages have the states", states)
	}
}

func TestLikelyMistakesAreWarnedOfInMaterials(t *testing.T) {
	p := single(t, withMap, "uniform vec4 uTone;\nSAMPLER2D(uDiffuseMap, 0);\n#if USE_DIFFUSE_MAP\n#endif"+drawsWhite)
	value := func(name string) string { return `{"name": "` + name + `", "type": "vec4", "value": [0, 0, 0, 0]}` }
	write(t, p.In, files{"a.png": "", "m.mat": `{"program": "a.hps", "values": [` + value("uTonne") + "," + value("uOfAnotherProgram") + `],
		"textures": [{"name": "uDiffuseMap", "stage": 2, "path": "a.png"}, {"name": "uDifuseMap", "stage": 1, "path": "a.png"}]}`})
	p.Materials = true
	says(t, p.build().Project.Lint(), `texture uDifuseMap; did you mean "uDiffuseMap"?`, `declares uTonne; did you mean "uTone"?`, "uDiffuseMap has stage 2 here, but 0")
}

func TestAMissingProgramIsNoPanic(t *testing.T) {
	file, _ := materials.Parse("m.mat", []byte(`{"program": "lost.hps", "write_z": false}`))
	m := file.Materials[0]
	resolved, _ := m.Resolve(nil)
	_, bindErr := m.Bind(nil, nil)
	_, sharingErr := driver.NewSharing(assetc.Options{}, "lost.hps", nil)
	if resolved.State.ZWrite || m.State(nil, 0).ZWrite || len(m.Uniforms(nil, 0)) == 0 || bindErr == nil || sharingErr == nil {
		t.Error(resolved, bindErr, sharingErr)
	}
}
