package assetc_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hpsc/hpsc/assetc"
)

// hlslForms holds the operators and intrinsics of shader model 5, one expression or body to a line. Each gives a float4.
var hlslForms = strings.Split(`abs(a) + abs(i)
acos(a / 4) + asin(b / 4) + atan(a)
atan2(a, b)
float4(all(a), any(i), all(m), any(a * 0))
float4(asfloat(asuint(a.xy) ^ 0x80000000), asint(b.zw) >> 23)
ceil(a) + 10 * floor(b) + 100 * trunc(a)
round(a * 2) + 10 * round(b)
clamp(a, -1, b.y * b.y) + clamp(i, -2, 3)
cos(a) + sin(b) + tan(a / 4)
cosh(a) + sinh(b) + tanh(a)
countbits(u) + 100 * (reversebits(u) >> 28)
float4(cross(a.xyz, b.xyz), dot(i, i.wzyx))
D3DCOLORtoUBYTE4(saturate(a / 4))
degrees(a) + radians(b)
float4(determinant(m), determinant((float2x2)m), distance(a, b), length(a.x))
dst(a, b)
exp(a) + exp2(b)
f16tof32(f32tof16(a)) + f32tof16(b)
faceforward(a, b, a.wzyx)
float4(firstbithigh(u.xy | 1), firstbitlow(u.zw | 64))
firstbithigh(i | 2)
fmod(a, b) + 10 * (a % 0.75)
frac(a) + fmod(i, 3)
float4 e; float4 f = frexp(abs(a), e); return f + e;
float4(isfinite(a.x), isinf(a.y), isnan(a.z), 1)
ldexp(a, b)
lerp(a, b, a.x) + lerp(1, 2, b)
lit(a.x, a.y, 2) + 10 * lit(abs(a.x), abs(b.y), 3)
log(abs(a)) + log2(abs(b)) + log10(abs(a))
mad(a, b, 2) + mad(i, i, 3)
max(a, i) + min(u & 7, 3) + max(i, -1)
float4 whole; float4 part = modf(a, whole); return part * 100 + whole;
float4(mul(m, a.xyz), mul(a, b).x * 0 + 1)
float4(mul(a.xyz, m), mul(a.x, m)._m12)
float4(mul(m, transpose(m))._m01_m20, mul(m, m)._12_33)
float4(mul(float2x3(a.xyz, b.xyz), b.xyz), mul(a.xy, float2x3(a.xyz, b.xyz)).yz)
normalize(a) + pow(abs(a), b)
rcp(a) + rsqrt(abs(b)) + sqrt(abs(a))
reflect(a, b) + refract(normalize(a), normalize(b), 0.5)
saturate(a) + sign(b) / 2.0 + sign(i)
float4 s, c; sincos(a, s, c); return s + 2 * c;
smoothstep(-2, 3, a) + step(a, b)
float4(abs(m)._m00_m01, max(m, 0.5)._m10_m22) + (m + 1)._m00_m11_m22_m01
(m / (abs(m) + 1))._m00_m01_m12_m21 + (-m)._m02 + lerp(m, transpose(m), 0.25)._m01
i / 3 + 10 * (i % 3) + 100 * (i % -2)
(i >> 1) + (u >> 29) * 1.0 + (i << 34)
(~i & 12) + (i ^ 5) + (i | 16)
(a > b) + 2 * (i <= 0) + 4 * !i
(a > 0 && b > 0) + 2 * (a > 0 || i > 0)
a > b ? i : b
(int4)a + (bool4)i + (uint4)abs(b)
float4(i.x < u.x, -true, true + true, 7 / 2 * 1.5)
float4 v = a; v.zx += v.xy; v.y++; v *= i; return v;
int4 k = i; k *= 1.5; k /= 2; return k;
float3x3 n = m; n._m01_m10 = a.xy; n._33 += 1; return float4(mul(n, b.xyz), n._m10);`, "\n")

// formsShader gives each pixel a form. The arguments come from uniforms, or are constants that fold.
func formsShader(forms []string, folded bool) string {
	text := "$input vUV\n" + runHeader
	calls := ""
	for i, form := range forms {
		if !strings.Contains(form, "return") {
			form = "return " + form + ";"
		}
		text += fmt.Sprintf("float4 form%d(float4 a, float4 b, int4 i, uint4 u, float3x3 m) { %s }\n", i, form)
		calls += fmt.Sprintf("if (pixel == %d) value = form%[1]d(a, b, i, u, m);\n", i)
	}
	zero := "uIn[0].x + 3.5"
	if folded {
		zero = "0"
	}
	return text + "void main() { float zero = " + zero + `;
float4 a = float4(-1.25, 2.75, 0.25, -3.5) + zero, b = float4(0.5, -1.5, 2.5, -0.75) + zero, value = uIn[0];
int4 i = int4(-7, 5, 0, 14) + int(zero);
uint4 u = uint4(9, 0xf0000010, 3, 77) + uint(zero);
float3x3 m = float3x3(a.xyz, b.xyz, a.wzy * b.yzw);
int pixel = int(vUV.x * 4) + 4 * int(vUV.y * 4);
` + calls + "gl_FragColor = value; }\n"
}

func TestHLSLFormsHaveMicrosoftsValues(t *testing.T) {
	const perShader = 16
	var atRunTime, folded []string
	for some := range slices.Chunk(hlslForms, perShader) {
		atRunTime, folded = append(atRunTime, formsShader(some, false)), append(folded, formsShader(some, true))
	}
	want := device{api: assetc.DX11, raw: true}.run(t, atRunTime)
	for _, d := range slices.DeleteFunc(slices.Clone(devices), func(d device) bool { return d.plain }) {
		t.Run(d.name, func(t *testing.T) {
			t.Parallel()
			got := d.run(t, slices.Concat(atRunTime, folded))
			for i, form := range hlslForms {
				right := want[i/perShader].Cells[i%perShader]
				for _, shader := range []int{i / perShader, len(want) + i/perShader} {
					value := got[shader].Cells[i%perShader]
					isNear := func(a, b float32) bool { return math.Abs(float64(a-b)) <= 1e-3+2e-5*math.Abs(float64(b)) }
					if !slices.EqualFunc(value[:], right[:], isNear) {
						t.Errorf("%s = %v in shader %d, and Microsoft has %v", form, value, shader, right)
					}
				}
			}
		})
	}
}

func TestSignIsAnIntegerOnDirect3D(t *testing.T) {
	source := []string{fragmentWith("", "gl_FragColor = 3 * sign(uIn[0]) / 2;")}
	if got := (device{api: assetc.DX11}).run(t, source)[0].Cells[0][0]; got != -1 {
		t.Errorf("got %v, want -1", got)
	}
}
