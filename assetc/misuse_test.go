package assetc_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/driver"
)

// everySort declares a value of each sort that no compiler can know, and a function see that keeps a value alive.
const everySort = `#include <bgfx_compute.sh>
BUFFER_RW(buf, vec4, 0);
BUFFER_RW(counts, uint, 1);
IMAGE2D_RW(img, rgba32f, 2);
SAMPLER2D(tex, 3);
uniform vec4 uni[2];
struct Pair { vec2 a; float b[2]; };
struct Holder { sampler2D map; float k; };
SHARED int tile[2];
const float table[2] = float[](1.0, 2.0);
void nothing() { buf[1] += 1.0; }
void see(float x) { buf[0] += x; }
#define SEE(T) void see(T x) { see(float(x.y)); }
SEE(vec2) SEE(vec3) SEE(vec4) SEE(ivec2) SEE(ivec3) SEE(ivec4) SEE(uvec2) SEE(uvec3) SEE(uvec4) SEE(bvec2) SEE(bvec3) SEE(bvec4)
void see(int x) { see(float(x)); }
void see(uint x) { see(float(x)); }
void see(bool x) { see(float(x)); }
void see(mat2 x) { see(x[1]); }
void see(mat3 x) { see(x[1]); }
void see(Pair x) { see(x.a + x.b[1]); }
void see(float x[2]) { see(x[1]); }
void fill(out float x) { x = buf[2].x; }
void change(inout vec2 x) { x += buf[2].xy; }
NUM_THREADS(1, 1, 1)
void main() {
	float f = buf[3].x; vec2 v2 = buf[4].xy; vec3 v3 = buf[5].xyz; vec4 v4 = buf[6];
	int i = int(f); ivec2 i2 = ivec2(v2); uint u = uint(v4.w); uvec3 u3 = uvec3(v3); bool b = f > 0.0; bvec2 b2 = bvec2(v2);
	mat2 m2 = mat2(v2, v4.zw); mat3 m3 = mat3(v3, v4.xyz, v4.yzw);
	Pair pair; pair.a = v2; pair.b[0] = f; pair.b[1] = v4.y;
	float list[2]; list[0] = f; list[1] = v4.x;
	Pair pairs[2]; pairs[0] = pair; pairs[1] = pair; pairs[1].a = v4.xy;
	Holder holder; holder.map = tex; holder.k = f;
	%s;
	see(f); see(v2); see(v3); see(v4); see(i); see(i2); see(u); see(u3); see(b); see(b2); see(m2); see(m3); see(pair); see(list); see(pairs[i & 1]);
}
`

// A form has @ for an operand, and the keys of formWords for any of their values.
var (
	statementForms = strings.Split(`@ OP= @|@ = @|@++|@[@] = @|@[@] OP= @|(b ? @ : @) = @|(@).yx = @|(@)._11_22 = @|fill(@)|change(@)|return @|`+
		`TYPE x = @; see(x)|TYPE x = {@, @}; see(x)|const TYPE x = @; see(x)|static TYPE x = @; see(x)|`+
		`TYPE x[2] = @; see(x[i])|TYPE x[] = {@, @}; see(x[i])|float x[@]; see(x[i])|FUNCTION(@, @)|FUNCTION(@, @, @)|`+
		`if (@) nothing()|while (@) { nothing(); if (b) break; }|switch (@) { case 1: nothing(); }|switch (i) { case @: nothing(); }`, "|")
	valueForms = strings.Split(`(@ OP @)|(@ OP @)|(@ = @)|(@ OP= @)|(-@)|(!@)|(~@)|(+@)|(--@)|(@, @)|(@ ? @ : @)|(b ? @ : @)|`+
		`@[@]|list[@]|buf[@]|(@).x|(@).yx|(@).a|(@)._m01|(@).length()|(@).Load(@)|TYPE(@)|TYPE(@, @)|TYPE(@, @, @)|((TYPE)@)|TYPE[](@, @)[i]|`+
		`FUNCTION(@)|FUNCTION(@, @)|FUNCTION(@, @, @)|texelFetch(tex, @, @)|texture2DLodOffset(tex, v2, f, @)`, "|")
	operands = strings.Fields(`f v2 v3 v4 i i2 u u3 b b2 m2 m3 v2.xx v3.zy m2[i] buf[i] counts[i] tile[i] uni[i] gl_GlobalInvocationID
		pair pair.b list pairs holder tex img buf tile uni table nothing()
		0 1 (-1) 32 2.5 1e30 true 4294967295u ivec2(9,-3) (7/0) (9u%0u) (1.0/0.0) determinant(mat2(9.0,0.0,0.0,9.0))`)
	formWords = map[string][]string{
		"OP=":  strings.Fields("+= -= *= /= %= <<= >>= &= |= ^="),
		"OP":   strings.Fields("+ - * / % << >> & | ^ && || ^^ == != < >="),
		"TYPE": strings.Fields("float vec2 vec3 vec4 int ivec2 uint uvec3 bool bvec2 mat2 mat3 float2x2 Pair Holder sampler2D void"),
		"FUNCTION": strings.Fields(`abs sign floor sqrt pow mod fmod modf frexp sincos min clamp mix lerp select step dot length normalize cross reflect mul transpose
			determinant inverse outerProduct matrixCompMult lessThan equal any all not isnan asuint asfloat floatBitsToInt packHalf2x16 f32tof16 bitCount findMSB
			bitfieldExtract saturate mad ldexp texture2DLod textureSize imageLoad imageStore imageSize atomicAdd atomicCompSwap InterlockedMax`),
	}
	formWord = regexp.MustCompile(`@|OP=|OP|TYPE|FUNCTION`)
)

// misuse returns a statement whose operands are chosen with no regard to their types.
func misuse(r *rand.Rand) string {
	pick := func(list []string) string { return list[r.IntN(len(list))] }
	var fill func(form string, depth int) string
	fill = func(form string, depth int) string {
		return formWord.ReplaceAllStringFunc(form, func(word string) string {
			switch {
			case word != "@":
				return pick(formWords[word])
			case depth > 0 && r.IntN(4) == 0:
				return fill(pick(valueForms), depth-1)
			}
			return pick(operands)
		})
	}
	if r.IntN(3) == 0 {
		return fill(pick(statementForms), 2)
	}
	return "see(" + fill(pick(valueForms), 2) + ")"
}

func TestAConstantIndexThatOnlyADriverCanWorkOutStaysInRange(t *testing.T) {
	content := files{}
	for i, statement := range []string{
		"see(uni[33u % 0u])", "list[7 / 0] = f", "see(v3[1 / 0])", "see(m2[int(sqrt(float(9 / 0)))])", "see(buf[~(7 / 0)])",
	} {
		content[fmt.Sprint("index", i, ".sc")] = fmt.Sprintf(everySort, statement)
	}
	for _, api := range languages {
		p := newProject(t, content)
		p.API = api
		validate(t, slices.Collect(maps.Values(p.outputs())))
	}
}

func TestABufferHasNoIndexThatIsNegativeAsAnInt(t *testing.T) {
	for _, statement := range []string{"see(buf[4294967295u])", "see(buf[true ? -1 : i])"} {
		r := newProject(t, files{"index.sc": fmt.Sprintf(everySort, statement)}).build()
		if r.Failed != 1 || !strings.Contains(fmt.Sprint(r.Diagnostics), "index -1 is out of range") {
			t.Error(statement, r.Diagnostics)
		}
	}
}

func TestValidatorsTakeEveryMisuseThatWeTake(t *testing.T) {
	content, all := files{}, seeds(1000)
	for _, seed := range all {
		content[fmt.Sprint("seed", seed, ".sc")] = fmt.Sprintf(everySort, misuse(rand.New(rand.NewPCG(uint64(seed), 3))))
	}
	validateAccepted(t, content, len(all))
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
	for _, name := range []string{"p/flat_fs.sc", "s/lit_fs.sc"} {
		p := newProject(t, with(small, files{name: source}))
		p.API = assetc.DX11
		problems, err := driver.Check(ctx, p.Options, p.API)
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
