package assetc_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hpsc/hpsc/assetc"
)

// generator writes fragment shaders that Direct3D accepts, implicit conversions and all.
type generator struct {
	*rand.Rand
	variables []variable
	functions []variable // each takes a vec3 and an int
	names     int
}

type variable struct {
	name string
	valueType
}

type valueType struct{ kind, size int } // kind indexes float, int, uint, bool

func (v valueType) String() string {
	if v.size == 1 {
		return []string{"float", "int", "uint", "bool"}[v.kind]
	}
	return []string{"vec", "ivec", "uvec", "bvec"}[v.kind] + strconv.Itoa(v.size)
}

func (g *generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }
func (g *generator) anyType() valueType            { return valueType{max(0, g.IntN(7)-3), 1 + g.IntN(4)} }

// loose gives an expression that converts to a type, though it may not have it.
func (g *generator) loose(t valueType, depth int) string {
	switch g.IntN(6) {
	case 0:
		t.size += g.IntN(5 - t.size)
	case 1:
		t.size = 1
	case 2:
		t.kind = g.IntN(4)
	}
	return g.exact(t, depth)
}

// beside is loose for an operand, where a vector would widen a scalar result.
func (g *generator) beside(t valueType, depth int) string {
	if t.size == 1 {
		return g.exact(valueType{g.IntN(4), 1}, depth)
	}
	return g.loose(t, depth)
}

func (g *generator) leaf(t valueType) string {
	v := g.variables[g.IntN(len(g.variables))]
	if g.IntN(4) == 0 {
		v = variable{g.pick("0.5", "2", "1e-3", "3u", "true", "0x10", ".25f"), valueType{-1, 1}}
		return fmt.Sprintf("((%v)%s)", t, v.name)
	}
	letters := ""
	for range t.size {
		letters += string("xyzw"[g.IntN(v.size)])
	}
	if v.kind == t.kind {
		return v.name + "." + letters
	}
	return fmt.Sprintf("%v(%s.%s)", t, v.name, letters)
}

func (g *generator) exact(t valueType, depth int) string {
	if depth--; depth < 0 {
		return g.leaf(t)
	}
	same, scalar := func() string { return g.exact(t, depth) }, func(kind int) string { return g.exact(valueType{kind, 1}, depth) }
	float := func(size int) string { return g.exact(valueType{0, size}, depth) }
	switch choice := g.IntN(8); {
	case choice == 0:
		return fmt.Sprintf("(%s ? %s : %s)", g.exact(valueType{3, []int{1, t.size}[g.IntN(2)]}, depth), same(), same())
	case choice == 1 && t.size > 1:
		return fmt.Sprintf("%v(%s, %s)", t, g.exact(valueType{g.IntN(4), t.size - 1}, depth), scalar(g.IntN(4)))
	case choice == 2 && len(g.functions) > 0:
		f := g.functions[g.IntN(len(g.functions))]
		return fmt.Sprintf("((%v)%s(%s, %s).x)", t, f.name, g.loose(valueType{0, 3}, depth), g.loose(valueType{1, 1}, depth))
	case t.kind == 3 && choice < 6:
		return fmt.Sprintf("(%s %s %s)", float(t.size), g.pick("<", ">=", "<="), g.beside(valueType{0, t.size}, depth))
	case t.kind == 3:
		return fmt.Sprintf("(!%s %s %s)", same(), g.pick("&&", "||"), same())
	case t.kind > 0:
		return fmt.Sprintf("(%s %s %s)", same(), g.pick("+", "*", "&", "|", "^", "-"), g.pick(same(), "~"+same(), scalar(t.kind), "("+same()+" >> 1)", "min("+same()+", "+same()+")"))
	case choice == 3:
		return fmt.Sprintf("%s(%s)", g.pick("sin", "fract", "abs", "saturate", "floor", "exp2", "-", "rsqrt", "dFdx"), same())
	case choice == 4:
		return fmt.Sprintf("%s(%s, %s, %s)", g.pick("mix", "clamp", "smoothstep", "lerp"), same(), g.beside(t, depth), g.beside(t, depth))
	case choice == 5:
		source := g.pick("texture2D(uMap, "+g.loose(valueType{0, 2}, depth)+")", "mul(uMatrix, "+float(4)+")", "uList[min(3, abs("+g.leaf(valueType{1, 1})+"))]")
		return source + "." + "wzyx"[:t.size]
	}
	return fmt.Sprintf("(%s %s %s)", same(), g.pick("+", "-", "*", "/", "%"), g.beside(t, depth))
}

func (g *generator) block(depth int) string {
	known := len(g.variables)
	text := "{\n"
	for range 1 + g.IntN(4) {
		text += g.statement(depth-1) + "\n"
	}
	g.variables = g.variables[:known]
	return text + "}"
}

func (g *generator) statement(depth int) string {
	g.names++
	target := g.variables[1+g.IntN(len(g.variables)-1)]
	switch choice := g.IntN(8); {
	case depth > 0 && choice == 0:
		return fmt.Sprintf("if (%s) %s else %s", g.exact(valueType{g.IntN(4), 1}, 2), g.block(depth), g.block(depth))
	case depth > 0 && choice == 1:
		return fmt.Sprintf("for (int i%d = 0; i%[1]d < 3; ++i%[1]d) %s", g.names, g.block(depth))
	case depth > 0 && choice == 2:
		return fmt.Sprintf("switch (%s) { case 1: %s break; default: %s break; }", g.exact(valueType{1, 1}, 1), g.block(depth), g.block(depth))
	case depth > 0 && choice == 3:
		return fmt.Sprintf("#if %s\n%s\n#else\n%s\n#endif", g.pick("USE_DIFFUSE_MAP", "SHADOW || ENABLE_SKINNING", "!defined(SHADOW) && USE_DIFFUSE_MAP + ENABLE_SKINNING == 1"), g.block(depth), g.block(depth))
	case choice < 6 && target.kind < 3:
		return fmt.Sprintf("%s %s %s;", target.name, g.pick("=", "+=", "*="), g.loose(target.valueType, 2))
	}
	v := variable{g.pick("v", "_v", "v__", "gl_", "texture") + strconv.Itoa(g.names), g.anyType()}
	text := fmt.Sprintf("%v %s = %s;", v.valueType, v.name, g.loose(v.valueType, 3))
	g.variables = append(g.variables, v)
	return text
}

func (g *generator) shader() string {
	text := "$input vUV\n#include <bgfx_shader.sh>\nSAMPLER2D(uMap, 0);\nuniform mat4 uMatrix;\nuniform vec4 uList[4];\n"
	for i := range g.IntN(3) {
		f := variable{"helper" + strconv.Itoa(i), g.anyType()}
		g.variables = []variable{{"uList[1]", valueType{0, 4}}, {"input", valueType{0, 3}}, {"n", valueType{1, 1}}}
		text += fmt.Sprintf("%v %s(vec3 input, int n) {\n%s\nreturn %s;\n}\n", f.valueType, f.name, g.block(2), g.loose(f.valueType, 2))
		g.functions = append(g.functions, f)
	}
	g.variables = []variable{{"vUV", valueType{0, 2}}, {"result", valueType{0, 4}}}
	return text + fmt.Sprintf("void main() {\nvec4 result = 0;\n%s\ngl_FragColor = result + %s;\n}\n", g.block(4), g.loose(valueType{0, 4}, 3))
}

func TestGeneratedShadersAreValidAndShareCorrectly(t *testing.T) {
	content, usual := files{}, 60
	if testing.Short() {
		usual = 6
	}
	for _, seed := range seeds(usual) {
		g, name := &generator{Rand: rand.New(rand.NewPCG(uint64(seed), 0))}, fmt.Sprint("seed", seed)
		maps.Copy(content, files{name + ".hps": small["s/lit.hps"], name + "_vs.sc": vertex, name + "_fs.sc": g.shader(), name + "_varying.def": varyings})
	}
	for _, api := range languages {
		t.Run(string(api), func(t *testing.T) {
			p := newProject(t, content)
			p.API = api
			for _, d := range p.build().Diagnostics {
				if d.Severity == "error" {
					t.Fatal(d.Detail())
				}
			}
			out := read(t, p.Out)
			if api == assetc.GL {
				sameFiles(t, out, p.clean())
			}
			validate(t, slices.DeleteFunc(slices.Collect(maps.Values(out)), func(data string) bool { return strings.HasPrefix(data, "VSH") }))
		})
	}
}
