package shader

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/input"
	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/sources"
	"github.com/hpsc/hpsc/internal/shader/target"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// fragmentShader returns a loader that has a source in memory.
func fragmentShader(t *testing.T, text string) (*sources.Loader, sources.Shader) {
	dir := t.TempDir()
	source := sources.Shader{Kind: bgfx.Fragment, Path: filepath.Join(dir, "a.sc"), Varyings: filepath.Join(dir, "varying.def")}
	overlay := map[string][]byte{source.Path: []byte(text), source.Varyings: []byte("vec2 vUV : TEXCOORD0;\nvec4 vColor : COLOR0;")}
	return sources.New(sources.Config{OwnCompiler: true}, input.New(input.Config{Overlay: overlay})), source
}

type faultyEnd struct{ back.End }

func (faultyEnd) Emit(*ir.Shader, *bgfx.Binary) []token.Report { panic("a fault") }

func TestAFaultIsAnErrorInOneShader(t *testing.T) {
	loader, source := fragmentShader(t, "void main() { gl_FragColor = vec4(1.0); }")
	session := &Session{Target: target.Named("GL").Target(), Loader: loader}
	w := session.newWorker()
	matrix := hps.Plain("", nil)
	compile := func() (*Job, []token.Report) {
		stream, err := w.preprocess(session.newUnit(source, matrix, nil, false), newSlot(matrix.Variant(0), 0))
		if err != nil {
			t.Fatal(err)
		}
		return stream.generate()
	}
	w.passes.end = faultyEnd{w.passes.end}
	job, reports := compile()
	if job != nil || len(reports) != 1 {
		t.Fatal(job, reports)
	}
	if d := loader.Set.Diagnose(reports[0]); d.File != source.Path || !strings.Contains(d.Message, "(a fault); please report it") {
		t.Error(d)
	}
	if job, reports = compile(); job == nil {
		t.Error("the worker does not go on:", reports)
	}
}

func TestEveryAPIDescribesWhatAShaderDeclares(t *testing.T) {
	const text = `$input vUV, vColor
#include <bgfx_shader.sh>
uniform vec4 uTint[3];
uniform mat4 uSpare;
SAMPLER2D(uMap, 5);
void main() { gl_FragColor = texture2D(uMap, vUV) * uTint[2] * u_viewRect; }`
	for _, name := range target.Names() {
		texture := "uMap Texture2D 5 true"
		if target.Named(name).IsGL {
			texture = "uMap sampler2D 5 true"
		}
		want := []string{
			"u_viewRect vec4 -1 true", "uTint vec4[3] -1 true", "uSpare mat4 -1 false", texture,
			"vColor vec4 -1 false", "vUV vec2 -1 true",
		}
		loader, source := fragmentShader(t, text)
		config := Config{Target: target.Named(name).Target()}
		config.Target.Platform = "linux"
		compiled, diags, err := CompileSlot(t.Context(), config, loader, Request{Shaders: []sources.Shader{source}, Matrix: hps.Plain("", nil)})
		if err != nil || len(diags) > 0 {
			t.Fatal(name, diags, err)
		}
		var got []string
		for _, d := range append(compiled[0].Description.Uniforms, compiled[0].Description.Inputs...) {
			got = append(got, fmt.Sprint(d.Name, " ", d.Type, " ", d.Stage, " ", d.IsUsed))
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Error(name, diff)
		}
	}
}
