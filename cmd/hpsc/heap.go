package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// These name the bytes of heap that the last collection found in use, and those that are free but not yet given back to the system.
const (
	liveMetric = "/gc/heap/live:bytes"
	freeMetric = "/memory/classes/heap/free:bytes"
)

// tuneHeap makes garbage collection rare, unless GOGC is set. With Go's default, the collector takes a third of a short build.
func tuneHeap(leastPercent int) {
	if os.Getenv("GOGC") == "" {
		paceCollector(leastPercent)
	}
}

// paceCollector lets the heap grow by 64 MB before the next collection, or by a percentage if that is more.
// It runs again after that collection, which frees the object that its cleanup is tied to.
func paceCollector(leastPercent int) {
	const room, smallestHeap = 64 << 20, 4 << 20
	percent := room * 100 / max(readMetric(liveMetric), smallestHeap)
	debug.SetGCPercent(max(int(percent), leastPercent))
	runtime.AddCleanup(new([64]byte), paceCollector, leastPercent)
}

// tuneHeapForCheck collects less often all along, since each API leaves all that it made as garbage.
func tuneHeapForCheck() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(1600)
		debug.SetMemoryLimit(512 << 20)
	}
}

// collectGarbage is for a watcher that is idle, so that the next save does not have to wait for the collector.
// After a large build it also gives the free memory back to the system.
func collectGarbage() {
	const largeHeap = 48 << 20
	runtime.GC()
	if readMetric(freeMetric) > max(largeHeap, readMetric(liveMetric)) {
		debug.FreeOSMemory()
	}
}

func readMetric(name string) uint64 {
	sample := []metrics.Sample{{Name: name}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}
