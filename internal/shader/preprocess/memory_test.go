package preprocess_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/hpsc/hpsc/internal/shader/preprocess"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// slot is a host whose answers for A to C are the digits of a number: 0, 1 or none.
type slot struct {
	host
	number int
}

func (s *slot) Define(sym token.Sym) *preprocess.Macro {
	name := s.set.Text(sym)
	s.asked += name
	digit := s.number / []int{1, 3, 9}[name[0]-'A'] % 3
	if digit == 2 {
		return nil
	}
	return preprocess.Define(s.set, name, fmt.Sprint(digit))
}

// tangledSource has macros that change with the variables, and calls that reach over directives.
func tangledSource(r *rand.Rand) string {
	lines := []string{
		"O x", "A", "C", "F(B)", "F(1, 2)", "F", "(O)", "N + 1", "J(A, 1) J(O, )", "J(, C)", "__LINE__ atom", "w",
		"#define O A", "#define O 3", "#undef O", "#define N O", "#define N 0", "#undef A", "#define B 5", "#define F(x) [x]",
		"#include <h.sh>", "#include <h.sh>", "$input O", "##if yes\nw\n##endif", "F(\n#undef F\n)", "F(\n#ifdef C\n1\n#endif\n)", "#if 1\n#endif", "#if 1\n#endif",
	}
	tests := []string{"#if A", "#ifdef C", "#if O", "#if N || B", "#if 1 || A", "#if defined(O)", "#if F(N)", "#if B == 1"}
	source := "#define J(a, b) a##b\n#define F(x) x\n"
	for range 12 {
		line := lines[r.IntN(len(lines))]
		if r.IntN(3) == 0 {
			line = fmt.Sprintf("%s\n%s\n#else\n%s\n#endif", tests[r.IntN(len(tests))], line, lines[r.IntN(len(lines))])
		}
		source += line + "\n"
	}
	return source
}

func TestARunDoesNotDependOnThoseBeforeIt(t *testing.T) {
	passed := 0
	for seed := range uint64(400) {
		r := rand.New(rand.NewPCG(seed, 0))
		set, source := token.NewSet(), tangledSource(r)
		var headers []*preprocess.Source
		for _, text := range []string{"O N\n#if N\nB F\n#endif", "#pragma once\n#pragma other\n#define N 1\natom"} {
			headers = append(headers, preprocess.NewSource(set, set.Add("h.sh", []byte(text), 0)))
		}
		main := preprocess.NewSource(set, set.Add("a.sc", []byte(source), 0))
		warm := preprocess.New(set)
		for _, number := range r.Perm(54) {
			in := preprocess.Input{Main: main}
			// In half of the runs, C is a plain name.
			for _, name := range strings.Fields("A B C")[:2+number%2] {
				in.Variables = append(in.Variables, preprocess.Variable{Name: set.Intern(name), Numeric: seed%2 == 0})
			}
			run := func(p *preprocess.Preprocessor) (*preprocess.Output, string) {
				s := &slot{host{set: set, header: headers[number%7/6]}, number / 2}
				in.Host = s
				out := p.Run(in)
				return out, s.asked
			}
			got, asked := run(warm)
			want, wantAsked := run(preprocess.New(set))
			sameLines := slices.Equal(got.Interface, want.Interface) && slices.Equal(got.Passed, want.Passed) && got.Extended == want.Extended
			if asked != wantAsked || !sameLines || !slices.Equal(got.Reports, want.Reports) || !slices.Equal(got.Code, want.Code) {
				t.Fatalf("%s\n got %s, reading %q\nwant %s, reading %q", source, spell(set, got.Code), asked, spell(set, want.Code), wantAsked)
			}
			if token.Failed(got.Reports) {
				continue
			}
			passed++
			var digest token.Digest
			set.Digest(&digest, got.Code)
			if !bytes.Equal(got.Digest.AppendHash(nil), digest.AppendHash(nil)) || got.Digest.HasVariantWord != digest.HasVariantWord {
				t.Fatalf("%s\nthe digest is not that of %s", source, spell(set, got.Code))
			}
		}
	}
	if passed < 10_000 {
		t.Errorf("only %d runs had no error", passed)
	}
}
