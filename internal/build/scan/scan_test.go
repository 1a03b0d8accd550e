package scan_test

import (
	"fmt"
	"maps"
	"testing"

	"github.com/hpsc/hpsc/internal/build/fixture"
)

func TestFilesBecomeProgramsAndMaterials(t *testing.T) {
	content := fixture.Lit()
	maps.Copy(content, fixture.Files{
		"a/flat_vs.sc": "", "a/flat_fs.sc": "", "a/flat_varying.def": "", "blur.sc": "", "half_vs.sc": "", "_prod/old.sc": "", "a.png": "",
		"m.mat": `{"program": "LIT.hps", "flags": ["EnableSkinning"]}`, "bad.mat": "{",
	})
	p := fixture.Scan(t, content)
	var got []string
	for _, program := range p.Programs {
		got = append(got, fmt.Sprint(program.Path, " ", program.Kind, " ", len(program.Units), program.Matrix.Slots()))
	}
	if want := "[a/flat plain 2 1 blur.sc compute 1 1 lit.hps pipeline 2 8]"; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %s", got, want)
	}
	if rest := fmt.Sprint(p.Broken, p.Unread, p.Tree.Others, p.Tree.Private); rest != "[half] [bad.mat] [a.png pipeline.json] [_prod]" {
		t.Error(rest)
	}
	if m := p.Materials[0]; m.Found != p.Programs[2] || m.Resolved.Variant != 2 {
		t.Errorf("%+v", m)
	}
	if !p.DependsOn(p.File("pipeline.json")) || !p.DependsOn(p.File("m.mat")) || p.DependsOn(p.File("lit_fs.sc")) {
		t.Error("a scan depends on settings and materials, and not on a source's text")
	}
}
