//go:build unix

package output

import (
	"errors"
	"io/fs"
	"os"
	"sync"
	"syscall"

	"github.com/gofrs/flock"
	"github.com/zeebo/xxh3"
)

// newLock locks the folder itself, which leaves no file behind.
func newLock(root string) *flock.Flock { return flock.New(root, flock.SetFlag(os.O_RDONLY)) }

func identify(info fs.FileInfo) (fileID, bool) {
	s := info.Sys().(*syscall.Stat_t)
	return fileID{uint64(s.Dev), s.Ino, info.Size(), info.ModTime().UnixNano()}, s.Nlink > 1 //nolint:unconvert // Dev's type differs between systems
}

// The files are many and small, and os.File spends more system calls on one than the work needs.

func retry(call func() (int, error)) (int, error) {
	for {
		if n, err := call(); !errors.Is(err, syscall.EINTR) {
			return n, err
		}
	}
}

func createFile(path string, data []byte) error {
	fd, err := retry(func() (int, error) {
		return syscall.Open(path, syscall.O_WRONLY|syscall.O_CREAT|syscall.O_EXCL|syscall.O_CLOEXEC, 0o666)
	})
	if err != nil {
		return err
	}
	for n := 0; len(data) > 0 && err == nil; data = data[max(n, 0):] {
		n, err = retry(func() (int, error) { return syscall.Write(fd, data) })
	}
	if closeErr := syscall.Close(fd); err == nil {
		return closeErr
	}
	return err
}

var buffers = sync.Pool{New: func() any { return new([]byte) }}

func hashFile(path string, size int64) (Hash, error) {
	fd, err := retry(func() (int, error) { return syscall.Open(path, syscall.O_RDONLY|syscall.O_CLOEXEC, 0) })
	if err != nil {
		return Hash{}, err
	}
	buf := buffers.Get().(*[]byte)
	defer buffers.Put(buf)
	if int64(len(*buf)) < size {
		*buf = make([]byte, max(size, 64<<10))
	}
	got := 0
	for n := 1; int64(got) < size && n > 0; got += max(n, 0) {
		n, err = retry(func() (int, error) { return syscall.Read(fd, (*buf)[got:size]) })
	}
	return xxh3.Hash128((*buf)[:got]), errors.Join(err, syscall.Close(fd))
}
