package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
)

// tuneHeap tunes for a process that lives for a tenth of a second, of which page faults and the collector would
// take a third. Many huge pages cost a few milliseconds to get, so they are asked for only once a build reports that
// it has something to compile. A caller that knows so sooner can ask with the function returned.
func (s *settings) tuneHeap(leastPercent int) (grow func()) {
	if os.Getenv("GOGC") != "" {
		return func() {}
	}
	collapseHeap()
	paceCollector(leastPercent)
	grow = sync.OnceFunc(addHugePages)
	show := s.Progress
	s.Progress = func(percent int, name string) {
		if percent == 0 {
			grow()
		}
		if show != nil {
			show(percent, name)
		}
	}
	return grow
}

// paceCollector lets the heap grow by 64 MB before each collection, or by a percentage if that is more.
func paceCollector(leastPercent int) {
	const room, smallestHeap = 64 << 20, 4 << 20
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	percent := room * 100 / max(live[0].Value.Uint64(), smallestHeap)
	debug.SetGCPercent(max(int(percent), leastPercent))
	runtime.AddCleanup(new([64]byte), paceCollector, leastPercent)
}

// tuneHeapForCheck collects less often all along, since each API leaves all that it made as garbage.
func tuneHeapForCheck() {
	if os.Getenv("GOGC") == "" {
		collapseHeap()
		addHugePages()
		debug.SetGCPercent(1600)
		debug.SetMemoryLimit(512 << 20)
	}
}
