package syntax_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// optionalLines can each be left out, as by an #if. Those between them stay.
const optionalLines = `typedef float T;
a = 1;
if (a) b = 2;
;
else b = 3;
c = (T) - 1; T[2] - 1;
{ struct U { float x; }; }
d = (U) + 2; if (b) {
e = 4;
} f = g
+ 5
; for (;;)
if (c) break;
h = 6;
else continue;
return;
if (d)
if (e) i = 7;
else i = 8;`

func TestAMainDoesNotDependOnThoseBeforeIt(t *testing.T) {
	set := token.NewSet()
	file := set.Add("a.sc", []byte("void main() { x = 0;\n\n"+optionalLines+"\n}"), 0)
	r := rand.New(rand.NewPCG(1, 1))
	warm, parsed := syntax.NewParser(set), 0
	sameTree := cmp.Options{cmpopts.EquateEmpty(), cmpopts.IgnoreFields(syntax.Stmt{}, "Shared", "Number")}
	for range 2000 {
		chosen := r.Uint32()
		tokens := slices.DeleteFunc(slices.Clone(file.Tokens), func(t token.Token) bool {
			_, line := set.Line(t.Pos)
			return line > 1 && line%2 == 1 && chosen&(1<<line) == 0
		})
		fresh := syntax.NewParser(set)
		fresh.IsType = func(sym token.Sym) bool { return set.Text(sym) == "T" && chosen&1 == 0 }
		warm.IsType = fresh.IsType
		got, reports := warm.ParseVariant(tokens)
		want, wantReports := fresh.Parse(tokens, true)
		if !cmp.Equal(got, want, sameTree) || !slices.Equal(reports, wantReports) {
			t.Fatalf("%s\n%v, not %v\n%s", set.Join(tokens), reports, wantReports, cmp.Diff(want, got, sameTree))
		}
		if want != nil {
			parsed++
		}
	}
	if parsed < 100 {
		t.Errorf("only %d mains had no error", parsed)
	}
}
