package disk

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// rename swaps the two files if it can, and then removes the old one. A plain rename over
// an old file makes ext4 write the new one to the disk at once, which takes many times longer.
func rename(temp, path string) error {
	var old unix.Stat_t
	isFile := unix.Lstat(path, &old) == nil && old.Mode&unix.S_IFMT == unix.S_IFREG
	if !isFile || exchange(temp, path) != nil {
		return unix.Rename(temp, path)
	}
	err := unix.Unlink(temp)
	if errors.Is(err, unix.EISDIR) { // a folder has just taken the file's place, and is not ours to move
		return errors.Join(err, exchange(temp, path))
	}
	return nil // the new file is in place, and Sweep can remove the old
}

// renameToNew spares the look at the target that os.Rename takes.
func renameToNew(temp, path string) error { return unix.Rename(temp, path) }

func exchange(a, b string) error {
	return unix.Renameat2(unix.AT_FDCWD, a, unix.AT_FDCWD, b, unix.RENAME_EXCHANGE)
}

// Clone makes a new file that shares the blocks of another until either is written to. Btrfs and XFS can do that.
func Clone(from, to string) error {
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	defer func() { _ = source.Close() }() // it was only read
	return create(to, nil, func(f *os.File) error { return unix.IoctlFileClone(int(f.Fd()), int(source.Fd())) })
}
