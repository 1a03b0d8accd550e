package parallel_test

import (
	"runtime"
	"slices"
	"testing"

	"github.com/hpsc/hpsc/assetc/internal/parallel"
)

func TestARelayHoldsBackOneWorkAtMost(t *testing.T) {
	var relay parallel.Relay
	var order []string
	relay.Do(func() {
		relay.Do(func() { order = append(order, "handed over") })
		order = append(order, "first")
		relay.Do(func() { order = append(order, "beside it") })
	})
	relay.Do(func() { order = append(order, "later") })
	if want := []string{"first", "beside it", "handed over", "later"}; !slices.Equal(order, want) {
		t.Errorf("got %q, want %q", order, want)
	}
}

func TestAllWorkIsDoneOnceWhenTheWorkersEnd(t *testing.T) {
	var relay parallel.Relay
	counts := make([]int, 5000)
	parallel.Each(t.Context(), 8, len(counts), func(_, i int) {
		relay.Do(func() {
			runtime.Gosched()
			counts[i]++
		})
	})
	if least, most := slices.Min(counts), slices.Max(counts); least != 1 || most != 1 {
		t.Errorf("work was done from %d to %d times", least, most)
	}
}
