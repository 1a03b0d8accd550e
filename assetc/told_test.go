package assetc_test

import (
	"bytes"
	"encoding/binary"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/driver"
)

const (
	white   = "gl_FragColor = vec4_splat(1.0);"
	allAPIs = "GL GLES VK MTL DX11"
)

// ownVaryings is a pair in plain GLSL, which has no $input or $output.
func ownVaryings(outputs, inputs string) files {
	return files{
		"a_varying.def": varyings,
		"a_vs.sc":       "attribute vec3 a_position;\n" + outputs + "\nvoid main() { tint = a_position; gl_Position = a_position.xyzz; }",
		"a_fs.sc":       inputs + "\nvoid main() { gl_FragColor = tint.xyzz; }",
	}
}

func bothUse(inVertex, value, inFragment string) files {
	pair := vertexWith(inVertex, "gl_Position += "+value+";")
	return with(pair, files{"a_fs.sc": fragmentWith(inFragment, "gl_FragColor = "+strings.ReplaceAll(value, "Vertex", "Fragment")+";")})
}

func TestWhatHasNoEffectOrCannotLinkIsNamed(t *testing.T) {
	const shared = runBuffers + "SHARED float cells[4];"
	for _, c := range []struct {
		files
		apis, want string
	}{
		{pairWith("#pragma optimize(off)", white), allAPIs, "warning: this #pragma has no effect"},
		{pairWith("#pragma pack_matrix(row_major)", white), "GL", "warning: #pragma pack_matrix has no effect"},
		{pairWith("#version 330", white), allAPIs, "warning: #version has no effect"},
		{pairWith("", "[fast] if (vUV.x > 0.0) discard;"+white), allAPIs, "warning: [fast] has no effect"},
		{pairWith("", "[unroll] "+white), "DX11", "warning: [unroll] has no effect here"},
		{pairWith("", white+"[unroll] for (int i = 0; i < int(uIn[0].x); i++) gl_FragColor *= 0.5;"), "VK MTL DX11", "warning: [unroll] has no effect, since"},
		{pairWith("", white+"[flatten] if (vUV.x > 0.0) gl_FragColor.x = 0.0;"), "GL MTL", "warning: [flatten] has no effect on this API"},
		{pairWith("", white+"for (int i = 0; i < 9; i++) { [flatten] if (vUV.x > float(i)) break; gl_FragColor.x += 1.0; }"), "DX11", "warning: [flatten] has no effect, since"},
		{pairWith("flat uniform vec4 uTone;", white), allAPIs, "warning: flat has no effect on a uniform"},
		{pairWith("cbuffer Block { vec4 uTone : packoffset(c1); }", white), "DX11", "warning: the place that uTone asks for has no effect"},
		{vertexWith("invariant vUV;", ""), "GL", "warning: invariant has an effect only on gl_Position"},
		{pairWith("", "double x = 1.0; gl_FragColor = vec4_splat(x);"), "VK", "warning: double is computed in 32 bits"},
		{pairWith("", "gl_FragColor = vec4_splat(vUV.x / 4294967295);"), "VK", "warning: 4294967295 does not fit an int"},
		{pairWith("SamplerState Smooth;", "gl_FragColor = uMap.m_texture.Sample(Smooth, vUV);"), "VK MTL DX11", "warning: Smooth has no stage"},
		{with(pairWith("", "gl_FragColor = vUV.xyxy;"), files{"a_varying.def": "noperspective " + varyings}), "GLES", "warning: noperspective has no effect"},

		{bothUse("uniform mat4 uTone;", "vec4_splat(uTone[1][1])", "uniform vec4 uTone[2];"), allAPIs, "error: uTone is a vec4[2] here, and a mat4 in the vertex shader"},
		{bothUse("uniform vec4 uList[3];", "uList[1]", "uniform vec4 uList[2];"), "GL", "error: uList is a vec4[2] here"},
		{bothUse("uniform vec4 uList[3];", "uList[1]", "uniform vec4 uList[2];"), "VK", "warning: uList is a vec4[2] here"},
		{bothUse("SAMPLER2D(uVertex, 3);", "texture2DLod(uVertex, vUV, 0.0)", "SAMPLER2D(uFragment, 3);"), allAPIs, "uVertex and uFragment are both used, and both at stage 3"},
		{pairWith("SAMPLER2D(uOther, 1);", "gl_FragColor = texture2D(uMap, vUV) + texture2D(uOther, vUV);"), allAPIs, "both at stage 1, so they read one texture"},
		{pairWith("SAMPLER2D(uFar, 16);", white), allAPIs, "from 0 to 15"},
		{pairWith("uniform vec4 uMany[300];", "gl_FragColor = uMany[int(vUV.x)];"), "VK MTL DX11", "warning: bgfx's table can give uMany only 255"},
		{pairWith("uniform mat4 uMany[256];", "gl_FragColor = mul(uMany[int(vUV.x)], uIn[0]);"), "VK MTL DX11", "error: bgfx copies at most 1023 vectors"},
		{pairWith("IMAGE2D_WR(to, rgba8, 0);", "imageStore(to, ivec2(vUV), uIn[0]);"+white), "DX11", "error: to is at stage 0, which on Direct3D is the slot"},
		{computeWith(shared, "if (p.x > 1) return; cells[p.x] = 1.0; barrier(); result[p.x].x = cells[0];"), "GL VK MTL", "warning: only some threads"},
		{computeWith(shared, "for (int i = 0; i < p.y; i++) barrier();"), "DX11", "error: only some threads"},
		{computeWith(shared, "int n = 2; if (p.x > 1) n = 3; for (int i = 0; i < 9; i++) { if (i == n) break; barrier(); }"), "DX11", "error: only some threads"},
		{ownVaryings("out vec3 tint;", "in vec3 tint, other; vec3 f() { return other; }\n#define main() main() { gl_FragColor = f().xyzz; } void unused()"), "GL", "error: the vertex shader has no output other"},
		{ownVaryings("out vec3 first, tint;", "in vec3 tint;"), "VK MTL DX11", "error: tint has another place here"},

		{pairWith("template<typename T> T same(T x) { return x; }", white), "DX11", "error: template is not supported"},
		{pairWith("interface Light { float f(); };", white), "DX11", "error: interface is not supported"},
		{pairWith("struct A { float x; }; struct B : A { float y; };", white), "DX11", "error: inheritance is not supported"},
		{pairWith("technique T { pass P {} }", white), "DX11", "error: technique is not supported"},
		{pairWith("uniform Block { vec4 a; };", white), "GL", "error: an interface block is not supported"},
		{pairWith("", "dvec2 d;"+white), "GL", "error: dvec2 is not supported"},
		{pairWith("", "gl_FragColor = tex2D(uMap, vUV);"), "DX11", "error: tex2D is not supported"},
		{pairWith("", "gl_FragColor = interpolateAtCentroid(vUV).xyxy;"), "MTL DX11", "error: interpolateAtCentroid is not supported on"},
	} {
		for api := range strings.FieldsSeq(c.apis) {
			p := newProject(t, c.files)
			p.API = assetc.API(api)
			// The second build takes from the cache what the first has compiled.
			for _, out := range []string{"first", "second"} {
				p.Out = filepath.Join(p.root, out)
				r := p.build()
				isNamed := slices.ContainsFunc(r.Diagnostics, func(d diag.Diagnostic) bool { return d.Line > 0 && strings.Contains(d.Detail(), c.want) })
				if !isNamed || strings.HasPrefix(c.want, "warning") && r.Failed > 0 || strings.HasPrefix(c.want, "error") && r.Failed == 0 {
					t.Errorf("%s, %s build: %d failed with %v, want %s", api, out, r.Failed, r.Diagnostics, c.want)
				}
			}
		}
	}
}

func TestCheckNamesTheDifferencesBetweenAPIs(t *testing.T) {
	for want, content := range map[string]files{
		"gl_FragCoord.w is w":      pairWith("float depth(vec4 at) { return at.w; }", "gl_FragColor = vec4_splat(depth(gl_FragCoord));"),
		"gl_FragCoord.y counts":    pairWith("", "gl_FragColor = gl_FragCoord.yyyy;"),
		"ignores gl_PointSize":     vertexWith("", "gl_PointSize = 2.0;"),
		"0xffffffff is a negative": pairWith("", "gl_FragColor = vec4_splat(float(0xffffffff));"),
		"sign() gives an integer":  pairWith("", "gl_FragColor = vec4_splat(sign(vUV.x) / 2);"),
		"r32f lacks this channel":  computeWith(runBuffers+"IMAGE2D_RO(from, r32f, 3);", "result[0] = vec4_splat(imageLoad(from, p).y);"),
		"":                         pairWith("", "gl_FragColor = vec4(gl_FragCoord.xyz, sign(vUV.x) / 2.0 + float(uint(vUV.y) & 0xffu));"),
	} {
		problems, err := driver.Check(ctx, newProject(t, content).Options)
		must(t, err)
		problems = slices.DeleteFunc(problems, func(p driver.Problem) bool { return !strings.HasSuffix(p.File, ".sc") })
		isNamed := slices.ContainsFunc(problems, func(p driver.Problem) bool { return strings.Contains(p.Message, want) })
		if isNamed != (want != "") {
			t.Errorf("got %v, want %q", problems, want)
		}
	}
}

// built returns one output of a project that must build and be valid.
func built(t *testing.T, api assetc.API, content files, name string) *driver.Binary {
	t.Helper()
	p := newProject(t, content)
	p.API = api
	data := p.outputs()[name]
	validate(t, []string{data})
	return inspect(t, data)
}

func TestTheCodeHasTheFormsThatDriversKnow(t *testing.T) {
	const (
		lookUp  = "if (uIn[0].x > 0.5) gl_FragColor *= 2.0;"
		structs = "struct Hit { vec3 at; float far[2]; }; Hit trace(vec2 p) { return Hit(p.xyy, float[2](p.x, 2.0)); }"
	)
	for _, c := range []struct {
		api assetc.API
		files
		name, has, lacks string
	}{
		{assetc.DX11, pairWith("", white+"[branch] "+lookUp), "a.fsb", `if_nz`, `movc`},
		{assetc.DX11, pairWith("", white+lookUp), "a.fsb", `movc`, `if_nz`},
		{assetc.DX11, pairWith("", white+"[loop] for (int i = 0; i < 2; i++) gl_FragColor *= vUV.x;"), "a.fsb", `endloop`, `^$`},
		{assetc.MTL, pairWith("void scale(inout vec4 c, int n) { UNROLL for (int i = 0; i < n; i++) c *= c; }", "vec4 c = uIn[0]; scale(c, 20); gl_FragColor = c;"), "a.fsb", `\*= c`, `for \(`},
		{assetc.DX11, pairWith("", "precise vec4 c = uIn[0] * uIn[1] + uIn[2] / 3.0; gl_FragColor = c;"), "a.fsb", `div`, `mad`},
		{assetc.MTL, pairWith("", "precise vec4 c = uIn[0] * uIn[1] + uIn[2]; gl_FragColor = c;"), "a.fsb", `optnone.*multiply`, `\] \* `},
		{assetc.GLES, pairWith("", "vec4 c; precise c; c = uIn[0] * uIn[1] + uIn[2]; gl_FragColor = c;"), "a.fsb", `precise bgfx_FragColor;`, `300 es`},
		{assetc.GL, vertexWith("#pragma STDGL invariant(all)\n#extension GL_ARB_gpu_shader5 : disable", ""), "a.vsb", `invariant gl_Position`, `#extension`},
		{assetc.DX11, pairWith("", "gl_FragColor = uIn[int(vUV.x)];"), "a.fsb", `cb0\[r0.x \+ 0\]`, `cb0\[r0.x\]`},
		{assetc.DX11, with(pairWith("", "gl_FragColor = vUV.xyxy;"), files{"a_vs.sc": strings.Replace(vertex, "vUV = a_position.xy;", "", 1)}), "a.vsb", `mov o1.xy, l\(0`, `^$`},
		{assetc.MTL, pairWith("", "gl_FragColor = tanh(uIn[0]) + atan2(vUV.x, vUV.y);"), "a.fsb", `precise::tanh.*precise::atan2`, `[^:]tanh`},
		{assetc.MTL, computeWith(runBuffers+"SHARED mat4 bones[4];", "bones[p.x] = uMatrix; barrier(); result[p.x] = mul(bones[p.y], uIn[0]);"), "a.sc", `threadgroup`, `threadgroup [^;&]*4x4`},
		{assetc.GLES, pairWith(structs, "gl_FragColor = vec4(trace(vUV).at, trace(vUV).far[int(vUV.x)]);"), "a.fsb", `out vec3 result_at`, `struct |\]\(`},
		{assetc.GLES, pairWith("CONST(float) grid[2][2] = {1.0, 2.0, 3.0, 4.0};", "gl_FragColor = vec4_splat(grid[int(vUV.x)][1]);"), "a.fsb", `300 es`, `\]\(|\]\[`},
		{assetc.GL, ownVaryings("varying vec3 first, tint;", "varying vec3 tint;"), "a.fsb", `in vec3 tint;`, `first`},
		{assetc.VK, pairWith("", "gl_FragColor = vec4(interpolateAtCentroid(vUV).y, interpolateAtOffset(vUV.x, uIn[0].xy), interpolateAtSample(vUV, 1));"), "a.fsb", `^$`, `.`},
		{assetc.DX11, computeWith(runBuffers, "for (int i = int(uIn[0].x) + gl_WorkGroupID.x; i > 0; i /= 2) { if (p.x < i) counts[p.x]++; barrier(); }"), "a.sc", `sync`, `^$`},
	} {
		b := built(t, c.api, c.files, c.name)
		code := b.Code + b.Disassembly
		if !regexp.MustCompile(c.has).MatchString(code) || regexp.MustCompile(c.lacks).MatchString(code) {
			t.Errorf("%s: want %s, and no %s, in\n%s", c.api, c.has, c.lacks, code)
		}
	}
}

func TestVulkanIsToldOfPreciseAndOfHints(t *testing.T) {
	const decorate, noContraction, selectionMerge, dontFlatten = 3<<16 | 71, 42, 3<<16 | 247, 2
	b := built(t, assetc.VK, pairWith("", "precise vec4 c = uIn[0] * uIn[1]; BRANCH if (c.x > 0.5) c = c.yxzw; gl_FragColor = c;"), "a.fsb")
	words := make([]uint32, len(b.Bytes)/4)
	must(t, binary.Read(bytes.NewReader(b.Bytes), binary.LittleEndian, words))
	found := map[[2]uint32]bool{}
	for i := range len(words) - 2 {
		found[[2]uint32{words[i], words[i+2]}] = true
	}
	if !found[[2]uint32{decorate, noContraction}] || !found[[2]uint32{selectionMerge, dontFlatten}] {
		t.Error("NoContraction or DontFlatten is missing")
	}
}

func TestShaderModel4ShiftsByAScalarAndRefusesWhatItLacks(t *testing.T) {
	compile := func(before, body string) (driver.Shader, []diag.Diagnostic) {
		dir := t.TempDir()
		write(t, dir, files{"a.sc": fragmentWith(before, body)})
		file := driver.File{Path: filepath.Join(dir, "a.sc"), Kind: driver.Fragment, Varyings: "testdata/varying.def", Version: 400}
		shader, diags, err := driver.CompileFile(ctx, assetc.Options{API: assetc.DX11}, file)
		must(t, err)
		return shader, diags
	}
	shader, _ := compile("", "ivec4 n = ivec4(uIn[0]); gl_FragColor = vec4(n >> ivec4(1, 1, 2, 2)) + vec4(n << n.yyzz);")
	shifts := regexp.MustCompile(`ish[lr] .*, (.*)`).FindAllStringSubmatch(inspect(t, string(shader.Binary)).Disassembly, -1)
	isVector := func(shift []string) bool { return !regexp.MustCompile(`^(l\(\d\)|r\d\.\w)$`).MatchString(shift[1]) }
	if len(shifts) != 4 || slices.ContainsFunc(shifts, isVector) {
		t.Errorf("got the shifts %q", shifts)
	}
	_, diags := compile("SAMPLER2DMS(uFine, 2);", "gl_FragColor = texelFetch(uFine, ivec2(vUV), 1);")
	says(t, diags, "uFine needs shader model 5")
	_, diags = compile("SAMPLER2DARRAYSHADOW(uLayers, 2);", "gl_FragColor = shadow2DArray(uLayers, uIn[0]);")
	says(t, diags, "array of textures needs shader model 5")
}
