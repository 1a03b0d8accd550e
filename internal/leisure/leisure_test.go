package leisure

import "testing"

func TestTheEndOfLeisureStopsOnlyTheSpareWork(t *testing.T) {
	ctx, end := Grant(t.Context())
	spare, isGranted := Of(ctx)
	if !isGranted || spare.Err() != nil {
		t.Fatalf("granted: %v, ended: %v", isGranted, spare.Err())
	}
	end()
	if spare.Err() == nil || ctx.Err() != nil {
		t.Errorf("the spare work has ended with %v, and the rest with %v", spare.Err(), ctx.Err())
	}
	if same, isGranted := Of(t.Context()); isGranted || same != t.Context() {
		t.Error("a context with no grant is at leisure")
	}
}
