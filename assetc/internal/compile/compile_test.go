package compile_test

import (
	"strings"
	"testing"

	"github.com/hpsc/hpsc/assetc/internal/compile"
	"github.com/hpsc/hpsc/assetc/internal/files"
	"github.com/hpsc/hpsc/assetc/internal/fixture"
	"github.com/hpsc/hpsc/assetc/internal/phases"
	"github.com/hpsc/hpsc/assetc/internal/plan"
)

func setUp(t *testing.T, content fixture.Files) (*compile.Compiler, func() *compile.Result) {
	task := plan.NewTask(fixture.Scan(t, content).Programs[0], "GL")
	c := compile.New(compile.Config{Target: phases.Target{Language: phases.GLSL, Version: 130}, Jobs: 1}, files.New(files.Config{}))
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
