package parallel

import (
	"slices"
	"testing"
)

func TestTheFirstItemsComeBeforeThoseFromTheEnd(t *testing.T) {
	left := span{to: 7, prefersLast: func(first, _ int) bool { return first >= 3 }}
	var order []int
	for mayTurn := true; ; mayTurn = !mayTurn {
		i, ok := left.take(mayTurn)
		if !ok {
			break
		}
		order = append(order, i)
	}
	if want := []int{0, 1, 2, 3, 6, 4, 5}; !slices.Equal(order, want) {
		t.Errorf("got %v, want %v", order, want)
	}
}

func TestEachItemIsTakenOnceFromBothEnds(t *testing.T) {
	counts := make([]int, 5000)
	FromBothEnds(t.Context(), 8, len(counts), func(first, _ int) bool { return first%3 > 0 }, func(_, i int) { counts[i]++ })
	if least, most := slices.Min(counts), slices.Max(counts); least != 1 || most != 1 {
		t.Errorf("items were taken from %d to %d times", least, most)
	}
}
