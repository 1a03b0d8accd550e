package main

import (
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
)

// tuneHeap tunes for a process that lives for a tenth of a second, of which
// page faults and the collector would take a third. The heap may reach 64 MB
// before it is first collected. Many huge pages cost a few milliseconds to
// get, so they are asked for only before a first build into a folder.
func tuneHeap(out string) {
	if os.Getenv("GOGC") != "" {
		return
	}
	_, err := os.Stat(filepath.Join(out, "hpsc-manifest.json"))
	useHugePages(err != nil)
	usual := debug.SetGCPercent(1600)
	runtime.AddCleanup(new([64]byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
}

// tuneHeapForCheck collects less often all along, since each API leaves all that it made as garbage.
func tuneHeapForCheck() {
	if os.Getenv("GOGC") == "" {
		useHugePages(true)
		debug.SetGCPercent(1600)
		debug.SetMemoryLimit(512 << 20)
	}
}
