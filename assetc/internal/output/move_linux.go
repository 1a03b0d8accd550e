package output

import (
	"errors"
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

// moveIntoPlace swaps the two files if it can. A rename over an old file makes
// ext4 start writing the new one to disk at once, which takes many times longer.
// That guards against a power cut; we check every output on every build instead.
func moveIntoPlace(temp, path string, exists bool) error {
	if !exists {
		return syscall.Rename(temp, path)
	}
	if info, err := os.Lstat(path); err != nil || info.IsDir() || unix.Renameat2(unix.AT_FDCWD, temp, unix.AT_FDCWD, path, unix.RENAME_EXCHANGE) != nil {
		return os.Rename(temp, path)
	}
	if err := syscall.Unlink(temp); !errors.Is(err, syscall.ENOENT) {
		return err
	}
	return nil
}
