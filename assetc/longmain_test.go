package assetc_test

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"testing"

	"github.com/hpsc/hpsc/assetc"
)

const longHeader = exactHeader + "#define table ownTable\n"

var namesAggregate = regexp.MustCompile(`\b(thing|turn|table)\b`)

// longMain has the generator's statements, of which most keep their matrices, arrays and structs to themselves. It leaves its result in r.
func longMain(seed int, hasVariants bool) string {
	g := &exactWriter{generator: generator{Rand: rand.New(rand.NewPCG(uint64(seed), 7))}, leave: "hash++;"}
	const aggregates = "Thing thing; mat4 turn = uMatrix; vec4 table[3]; thing.v = given;\n"
	text := "vec2 at = floor(vUV * 4.0); vec3 given = vec3(at - 1.5, 0.25); int n = int(at.x + at.y * 4.0);\n" + aggregates
	g.variables = []variable{{"given", valueType{floatKind, 3}}, {"n", valueType{intKind, 1}}, {name: "thing"}}
	for i := range 10 {
		if i == 7 && g.chance(2) {
			g.leave = "{ gl_FragColor = vec4(float(hash & 65535u), 1.0, rough); return; }"
		}
		known := len(g.variables)
		statement := g.longMainStatement()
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

// longMainStatement is often a declaration or a store that costs nothing.
func (g *exactWriter) longMainStatement() string {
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

func longShader(seed int) string {
	return "$input vUV\n" + runHeader + longHeader + "void main() { vec4 r;\n" + longMain(seed, false) + "\ngl_FragColor = r; }\n"
}

func TestGeneratedLongMainsComputeTheSameEverywhere(t *testing.T) {
	const batch = 250
	direct3D := []device{{name: "DX11", api: assetc.DX11}, {name: "DX11-plain", api: assetc.DX11, plain: true}}
	for some := range slices.Chunk(seeds(33), batch) {
		var sources []string
		for _, seed := range some {
			sources = append(sources, longShader(seed))
		}
		t.Run(fmt.Sprint(some[0]), func(t *testing.T) { compareDevices(t, direct3D, some[0], sources) })
	}
}
