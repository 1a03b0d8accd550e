package build

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"weak"

	"github.com/hpsc/hpsc/internal/build/fixture"
	"github.com/hpsc/hpsc/internal/build/scan"
	"github.com/hpsc/hpsc/internal/leisure"
	"github.com/hpsc/hpsc/internal/shader/compile"
	"github.com/hpsc/hpsc/internal/shader/phases"
	"github.com/hpsc/hpsc/internal/toolchain"
)

// tool is our own compiler, with a version that can change.
type tool struct {
	toolchain.Embedded
	version string
}

func (t *tool) Identity() (string, error) { return t.version, nil }

// session builds a folder with a program that a material uses, and one that none does.
type session struct {
	*testing.T
	*Builder
	tool *tool
}

func start(t *testing.T, padding int) *session {
	content := fixture.Lit()
	content["m.mat"] = `{"program": "lit.hps"}`
	content["unused_vs.sc"], content["unused_varying.def"] = content["lit_vs.sc"], content["lit_varying.def"]
	content["unused_fs.sc"] = "void main() { gl_FragColor = vec4(1.0); }" + strings.Repeat(" ", padding)
	s := &session{T: t, tool: &tool{}}
	s.Builder = New(Config{
		Scan: scan.Config{Root: fixture.Scan(t, content).Root, Materials: true}, Out: t.TempDir(),
		Compile: compile.Config{Target: phases.Target{Language: phases.GLSL, Version: 130}, Backend: s.tool, Jobs: 1},
	})
	s.build()
	return s
}

func (s *session) build(changed ...string) *Report {
	s.Helper()
	r, err := s.Build(s.Context(), changed)
	if err != nil || r.Failed > 0 {
		s.Fatal(err, r)
	}
	return r
}

func (s *session) edit(name string) (path string) {
	path = filepath.Join(s.config.Scan.Root, name)
	if err := os.WriteFile(path, []byte("void main() { gl_FragColor = vec4(0.5); }"), 0o666); err != nil {
		s.Fatal(err)
	}
	return path
}

func (s *session) endedLeisure() context.Context {
	granted, end := leisure.Grant(s.Context())
	end()
	return granted
}

func TestAnIdleBuilderForgetsALargeFirstBuild(t *testing.T) {
	for _, padding := range []int{mostSourceKept / 2, mostSourceKept} {
		s := start(t, padding)
		learnt := weak.Make(s.loader.Set)
		s.build()
		runtime.GC()
		if isKept := learnt.Value() != nil; isKept != (padding < mostSourceKept) {
			t.Errorf("with %d bytes more, the tokens are kept: %v", padding, isKept)
		}
		if r := s.build(s.edit("unused_fs.sc")); r.Written != 1 {
			t.Errorf("a save wrote %d outputs", r.Written)
		}
	}
}

func TestAfterGivingWayASaveIsTrustedUnlessTheToolHasChanged(t *testing.T) {
	for _, version := range []string{"", "new"} {
		s := start(t, 0)
		s.edit("lit_fs.sc")
		saved := s.edit("unused_fs.sc")
		s.tool.version = version
		if _, err := s.Build(s.endedLeisure(), nil); !errors.Is(err, leisure.ErrOver) {
			t.Fatal(err)
		}
		r := s.build(saved)
		if isTrusted := r.Written == 1; isTrusted != (version == "") {
			t.Errorf("with version %q, the save wrote %d outputs", version, r.Written)
		}
		if r.Written += s.build().Written; r.Written <= 1 {
			t.Error("the other edit was never built")
		}
	}
}

func TestACancelledBuildDoesNotPassForOneThatGaveWay(t *testing.T) {
	s := start(t, 0)
	ctx, cancel := context.WithCancel(t.Context())
	granted, end := leisure.Grant(ctx)
	defer end()
	cancel()
	if _, err := s.Build(granted, nil); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func TestARehearsalThatGivesWayForgetsNothingAndIsTriedAgain(t *testing.T) {
	s := start(t, mostSourceKept)
	loader := s.loader
	if err := s.getReady(s.endedLeisure()); err != nil || s.loader != loader {
		t.Fatal("the loader is lost", err)
	}
	if s.build(); s.loader == loader {
		t.Error("the loader is kept")
	}
}
