package parallel_test

import (
	"runtime"
	"slices"
	"testing"

	"github.com/hpsc/hpsc/internal/parallel"
)

func TestWorkWaitsForTheSecondWorkerUnlessItIsUrgent(t *testing.T) {
	relay := parallel.NewRelay(2, 10)
	var order []string
	relay.Do(0, false, func() { order = append(order, "handed over") })
	relay.Do(0, true, func() { order = append(order, "urgent") })
	relay.Do(1, false, func() { order = append(order, "its own") })
	if want := []string{"urgent", "handed over", "its own"}; !slices.Equal(order, want) {
		t.Errorf("got %q, want %q", order, want)
	}
}

func TestOnlySoMuchWorkWaits(t *testing.T) {
	relay, done := parallel.NewRelay(2, 2000), 0
	for range 1000 {
		relay.Do(0, false, func() { done++ })
	}
	if done < 900 || done == 1000 {
		t.Errorf("%d of 1000 are done", done)
	}
}

func TestAllWorkIsDoneOnceWhenTheWorkersEnd(t *testing.T) {
	counts := make([]int, 5000)
	relay := parallel.NewRelay(8, len(counts))
	parallel.Each(t.Context(), 8, len(counts), func(worker, i int) {
		relay.Do(worker, false, func() {
			runtime.Gosched()
			counts[i]++
		})
	})
	if least, most := slices.Min(counts), slices.Max(counts); least != 1 || most != 1 {
		t.Errorf("work was done from %d to %d times", least, most)
	}
}
