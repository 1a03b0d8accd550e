package main

import (
	"os"
	"sync"
	"unsafe"

	"golang.org/x/sys/unix"
)

const hugePage = 2 << 20

// useHugePages moves the heap to them. All this is advice, which the system may refuse, and which does no harm at a wrong address.
func useHugePages() {
	collapseHeap()
	var wg sync.WaitGroup
	wg.Go(markHeapToCome)
	wg.Wait()
}

// onHeap only has an address.
var onHeap = make([]byte, os.Getpagesize())

// collapseHeap moves the stretch of heap in use.
func collapseHeap() {
	const stretch = 4 << 20
	start := uintptr(unsafe.Pointer(&onHeap[0])) &^ (stretch - 1)
	for page := start; page < start+stretch; page += hugePage {
		advise(page, hugePage, unix.MADV_HUGEPAGE)
		advise(page, hugePage, unix.MADV_COLLAPSE)
	}
}

// largeStack is the power of two that holds two fillers.
const largeStack = 32 << 20

type filler [largeStack/4 + 1]byte

// markHeapToCome has the runtime map a long stretch as this goroutine's stack, and marks it. When the goroutine
// ends, the stretch joins the heap untouched. A slice would do so only after a collection, which takes a millisecond or two.
func markHeapToCome() {
	growStack(nil)
	var top byte
	advise(uintptr(unsafe.Pointer(&top))&^uintptr(os.Getpagesize()-1)-largeStack, largeStack, unix.MADV_HUGEPAGE)
}

// growStack has room in its frame for a filler, and for its copy as an argument.
//
//go:noinline
func growStack(f *filler) {
	if f != nil {
		takeFiller(*f)
	}
}

//go:noinline
func takeFiller(filler) {}

func advise(address, length, advice uintptr) {
	_, _, _ = unix.RawSyscall(unix.SYS_MADVISE, address, length, advice)
}
