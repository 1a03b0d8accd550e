package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"sync"
)

// tuneHeap tunes for a process that lives for a tenth of a second, of which page faults and the collector would
// take a third. The heap may reach 64 MB before it is first collected, and later grow by some percent. Many huge pages
// cost a few milliseconds to get, so they are asked for only once a build reports that it has something to compile.
func (s *settings) tuneHeap(laterPercent int) {
	if os.Getenv("GOGC") != "" {
		return
	}
	collapseHeap()
	const firstPercent = 1600
	debug.SetGCPercent(firstPercent)
	grow := sync.OnceFunc(func() {
		addHugePages()
		runtime.AddCleanup(new([64]byte), func(percent int) { debug.SetGCPercent(percent) }, laterPercent)
	})
	show := s.Progress
	s.Progress = func(percent int, name string) {
		if percent == 0 {
			grow()
		}
		if show != nil {
			show(percent, name)
		}
	}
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
