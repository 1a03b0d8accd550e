package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// tuneHeap tunes for a process that lives for a tenth of a second, of which page faults and the collector would take a third.
func tuneHeap(leastPercent int) {
	if os.Getenv("GOGC") == "" {
		paceCollector(leastPercent, 0)
		useHugePages()
	}
}

// paceCollector lets the heap grow by 64 MB before each collection, or by a percentage if that is more.
func paceCollector(leastPercent int, liveBytes uint64) {
	const room, smallestHeap = 64 << 20, 4 << 20
	percent := room * 100 / max(liveBytes, smallestHeap)
	debug.SetGCPercent(max(int(percent), leastPercent))
	runtime.AddCleanup(new([64]byte), paceAfterCollection, leastPercent)
}

func paceAfterCollection(leastPercent int) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	paceCollector(leastPercent, live[0].Value.Uint64())
}

// tuneHeapForCheck collects less often all along, since each API leaves all that it made as garbage.
func tuneHeapForCheck() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(1600)
		useHugePages()
		debug.SetMemoryLimit(512 << 20)
	}
}
