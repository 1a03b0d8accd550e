package preprocess_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/hpsc/hpsc/internal/shader/preprocess"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// host gives the variables A to C the values 0, 1 and none, and has one header.
type host struct {
	set    *token.Set
	header *preprocess.Source
	asked  string
}

func (h *host) Include(_ *preprocess.Source, name string, _ bool) (*preprocess.Source, string, error) {
	if name != "h.sh" {
		return nil, "", errors.New("no such header")
	}
	return h.header, "", nil
}

func (h *host) Define(sym token.Sym) *preprocess.Macro {
	name := h.set.Text(sym)
	if h.asked += name; name == "C" {
		return nil
	}
	return preprocess.Define(h.set, name, fmt.Sprint(name[0]-'A'))
}

func (h *host) Condition(text string) (bool, error) { return text == "yes", nil }

func spell(set *token.Set, tokens []token.Token) string {
	var words []string
	for _, t := range tokens {
		words = append(words, set.Text(t.Sym))
	}
	return strings.Join(words, " ")
}

// run returns the tokens or the error, and the variables read.
func run(source string, numeric bool) (result, asked string) {
	set := token.NewSet()
	h := &host{set: set, header: preprocess.NewSource(set, set.Add("h.sh", []byte("#pragma once\nheader __LINE__"), 0))}
	in := preprocess.Input{Host: h, Main: preprocess.NewSource(set, set.Add("a.sc", []byte(source), 0))}
	for _, name := range []string{"A", "B", "C"} {
		in.Variables = append(in.Variables, preprocess.Variable{Name: set.Intern(name), Numeric: numeric})
	}
	out := preprocess.New(set).Run(in)
	if token.Failed(out.Reports) {
		return set.Diagnose(out.Reports[len(out.Reports)-1]).Error(), h.asked
	}
	return spell(set, out.Code), h.asked
}

// cases holds a source, its result, and the variables that it must read.
var cases = [][3]string{
	{"#if B || A\nyes\n#endif", "yes", "B"},
	{"#if A && (B || C)\n#elif defined C || B ? 2 > 1 : 1 / 0\nyes\n#endif", "yes", "ACB"},
	{"#if 0\n#if A\n#garbage ' \"\n#endif\n#else\nB\n#endif", "1", "B"},
	{"#undef A\n#define B 7\nA B C", "A 7 C", "C"},
	{"#define F(x) x##1 #x\nF(A)", `A1 "A"`, ""},
	{"#define self self + other\n#define other self\nself", "self + self", ""},
	{"#define f(a) a*g\n#define g(a) f(a)\nf(2)(9)", "2 * 9 * g", ""},
	{"#define V(first, ...) first(__VA_ARGS__)\nV(a) V(b, 1, (2, 3))", "a ( ) b ( 1 , ( 2 , 3 ) )", ""},
	{"#define J(a, b, c) a##b##c\nJ(,x,) J(1,,2) J(,,)", "x 12", ""},
	{"#define F(a, b) a b\nF(1,\n#if B\n2\n#endif\n) F", "1 2 F", "B"},
	{"#define F(__LINE__) __LINE__\nF(7)", "7", ""},
	{"#define H <h.sh>\n#include H\n#include \"h.sh\"\n__LINE__", "header 2 4", ""},
	{"##if yes\na\n##else\nb\n##endif", "a", ""},
	{"a\\\nb /* \n */ c // \\\nd", "ab c", ""},
	{"\n#if 1", "a.sc:2:2: error: this #if has no #endif", ""},
	{"\\\n#incldue <x>", `a.sc:2:2: error: unknown directive #incldue; did you mean "include"?`, ""},
	{"#if 1 +\n#endif", "a.sc:1:2: error: #if lacks a value", ""},
	{"#if 1.5\n#endif", "a.sc:1:5: error: #if needs integers, not 1.5", ""},
	{"#define F(a, b)\nF(1)", "a.sc:2:1: error: macro F takes 2 arguments, not 1", ""},
	{"#define P(a) a##+\nP(x)", `a.sc:2:1: error: ## makes "x+", which is not one token`, ""},
}

func TestCases(t *testing.T) {
	for _, c := range cases {
		if result, asked := run(c[0], true); result != c[1] || asked != c[2] {
			t.Errorf("%q\n got %s, reading %q\nwant %s, reading %q", c[0], result, asked, c[1], c[2])
		}
	}
}

// randomSource defines macros in terms of each other and themselves, and uses them under conditions.
func randomSource(r *rand.Rand) string {
	pick := func(words ...string) string { return words[r.IntN(len(words))] }
	var text func(depth int, leaves ...string) string
	text = func(depth int, leaves ...string) string {
		if depth == 0 {
			return pick(append(leaves, "O", "P", "A", "B", "w", "7")...)
		}
		a, b := text(depth-1, leaves...), text(r.IntN(depth), leaves...)
		return pick(a+" + "+b, "F("+a+")", "G("+a+", "+b+")", "("+a+")", "F", "G(, "+b+")")
	}
	source := fmt.Sprintf("#define O %s\n#define P %s\n#define F(x) %s\n#define G(x, y) %s\n", text(2), text(1), text(2, "x", "x", "n ## x"), text(2, "x", "y", "y"))
	number := func() string { return pick("A", "B", "C", "3", "defined(C)", "!B", "-2", "(B << 2)") }
	test := number() + pick(" || ", " && ", " < ", " - ", " == ", " | ") + number() + pick(" || ", " && ", " * ", " >= ") + number()
	return source + fmt.Sprintf("#if %s\n%s ;\n#else\n%s ;\n#endif\n", test, text(3), text(3))
}

func TestAgreesWithTheCPreprocessor(t *testing.T) {
	if _, err := exec.LookPath("cpp"); err != nil && os.Getenv("HPSC_REQUIRE_TOOLS") == "1" {
		t.Fatal(err)
	} else if err != nil {
		t.Skip(err)
	}
	compared := 0
	for seed := range uint64(200) {
		source := randomSource(rand.New(rand.NewPCG(seed, 0)))
		cmd := exec.Command("cpp", "-P", "-undef", "-DA=0", "-DB=1")
		cmd.Stdin = strings.NewReader(source)
		out, err := cmd.Output()
		got, _ := run(source, true)
		if set := token.NewSet(); err == nil && !strings.HasPrefix(got, "a.sc:") && got == spell(set, set.Scan(string(out), 0)) {
			compared++
		} else if err == nil {
			t.Errorf("seed %d:\n%s\n got %s\nwant %s", seed, source, got, out)
		}
	}
	if compared < 100 {
		t.Errorf("only %d sources were valid", compared)
	}
}

func FuzzPreprocess(f *testing.F) {
	for i, c := range cases {
		f.Add(c[0])
		f.Add(randomSource(rand.New(rand.NewPCG(uint64(i), 0))))
	}
	f.Fuzz(func(t *testing.T, source string) {
		lazy, _ := run(source, true)
		if eager, _ := run(source, false); lazy != eager && (!strings.HasPrefix(lazy, "a.sc:") || !strings.HasPrefix(eager, "a.sc:")) {
			t.Fatalf("reading defines late gives %s, and early %s", lazy, eager)
		}
	})
}
