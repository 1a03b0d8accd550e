package assetc_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"

	"github.com/hpsc/hpsc/assetc"
)

func fragmentWith(before, body string) string {
	return "$input vUV\n" + runHeader + before + "\nvoid main() {\n" + body + "\n}\n"
}

func pairWith(before, body string) files {
	return files{"a_vs.sc": vertex, "a_varying.def": varyings, "a_fs.sc": fragmentWith(before, body)}
}

func vertexWith(before, body string) files {
	source := "$input a_position\n$output vUV\n" + runHeader + before + "\nvoid main() { vUV = a_position.xy; gl_Position = a_position.xyzz;\n" + body + "\n}\n"
	return with(pairWith("", "gl_FragColor = vUV.xyxy;"), files{"a_vs.sc": source})
}

func computeWith(before, body string) files {
	return files{"a.sc": runHeader + before + "\nNUM_THREADS(4, 4, 1)\nvoid main() { ivec2 p = ivec2(gl_GlobalInvocationID.xy);\n" + body + "\n}\n"}
}

// Each body is not valid GLSL, and means what its twin does.
func TestDirect3DsMeaning(t *testing.T) {
	const before = "void count(out float n) { n = 2.5; }"
	var sources []string
	twins := [][2]string{
		{"vec2 mask = (vUV == vec2(vUV.x, 9.0)); gl_FragColor = mask.xyxy;", "gl_FragColor = vec4(1.0, 0.0, 1.0, 0.0);"},
		{"gl_FragColor = vec4(vUV * (vUV == vec2(vUV.x, 9.0)), 0.0, 0.0);", "gl_FragColor = vec4(vUV.x, 0.0, 0.0, 0.0);"},
		{"float d = mul(uIn[1], uIn[2]); gl_FragColor = vec4_splat(d);", "gl_FragColor = vec4_splat(dot(uIn[1], uIn[2]));"},
		{"gl_FragColor = vec4(ddy(vUV), ddx(vUV));", "gl_FragColor = vec4(-dFdy(vUV), dFdx(vUV));"},
		{"gl_FragColor = f16tof32(uvec2(0x3800u, 0x3400u)).xyxy;", "gl_FragColor = vec4(0.5, 0.25, 0.5, 0.25);"},
		// Wine's device lacks msad, so the value is that of Microsoft's documentation.
		{"gl_FragColor = msad4(0xA100B2C3u, uint2(0xD7B0C372u, 0x4F57C2A3u), uint4(1, 2, 3, 4));", "gl_FragColor = vec4(153.0, 6.0, 92.0, 113.0);"},
		{"int n; count(n); gl_FragColor = vec4_splat(float(n));", "gl_FragColor = vec4_splat(2.0);"},
	}
	for _, twin := range twins {
		sources = append(sources, fragmentWith(before, twin[0]), fragmentWith("", twin[1]))
	}
	for _, api := range []assetc.API{assetc.GL, assetc.VK} {
		got := device{api: api}.run(t, sources)
		for i, twin := range twins {
			if !got[2*i].equal(got[2*i+1]) {
				t.Errorf("%s: %s gives %v, and its twin %v", api, twin[0], got[2*i].Cells[5], got[2*i+1].Cells[5])
			}
		}
	}
}

func TestLoopsAndSwitchesTakeTheSamePathEverywhere(t *testing.T) {
	const before = `void next(inout int i) { i += 2; }
int bump(inout int i) { return ++i; }
int pick(int n) { switch (n) { case 1: return 3; case 2: case 5: if (n > 2) return 4; else return 5; default: return 6; } }`
	paths := []struct {
		code        string
		sum, number float32
	}{
		{"do { sum += i; } while (++i < n);", 10, 5},
		{"do { if (i == 2) continue; sum += i; } while (++i < n);", 8, 5},
		{"do { int i = 7; sum += i; } while (++i < n);", 35, 5},
		{"do { if (i == 3) break; sum += i; } while (++i < n);", 3, 3},
		{"for (; i < n; next(i)) { sum += i; }", 6, 6},
		{"for (; i < n; next(i)) { switch (i) { case 2: continue; default: break; } sum += i; }", 4, 6},
		{"for (; i < n; i++) { switch (i & 1) { case 0: switch (i) { case 2: continue; } sum += 10; break; default: sum += 100; } sum += i; }", 228, 5},
		{"for (; i < n; i++) { switch (i) { case 1: continue; case 4: switch (n) { case 5: continue; default: continue; } } sum += i; }", 5, 5},
		{"for (; i < n; i++) { switch (i) { case 1: continue; case 2: for (int k = 0; k < n; k++) { switch (k) { case 3: continue; } sum += 10; } } sum += i; }", 49, 5},
		{"switch (n) { case 1: sum = 7; break; }", 0, 0},
		{"switch (n) { case 5: sum = 7; break; }", 7, 0},
		{"switch (n) { default: sum = 7; break; }", 7, 0},
		{"switch (n) { case 1: default: sum = 7; if (n > 2) break; sum = 8; }", 7, 0},
		{"switch (n) { case 0: sum = 3; break; case 1: default: sum = 7; }", 7, 0},
		{"switch (2) { case 2: sum = 7; if (n > 2) break; sum = 8; break; default: sum = 9; }", 7, 0},
		{"sum = pick(n) * 10 + pick(n + 1);", 46, 0},
		{"switch (i++) { default: sum = 7; }", 7, 1},
		{"switch (bump(i)) { default: sum = 7; }", 7, 1},
		{"for (; i < n; i++) { switch (i) { default: if (i == 2) continue; if (i == 3) break; sum += 10; } sum += i; }", 38, 5},
		{"for (; i < 9; i++) { int unread = i; sum += n; switch (n & 3) { case 1: unread = n; break; default: break; } }", 45, 9},
		{"for (; i < n; next(i)) { for (int k = 0; k < n; k++) { if (k > 0) continue; sum += i; } }", 6, 6},
	}
	var sources []string
	for _, path := range paths {
		const start = "int i = 0, sum = 0, n = 5 + int(vUV.x > 9.0);\n"
		sources = append(sources, fragmentWith(before, start+path.code+"\ngl_FragColor = vec4(float(sum), float(i), 0.0, 0.0);"))
	}
	for _, d := range devices {
		t.Run(d.name, func(t *testing.T) {
			t.Parallel()
			for i, got := range d.run(t, sources) {
				if want := [4]float32{paths[i].sum, paths[i].number}; got.Cells[5] != want {
					t.Errorf("%s gives %v, not %v", paths[i].code, got.Cells[5], want)
				}
			}
		})
	}
}

// To Microsoft's compiler a literal has no type yet, and nor has what is made of literals alone.
func TestAnOverloadIsChosenByTheTypeOfALiteral(t *testing.T) {
	const before = `float kind(int x) { return x == 77 ? 0.0 : 1.0; }
float kind(uint x) { return x == 77u ? 0.0 : 2.0; }
float kind(float x) { return x == 77.0 ? 0.0 : 3.0; }
float kind(bool x) { return x ? 4.0 : 0.0; }
float blend(int x, float y) { return float(x) + y; }
float blend(uint x, float y) { return float(x) - y; }
float blend(float x, float y) { return x * y; }`
	want := map[string]float32{
		"kind(yes ? -1 : 2)": 1, "kind(yes ? 1u : 2u)": 2, "kind(yes ? 1.0 : 2.0)": 3, "kind(-(yes ? 1 : 2) * 3)": 1, "kind(abs(yes ? -1 : 2))": 1,
		"blend(-1, float(yes))": 0, "blend(1u, float(yes))": 0, "blend(2.0, float(yes))": 2,
		"float(bitfieldReverse(yes ? -1 : 2))": -1, "float(findMSB(yes ? -8 : 2))": 2, "float(bitCount(yes ? -1 : 2))": 32,
	}
	calls := slices.Sorted(maps.Keys(want))
	var sources []string
	for _, call := range calls {
		body := "bool yes = vUV.x < 9.0; gl_FragColor = vec4(%s, kind(int(yes)) + kind(uint(yes)) + kind(float(yes)) + kind(yes),\n" +
			"blend(int(yes), 1.0) + blend(uint(yes), 1.0) + blend(float(yes), 1.0), float(bitfieldReverse(uint(!yes))));"
		sources = append(sources, fragmentWith(before, fmt.Sprintf(body, call)))
	}
	for _, d := range devices {
		t.Run(d.name, func(t *testing.T) {
			t.Parallel()
			for i, got := range d.run(t, sources) {
				if want := [4]float32{want[calls[i]], 10, 3, 0}; got.Cells[5] != want {
					t.Errorf("%s gives %v, not %v", calls[i], got.Cells[5], want)
				}
			}
		})
	}
}

func TestAComponentOfTheColourCanBeChosenAtRunTime(t *testing.T) {
	const before = "float spoil() { gl_FragColor.w = 9.0; return 5.0; }"
	const start = "gl_FragColor = vec4(1.0, 2.0, 3.0, 4.0); int i = 1 + int(vUV.x > 9.0);\n"
	bodies := []string{"gl_FragColor[i] = gl_FragColor[uint(i) + 1u] * 2.0;", "gl_FragColor[i] = spoil();", "for (; i < 3; gl_FragColor[i] += 10.0) i++;"}
	want := [][4]float32{{1, 6, 3, 4}, {1, 5, 3, 9}, {1, 2, 13, 14}}
	var sources []string
	for _, body := range bodies {
		sources = append(sources, fragmentWith(before, start+body))
		p := newProject(t, pairWith(before, start+body))
		p.API = assetc.GLES
		validate(t, slices.Collect(maps.Values(p.outputs())))
	}
	for _, d := range devices {
		t.Run(d.name, func(t *testing.T) {
			t.Parallel()
			for i, got := range d.run(t, sources) {
				if got.Cells[5] != want[i] {
					t.Errorf("%s gives %v, not %v", bodies[i], got.Cells[5], want[i])
				}
			}
		})
	}
}

func TestUnusualShadersAreValid(t *testing.T) {
	const layer = "struct Layer { sampler2D map; vec2 scale; };\n"
	shaders := []struct {
		files
		only string
	}{
		{files: pairWith("float max3(float a, float b, float c) { return max(a, max(b, c)); }", "gl_FragColor = vec4_splat(max3(vUV.x, vUV.y, uIn[0].x));")},
		{files: pairWith("", "vec4 uMapTexture = uIn[0], uMapSampler = uIn[1]; gl_FragColor = texture2D(uMap, vUV) * uMapTexture + uMapSampler;")},
		{files: pairWith("", "float new = vUV.x, operator = vUV.y; for (int and = 0; and < int(uIn[0].x); and++) new *= operator; gl_FragColor = vec4_splat(new);")},
		{files: pairWith("uniform vec4 level, bias;", "gl_FragColor = texture2DLod(uMap, level.xy, bias.x);")},
		{files: pairWith("CONST(mat3) TO = mtxFromRows3(vec3(0.4, 0.3, 0.2), vec3(0.2, 0.7, 0.1), vec3(0.0, 0.1, 0.9));", "gl_FragColor = mul(TO, vUV.xyx).xyzz;")},
		{files: pairWith(layer+"vec4 look(Layer l) { return texture2D(l.map, l.scale); }", "Layer l; l.map = uMap; l.scale = vUV; gl_FragColor = look(l);")},
		{files: pairWith("vec4 tap(ivec2 o) { return texture2DLodOffset(uMap, vUV, 0.0, o); }", "gl_FragColor = tap(ivec2(1, 0)) + tap(ivec2(0, -1));")},
		{files: pairWith("", "for (int i = 0; i < 2; i++) gl_FragData[i] = uIn[i];")},
		{files: pairWith("CONST(float) R = 1.5;\nCONST(int) N = int(R * 2.0) + max(1, 0);", "float w[N]; for (int i = 0; i < N; i++) w[i] = vUV.x; gl_FragColor = vec4_splat(w[N - 1]);")},
		{files: pairWith("", "gl_FragColor = textureGatherOffset(uMap, vUV, ivec2(1, 0)) + textureGatherOffset(uMap, vUV, ivec2(1, 0), 2);")},
		{files: pairWith("#define HALF4 mediump vec4", "gl_FragColor = HALF4(vUV, vUV);")},
		{files: vertexWith("invariant gl_Position;", "")},
		{files: vertexWith("BUFFER_RO(offsets, vec4, 2);", "gl_Position += offsets[gl_VertexID];")},
		{files: computeWith("BUFFER_WR(sums, float, 0);", "sums[p.x] = sums[p.y] + 1.0;")},
		{files: computeWith("IMAGE2D_WR(to, rgba8, 0);", "imageStore(to, p, imageLoad(to, p) * 0.5);")},
		{files: computeWith("IMAGE2D_RW(to, rgba8, 0);", "imageStore(to, p, vec4_splat(1.0));")},
		{pairWith("out vec4 colour;", "colour = uIn[0];"), "GL GLES"},
		{pairWith("SAMPLER2DMSARRAY(uSamples, 2);", "gl_FragColor = texelFetch(uSamples, ivec3(ivec2(vUV * 8.0), 1), 0);"), "GL VK MTL DX11"},
		{pairWith("", "gl_FragColor = vec4_splat(float(gl_PrimitiveID));"), "GL VK MTL DX11"},
		{vertexWith("", "gl_ClipDistance[0] = a_position.y;"), "GL VK MTL DX11"},
	}
	for _, api := range languages {
		t.Run(string(api), func(t *testing.T) {
			p := newProject(t, nil)
			p.API = api
			for i, s := range shaders {
				if s.only == "" || slices.Contains(strings.Fields(s.only), string(api)) {
					write(t, fmt.Sprint(p.In, "/", i), s.files)
				}
			}
			validate(t, slices.Collect(maps.Values(p.outputs())))
		})
	}
}

func TestWhatNoDriverTakesIsRefusedAtItsSource(t *testing.T) {
	doubling := "float f0(float x) { return sin(x); }\n"
	for i := range 40 {
		doubling += fmt.Sprintf("float f%d(float x) { return f%d(x) * f%[2]d(x + 1.0); }\n", i+1, i)
	}
	for _, c := range []struct {
		files
		apis, want string
	}{
		{computeWith("IMAGE2D_RO(from, rgba8, 0);", "imageStore(from, p, vec4_splat(1.0));"), "GL VK MTL DX11", "a.sc:8:"},
		{computeWith(runBuffers, "uint n = 0u; atomicAdd(n, 1u); counts[0] = n;"), "GL VK MTL DX11", "atomicAdd"},
		{pairWith("", "for (int i = 0; i < 5000; i++) gl_FragData[i & 1] += vUV.xyxy;"), "GL VK", "must be unrolled, and runs more often than the limit"},
		{pairWith(doubling, "gl_FragColor = vec4_splat(f40(vUV.x));"), "DX11", "grow past the limit"},
		{computeWith(runBuffers+"SHARED vec4 big[4000];", "big[p.x] = uIn[0]; barrier(); result[0] = big[p.y];"), "DX11", "Direct3D's limit is 32768"},
		{computeWith(runBuffers, "counts[0] = uint(result.length());"), "MTL", "length"},
		{pairWith("uniform vec4 template;", "gl_FragColor = template;"), "MTL", "template"},
		{files{"a.sc": "NUM_THREADS(1, 1, 1)\nvoid main() {}"}, "GL", "add #include <bgfx_compute.sh>"},
	} {
		for api := range strings.FieldsSeq(c.apis) {
			p := newProject(t, c.files)
			p.API = assetc.API(api)
			errs := slices.DeleteFunc(p.build().Diagnostics, isWarning)
			if len(errs) == 0 || errs[0].Line == 0 || !strings.Contains(errs[0].Detail(), c.want) {
				t.Errorf("%s: got %v, want %s", api, errs, c.want)
			}
		}
	}
}

func TestAShaderThatWritesNoColourIsWarnedOf(t *testing.T) {
	says(t, newProject(t, pairWith("", "vec4 colour = uIn[0];")).build().Diagnostics, "warning: main writes no colour")
}

// bgfx binds all that a table lists, and a Vulkan driver crashes on a texture that was never set.
func TestADeadTextureIsNotListed(t *testing.T) {
	for _, body := range []string{
		"gl_FragColor = uIn[0]; if (false) gl_FragColor *= texture2D(uMap, vUV);",
		"vec4 c = uIn[0]; c.a = texture2D(uMap, vUV).a; gl_FragColor = c.rgbb;",
		"int taps = 0; gl_FragColor = uIn[0]; for (int i = 0; i < taps; i++) gl_FragColor += texture2D(uMap, vUV);",
	} {
		for _, api := range []assetc.API{assetc.VK, assetc.MTL, assetc.DX11} {
			p := newProject(t, pairWith("", body))
			if p.API = api; offsetOf(inspect(t, p.outputs()["a.fsb"]), "uMap") >= 0 {
				t.Errorf("%s lists the texture of %s", api, body)
			}
		}
	}
}

func TestATextureIsListedJustIfItCountsThroughCalls(t *testing.T) {
	const functions = `
vec4 tint(vec4 a, vec4 b, float k) { vec4 c = a * a; c.a += b.a * k; return c; }
vec4 fade(vec2 at) { vec4 c = at.xyxy * 2.0; c.a *= texture2D(uMap, at).a; return c; }
vec4 either(float test, vec4 a, vec4 b) { vec4 c = a; if (test > 0.5) c = b; return c * c; }
vec2 rounds(float n, float x) { vec2 s = vec2(x, x * x); for (float i = 0.0; i < n; i++) s.x *= s.x; return s; }
vec2 pick(float a, float b, float at) { float l[2]; l[0] = a; l[int(at)] = b; return vec2(l[int(at * at)], l[int(-at)]); }
float level(float x) { return x * x > 0.5 ? 1.0 : 2.0; }
vec4 added(float n, vec4 a) { vec4 s = uIn[0]; for (float i = 0.0; i < n; i++) s += a; return s; }
void wipe(inout vec4 a) { a *= 0.0; }
vec4 wiped(vec4 a) { wipe(a); return a; }
`
	for value, want := range map[string]bool{
		"tint(uIn[0], map, vUV.x)":                        true,
		"tint(uIn[0], map, vUV.x).rgbb":                   false,
		"tint(uIn[0], map, 0.0)":                          false,
		"tint(uIn[0], map, 0.0) + tint(uIn[0], map, 1.0)": true,
		"fade(vUV)":                     true,
		"fade(vUV).rgbb":                false,
		"either(map.a, uIn[0], uIn[1])": true,
		"either(map.a, uIn[0], uIn[0])": false,
		"map.a > 0.5 ? tint(uIn[0], uIn[1], vUV.x) : tint(uIn[0], uIn[1], vUV.y)": true,
		"map.a > 0.5 ? tint(uIn[0], uIn[1], vUV.x) : tint(uIn[0], uIn[1], vUV.x)": false,
		"rounds(map.a, vUV.x).xxxx":                                 true,
		"rounds(map.a, vUV.x).yyyy":                                 false,
		"pick(map.a, vUV.x, vUV.y).yyyy":                            true,
		"level(vUV.x) > 3.0 ? map : uIn[0]":                         false,
		"added(2.0, map)":                                           true,
		"added(0.0, map)":                                           false,
		"wiped(map)":                                                false,
		"pow(vec4_splat(1.0), map)":                                 false,
		"either(vUV.x, uIn[0], vUV.y > 0.5 ? uIn[1] : map)":         true,
		"either(vUV.x, uIn[0], vUV.x > 0.5 ? uIn[1] : map)":         false,
		"either(vUV.x, uIn[0], (vUV.x > 0.5 ? uIn[1] : map) + 0.0)": false,
	} {
		for _, api := range []assetc.API{assetc.VK, assetc.DX11} {
			p := newProject(t, pairWith(functions, "vec4 map = texture2D(uMap, vUV); gl_FragColor = "+value+";"))
			if p.API = api; (offsetOf(inspect(t, p.outputs()["a.fsb"]), "uMap") >= 0) != want {
				t.Errorf("%s should list the texture of %s: %v", api, value, want)
			}
		}
	}
}

func TestALetterThatEndsInABackslashJoinsNoLines(t *testing.T) {
	const body = "vec4 c = uIn[0];\n// %s\nc *= vUV.x;\ngl_FragColor = c;"
	want := newProject(t, pairWith("", fmt.Sprintf(body, ""))).outputs()
	for comment, e := range map[string]encoding.Encoding{"明るさの表": japanese.ShiftJIS, "計算成功": traditionalchinese.Big5, "亮度運算錦": simplifiedchinese.GBK} {
		encoded, err := e.NewEncoder().String(comment)
		if must(t, err); !strings.HasSuffix(encoded, `\`) {
			t.Fatalf("%s does not end in that byte", comment)
		}
		sameFiles(t, newProject(t, pairWith("", fmt.Sprintf(body, encoded))).outputs(), want)
	}
}
