package assetc_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var shaderToken = regexp.MustCompile(`[\w.]+|[-+*/%<>=&|^!]+`)

// likeTokens holds families of which one member parses wherever another does.
var likeTokens = [][]string{
	strings.Fields("float int uint bool vec2 vec3 vec4 ivec2 uvec3 bvec4 mat3 mat4 Thing"),
	strings.Fields("+ - * / % << >> & | ^ && || == < = += *= %="),
	strings.Fields("abs floor any all length normalize transpose bitCount tame see texture2DLod texelFetch mul dot max cross atomicAdd"),
	strings.Fields("0 1u 2.0 -1 true 99 n given thing turn table uIn uMap steps hash counts tile"),
	strings.Fields("break continue return discard"),
	strings.Fields("in out inout const static"),
}

// mutate swaps a token of a shader's own code for one of its family, or for another of the shader's.
func mutate(source string, r *rand.Rand) string {
	start := strings.Index(source, "void see(float")
	tokens := shaderToken.FindAllStringIndex(source[start:], -1)
	text := func(at []int) string { return source[start+at[0] : start+at[1]] }
	at := tokens[r.IntN(len(tokens))]
	replacement := text(tokens[r.IntN(len(tokens))])
	for _, family := range likeTokens {
		if slices.Contains(family, text(at)) {
			replacement = family[r.IntN(len(family))]
		}
	}
	return source[:start+at[0]] + replacement + source[start+at[1]:]
}

func TestValidatorsTakeEveryMutantThatWeTake(t *testing.T) {
	content := files{}
	all := seeds(200)
	for _, seed := range all {
		source := mutate(exactShader(seed), rand.New(rand.NewPCG(uint64(seed), 2)))
		if name := fmt.Sprint("seed", seed); strings.HasPrefix(source, "$input") {
			maps.Copy(content, files{name + "_vs.sc": vertex, name + "_fs.sc": source, name + "_varying.def": varyings})
		} else {
			content[name+".sc"] = source
		}
	}
	validateAccepted(t, content, len(all))
}

// validateAccepted builds some programs, of which a fair share must be wrong, for every API, and validates the outputs of the others.
func validateAccepted(t *testing.T, content files, count int) {
	needTools(t, "glslangValidator")
	for _, api := range languages {
		t.Run(string(api), func(t *testing.T) {
			t.Parallel()
			p := newProject(t, content)
			p.API = api
			r := p.build()
			for _, d := range r.Diagnostics {
				if strings.Contains(d.Message, "please report") {
					t.Error(d.Detail())
				}
			}
			if r.Failed < count/10 || r.Failed > count*9/10 {
				t.Errorf("%d of %d programs are refused", r.Failed, count)
			}
			validate(t, slices.Collect(maps.Values(read(t, p.Out))))
		})
	}
}
