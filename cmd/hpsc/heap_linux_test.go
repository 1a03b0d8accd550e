package main

import (
	"runtime"
	"runtime/debug"
	"sync"
	"testing"
)

// Another compiler may give growStack a frame of another size. Builds would then be right, and a tenth slower.
func TestTheStackThatIsMarkedHasThatSize(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	runtime.GC()
	largeStacks := func() uint64 {
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		return (stats.StackInuse + largeStack/4) / largeStack
	}
	var wg sync.WaitGroup
	wg.Go(func() {
		if markHeapToCome(); largeStacks() != 1 {
			t.Errorf("the stack has %d times the size that is marked", largeStacks())
		}
	})
	wg.Wait()
}
