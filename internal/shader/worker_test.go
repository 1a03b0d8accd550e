package shader

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/sources"
	"github.com/hpsc/hpsc/internal/shader/token"
)

type faultyEnd struct{ back.End }

func (faultyEnd) Emit(*ir.Shader, *bgfx.Binary) []token.Report { panic("a fault") }

func TestAFaultIsAnErrorInOneShader(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.sc")
	if err := os.WriteFile(path, []byte("void main() { gl_FragColor = vec4(1.0); }"), 0o666); err != nil {
		t.Fatal(err)
	}
	session := &Session{Target: Target{Language: GLSL, Version: 130}, Files: sources.New(sources.Config{OwnCompiler: true})}
	w := session.NewWorker()
	compile := func() (*Job, []token.Report) {
		stream, err := w.Preprocess(session.NewUnit(Source{Kind: bgfx.Fragment, Path: path}, hps.Plain("", nil), nil), &Slot{})
		if err != nil {
			t.Fatal(err)
		}
		return stream.Generate()
	}
	w.pipeline.end = faultyEnd{w.pipeline.end}
	job, reports := compile()
	if job != nil || len(reports) != 1 {
		t.Fatal(job, reports)
	}
	if d := session.Files.Set.Diagnose(reports[0]); d.File != path || !strings.Contains(d.Message, "(a fault); please report it") {
		t.Error(d)
	}
	if job, reports = compile(); job == nil {
		t.Error("the worker does not go on:", reports)
	}
}
