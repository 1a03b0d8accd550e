package plan_test

import (
	"fmt"
	"testing"

	"github.com/hpsc/hpsc/assetc/internal/fixture"
	"github.com/hpsc/hpsc/assetc/internal/plan"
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
		p := plan.Make(project, config, nil)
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

func TestTheVariantsOfMaterialsAreUrgent(t *testing.T) {
	content := fixture.Lit()
	content["m.mat"] = `{"program": "lit.hps", "flags": ["EnableSkinning"]}`
	batches := plan.Batches(plan.Make(fixture.Scan(t, content), plan.Config{}, nil).Tasks, 2)
	if got := plan.CountUrgent(batches); got != 1 || len(batches) != 4 {
		t.Errorf("%d of %d batches are urgent, want 1 of 4", got, len(batches))
	}
}
