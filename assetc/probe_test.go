package assetc_test

import (
	"strings"
	"testing"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/driver"
)

const probedSource = `$input vUV
#include <bgfx_shader.sh>
struct S { vec2 a; };
float pick(int n, S s) {
	switch (n) {
	case 0: return s.a.x;
	case 1: n++; break;
	default: { n--; }
	}
	do n++; while (n < 3);
	do { n++; }
	while (n < 9);
	[loop] for (int i = 0; i < n; i++) { if (i > 2) continue; else if (i > 1) n--; else break; }
	float list[2] = {s.a.x, float(n)};
	return list[1];
}
void main() {
	S s; s.a = vUV; bool far = vUV.x > 2.0;
	if (far) { gl_FragData[0] = vUV.xyxy; return; }
	if (vUV.y > 2.0) discard;
	gl_FragData[0] = vec4_splat(pick(int(vUV.x), s));
}`

func probedProject(t testing.TB) (*assetc.Project, driver.Slot) {
	in := t.TempDir()
	write(t, in, files{"a_vs.sc": vertex, "a_varying.def": varyings, "a_fs.sc": probedSource})
	project, err := driver.Load(ctx, assetc.Options{In: in, API: assetc.GL})
	must(t, err)
	return project, driver.Slot{Program: "a"}
}

// The page's tests check the values.
func TestEveryVariableThatIsOfferedCanBeProbed(t *testing.T) {
	project, slot := probedProject(t)
	sources, err := project.ProbeSources(ctx, slot)
	must(t, err)
	if len(sources) != 1 || len(sources[0].Lines) < 14 {
		t.Fatal(sources)
	}
	for _, line := range sources[0].Lines {
		for _, variable := range line.Variables {
			_, diags, err := project.Probe(ctx, slot, driver.Probe{File: "a_fs.sc", Line: line.Line, Variable: variable})
			if err != nil || diag.HasErrors(diags) {
				t.Errorf("%s at line %d: %v %v", variable, line.Line, err, diags)
			}
		}
	}
}

func FuzzProbe(f *testing.F) {
	project, slot := probedProject(f)
	f.Add(probedSource, uint8(13), "n")
	f.Fuzz(func(t *testing.T, source string, line uint8, variable string) {
		slot.Sources = map[string]string{"a_fs.sc": source}
		_, diags, _ := project.Probe(ctx, slot, driver.Probe{File: "a_fs.sc", Line: int(line), Variable: variable}) // a bad name is refused
		for _, d := range diags {
			if strings.Contains(d.Message, "fault of its own") {
				t.Fatal(d)
			}
		}
	})
}
