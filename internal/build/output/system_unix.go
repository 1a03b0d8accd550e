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
	fd, err := openWith(path, syscall.O_CREAT|syscall.O_EXCL, data)
	if err != nil {
		return err
	}
	return syscall.Close(fd)
}

// openWith returns a new file that holds some data, and is still open.
func openWith(path string, flags int, data []byte) (int, error) {
	fd, err := retry(func() (int, error) { return syscall.Open(path, flags|syscall.O_WRONLY|syscall.O_CLOEXEC, 0o666) })
	if err != nil {
		return -1, err
	}
	for len(data) > 0 {
		n, err := retry(func() (int, error) { return syscall.Write(fd, data) })
		if err != nil {
			_ = syscall.Close(fd) // the first error is the cause
			return -1, err
		}
		data = data[n:]
	}
	return fd, nil
}

var buffers = sync.Pool{New: func() any { return new([64 << 10]byte) }}

func hashFile(path string) (Hash, error) {
	fd, err := retry(func() (int, error) {
		return syscall.Open(path, syscall.O_RDONLY|syscall.O_CLOEXEC|syscall.O_NONBLOCK, 0)
	})
	if err != nil {
		return Hash{}, err
	}
	defer func() { _ = syscall.Close(fd) }() // it was only read
	buf := buffers.Get().(*[64 << 10]byte)
	defer buffers.Put(buf)
	var long *xxh3.Hasher
	for {
		// A read that stops short of the end gives a wrong hash, and so at worst a needless write.
		n, err := retry(func() (int, error) { return syscall.Read(fd, buf[:]) })
		switch {
		case err != nil:
			return Hash{}, err
		case long == nil && n < len(buf):
			return xxh3.Hash128(buf[:n]), nil
		case long == nil:
			long = xxh3.New()
		}
		if _, _ = long.Write(buf[:n]); n < len(buf) { // a hash takes any write
			return long.Sum128(), nil
		}
	}
}

func (*Folder) remove(path string) error { return os.Remove(path) }
