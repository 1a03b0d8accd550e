package parallel

import (
	"slices"
	"testing"
)

func TestEachItemIsTakenOnce(t *testing.T) {
	counts := make([]int, 5000)
	Each(t.Context(), 8, len(counts), func(_, i int) { counts[i]++ })
	if least, most := slices.Min(counts), slices.Max(counts); least != 1 || most != 1 {
		t.Errorf("items were taken from %d to %d times", least, most)
	}
}
