package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// The bytes of heap that the last collection found in use, and those that are free but not yet given back to the system.
const (
	liveMetric = "/gc/heap/live:bytes"
	freeMetric = "/memory/classes/heap/free:bytes"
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
	paceCollector(leastPercent, readMetric(liveMetric))
}

// tuneHeapForCheck collects less often all along, since each API leaves all that it made as garbage.
func tuneHeapForCheck() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(1600)
		useHugePages()
		debug.SetMemoryLimit(512 << 20)
	}
}

// roomForSave is ample memory for a save.
const roomForSave = 24 << 20

// tidyHeap collects garbage, so that the next build finds its memory ready. If most of a large heap is then free, all but room
// for a save goes back to the system at once. The runtime would return it bit by bit, and slow the saves of the next ten seconds.
func tidyHeap() {
	runtime.GC()
	if readMetric(freeMetric) < max(2*roomForSave, readMetric(liveMetric)) {
		return
	}
	// The lowest free pages are the first to be used again.
	const page = 8 << 10
	kept := make([]*[page]byte, roomForSave/page)
	for i := range kept {
		kept[i] = new([page]byte)
	}
	debug.FreeOSMemory()
	runtime.KeepAlive(kept)
	runtime.GC()
}

func readMetric(name string) uint64 {
	sample := []metrics.Sample{{Name: name}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}
