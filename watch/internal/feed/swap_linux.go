package feed

import (
	"os"

	"golang.org/x/sys/unix"
)

// swap puts one file in place of another. A plain rename would make ext4 write it to the disk first.
func swap(from, to string) error {
	if info, err := os.Lstat(to); err != nil || info.IsDir() || unix.Renameat2(unix.AT_FDCWD, from, unix.AT_FDCWD, to, unix.RENAME_EXCHANGE) != nil {
		return os.Rename(from, to)
	}
	return os.Remove(from)
}
