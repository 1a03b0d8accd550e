package workspace

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/hpsc/hpsc/internal/asset/program"
	"github.com/hpsc/hpsc/internal/shader"
	"github.com/hpsc/hpsc/internal/shader/sources"
	"github.com/hpsc/hpsc/internal/shader/target"
)

// FuzzQuestions asks everything of any text at any place. Each place in an answer must lie in its file.
func FuzzQuestions(f *testing.F) {
	names := []string{"lit_fs.sc", "lit.hps", "lit_varying.def", "lit.mat"}
	project := map[string]string{
		"pipeline.json":   `{"name": "p", "stages": [{}, {}]}`,
		"lit.hps":         `{"features": ["OptionalDiffuseMap", "OptionalSkinning"]}`,
		"lit_varying.def": "vec3 a_position : POSITION;\n#if 0 && ENABLE_SKINNING\n#endif",
		"lit.mat":         `{"program": "lit.hps", "values": [{"name": "s", "type": "vec4", "value": [1, 1, 1, 1]}]}`,
		"lit_vs.sc":       "$input a_position\nvoid main() { gl_Position = a_position.xyzz; }",
		"lit_fs.sc":       "void main() { gl_FragColor = vec4(float(USE_DIFFUSE_MAP)); }",
	}
	root := f.TempDir()
	for name, text := range project {
		if err := os.WriteFile(filepath.Join(root, name), []byte(text), 0o666); err != nil {
			f.Fatal(err)
		}
	}
	for i, name := range names {
		f.Add(uint8(i), project[name], uint(20))
	}
	f.Add(uint8(0), "#define M(x) x\nstruct S { vec3 a; } s[2];\nSAMPLER2D(t, 0);\nvoid main() { for (int i = 0, j; ;) { vec2 v = (float2)s[i].a.x + lerp(1, M(jj), 2); } }", uint(103))
	f.Add(uint8(0), "$input vA\n#include \"lit_vs.sc\"\nfloat f(in float x[2]);\nvoid main() { vec3 c = vec4(1.0) * f(); int i = c.x; gl_FragColor = c.", uint(125))
	w := New(Config{
		Loader:   sources.Config{OwnCompiler: true},
		Programs: program.Config{Settings: program.Settings{PipelineFile: filepath.Join(root, "pipeline.json")}},
		Compiler: shader.Config{Target: target.Named("GL").Target(), Jobs: 1},
	})
	for _, name := range names {
		w.Set(filepath.Join(root, name), []byte(project[name]))
	}
	f.Fuzz(func(t *testing.T, which uint8, text string, cursor uint) {
		name := names[int(which)%len(names)]
		path := filepath.Join(root, name)
		w.Set(path, append([]byte{}, text...))
		defer w.Set(path, []byte(project[name]))
		offset := int(cursor % uint(len(w.Text(path))+1))
		w.Complete(path, offset)
		spans := append(w.Definition(path, offset), w.Explain(path, offset).At)
		w.Signatures(path, offset)
		w.Choose(Choice{Program: filepath.Join(root, "lit.hps"), Variant: offset % 4})
		renamed, _ := w.Rename(path, offset, "other")
		spans = slices.Concat(spans, renamed, w.References(path, offset), w.LeftOut(path))
		for _, role := range w.Roles(path) {
			spans = append(spans, role.Span)
		}
		for _, n := range w.Outline(path) {
			spans = append(spans, n.At, n.Whole)
		}
		diags := w.Diagnostics(t.Context())
		for _, d := range diags[:min(len(diags), 4)] {
			spans = append(spans, w.Place(d))
			for _, fix := range w.Fixes(t.Context(), d) {
				spans = append(spans, fix.At)
			}
		}
		for _, s := range spans {
			if s.Start < 0 || s.End < s.Start || s.End > len(w.Text(s.Path)) {
				t.Fatal(s)
			}
		}
	})
}
