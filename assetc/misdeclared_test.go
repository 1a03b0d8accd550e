package assetc_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"
)

// everySampler takes a declaration, a statement that may set r, and the output.
const everySampler = `#include <bgfx_shader.sh>
uniform vec4 uni;
struct Pair { vec2 a; float b[2]; };
SAMPLER2D(s2, 0); SAMPLER3D(s3, 1); SAMPLERCUBE(cube, 2); SAMPLER2DARRAY(layers, 3); SAMPLER2DSHADOW(depth, 4); ISAMPLER2D(ints, 5); SAMPLER2DMS(many, 6);
%s
void main() {
	float f = uni.x, r = 0.0; vec2 v2 = uni.xy; vec3 v3 = uni.xyz; vec4 v4 = uni; int i = int(f); ivec2 i2 = ivec2(v2); ivec3 i3 = ivec3(v3);
	%s;
	%s = vec4_splat(r);
}
`

// A form is a declaration and a statement. In both, the keys of declarationWords stand for any of their values.
var (
	declarationForms = [][2]string{
		{"QUALIFIER TYPE gSIZES;", "r = float(gPART)"},
		{"QUALIFIER TYPE gSIZES;", "gPART = VALUE; r = float(gPART)"},
		{"QUALIFIER TYPE gSIZES = VALUE;", "r = float(gPART)"},
		{"QUALIFIER TYPE gSIZES = {VALUE, VALUE};", "r = float(gPART)"},
		{"float h(QUALIFIER TYPE pSIZES) { pPART = VALUE; return float(pPART); }", "r = h(VALUE)"},
		{"struct S { TYPE mSIZES; }; QUALIFIER S g;", "r = float(g.mPART)"},
		{"void h(out vec4 p) { p = uni; }", "h(BUILTIN)"},
		{"", "QUALIFIER TYPE xSIZES; xPART = VALUE; r = float(xPART)"},
		{"", "BUILTINPART = VALUE"},
		{"", "r = float(BUILTINPART)"},
		{"", "r = dFdx(VALUE); if (VALUE) discard"},
		{"", "r = float(LOOKUP(HANDLE, VALUE))"},
		{"", "r = float(LOOKUP(HANDLE, VALUE, VALUE))"},
		{"", "r = float(passedPART)"},
	}
	declarationWords = map[string][]string{
		"QUALIFIER": strings.Split(",,,const,static,static const,uniform,uniform,in,out,inout,flat,highp,shared,invariant,centroid,noperspective", ","),
		"TYPE":      strings.Fields("float vec2 vec3 vec4 int ivec2 ivec4 uint uvec3 bool bvec2 mat2 mat3 mat4 float4x3 float2x4 Pair sampler2D"),
		"SIZES":     strings.Split(",,,[1],[2],[2][2],[],[9]", ","),
		"PART":      strings.Split(",,[0],[1],[i],[i][1],.x,.a,[i].x,[0].b[i]", ","),
		"VALUE":     strings.Fields("f v2 v3 v4 i i2 i3 1 0 0.5 -9 100 ivec2(1,2) ivec2(9,-9) vec2(1.0,2.0) true uni.x"),
		"HANDLE":    strings.Fields("s2 s3 cube layers depth ints many"),
		"LOOKUP":    strings.Fields("texture texture2D texture2DProj texture2DLod textureCube shadow2D texelFetch textureSize textureGather textureOffset"),
		"BUILTIN": strings.Fields(`gl_FragColor gl_FragData[1] gl_FragData[i] gl_FragData gl_FragDepth gl_FragCoord gl_FrontFacing gl_PrimitiveID
			gl_Position gl_PointSize gl_PointCoord gl_Layer gl_VertexID gl_InstanceID gl_GlobalInvocationID passed`),
	}
	declarationWord = regexp.MustCompile(`QUALIFIER|TYPE|SIZES|PART|VALUE|HANDLE|LOOKUP|BUILTIN`)
)

// misdeclared returns a pair of which one shader has a form, filled in with no regard to what is legal.
func misdeclared(name string, r *rand.Rand) files {
	fill := func(form string) string {
		return declarationWord.ReplaceAllStringFunc(form, func(word string) string {
			return declarationWords[word][r.IntN(len(declarationWords[word]))]
		})
	}
	form := declarationForms[r.IntN(len(declarationForms))]
	declaration, statement, varying := fill(form[0]), fill(form[1]), "vec4 passed"
	if strings.Contains(form[1], "passed") {
		varying = fill("QUALIFIER TYPE passedSIZES")
	}
	vertex, fragment := "void main() { gl_Position = a_position; }", "void main() { gl_FragColor = vec4(1.0, 1.0, 1.0, 1.0); }"
	switch {
	case r.IntN(2) == 0:
		vertex = fmt.Sprintf(everySampler, declaration, statement, "gl_Position")
	case strings.Contains(statement, "gl_FragData"):
		fragment = fmt.Sprintf(everySampler, declaration, statement, "gl_FragData[0]")
	default:
		fragment = fmt.Sprintf(everySampler, declaration, statement, "gl_FragColor")
	}
	return files{
		name + "_vs.sc":       "$input a_position\n$output passed\n" + vertex,
		name + "_fs.sc":       "$input passed\n" + fragment,
		name + "_varying.def": varying + " : TEXCOORD0;\nvec4 a_position : POSITION;\n",
	}
}

func TestValidatorsTakeEveryMisusedDeclarationThatWeTake(t *testing.T) {
	content, all := files{}, seeds(500)
	for _, seed := range all {
		maps.Copy(content, misdeclared(fmt.Sprint("seed", seed), rand.New(rand.NewPCG(uint64(seed), 4))))
	}
	validateAccepted(t, content, len(all))
}
