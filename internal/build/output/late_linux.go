package output

import (
	"sync"
	"sync/atomic"
	"syscall"

	"golang.org/x/sys/unix"
)

// The system frees a replaced file when its last name goes, unless something has it open.
// So a build can put that work off until its outputs are on disk.

// mostHeld bounds the files that all builds of a process hold.
const mostHeld = 256

// heldRoom counts those that may still be held.
var heldRoom atomic.Int64

// FreeLate makes the builds of this process free the files that they replace only when they close their folder.
// It enlarges the table of open files, which takes many milliseconds, and so is not for a process that builds once.
func FreeLate() { makeRoom() }

var makeRoom = sync.OnceFunc(func() {
	root, err := openPath("/")
	if err != nil {
		return
	}
	if high, err := unix.FcntlInt(uintptr(root), unix.F_DUPFD_CLOEXEC, 2*mostHeld-1); err == nil {
		_ = syscall.Close(high) // nothing was written
		heldRoom.Add(mostHeld)
	}
	_ = syscall.Close(root) // nothing was written
})

func openPath(path string) (int, error) {
	return syscall.Open(path, unix.O_PATH|unix.O_NOFOLLOW|unix.O_CLOEXEC, 0)
}

// held keeps replaced files from being freed. It is safe for concurrent use.
type held struct {
	mu    sync.Mutex
	files []int
}

// add holds a file, if there is room.
func (h *held) add(path string) {
	if heldRoom.Add(-1) < 0 {
		heldRoom.Add(1)
		return
	}
	fd, err := openPath(path)
	if err != nil {
		heldRoom.Add(1)
		return
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	h.files = append(h.files, fd)
}

func (h *held) free() {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, fd := range h.files {
		_ = syscall.Close(fd) // nothing was written
	}
	heldRoom.Add(int64(len(h.files)))
	h.files = nil
}
