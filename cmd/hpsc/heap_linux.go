package main

import (
	"os"
	"runtime"
	"unsafe"

	"golang.org/x/sys/unix"
)

// onHeap only has an address.
var onHeap = make([]byte, os.Getpagesize())

// useHugePages moves the stretch of heap in use to huge pages. With more set, it
// marks a long stretch too and frees it, untouched, for the allocations to come.
// All of this is advice, which the system may refuse.
func useHugePages(more bool) {
	const hugePage, stretch, long = 2 << 20, 4 << 20, 32 << 20
	start := uintptr(unsafe.Pointer(&onHeap[0])) &^ (stretch - 1)
	for page := start; page < start+stretch; page += hugePage {
		_, _, _ = unix.RawSyscall(unix.SYS_MADVISE, page, hugePage, unix.MADV_HUGEPAGE)
		_, _, _ = unix.RawSyscall(unix.SYS_MADVISE, page, hugePage, unix.MADV_COLLAPSE)
	}
	if more && unix.Madvise(make([]byte, long), unix.MADV_HUGEPAGE) == nil {
		runtime.GC()
	}
}
