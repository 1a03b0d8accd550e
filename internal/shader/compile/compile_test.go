package compile_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/hpsc/hpsc/internal/build/fixture"
	"github.com/hpsc/hpsc/internal/build/plan"
	"github.com/hpsc/hpsc/internal/shader/compile"
	"github.com/hpsc/hpsc/internal/shader/phases"
	"github.com/hpsc/hpsc/internal/shader/sources"
)

func setUp(t *testing.T, content fixture.Files) (*compile.Compiler, func() *compile.Result) {
	task := plan.NewTask(fixture.Scan(t, content).Programs[0], "GL")
	c := compile.New(compile.Config{Target: phases.Target{Language: phases.GLSL, Version: 130}, Jobs: 1}, sources.New(sources.Config{}))
	return c, func() *compile.Result {
		result := c.Begin(task, nil)
		c.Compile(0, result, plan.Batch{Task: task, Count: task.Claim.Slots()})
		return result
	}
}

func TestEqualSlotsShareABinaryFromBuildToBuild(t *testing.T) {
	c, build := setUp(t, fixture.Lit())
	r := build()
	if len(c.Compiled()) != 3 || r.Binary(0, 1) != r.Binary(5, 1) || r.Binary(0, 1) == r.Binary(2, 1) || len(r.Dependencies()) != 3 {
		t.Error(c.Compiled(), r.Dependencies())
	}
	if err := c.Release(); err != nil || build().Failed() != 0 || len(c.Compiled()) != 0 {
		t.Error("the second build compiled again", err)
	}
}

func TestWhatASourceNoLongerGivesIsForgotten(t *testing.T) {
	task := plan.NewTask(fixture.Scan(t, fixture.Lit()).Programs[0], "GL")
	fragment := task.Units[1].Path
	loader := sources.New(sources.Config{Overlay: map[string][]byte{}})
	c := compile.New(compile.Config{Target: phases.Target{Language: phases.GLSL, Version: 130}, Jobs: 1}, loader)
	var compiled []int
	for _, red := range []string{"1.0", "1.0", "2.0", "1.0"} {
		loader.Overlay[fragment] = []byte("void main() { gl_FragColor = vec4(" + red + ", 0.0, 0.0, 1.0); }")
		loader.Forget([]string{fragment})
		c.Compile(0, c.Begin(task, nil), plan.Batch{Task: task, Count: task.Claim.Slots()})
		compiled = append(compiled, len(c.Compiled()))
		if err := c.Release(); err != nil {
			t.Fatal(err)
		}
	}
	if want := []int{2, 0, 1, 1}; !slices.Equal(compiled, want) {
		t.Errorf("compiled %v, want %v", compiled, want)
	}
}

func TestAnErrorHitsOnlyItsSlots(t *testing.T) {
	content := fixture.Lit()
	content["lit_fs.sc"] += "\n#if ENABLE_SKINNING\n#error no\n#endif"
	_, build := setUp(t, content)
	r := build()
	diags := compile.Merge(r.Findings())
	if r.Failed() != 4 || r.Binary(4, 0) == nil || len(diags) != 1 || !strings.HasSuffix(diags[0].Error(), "(4 of 8, where ENABLE_SKINNING=1)") {
		t.Error(r.Failed(), diags)
	}
}
