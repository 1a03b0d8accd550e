package assetc_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hpsc/hpsc/assetc"
)

// valueCase is a body that sets v, with the value that its language gives it. It can use z, a zero that only the device knows.
type valueCase struct {
	before, body string
	want         [4]float32
}

func (c valueCase) source() string {
	return fragmentWith(c.before, "float z = uIn[0].x + 3.5; int n = int(z); vec4 v;\n"+c.body+"\ngl_FragColor = v;")
}

var valueCases = []valueCase{
	{"", "v = vec4(n > -2147483648, 3000000000 + n < 0, isinf(1e40 + z), 1e-60 + z);", [4]float32{1, 1, 1, 0}},
	{"", "precise float up = 2.25 + z + 12582912.0; precise float whole = up - 12582912.0; v = vec4_splat(whole);", [4]float32{2, 2, 2, 2}},
	{"precise float cut(float x) { return x + 12582912.0; }", "v = vec4_splat(cut(2.25 + z) - 12582912.0);", [4]float32{2, 2, 2, 2}},
	{"", "v = vec4(mix(1.0 / z, 0.5, z == 0.0), mix(vec2(1.0 / z, 3.0), vec2(2.0, 1.0 / z), bvec2(z == 0.0, z != 0.0)), 0.0);", [4]float32{0.5, 2, 3, 0}},
	{"", "v = vec4(ldexp(0.25 + z, 128 + n) / 4e30, ldexp(3e38 + z, n - 127), determinant(z + 7.0), 0.0);", [4]float32{2.1267648e7, 1.7632415, 7, 0}},
	{"#define HERE __LINE__", "\n#line 40 7\nv = vec4(__LINE__, __FILE__,\nHERE, 0.0);", [4]float32{40, 7, 41, 0}},
	{"float raise(float x, float to) { return pow(x, to); } float cube(float x, int to) { float y = x; return raise(y, to); }",
		"float x = z - 2.0, five = 5.0; v = vec4(pow(x, five), pow(x, -2.0), cube(x, 3), pow(vec2(x, z), vec2(0.0, 0.0)).y);", [4]float32{-32, 0.25, -8, 1}},
	{"", "uint carry, borrow, high, low; uint sum = uaddCarry(0xffffffffu, uint(n + 3), carry); usubBorrow(uint(n), 1u, borrow);" +
		"umulExtended(0xfffffff0u, uint(n) + 0x30000u, high, low); int top, bottom; imulExtended(n - 70000, 90000, top, bottom);" +
		"v = vec4(sum + 10u * carry + 100u * borrow, high, top, bottom >> 16);", [4]float32{112, 196607, -2, -30595}},
	{"", "int rounds = n; while (bool rounds2 = rounds < 3) rounds++; int k = 0; for (int i = n; bool more = i < 4; i += int(more)) k++; v = vec4(rounds, k, 0, 0);",
		[4]float32{3, 4, 0, 0}},
	{"CONST(int) N = int(acos(-1.0) + determinant(inverse(mat2(0.5, 0.0, 0.0, 1.0))) + reflect(vec2(1.0, 1.0), vec2(0.0, 1.0)).y) + bitCount(packUnorm4x8(vec4(1.0, 0.0, 0.0, 0.0)));",
		"float list[N]; v = vec4(list.length(), gl_MaxDrawBuffers, 0, 0);", [4]float32{12, 4, 0, 0}},
	{"", "float sum = z; [unroll(2)] for (int i = 0; i < 5; i++) sum += 1.0; float all = z; [unroll] for (int i = 0; i < 9; i++) all += float(i);" +
		"[branch] if (z < 1.0) sum += 10.0; [flatten] if (z > 1.0) all = 0.0; [loop] for (int i = 0; i < 2; i++) all++; v = vec4(sum, all, 0, 0);", [4]float32{12, 38, 0, 0}},
	{"cbuffer Spare : register(b1) {}; cbuffer More { static const float half2x = 0.5; }", "v = vec4_splat(half2x);", [4]float32{0.5, 0.5, 0.5, 0.5}},
	{"float one() { return 1.0; } namespace a { static const float k = 2.0; float one() { return ::one() + k; } namespace b { struct P { float x; };" +
		"float two(P p) { return one() * p.x; } } } namespace a { float three() { b::P p = {k}; return b::two(p); } }",
		"v = vec4(one(), a::one(), a::three(), a::k + z);", [4]float32{1, 3, 6, 2}},
	{"struct Counter { float n; float twice() { return 2.0 * get(); } float get() { return n; } void add(float n) { this.n += n; } float later();" +
		"static float unit() { return 7.0; } }; float Counter::later() { return n + unit(); } Counter make(float x) { Counter c = {x}; return c; }",
		"Counter c[2]; c[n].add(3.0); v = vec4(c[0].twice(), c[0].later(), make(z + 4.0).get(), Counter::unit());", [4]float32{6, 10, 4, 7}},
	{"", "unsigned int u = 3 + n; vector<float, 2> a = vector<float, 2>(1, 2); matrix<int, 2, 2> m = {1, 2, 3, 4}; vector b = vector(u, a.y, m._21, 0); v = b;",
		[4]float32{3, 2, 3, 0}},
	{"struct Two { float a; int b; };", "float4 rows[2] = {vec4(1, 2, 3, 4), vec4(5, 6, 7, 8) + z}; float cells[8] = (float[8])rows; Two t = (struct Two)cells;" +
		"v = vec4(cells[5], t.b, float2(t));", [4]float32{6, 2, 1, 2}},
	{"", "float1x3 luma = float1x3(1, 2, 3 + z); float3x1 tall = transpose(luma); int2x2 whole = int2x2(7, 8, 9, 10 + n) / 2; whole[1][0]++;" +
		"v = vec4(mul(luma, vec3(1, 1, 1)), mul(tall, luma)._m12, mul(whole, int2(1, 1)).y, abs(-tall)[2][0]);", [4]float32{6, 6, 10, 3}},
	{"struct In { vec2 p; float w[2]; }; struct Out { In parts[2]; mat2 m; }; CONST(float) table[3] = {1.0, 2.0, 4.0};" +
		"Out make(float x) { Out o; o.parts[1].p = vec2(x, 2.0); o.parts[0].w[1] = 5.0; return o; } In swap(In a) { a = In(a.p.yx, a.w); return a; }",
		"Out o = make(z + 1.0); int i = n; for (; i < 3 && make(float(i)).parts[1].p.x < 2.0; i++) o.parts[n + 1] = swap(o.parts[1]); o.parts[1] = swap(o.parts[1]);" +
			"v = vec4(o.parts[1].p.x, o.parts[n].w[n + 1], z > 1.0 ? 0.0 : make(3.0).parts[n + 1].p.x, table[i]);", [4]float32{2, 5, 3, 4}},
}

func TestFormsHaveTheValuesOfTheirLanguagesEverywhere(t *testing.T) {
	var sources []string
	for _, c := range valueCases {
		sources = append(sources, c.source())
	}
	isNear := func(a, b float32) bool { return math.Abs(float64(a-b)) <= 1e-5*math.Abs(float64(b)) }
	for _, d := range devices {
		t.Run(d.name, func(t *testing.T) {
			t.Parallel()
			for i, got := range d.run(t, sources) {
				c := valueCases[i]
				if d.api == assetc.WGSL && strings.Contains(c.source(), "precise") {
					continue // WGSL lacks it, and a warning says so
				}
				if !slices.EqualFunc(got.Cells[5][:], c.want[:], isNear) {
					t.Errorf("got %v, want %v\n%s\n%s", got.Cells[5], c.want, c.before, c.body)
				}
			}
		})
	}
}

func TestALargeHexLiteralHasTheTypeOfItsLanguage(t *testing.T) {
	source := []string{valueCase{body: "v = vec4_splat(float(0xffffffff >> 31));"}.source()}
	for api, want := range map[assetc.API]float32{assetc.GL: -1, assetc.VK: 1} {
		if got := (device{api: api}).run(t, source)[0].Cells[0][0]; got != want {
			t.Errorf("%s: got %v, want %v", api, got, want)
		}
	}
}

func TestAnArrayIsSizedByItsUsesOnGL(t *testing.T) {
	c := valueCase{before: "float all[];", body: "float w[]; w[0] = 1.0; w[2] = 3.0 + z; all[4] = 2.0; v = vec4(w[0], w[2], all[4], w[1]);"}
	if got := (device{api: assetc.GL}).run(t, []string{c.source()})[0].Cells[0]; got != [4]float32{1, 3, 2, 0} {
		t.Errorf("got %v", got)
	}
}

func TestARowMajorUniformIsTransposedEverywhere(t *testing.T) {
	const plain = "uniform mat4 uMatrix;"
	product := func(declaration, value string) string {
		return strings.Replace(fragmentWith("", "gl_FragColor = "+value+";"), plain, declaration, 1)
	}
	sources := []string{
		product(plain, "mul(uIn[1], uMatrix)"),
		product("uniform row_major mat4 uMatrix;", "mul(uMatrix, uIn[1])"),
		product("row_major mat4 uMatrix[1];", "mul(uMatrix[int(uIn[0].x + 3.5)], uIn[1])"),
		product("#pragma pack_matrix(row_major)\nuniform column_major mat4 uMatrix;", "mul(uIn[1], uMatrix)"),
		product("#pragma pack_matrix(row_major)\n"+plain, "mul(uMatrix, uIn[1])"),
	}
	for _, d := range devices {
		got := d.run(t, sources)
		for i := range got {
			ignoresPragma := i == len(got)-1 && (d.api == assetc.GL || d.api == assetc.GLES)
			if got[i].equal(got[0]) == ignoresPragma {
				t.Errorf("%s: got %v beside %v\n%s", d.name, got[i].Cells[0], got[0].Cells[0], sources[i])
			}
		}
	}
}

func TestASamplerStateWithNoStageIsThatOfItsTextureEverywhere(t *testing.T) {
	const lookUp = "gl_FragColor = uMap.m_texture.SampleLevel(%s, vUV + 0.0625, 0.0);"
	sources := []string{
		fragmentWith("", fmt.Sprintf(lookUp, "uMap.m_sampler")),
		fragmentWith("SamplerState Smooth { Filter = MIN_MAG_MIP_LINEAR; };", fmt.Sprintf(lookUp, "Smooth")),
		fragmentWith("SamplerState Smooth; Texture2D other : register(t1);", "gl_FragColor = other.SampleLevel(Smooth, vUV + 0.0625, 0.0);"),
	}
	for _, api := range []assetc.API{assetc.VK, assetc.MTL, assetc.DX11} {
		if got := (device{api: api}).run(t, sources); !got[1].equal(got[0]) || !got[2].equal(got[0]) {
			t.Errorf("%s: got %v", api, got)
		}
	}
}

func TestMatricesInSharedMemoryEverywhere(t *testing.T) {
	source := runHeader + runBuffers + `struct Bone { mat4 m[2]; float w; };
SHARED Bone bones[16];
NUM_THREADS(4, 4, 1)
void main() {
	uint i = uint(gl_LocalInvocationIndex);
	Bone own; own.m[1] = uMatrix; own.w = float(i);
	bones[i] = own; bones[i].m[0] = uMatrix * 2.0; bones[i].m[0][1][1] = 3.0; bones[i].m[0][2].z += 1.0;
	barrier();
	Bone other = bones[15u - i];
	result[i] = mul(other.m[1], uIn[1]) + mul(bones[i / 2u].m[0], uIn[2]) * other.w;
}`
	compareDevices(t, devices[1:], 0, []string{source})
}
