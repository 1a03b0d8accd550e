package assetc_test

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps/diag"
)

// In these mains, <a|b> is a in some variants and b in the others. What follows has the same tokens in all, but another meaning.
var alikeMains = map[string]struct{ globals, main string }{
	"shadowed":    {"uniform vec4 u;", "<vec4 u = uIn[1];|> r += u * 2.0;"},
	"inner":       {"", "vec4 a = uIn[0]; { <vec4 a = uIn[1];|> r += a * 2.0; }"},
	"typedef":     {"<typedef int T;|typedef float T;>", "T a = T(uIn[0].x); r.x += float(a / T(2));"},
	"macro":       {"", "<int|float> a = 3; r.x += float(a * a);"},
	"constant":    {"", "const float a = <1.0|2.0>; r += a * 3.0;"},
	"size":        {"", "const int n = <1|2>; float a[n + 1]; a[0] = 1.0; r += a[0] * float(a.length());"},
	"member":      {"<struct S { float x, y; };|struct S { float y, x; };>", "S s; s.x = uIn[0].x; r += s.x * 2.0 + s.y;"},
	"global":      {"<const vec4 g = vec4(1.0, 2.0, 3.0, 4.0);|uniform vec4 g;>", "r += g * 2.0;"},
	"unwritten":   {"vec4 g;", "<g = uIn[1];|> r += g * 2.0;"},
	"overload":    {"float f(vec2 x) { return x.y; } <float f(vec3 x) { return x.z; }|>", "r += 2.0 * f(uIn[0].xyz);"},
	"called":      {"uniform vec4 u; vec4 f() { return u; }", "r += f() * 2.0;"},
	"effect":      {"static float g; float f() { <g += 1.0;|> return g; }", "r += g + f() * 2.0;"},
	"step":        {"", "float a = uIn[0].x; r += a++ * 2.0; r += a;"},
	"assigned":    {"", "float a = uIn[0].x; <a = 2.0;|> r += a * 3.0;"},
	"input":       {"", "<vUV = vUV.yx;|> r.xy += vUV * 2.0;"},
	"counter":     {"", "for (int i = 0; i < <2|3>; i++) { r += uIn[i]; } r += float(i + 1);"},
	"warning":     {"", "vec4 a = uIn[0]; r.xy += max(a, a.xy) * 2;"},
	"twoMeanings": {"", "<bvec2|bool> a = vUV == uIn[0].xy; r.x += float(any(bvec2(a)));"},
	"twice":       {"", "{\n#include \"part.sh\"\n r += a; } {\n#include \"part.sh\"\n <r -= a;|> }"},
	"twiceArray":  {"", "{\n#include \"array.sh\"\n <l[0] = 1.0;|> r += l[0]; } {\n#include \"array.sh\"\n r += l[1]; }"},
	"taken":       {"", "<vec4 a = uIn[1];|> { vec4 a = uIn[2] * r; r += a; } <r += a;|>"},
	"array":       {"", "float l[2] = {r.x, r.y}; <l[0] = 2.0;|> r += l[0] * l[1];"},
	"pair":        {"", "<float a = r.y;|> { float b = r.x, a = b * 2.0, c = a; r += c; }"},
	"out":         {"void f(out int n) { n = 2; }", "float a; <float b = r.x; r += b;|> f(a); r += a;"},
	"written":     {"vec4 g;", "g = uIn[1]; r += g * 2.0;"},
	"static":      {"", "<static float a = 1.0; r += a;|> static float b = 2.0; b += r.x; r += b;"},
	"hoisted":     {"", "switch (int(vUV.x)) { case 0: float a = r.x; r += a; break; default: <a = 2.0; r += a;|> break; }"},
	"dead":        {"", "vec4 a = texture2D(uMap, vUV); r += a * <0.0|uIn[0].x>;"},
	"prototype":   {"vec4 f(); vec4 g() { return f(); } vec4 f() { return <uIn[1]|uIn[2]>; }", "r += g();"},
	"noGlobals":   {"#if !BGFX_SHADER_LANGUAGE_SPIRV\n#define dFdxFine dFdx\n#endif\nstruct S { vec2 a; }; S f(float x) { const float l[2] = {1.0, 2.0}; S s; s.a = vec2(dFdxFine(x), l[int(x)]); return s; }", "S s = f(vUV.x); r.xy += s.a;"},
	"body":        {"float f(float x) { return x * <2.0|3.0>; } float g(float x) { return f(x) + x; }", "r.x += g(r.y);"},
	"whichGlobal": {"uniform vec4 u; uniform vec4 w; vec4 f() { return u * w - <u|w>; }", "r += f();"},
	"whichLocal":  {"", "vec4 a = r * r, b = r + r; r += a * b - <a|b>;"},
	"parameter":   {"vec4 f(vec4 a, vec4 b) { return a * b - <a|b>; }", "r += f(r, uIn[0]);"},
	"access":      {"void f(<in|inout> vec4 a) { a += 1.0; }", "vec4 a = r; f(a); r += a;"},
	"stage":       {"SAMPLER2D(uOther, <3|4>);", "r += texture2DLod(uOther, r.xy, 0.0);"},
	"shape":       {"<SAMPLERCUBE|SAMPLER3D>(uOther, 3);", "r += <textureCubeLod|texture3DLod>(uOther, r.xyz, 0.0);"},
	"length":      {"uniform vec4 u[<2|3>]; uniform vec4 w;", "r += u[int(r.x)] + w;"},
	"table":       {"const float t[2] = {1.0, <2.0|3.0>};", "r += t[int(r.x)];"},
	"localTable":  {"", "const float t[2] = {1.0, <2.0|3.0>}; r += t[int(r.x)];"},
	"swizzle":     {"", "r += r.<yzwx|zwxy>;"},
	"label":       {"", "switch (int(r.x)) { case <1|2>: r *= r; break; default: break; }"},
	"placed":      {"", "<r.x += float(gl_PrimitiveID);|> HEAVY r.y += float(gl_FrontFacing);"},
	"decided":     {"", "int k = <0|1>; HEAVY r += k == 1 ? uIn[1] : uIn[2];"},
	"known":       {"", "float k = <1.0|2.0>; float m = k * 2.0; if (m == 2.0) r += uIn[1];"},
	"wanted":      {"", "vec4 a = r * r; HEAVY r.x += a.<x|y>;"},
	"lastToken":   {"static float g<;|, h;> <static float h;|>", "g = r.x; h = r.y; r += g * h;"},
	"warned":      {"float f(vec4 x) { vec2 y = x; return y.x; }", "r += f(r);"},
	"block":       {"", "<float a = 2.0;|float a = r.x;> { float b = a * r.y; for (int i = 0; i < 9; i++) { r += b; } a = b; } r += a;"},
	"blockLeaves": {"", "for (int i = 0; i < 9; i++) { <do|> { r += r; if (r.x == 2.0) break; r *= r; } <while (r.y == 2.0);|> }"},
	"blockStatic": {"", "<static float a = 1.0; r += a;|> { static float b = 2.0; b += r.x; r += b; }"},
	"blockLeak":   {"", "for (int i = 0; i < <2|3>; i++) { r += uIn[i]; } { r += float(i + 1); }"},
	"fallThrough": {"", "switch (int(vUV.x)) { case 0: r += 1.0; case 1: { float a = r.x * 2.0; r += a; } <break;|> default: r *= 2.0; }"},
}

// alikeProgram has 32 different mains for its fragment shader, which Direct3D gets in pieces.
func alikeProgram(name, globals, main string) files {
	source := "$input vUV\n" + runHeader + heavyFunction + "#define HEAVY r += heavy(r);\n" + globals
	source += "\nvoid main() {\nvec4 r = uIn[3]; HEAVY\n" + main + "\nHEAVY\n"
	for i, define := range []string{"SHADOW", "USE_DIFFUSE_MAP", "USE_NORMAL_MAP", "USE_LIGHT_MAP", "USE_SELF_MAP"} {
		source += fmt.Sprintf("#if %s\nr.w += %d.0;\n#endif\n", define, 1<<i)
	}
	return files{
		name + ".hps":   `{"features": ["OptionalDiffuseMap", "OptionalNormalMap", "OptionalLightMap", "OptionalSelfMap"]}`,
		name + "_vs.sc": vertex, name + "_fs.sc": source + "gl_FragColor = r;\n}\n", name + "_varying.def": varyings,
	}
}

// generatedMain has the generator's statements, of which some variants lack some.
func generatedMain(seed int) string {
	g := &exactWriter{generator: generator{Rand: rand.New(rand.NewPCG(uint64(seed), 3))}, leave: "return;"}
	g.variables = []variable{{"given", valueType{floatKind, 3}}, {"n", valueType{intKind, 1}}, {name: "thing"}}
	text := "Thing thing; mat4 turn = uMatrix; vec3 given = vUV.xyx; int n = int(vUV.x);\n"
	for range 12 {
		known := len(g.variables)
		statement := g.statement(1, false)
		if len(g.variables) == known && g.chance(2) {
			statement = fmt.Sprintf("#if %s\n%s\n#endif", g.pick("USE_DIFFUSE_MAP", "!USE_NORMAL_MAP", "USE_SELF_MAP"), statement)
		}
		text += statement + "\n" + g.observe(g.place()) + "\n"
	}
	return text + "r.xyz = vec3(float(hash), rough);"
}

func TestABlockThatLeavesALoopNeedsOneInEachVariant(t *testing.T) {
	p := newProject(t, alikeProgram("a", "", "\n#if !USE_NORMAL_MAP\nfor (;;) {\n#else\n{\n#endif\n{ r += r; break; } }"))
	p.Jobs = 1
	says(t, p.build().Diagnostics, "there is no loop to leave or continue here (16 of 32")
}

func TestAVariantDoesNotDependOnThoseBeforeIt(t *testing.T) {
	// The first pair keeps a loop's comparison from being read as a choice.
	choices := strings.NewReplacer("i < ", "i < ", "<", "\n#if USE_NORMAL_MAP\n", "|", "\n#else\n", ">", "\n#endif\n")
	content := files{"part.sh": "float a = r.y * 2.0; r.y += a + 1.0;\n", "array.sh": "float l[2] = {r.x, r.y}; r.x += 1.0;\n"}
	for name, source := range alikeMains {
		content = with(content, alikeProgram(name, choices.Replace(source.globals), choices.Replace(source.main)))
	}
	for _, seed := range seeds(4) {
		content = with(content, alikeProgram(fmt.Sprint("seed", seed), exactHeader, generatedMain(seed)))
		content = with(content, alikeProgram(fmt.Sprint("long", seed), longHeader, longMain(seed, true)))
	}
	for _, api := range languages {
		t.Run(string(api), func(t *testing.T) {
			t.Parallel()
			p := newProject(t, content)
			p.API, p.Jobs, p.Debug = api, 1, api == assetc.MTL
			if api == assetc.WGSL {
				p.Exclude = []string{"placed*"} // it needs gl_PrimitiveID
			}
			got := p.build()
			shared := read(t, p.Out)
			p.Out, p.NoDedupe = filepath.Join(p.root, "alone"), true
			want := p.build()
			if want.Failed > 0 || !slices.EqualFunc(got.Diagnostics, want.Diagnostics, func(a, b diag.Diagnostic) bool { return a.Detail() == b.Detail() }) {
				t.Fatalf("got %v\nwant %v", got.Diagnostics, want.Diagnostics)
			}
			sameFiles(t, shared, read(t, p.Out))
		})
	}
}

var heavyFunction = "vec4 heavy(vec4 x) { " + strings.Repeat("x = sin(x) * uIn[0] + x; ", 20) + "return x; }\n"
