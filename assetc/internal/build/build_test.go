package build

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"weak"

	"github.com/hpsc/hpsc/assetc/internal/compile"
	"github.com/hpsc/hpsc/assetc/internal/fixture"
	"github.com/hpsc/hpsc/assetc/internal/phases"
	"github.com/hpsc/hpsc/assetc/internal/scan"
	"github.com/hpsc/hpsc/assetc/internal/toolchain"
)

func TestAnIdleBuilderForgetsALargeFirstBuild(t *testing.T) {
	for _, padding := range []int{mostSourceKept / 2, mostSourceKept} {
		content := fixture.Lit()
		content["m.mat"] = `{"program": "lit.hps"}`
		content["unused_vs.sc"], content["unused_varying.def"] = content["lit_vs.sc"], content["lit_varying.def"]
		content["unused_fs.sc"] = "void main() { gl_FragColor = vec4(1.0); }" + strings.Repeat(" ", padding)
		root := fixture.Scan(t, content).Root
		b := New(Config{
			Scan: scan.Config{Root: root, Materials: true}, Out: t.TempDir(),
			Compile: compile.Config{Target: phases.Target{Language: phases.GLSL, Version: 130}, Backend: toolchain.Embedded{}, Jobs: 1},
		})
		build := func(changed ...string) *Report {
			r, err := b.Build(t.Context(), changed)
			if err != nil || r.Failed > 0 {
				t.Fatal(err, r)
			}
			return r
		}
		build()
		learnt := weak.Make(b.loader.Set)
		build()
		runtime.GC()
		if isKept := learnt.Value() != nil; isKept != (padding < mostSourceKept) {
			t.Errorf("with %d bytes more, the tokens are kept: %v", padding, isKept)
		}

		path := filepath.Join(root, "unused_fs.sc")
		if err := os.WriteFile(path, []byte("void main() { gl_FragColor = vec4(0.5); }"), 0o666); err != nil {
			t.Fatal(err)
		}
		if r := build(path); r.Written != 1 {
			t.Errorf("a save wrote %d outputs", r.Written)
		}
	}
}
