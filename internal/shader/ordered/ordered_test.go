package ordered_test

import (
	"testing"

	"github.com/hpsc/hpsc/internal/shader/ordered"
)

func TestASetOfAnySizeKeepsItsOrderAndNoDuplicate(t *testing.T) {
	var set ordered.Set[int]
	for i := range 200 {
		if set.Has(-i) || !set.Add(-i) || set.Add(-i) || set.Add(-i/2) || set.Index(-i) != i || set.Items[i] != -i || len(set.Items) != i+1 {
			t.Fatal(i, set.Items)
		}
	}
}
