package main

import (
	"os"
	"runtime"
	"unsafe"

	"golang.org/x/sys/unix"
)

// onHeap only has an address.
var onHeap = make([]byte, os.Getpagesize())

// collapseHeap moves the stretch of heap in use to huge pages. This is advice, which the system may refuse.
func collapseHeap() {
	const hugePage, stretch = 2 << 20, 4 << 20
	start := uintptr(unsafe.Pointer(&onHeap[0])) &^ (stretch - 1)
	for page := start; page < start+stretch; page += hugePage {
		_, _, _ = unix.RawSyscall(unix.SYS_MADVISE, page, hugePage, unix.MADV_HUGEPAGE)
		_, _, _ = unix.RawSyscall(unix.SYS_MADVISE, page, hugePage, unix.MADV_COLLAPSE)
	}
}

// addHugePages marks a long stretch and frees it, untouched, for the allocations to come.
func addHugePages() {
	const long = 32 << 20
	if unix.Madvise(make([]byte, long), unix.MADV_HUGEPAGE) == nil {
		runtime.GC()
	}
}
