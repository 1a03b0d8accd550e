package assetc_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// exactWriter writes shaders with no undefined behaviour, and with floats that no device rounds: a variable
// holds a multiple of a quarter below 8, and an expression multiplies at most three of them. Each value goes
// into a hash. What cannot be exact, such as a sine, is only summed, and nothing else depends on it.
type exactWriter struct {
	generator
	loops int
	// leave is the statement that returns from the function being written.
	leave   string
	changes []string // functions that take an inout vec3, an out int and a float
}

const (
	floatKind = iota
	intKind
	uintKind
	boolKind
)

const exactHeader = `#define TAME(T) T tame(T x) { return mod(floor(x * 4.0) * 0.25, 16.0) - 8.0; }
TAME(float) TAME(vec2) TAME(vec3) TAME(vec4)
struct Part { vec2 p; int n[2]; };
struct Thing { vec3 v; Part parts[2]; uint u; uint mixed() { return u * 5u + uint(parts[1].n[1]); } void bump(uint by) { u ^= by + mixed(); } };
cbuffer Spare {};
namespace parts {
	Part make(vec2 p, int n) { Part made = {p, n, n + 1}; return made; }
	Part turned(Part given) { return make(given.p.yx, given.n[1]); }
}
uint carried(uint a, uint b) { uint carry, high, low; uint sum = uaddCarry(a, b, carry); umulExtended(a, b, high, low); return sum + carry + high; }
static uint hash = 1u;
static vec2 rough;
static vec4 table[3];
CONST(vec2) steps[4] = { vec2(0.25, -1.0), vec2(2.0, 3.5), vec2(-4.0, 0.0), vec2(1.5, 7.0) };
void see(uint x) { hash = hash * 31u + x; }
void see(int x) { see(uint(x)); }
void see(bool x) { see(x ? 3u : 5u); }
void see(float x) { see(int(x * 64.0)); }
`

func (g *exactWriter) chance(oneIn int) bool { return g.IntN(oneIn) == 0 }

func (g *exactWriter) letters(count, size int) (text string) {
	for range count {
		text += string("xyzw"[g.IntN(size)])
	}
	return text
}

func (g *exactWriter) index(count int) string {
	if g.chance(2) {
		return fmt.Sprint(g.IntN(count))
	}
	return fmt.Sprintf("%s %% %du", g.atom(valueType{uintKind, 1}), count)
}

// place returns something that can be read or assigned.
func (g *exactWriter) place() variable {
	v := g.variables[g.IntN(len(g.variables))]
	switch {
	case v.name != "thing":
		return v
	case g.chance(3):
		return variable{"table[" + g.index(3) + "]", valueType{floatKind, 4}}
	case g.chance(3):
		return variable{"thing.parts[" + g.index(2) + "].n[" + g.index(2) + "]", valueType{intKind, 1}}
	case g.chance(2):
		return variable{"thing.parts[" + g.index(2) + "].p", valueType{floatKind, 2}}
	}
	return []variable{{"thing.v", valueType{floatKind, 3}}, {"thing.u", valueType{uintKind, 1}}}[g.IntN(2)]
}

func (g *exactWriter) convert(to valueType, from int, text string) string {
	switch {
	case from == to.kind:
		return text
	case to.kind == floatKind && from != boolKind:
		text = fmt.Sprintf("%s & %v(7)", text, valueType{from, 1})
	case to.kind == uintKind && from == floatKind:
		text = "abs(" + text + ")"
	}
	return fmt.Sprintf("%v(%s)", to, text)
}

func (g *exactWriter) atom(t valueType) string {
	if g.chance(5) {
		constants := [][]string{{"0.0", "1.0", "-1.0", "0.5", "2.0", "-3.25"}, {"0", "1", "-1", "7", "-40", "65539"}, {"0u", "1u", "33u", "0xfffffff0u"}, {"true", "false"}}
		return fmt.Sprintf("%v(%s)", t, g.pick(constants[t.kind]...))
	}
	v := g.place()
	if g.chance(5) {
		v = variable{g.pick("uIn["+g.index(4)+"]", "steps["+g.index(4)+"].xyyx", "uIn[2]"), valueType{floatKind, 4}}
	}
	if v.size > 1 && t.size == 1 && g.chance(6) {
		return g.convert(t, v.kind, v.name+"["+g.index(v.size)+"]")
	}
	return g.convert(t, v.kind, v.name+"."+g.letters(t.size, v.size))
}

// value returns an expression. For floats, factors is how many variables it may multiply.
func (g *exactWriter) value(t valueType, depth, factors int) string {
	if depth--; depth < 0 {
		return g.atom(t)
	}
	of := func(kind, size int) string { return g.value(valueType{kind, size}, depth, factors) }
	switch choice := g.IntN(12); {
	case choice == 0:
		return fmt.Sprintf("(%s ? %s : %s)", of(boolKind, []int{1, t.size}[g.IntN(2)]), of(t.kind, t.size), of(t.kind, t.size))
	case choice == 1 && t.size > 1:
		return fmt.Sprintf("%v(%s, %s)", t, of(t.kind, 1), of(t.kind, t.size-1))
	case choice == 2 && len(g.functions) > 0:
		f := g.functions[g.IntN(len(g.functions))]
		return g.convert(t, f.kind, fmt.Sprintf("%s(tame(%s), %s).%s", f.name, of(floatKind, 3), of(intKind, 1), g.letters(t.size, f.size)))
	case choice == 3:
		kind := g.IntN(4)
		return g.convert(t, kind, of(kind, t.size))
	case t.kind == boolKind:
		return g.boolean(t, of)
	case t.kind == floatKind:
		return g.float(t, depth, factors)
	}
	return g.integer(t, of)
}

func (g *exactWriter) boolean(t valueType, of func(kind, size int) string) string {
	kind, size := g.IntN(3), 2+g.IntN(3)
	switch choice := g.IntN(4); {
	case choice == 0:
		return fmt.Sprintf("(!%s %s %s)", of(boolKind, t.size), g.pick("&&", "||"), of(boolKind, t.size))
	case choice == 1 && t.size == 1:
		return fmt.Sprintf("%s(%s)", g.pick("any", "all"), of(boolKind, size))
	case t.size > 1 && choice == 2:
		return fmt.Sprintf("%s(%s, %s)", g.pick("equal", "notEqual", "lessThan", "greaterThanEqual"), of(kind, t.size), of(kind, t.size))
	case t.size == 1 && choice == 2:
		return fmt.Sprintf("(%s %s %s)", of(kind, 1), g.pick("==", "!="), of(kind, 1))
	}
	return fmt.Sprintf("(%s %s %s)", of(kind, t.size), g.pick("<", "<=", ">", ">="), of(kind, t.size))
}

func (g *exactWriter) integer(t valueType, of func(kind, size int) string) string {
	a, b, one := of(t.kind, t.size), of(t.kind, t.size), valueType{t.kind, 1}.String()
	switch g.IntN(8) {
	case 7:
		return fmt.Sprintf(g.pick("%[1]v(carried(uint(%[2]s), uint(%[3]s)))", "%[1]v(mul(int2x2(int(%[2]s), 2, 3, 4), int2(int(%[3]s), 1)).x)",
			"%[1]v(parts::make(vec2(0.0, 1.0), int(%[2]s)).n[uint(%[3]s) & 1u])"), t, a, b)
	case 0:
		return fmt.Sprintf("(%s %s ((%s & %s(15)) + %[4]s(1)))", a, g.pick("/", "%"), b, one)
	case 1:
		return fmt.Sprintf("%s(%s, %s)", g.pick("min", "max"), a, b)
	case 2:
		return fmt.Sprintf("%v(%s(%s))", t, g.pick("bitCount", "findLSB", "findMSB", "bitfieldReverse", "~", "-"), a)
	case 3:
		return g.pick(fmt.Sprintf("bitfieldExtract(%s, %d, %d)", a, g.IntN(16), g.IntN(16)), fmt.Sprintf("bitfieldInsert(%s, %s, 3, 9)", a, b),
			fmt.Sprintf("%v(%s(%s >> 1))", t, g.pick("abs", "sign"), a), fmt.Sprintf("(%s %s %s(%d))", a, g.pick("/", "%", "*"), one, 1<<g.IntN(4)))
	}
	return fmt.Sprintf("(%s %s %s)", a, g.pick("+", "-", "*", "&", "|", "^", "<<", ">>"), b)
}

func (g *exactWriter) matrix(size int) string {
	columns := make([]string, size)
	for i := range columns {
		columns[i] = g.atom(valueType{floatKind, size})
	}
	built := g.pick("mtxFromCols", "mtxFromRows") + "(" + strings.Join(columns, ", ") + ")"
	return g.pick(built, "transpose("+built+")", fmt.Sprintf("((mat%d)uMatrix)", size), fmt.Sprintf("((mat%d)turn)", size))
}

func (g *exactWriter) float(t valueType, depth, factors int) string {
	same := func() string { return g.value(t, depth, factors) }
	small := func(size int) string { return g.value(valueType{floatKind, size}, depth, 1) }
	switch choice, size := g.IntN(11), 3+g.IntN(2); {
	case choice == 10 && factors > 2:
		return fmt.Sprintf("pow(%s, %d.0)", small(t.size), 2+g.IntN(2))
	case choice == 10:
		return g.pick(fmt.Sprintf("mix(%s, %s, %s)", same(), same(), g.atom(valueType{boolKind, t.size})),
			fmt.Sprintf("%v(((float[4])%s)[%s])", t, small(4), g.index(4)), fmt.Sprintf("%v(mul(float1x2(1.0, -1.0), %s))", t, small(2)))
	case choice < 2 && factors > 1:
		return fmt.Sprintf("(%s * %s)", g.value(t, depth, factors-1), g.atom(valueType{floatKind, []int{1, t.size}[g.IntN(2)]}))
	case choice == 2 && factors > 1:
		product := g.pick("mul("+g.matrix(size)+", "+small(size)+")", "mul("+small(size)+", "+g.matrix(size)+")", "cross("+small(3)+", "+small(3)+").xyzx")
		return g.pick(product+"."+g.letters(t.size, size), fmt.Sprintf("%v(dot(%s, %s))", t, small(size), small(size)))
	case choice == 3 && factors > 1:
		return fmt.Sprintf("%s(%s, %s, %s)", g.pick("mix", "lerp", "mad"), small(t.size), small(t.size), g.atom(t))
	case choice == 4:
		texel := "ivec2(" + g.value(valueType{intKind, 2}, depth, 1) + " & 3)"
		centre := "(vec2(" + texel + ") + 0.5) * 0.25"
		return g.pick("texelFetch(uMap, "+texel+", 0)", "texture2DLod(uMap, "+centre+", 0.0)", "texture2DLodOffset(uMap, "+centre+", 0.0, ivec2(1, -1))",
			"textureGather(uMap, "+centre+" + 0.125, 2)") + "." + g.letters(t.size, 4)
	case choice == 5:
		return fmt.Sprintf("%s(%s)", g.pick("abs", "-", "floor", "ceil", "trunc", "fract", "saturate", "roundEven", "tame"), same())
	case choice == 6:
		return fmt.Sprintf("%s(%s, %s)", g.pick("min", "max", "step"), same(), same())
	case choice == 7:
		return fmt.Sprintf(g.pick("mod(%s, 2.0)", "fmod(%s, 4.0)", "clamp(%s, -1.5, 3.0)", t.String()+"(sign(%s))"), same())
	}
	return fmt.Sprintf("(%s %s %s)", same(), g.pick("+", "-"), same())
}

// stored returns an expression that a variable may hold.
func (g *exactWriter) stored(t valueType) string {
	if t.kind == floatKind {
		return "tame(" + g.value(t, 1+g.IntN(3), 3) + ")"
	}
	return g.value(t, 1+g.IntN(3), 3)
}

func (g *exactWriter) inexact() string {
	x, y := g.atom(valueType{floatKind, 2}), g.atom(valueType{floatKind, 2})
	forms := []string{"sin(X)", "cos(X)", "tan(X * 0.125)", "exp(X * 0.125)", "exp2(X * 0.25)", "log(abs(X) + 1.0)", "sqrt(abs(X))", "rsqrt(abs(X) + 1.0)", "X / (abs(Y) + 3.0)",
		"pow(abs(X) + 1.0, Y * 0.0625)", "atan2(X + 0.125, Y + 0.125)", "asin(X * 0.1)", "acos(X * 0.1)", "tanh(X)", "normalize(X + 0.125)", "vec2_splat(distance(X, Y)) * 0.1",
		"smoothstep(-2.0, 5.0, X)", "reflect(X, normalize(Y + 0.125)) * 0.1", "vec2_splat(determinant(turn)) * 0.0001",
		"unpackHalf2x16(packHalf2x16(X + uIn[3].xy))"} // Mesa 22 folds that of a constant wrongly
	return "rough += " + strings.NewReplacer("X", x, "Y", y).Replace(g.pick(forms...)) + ";"
}

func (g *exactWriter) observe(v variable) (text string) {
	for i := range v.size {
		text += fmt.Sprintf(" see(%s.%c);", v.name, "xyzw"[i])
	}
	return text
}

// block has effects unless pure is set, since the APIs do not agree on the order of effects in an expression.
func (g *exactWriter) block(depth int, pure bool) string {
	known := len(g.variables)
	text := "{\n"
	for range 1 + g.IntN(4) {
		text += g.statement(depth-1, pure) + "\n"
	}
	for i := known; i < len(g.variables) && !pure; i++ {
		text += g.observe(g.variables[i])
	}
	g.variables = g.variables[:known]
	return text + "}"
}

func (g *exactWriter) loop(depth int, pure bool) string {
	counter := fmt.Sprint("i", g.names)
	bound := g.pick("2", "3", "9", "("+g.atom(valueType{intKind, 1})+" & 3)")
	g.loops++
	g.variables = append(g.variables, variable{counter + "Copy", valueType{intKind, 1}})
	body := fmt.Sprintf("{ int %sCopy = %[1]s; %s }", counter, g.block(depth, pure))
	g.loops, g.variables = g.loops-1, g.variables[:len(g.variables)-1]
	return fmt.Sprintf(g.pick("for (int %[1]s = 0; %[1]s < %[2]s; ++%[1]s) %[3]s", "for (int %[1]s = %[2]s; %[1]s > 0; %[1]s -= 2) %[3]s",
		"{ int %[1]s = 0; while (%[1]s++ < %[2]s) %[3]s }", "[unroll(2)] for (int %[1]s = 0; %[1]s < %[2]s; %[1]s++) %[3]s",
		"for (int %[1]s = 0; bool more = %[1]s < %[2]s; %[1]s += int(more)) %[3]s", "{ int %[1]s = 0; do %[3]s while (++%[1]s < %[2]s); }"), counter, bound, body)
}

func (g *exactWriter) assignment(pure bool) string {
	v := g.place()
	for pure && strings.HasPrefix(v.name, "table") {
		v = g.place()
	}
	if v.size > 1 && g.chance(2) {
		order := []byte("xyzw"[:v.size])
		g.Shuffle(v.size, func(i, j int) { order[i], order[j] = order[j], order[i] })
		v.size = 1 + g.IntN(v.size)
		v.name += "." + string(order[:v.size])
	} else if v.size > 1 && g.chance(4) {
		v = variable{v.name + "[" + g.index(v.size) + "]", valueType{v.kind, 1}}
	}
	operator := "="
	if v.kind == intKind || v.kind == uintKind {
		operator = g.pick("=", "+=", "^=", "*=", ">>=")
	}
	return fmt.Sprintf("%s %s %s;", v.name, operator, g.stored(v.valueType))
}

func (g *exactWriter) statement(depth int, pure bool) string {
	g.names++
	test := func() string { return g.value(valueType{boolKind, 1}, 2, 2) }
	switch choice := g.IntN(16); {
	case depth > 0 && choice < 2:
		return fmt.Sprintf("%sif (%s) %s else %s", g.pick("", "", "[branch] "), test(), g.block(depth, pure), g.block(depth, pure))
	case depth > 0 && choice < 4 && g.loops < 2:
		return g.loop(depth, pure)
	case depth > 0 && choice == 4:
		ends := []string{"break;", ""}
		if g.loops > 0 {
			ends = append(ends, "continue;")
		}
		return fmt.Sprintf("switch (%s & 3) { case 1: %s %s case 0: case 3: %s break; default: %s break; }",
			g.atom(valueType{intKind, 1}), g.block(depth-1, pure), g.pick(ends...), g.block(depth-1, pure), g.block(depth-1, pure))
	case choice == 5 && g.loops > 0:
		return fmt.Sprintf("if (%s) %s", test(), g.pick("break;", "continue;", g.leave))
	case choice == 6 && g.chance(2):
		return fmt.Sprintf("if (%s && %s) %s", test(), test(), g.leave)
	case choice == 7 && !pure:
		return g.inexact()
	case choice == 8 && !pure && len(g.changes) > 0:
		return fmt.Sprintf("%s(%s, thing.parts[1].n[0], %s);", g.pick(g.changes...), g.pick("thing.v", "given.zxy", "given"), g.stored(valueType{floatKind, 1}))
	case choice == 9:
		return g.pick("thing.parts["+g.index(2)+"] = thing.parts["+g.index(2)+"];", "turn = "+g.matrix(4)+";", "{ Thing copy = thing; copy.u++; thing.v = copy.v.zxy; thing.u ^= copy.u * 3u; }",
			"thing.bump("+g.atom(valueType{uintKind, 1})+");", "thing.parts["+g.index(2)+"] = parts::turned(thing.parts["+g.index(2)+"]);")
	case choice < 13:
		return g.assignment(pure)
	}
	v := variable{fmt.Sprint(g.pick("v", "level", "half", "texture"), "_", g.names), g.anyType()}
	text := fmt.Sprintf("%v %s = %s;", v.valueType, v.name, g.stored(v.valueType))
	g.variables = append(g.variables, v)
	return text
}

// function starts with variables that are left unset, and so are zero.
func (g *exactWriter) function(head string, parameters []variable, leave string, depth int, pure bool) string {
	g.variables, g.leave = append(slices.Clone(parameters), variable{name: "thing"}), leave
	return fmt.Sprintf("%s {\nThing thing; mat4 turn = uMatrix; thing.v = given; thing.parts[1].n[1] = n;\n%s\n%s\n%s\n}\n", head, g.block(depth, pure), g.block(depth, pure), leave)
}

// exactShader returns a compute shader for every third seed, and a fragment shader for the others.
func exactShader(seed int) string {
	g := &exactWriter{generator: generator{Rand: rand.New(rand.NewPCG(uint64(seed), 1))}}
	parameters := []variable{{"given", valueType{floatKind, 3}}, {"n", valueType{intKind, 1}}}
	// Most shaders are small, since a driver takes far longer over a large one.
	size := []int{3, 1, 1, 1, 2, 1, 1, 1, 1, 2, 1}[seed%11]
	text := exactHeader
	for i := range g.IntN(max(size, 2)) {
		f := variable{fmt.Sprint("pure", i), g.anyType()}
		g.variables = append(slices.Clone(parameters), variable{name: "thing"})
		text += g.function(fmt.Sprintf("%v %s(vec3 given, int n)", f.valueType, f.name), parameters, "return "+g.stored(f.valueType)+";", min(size, 2), true)
		g.functions = append(g.functions[:0], f)
	}
	if g.chance(4 - size) {
		text += g.function("void change(inout vec3 given, out int n, float by)", append(parameters, variable{"by", valueType{floatKind, 1}}), "{ n += 2; return; }", min(size, 2), false)
		g.changes = []string{"change"}
	}
	const finish = "{ see(given.x); see(given.y); see(n); see(thing.v.z); see(thing.u); see(thing.parts[0].p.y); see(thing.parts[1].n[0]); see(table[1].w); return; }"
	if g.chance(5) {
		text += "precise rough;\n"
	}
	text += g.function("void work(vec3 given, int n)", parameters, finish, max(size, 2), false)
	const colour = "vec4(float(hash & 65535u), float(hash >> 16), rough)"
	if seed%3 != 0 {
		return "$input vUV\n" + runHeader + text + "void main() { vec2 at = floor(vUV * 4.0); work(vec3(at - 1.5, at.x * 0.25), int(at.x + at.y * 4.0));\n" +
			"if (hash % 11u == 0u) discard;\ngl_FragColor = " + colour + "; }\n"
	}
	return runHeader + runBuffers + text + "SHARED uint tile[16];\nNUM_THREADS(4, 4, 1)\nvoid main() { uint i = uint(gl_LocalInvocationIndex);\n" +
		"work(vec3(vec2(gl_GlobalInvocationID.xy) - 1.5, 0.75), int(i)); tile[i] = hash; barrier(); see(tile[15u - i]);\n" +
		g.pick("atomicAdd", "atomicMax", "atomicXor", "atomicOr") + "(counts[hash & 15u], hash); result[i] = " + colour + "; }\n"
}
