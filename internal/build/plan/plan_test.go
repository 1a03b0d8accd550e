package plan_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/hpsc/hpsc/internal/build/fixture"
	"github.com/hpsc/hpsc/internal/build/plan"
)

func TestWhichVariantsAreMadeAndInWhatOrder(t *testing.T) {
	content := fixture.Lit()
	content["m.mat"] = `{"program": "lit.hps", "flags": ["EnableSkinning"]}`
	project := fixture.Scan(t, content)
	for want, config := range map[string]plan.Config{
		"[2 0 1 3], 0 unused, 0 warnings": {},
		"[2 0], 8 unused, 0 warnings":     {Used: true},
		"[2 0 3], 4 unused, 0 warnings":   {Used: true, Keep: []plan.Keep{plan.ParseKeep("*.hps:OptionalDiffuseMap")}},
		"[2 0 1], 4 unused, 2 warnings":   {Used: true, Keep: []plan.Keep{plan.ParseKeep("lit.hps: 1, 9"), plan.ParseKeep("gone")}},
	} {
		p := plan.Make(project, config)
		var order []int
		for _, batch := range plan.Batches(p.Tasks, 2) {
			for slot := range batch.Slots() {
				if variant, stage := batch.Task.Claim.Slot(slot); stage == 0 {
					order = append(order, variant)
				}
			}
		}
		if got := fmt.Sprintf("%v, %d unused, %d warnings", order, p.Unused, len(p.Diagnostics)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestOneUrgentVariantKeepsAllCoresBusy(t *testing.T) {
	content := fixture.Lit()
	content["m.mat"] = `{"program": "lit.hps", "flags": ["EnableSkinning"]}`
	tasks := plan.Make(fixture.Scan(t, content), plan.Config{}).Tasks
	for jobs, want := range map[int]string{1: "[[4 5] [0 1] [2 3] [6 7]]", 8: "[[4] [5] [0] [1] [2] [3] [6] [7]]"} {
		var slots [][]int
		for _, batch := range plan.Batches(tasks, jobs) {
			slots = append(slots, slices.Collect(batch.Slots()))
		}
		if got := fmt.Sprint(slots); got != want {
			t.Errorf("%d jobs: got %s, want %s", jobs, got, want)
		}
	}
}
