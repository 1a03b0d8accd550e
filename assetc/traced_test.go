package assetc_test

import (
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/internal/driver"
)

// foldingForms is a grammar of code in which a value is often lost to folding. $V is a vector, $F a float, $T a test, $P a place and $S a statement.
// The second list of each ends the recursion.
var foldingForms = map[string][2][]string{
	"$V": {
		{
			"($V + $V)", "($V * $V)", "($V * $F)", "($V / $V)", "(-$V)", "$V.wxxy", "vec4($F, $V.zw, $F)", "($T ? $V : $V)", "pow($V, $V)", "max($V, $V)",
			"mix($V, $V, $F)", "normalize($V)", "mul(mat4($V, $V, $V, $V), $V)", "mul($V, mat4($V, b, b, b))", "mat4(a, a, $V, c)[2]", "f($V, $V, $V)", "vec4($T)", "both($V, $F).v", "turned(Pair($V, $F)).v",
		},
		{"a", "a", "a", "p.v", "b", "b", "c", "uIn[0]", "vec4_splat(0.0)", "vec4(1.0, 0.0, 2.0, 1.0)", "(uIn[1] * 0.0)"},
	},
	"$F": {
		{"dot($V, $V)", "$V.y", "($F - $F)", "($F * $F)", "($F / $F)", "float(int($F) / int($F))", "table[int($F)]", "($T ? $F : $F)", "float($T)", "p.f"},
		{"0.0", "1.0", "c.x", "b.w", "uIn[1].x", "(uIn[1].x * 0.0)", "(1.0 + uIn[1].x * 0.0)"},
	},
	"$T": {{"($F > $F)", "!$T", "($T && $T)"}, {"(uIn[2].x > 0.0)", "(uIn[2].x > 0.0)", "(c.x > 0.5)", "(uIn[1].x * 0.0 > 1.0)", "(uIn[1].x * 0.0 < 1.0)"}},
	"$P": {nil, {"a", "b", "c", "p.v"}},
	"$S": {
		{
			"$P = $V;", "$P = $V;", "$P.yx = $V.xz;", "$P *= $F;", "$P[int($F)] = $F;", "if ($T) { $S }", "if ($T) { $S } else { $S }", "if ($T) $R", "swap($P, $P);",
			"p = turned(p);", "p.f = $F;",
			"for (float i = 0.0; i < $F; i++) { $S $S }", "for (int i = 0; $T; i++) { $S }", "for (int i = 0; i < 2; i++) { if ($T) break; $S }", "do { $S } while ($T);",
		},
		{"$P = $V;"},
	},
}

var hole = regexp.MustCompile(`\$[VFTPS]`)

func fillHoles(r *rand.Rand, text string, depth int) string {
	return hole.ReplaceAllStringFunc(text, func(kind string) string {
		forms := foldingForms[kind][0]
		if forms == nil || depth <= 0 || kind != "$S" && r.IntN(2) == 0 {
			forms = foldingForms[kind][1]
		}
		return fillHoles(r, forms[r.IntN(len(forms))], depth-1)
	})
}

func foldingShader(seed int) string {
	r := rand.New(rand.NewPCG(uint64(seed), 5))
	function := fillHoles(r, "$S return $V;", 3)
	function = strings.NewReplacer("f(", "clamp(", "$R", fillHoles(r, "return $V;", 0)).Replace(function)
	main := strings.ReplaceAll(fillHoles(r, "$S $S gl_FragColor = $V;", 3), "$R", "return;")
	return "$input vUV\n" + runHeader + `const float table[2] = {0.0, 2.0};
struct Pair { vec4 v; float f; };
Pair both(vec4 v, float f) { Pair p; p.v = v; p.f = f; return p; }
Pair turned(Pair p) { return Pair(p.v.yzwx * p.f, p.v.x); }
void swap(inout vec4 x, out vec4 y) { y = x * 0.0; x = x.wzyx; }
vec4 f(vec4 a, vec4 b, vec4 c) { Pair p = both(a, b.x); ` + function + ` }
void main() { vec4 a = texture2D(uMap, vUV), b = uIn[3], c = vec4(0.0, 1.0, vUV); Pair p = Pair(a, 1.0); ` + main + " }\n"
}

// In tests, the compiler flattens each shader whose resources it has traced to an output, and fails if one is dead after all.
func TestGeneratedTexturesAreTracedOnlyIfTheyAreLive(t *testing.T) {
	count, listed, dir := 10*seedCount(100), 0, t.TempDir()
	write(t, dir, files{"varying.def": varyings})
	file := driver.File{Path: filepath.Join(dir, "a_fs.sc"), Kind: driver.Fragment, Varyings: filepath.Join(dir, "varying.def")}
	for seed := range count {
		shader := foldingShader(seed)
		write(t, dir, files{"a_fs.sc": shader})
		compiled, diags, err := driver.CompileFile(t.Context(), assetc.Options{In: dir, API: assetc.VK}, file)
		must(t, err)
		for _, d := range diags {
			if !isWarning(d) && !strings.Contains(d.Message, "out of range") {
				t.Fatalf("%v\n%s", d, shader)
			}
		}
		if compiled.Binary != nil && offsetOf(inspect(t, string(compiled.Binary)), "uMap") >= 0 {
			listed++
		}
	}
	if listed < count/5 || listed > count*4/5 {
		t.Errorf("%d of %d shaders list the texture, which tests too little", listed, count)
	}
}
