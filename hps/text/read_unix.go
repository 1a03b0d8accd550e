//go:build unix

package text

import (
	"cmp"
	"errors"
	"slices"
	"syscall"
)

// readFile takes half the system calls of os.ReadFile, which shows in a build with nothing to do.
func readFile(path string, limit int64) ([]byte, error) {
	fd, err := -1, error(syscall.EINTR)
	for errors.Is(err, syscall.EINTR) {
		fd, err = syscall.Open(path, syscall.O_RDONLY|syscall.O_CLOEXEC|syscall.O_NONBLOCK|syscall.O_NOCTTY, 0)
	}
	if err != nil {
		return nil, err
	}
	defer func() { _ = syscall.Close(fd) }() // it was only read
	var stat syscall.Stat_t
	if err := syscall.Fstat(fd, &stat); err != nil {
		return nil, err
	}
	var data []byte
	for n := 1; n != 0 && (data == nil || int64(len(data)) != stat.Size || err != nil); data = data[:len(data)+max(n, 0)] {
		if errors.Is(err, syscall.EINTR) {
			err = nil
		}
		if err = cmp.Or(err, checkFile(stat.Mode&syscall.S_IFMT == syscall.S_IFREG, max(stat.Size, int64(len(data))), limit)); err != nil {
			return nil, err
		}
		data = slices.Grow(data, max(1, int(stat.Size)+1-len(data)))
		n, err = syscall.Read(fd, data[len(data):cap(data)])
	}
	return data, nil
}
