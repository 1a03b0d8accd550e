package assetc_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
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

var (
	operands = strings.Fields(`f v2 v3 v4 i i2 u u3 b b2 m2 m3 pair list pairs holder tex img buf buf[i] counts[i] tile tile[i] uni uni[i]
		table nothing() 1 2.5 true v2.xx v3.zy m2[i] pair.b gl_GlobalInvocationID (7/0) (9u%0u) determinant(mat2(9.0,0.0,0.0,9.0))`)
	// A form has @ for an operand, OP for an operator, TYPE for a type and FUNCTION for a built-in function.
	statementForms = strings.Split(`see(@ OP @)|see(@ OP @)|@ OP= @|@ = @|see(@ = @)|see(-@)|see(!@)|see(~@)|see(+@)|@++|see(--@)|see((@, @))|see(@[@])|@[@] = @|`+
		`@[@] OP= @|see(@[@][@])|see(@ ? @ : @)|see(b ? @ : @)|(b ? @ : @) = @|see((b ? @ : @)[@])|see((@).x)|see((@).yx)|(@).yx = @|see((@).a)|see((@)._m01)|(@)._11_22 = @|`+
		`see((@).length())|see((@).Load(@))|see(TYPE(@))|see(TYPE(@, @))|see(TYPE(@, @, @))|see((TYPE)@)|TYPE x = @; see(x)|TYPE x = {@, @}; see(x)|`+
		`const TYPE x = @; see(x)|static TYPE x = @; see(x)|TYPE x[2] = @; see(x[i])|TYPE x[] = {@, @}; see(x[i])|see(TYPE[](@, @)[i])|float x[@]; see(x[i])|`+
		`fill(@)|change(@)|fill(@[@])|if (@) nothing()|while (@) { nothing(); if (b) break; }|switch (@) { case 1: nothing(); }|switch (i) { case @: nothing(); }|return @|`+
		`see(FUNCTION(@))|see(FUNCTION(@, @))|see(FUNCTION(@, @))|see(FUNCTION(@, @, @))|FUNCTION(@, @)|FUNCTION(@, @, @)`, "|")
	formWords = map[string][]string{
		"@":    operands,
		"OP=":  strings.Fields("+= -= *= /= %= <<= >>= &= |= ^="),
		"OP":   strings.Fields("+ - * / % << >> & | ^ && || ^^ == != < >="),
		"TYPE": strings.Fields("float vec2 vec3 vec4 int ivec2 uint uvec3 bool bvec2 mat2 mat3 float2x2 Pair Holder sampler2D void"),
		"FUNCTION": strings.Fields(`abs sign floor sqrt pow mod fmod modf frexp sincos min clamp mix lerp select step dot length normalize cross reflect mul transpose
			determinant inverse outerProduct matrixCompMult lessThan equal any all not isnan asuint asfloat floatBitsToInt packHalf2x16 f32tof16 bitCount findMSB
			bitfieldExtract saturate mad ldexp texture2DLod texelFetch textureSize imageLoad imageStore imageSize atomicAdd atomicCompSwap InterlockedMax`),
	}
)

// misuse returns a statement whose operands are chosen with no regard to their types.
func misuse(r *rand.Rand) string {
	statement := statementForms[r.IntN(len(statementForms))]
	for _, word := range []string{"@", "OP=", "OP", "TYPE", "FUNCTION"} {
		for choices := formWords[word]; strings.Contains(statement, word); {
			statement = strings.Replace(statement, word, choices[r.IntN(len(choices))], 1)
		}
	}
	return statement
}

func TestAConstantIndexThatOnlyADriverCanWorkOutStaysInRange(t *testing.T) {
	content := files{}
	for i, statement := range []string{
		"see(uni[33u % 0u])", "list[7 / 0] = f", "see(v3[1 / 0])", "see(m2[packHalf2x16(vec2(1.0, 1.0))])",
	} {
		content[fmt.Sprint("index", i, ".sc")] = fmt.Sprintf(everySort, statement)
	}
	for _, api := range languages {
		p := newProject(t, content)
		p.API = api
		validate(t, slices.Collect(maps.Values(p.outputs())))
	}
}

func TestValidatorsTakeEveryMisuseThatWeTake(t *testing.T) {
	content := files{}
	for seed := range seedCount(600) {
		content[fmt.Sprint("seed", seed, ".sc")] = fmt.Sprintf(everySort, misuse(rand.New(rand.NewPCG(uint64(seed), 3))))
	}
	validateAccepted(t, content, seedCount(600))
}
