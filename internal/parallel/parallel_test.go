package parallel

import (
	"slices"
	"sync"
	"testing"
)

func TestEachItemIsTakenOnce(t *testing.T) {
	counts := make([]int, 5000)
	Each(t.Context(), 8, len(counts), func(_, i int) { counts[i]++ })
	if least, most := slices.Min(counts), slices.Max(counts); least != 1 || most != 1 {
		t.Errorf("items were taken from %d to %d times", least, most)
	}
}

func TestEachStepRunsOnceAndTheUrgentOnesStartFirst(t *testing.T) {
	for _, jobs := range []int{1, 3, 8} {
		var mu sync.Mutex
		var order []int
		steps := make([]Step, 500)
		for i := range steps {
			steps[i] = Step{IsUrgent: i%5 == 0, Run: func(int) {
				mu.Lock()
				defer mu.Unlock()
				order = append(order, i)
			}}
		}
		Run(t.Context(), jobs, steps)
		// Each other worker may have taken an urgent step, and not yet have run it.
		firstOther := slices.IndexFunc(order, func(i int) bool { return !steps[i].IsUrgent })
		if firstOther < 100-(jobs-1) || len(order) != len(steps) || len(slices.Compact(slices.Sorted(slices.Values(order)))) != len(steps) {
			t.Error(jobs, order)
		}
	}
}
