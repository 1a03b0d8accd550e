package assetc_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps/diag"
)

// compileVariant compiles a fragment shader as a variant of a pipeline program.
func compileVariant(t testing.TB, options assetc.Options, source string) (assetc.Shader, []diag.Diagnostic) {
	options.In = t.TempDir()
	write(t, options.In, files{"a.hps": "{}", "a_vs.sc": fullScreen, "a_fs.sc": source + "\n#if DEPTH_ONLY\n#endif\n", "a_varying.def": varyings})
	project, err := assetc.Load(ctx, options)
	must(t, err)
	shaders, diags, err := project.Compile(ctx, assetc.Slot{Program: "a.hps"})
	must(t, err)
	return shaders[1], diags
}

// compileWhole compiles a fragment shader for Direct3D as one that has no variants.
func compileWhole(t testing.TB, source string) (assetc.Shader, []diag.Diagnostic) {
	dir := t.TempDir()
	write(t, dir, files{"a_fs.sc": source, "varying.def": varyings})
	file := assetc.File{Path: filepath.Join(dir, "a_fs.sc"), Kind: assetc.Fragment, Varyings: filepath.Join(dir, "varying.def")}
	shader, diags, err := assetc.CompileFile(ctx, assetc.Options{API: assetc.DX11}, file)
	must(t, err)
	return shader, diags
}

const cutHeader = exactHeader + "#define table ownTable\n"

var namesAggregate = regexp.MustCompile(`\b(thing|turn|table)\b`)

// cutMain has the generator's statements, of which most keep their matrices, arrays and structs to themselves. It leaves its result in r.
func cutMain(seed int, hasVariants bool) string {
	g := &exactWriter{generator: generator{Rand: rand.New(rand.NewPCG(uint64(seed), 7))}, leave: "hash++;"}
	const aggregates = "Thing thing; mat4 turn = uMatrix; vec4 table[3]; thing.v = given;\n"
	text := "vec2 at = floor(vUV * 4.0); vec3 given = vec3(at - 1.5, 0.25); int n = int(at.x + at.y * 4.0);\n" + aggregates
	g.variables = []variable{{"given", valueType{floatKind, 3}}, {"n", valueType{intKind, 1}}, {name: "thing"}}
	for i := range 10 {
		if i == 7 && g.chance(2) {
			g.leave = "{ gl_FragColor = vec4(float(hash & 65535u), 1.0, rough); return; }"
		}
		known := len(g.variables)
		statement := g.cutStatement()
		if namesAggregate.MatchString(statement) && len(g.variables) == known && i > 1 {
			statement = "{ " + aggregates + statement + " }"
		}
		if hasVariants && len(g.variables) == known && g.chance(2) {
			statement = fmt.Sprintf("#if %s\n%s\n#endif", g.pick("USE_DIFFUSE_MAP", "!USE_NORMAL_MAP", "USE_SELF_MAP"), statement)
		}
		text += statement + "\n"
	}
	for _, v := range g.variables {
		if v.size > 0 && !g.chance(4) {
			v.size -= g.IntN(v.size)
			text += g.observe(v) + "\n"
		}
	}
	return text + "r = vec4(float(hash & 65535u), float(hash >> 16), rough);"
}

// cutStatement is often a declaration or a store that costs nothing, since such a value crosses a cut in no register of its own.
func (g *exactWriter) cutStatement() string {
	g.names++
	v := variable{fmt.Sprint("carried", g.names), g.anyType()}
	plain := func(t valueType) string {
		for {
			if text := g.pick(g.atom(t), g.atom(t), g.stored(t)); !namesAggregate.MatchString(text) {
				return text
			}
		}
	}
	switch choice := g.IntN(8); {
	case choice < 3:
		text := fmt.Sprintf("%v %s = %s;", v.valueType, v.name, plain(v.valueType))
		if choice == 0 {
			text = g.pick(fmt.Sprintf("%v %s; %[2]s.x = %s;", v.valueType, v.name, plain(valueType{v.kind, 1})), "static "+fmt.Sprintf("%v %s; %[2]s = %s;", v.valueType, v.name, plain(v.valueType)))
		}
		g.variables = append(g.variables, v)
		return text
	case choice == 3:
		return g.pick("given = given.zxy;", "given.xz = -given.zy;", "given.y = uIn[1].w;", "{ vec2 old = at; at = given.yx; given.xy = old.yy; } see(at.x);", "if (hash % 13u == 5u) discard;")
	case choice == 4:
		return g.assignment(false)
	}
	return g.pick(g.block(2, false), g.loop(1, false), "if ("+g.value(valueType{boolKind, 1}, 1, 2)+") "+g.block(1, false))
}

func cutShader(seed int) string {
	return "$input vUV\n" + runHeader + cutHeader + "void main() { vec4 r;\n" + cutMain(seed, false) + "\ngl_FragColor = r; }\n"
}

var inPieces = []device{{name: "DX11", api: assetc.DX11, variant: true}, {name: "DX11-plain", api: assetc.DX11, variant: true, plain: true}}

func TestGeneratedPiecesComputeTheSameEverywhere(t *testing.T) {
	const batch = 250
	for some := range slices.Chunk(seeds(33), batch) {
		var sources []string
		cut := 0
		for _, seed := range some {
			source := cutShader(seed)
			whole, _ := compileWhole(t, source)
			variant, _ := compileVariant(t, assetc.Options{API: assetc.DX11}, source)
			if sources = append(sources, source); !bytes.Equal(whole.Binary, variant.Binary) {
				cut++
			}
		}
		if cut < len(some)*2/3 {
			t.Fatalf("only %d of %d shaders are cut", cut, len(some))
		}
		t.Run(fmt.Sprint(some[0]), func(t *testing.T) { compareDevices(t, inPieces, some[0], sources) })
	}
}

// heavyFunction makes each statement that calls it a piece.
var heavyFunction = "vec4 heavy(vec4 x) { " + strings.Repeat("x = sin(x) * uIn[0] + x; ", 20) + "return x; }\n"

// withCuts makes a shader of a main in which each | is a heavy statement. Its result is r.
func withCuts(globals, main string) string {
	main = strings.ReplaceAll(main, "|", "\nsum += heavy(sum);\n")
	return "$input vUV\n" + runHeader + heavyFunction + globals + "\nvoid main() { vec4 r, sum = vUV.xyxy;\n" + main + "\ngl_FragColor = r + sum; }\n"
}

func TestIndexedValuesCrossCutsEverywhere(t *testing.T) {
	const start = "int n = int(vUV.x * 4.0); vec4 s = uIn[n] * 2.0; "
	var sources []string
	for _, main := range []string{
		"vec4 a = uIn[(n + 1) & 3]; | n = int(s.x) & 3; | r = a + uIn[n];",
		"const vec2 l[2] = {vec2(1.0, 2.0), vec2(3.0, 4.0)}; vec2 a = l[n & 1]; | s *= 4.0; | r = a.xyyx + s;",
		"{ vec4 l[2]; l[n & 1] = s; r = l[1]; } | { vec4 l[40]; l[n + 30] = s; l[33 - n] += 1.0; r += l[31]; }",
	} {
		// The sines of the heavy statements go where devices need not agree exactly.
		sources = append(sources, withCuts("", start+main+" sum = vec4(0.0, 0.0, float(sum.x > 1e9), 0.0);"))
	}
	compareDevices(t, inPieces, 0, sources)
}

func TestPiecesBindWhatTheWholeWould(t *testing.T) {
	const globals = "uniform vec4 u; static vec4 g; float zero(float x) { return x * 0.0; } vec4 first(vec4 a, vec4 b) { return a; }"
	for main, listed := range map[string][]string{
		"vec4 a = texture2D(uMap, vUV); | r = a;":                                                   {"uMap"},
		"vec4 a = texture2D(uMap, vUV); | r = first(u, a);":                                         {"u"},
		"vec4 a = u; | vec4 b = a.wzyx; | r = first(sum, b);":                                       nil,
		"vec2 a = vec2(texture2D(uMap, vUV).x, u.x); | a.y *= 2.0; | r = a.yyyy;":                   {"u"},
		"vec4 a = texture2D(uMap, vUV); | a.xyz = u.xyz; | r = a;":                                  {"u", "uMap"},
		"float k = zero(u.x); | r = texture2D(uMap, vUV) * k;":                                      nil,
		"vec2 k = vec2(u.x, zero(u.y)); | | if (k.y > 0.0) r = texture2D(uMap, vUV); r.x += k.x;":   {"u"},
		"g = texture2D(uMap, vUV); | g.x = u.x; | r = g.xxxx;":                                      {"u"},
		"vec4 a = texture2D(uMap, vUV); | if (a.x > 0.5) discard; |":                                {"uMap"},
		"vec4 a = texture2D(uMap, vUV); | mat2 m = mat2(a.x, u.x, u.y, u.z); | r.xy = m[1]; | r++;": {"u"},
	} {
		source := withCuts(globals, main)
		whole, _ := compileWhole(t, source)
		variant, diags := compileVariant(t, assetc.Options{API: assetc.DX11}, source)
		if variant.Binary == nil {
			t.Fatalf("%s: %v", main, diags)
		}
		got, want := inspect(t, string(variant.Binary)), inspect(t, string(whole.Binary))
		if diff := cmp.Diff(want.Uniforms, got.Uniforms); diff != "" {
			t.Errorf("%s:\n%s", main, diff)
		}
		for _, name := range []string{"u", "uMap"} {
			if (offsetOf(got, name) >= 0) != slices.Contains(listed, name) {
				t.Errorf("%s: want %v, got %v", main, listed, got.Uniforms)
			}
		}
	}
}

// A look-up needs its neighbours, so it may stay under a test only if that is the same for all pixels.
func TestPiecesKnowWhichTestsVary(t *testing.T) {
	for value, staysUnderTest := range map[string]bool{"uIn[1].x * 2.0": true, "vUV.x * 2.0": false} {
		source := withCuts("", "float k = "+value+"; | if (k > 0.5) r = heavy(texture2D(uMap, vUV)); |")
		variant, _ := compileVariant(t, assetc.Options{API: assetc.DX11}, source)
		if code := inspect(t, string(variant.Binary)).Disassembly; strings.Contains(code, "if_nz") != staysUnderTest {
			t.Errorf("with k = %s:\n%s", value, code)
		}
	}
}

func TestPiecesFailAsTheWholeWould(t *testing.T) {
	const doubling = "vec4 f%d(vec4 x) { return f%d(x) * f%[2]d(x.yzwx + 1.0); }\n"
	growing := "vec4 f0(vec4 x) { x.x += 1.0; return sin(x); }\n"
	for i := range 14 {
		growing += fmt.Sprintf(doubling, i+1, i)
	}
	for want, source := range map[string]string{
		"only whole":          withCuts("BUFFER_RW(b, vec4, 3);", "| b[0].x = sum.x; |"),
		"both at stage 1":     withCuts("SAMPLERCUBE(uCube, 1);", "r = texture2D(uMap, vUV); | r += textureCube(uCube, sum.xyz);"),
		"Direct3D's limit is": withCuts("", strings.Repeat("{ vec4 l[1500]; l[int(sum.x)] = sum; r += l[int(sum.y)]; } |", 3)),
		"grow past":           withCuts("", "const float l[4000] = {"+strings.Repeat("2.0, ", 4000)+"};"+strings.Repeat("r += l[int(r.x)];", 8000)),
		"past the limit":      withCuts(growing, strings.Repeat("r += f14(r + sum); |", 8)),
	} {
		variant, got := compileVariant(t, assetc.Options{API: assetc.DX11}, source)
		_, whole := compileWhole(t, source)
		says(t, got, want)
		if variant.Binary != nil || !slices.EqualFunc(got, whole, func(a, b diag.Diagnostic) bool { return a.Message == b.Message && a.Line == b.Line }) {
			t.Errorf("got %v\nwant %v", got, whole)
		}
	}
}

func TestCheckFindsTwoKindsOfSamplerAtOneStage(t *testing.T) {
	const source = `$input vUV
uniform SamplerState plain : register(s0);
uniform SamplerComparisonState comparing : register(s0);
uniform Texture2D colors : register(t0);
uniform Texture2D depths : register(t1);
void main() {
	gl_FragColor = colors.Sample(plain, vUV) * depths.SampleCmpLevelZero(comparing, vUV, 0.5);
#if USE_DIFFUSE_MAP
	gl_FragColor *= 2.0;
#endif
}
`
	for _, name := range []string{"p/flat_fs.sc", "s/lit_fs.sc"} { // compiled whole, and in pieces
		p := newProject(t, with(small, files{name: source}))
		p.API = assetc.DX11
		problems, err := assetc.Check(ctx, p.Options, p.API)
		must(t, err)
		var checked []diag.Diagnostic
		for _, problem := range problems {
			checked = append(checked, problem.Diagnostic)
		}
		for _, diags := range [][]diag.Diagnostic{checked, p.build().Diagnostics} {
			errors := slices.DeleteFunc(diags, func(d diag.Diagnostic) bool { return d.Severity != diag.Error })
			says(t, errors, "plain and comparing are both at stage 0, and only one compares")
		}
	}
}
