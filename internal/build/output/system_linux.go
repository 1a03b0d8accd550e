package output

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"syscall"

	"golang.org/x/sys/unix"
)

// moveIntoPlace swaps the two files if it can. A rename over an old file makes
// ext4 start writing the new one to disk at once, which takes many times longer.
// That guards against a power cut; we check every output on every build instead.
func (f *Folder) moveIntoPlace(temp string, c change) error {
	path := c.path
	if !c.exists {
		return syscall.Rename(temp, path)
	}
	if exchange(temp, path) != nil {
		return os.Rename(temp, path)
	}
	if !c.isLinked {
		f.held.add(temp)
	}
	err := syscall.Unlink(temp)
	switch {
	case errors.Is(err, syscall.EISDIR): // a folder has just taken the file's place, and is not ours to move
		return cmp.Or(exchange(temp, path), err)
	case errors.Is(err, syscall.ENOENT):
		return nil
	}
	return err
}

func exchange(a, b string) error {
	return unix.Renameat2(unix.AT_FDCWD, a, unix.AT_FDCWD, b, unix.RENAME_EXCHANGE)
}

// createWhole writes a file that has no name yet, and then names it, which costs less than a rename.
// It fails if the name is taken, and on some file systems.
func createWhole(path string, data []byte) error {
	fd, err := openWith(filepath.Dir(path), unix.O_TMPFILE, data)
	if err != nil {
		return err
	}
	err = unix.Linkat(fd, "", unix.AT_FDCWD, path, unix.AT_EMPTY_PATH)
	if errors.Is(err, unix.ENOENT) { // before Linux 6.10 that needs a privilege
		err = unix.Linkat(unix.AT_FDCWD, "/proc/self/fd/"+strconv.Itoa(fd), unix.AT_FDCWD, path, unix.AT_SYMLINK_FOLLOW)
	}
	return cmp.Or(err, syscall.Close(fd))
}

// inodes returns the inode of each regular file in a folder, as far as the folder's listing tells.
func inodes(dir string) map[string]uint64 {
	fd, err := retry(func() (int, error) {
		return syscall.Open(dir, syscall.O_RDONLY|syscall.O_DIRECTORY|syscall.O_CLOEXEC, 0)
	})
	if err != nil {
		return nil
	}
	defer func() { _ = syscall.Close(fd) }() // it was only read
	found, buf := map[string]uint64{}, make([]byte, 16<<10)
	for {
		n, err := syscall.ReadDirent(fd, buf)
		if err != nil || n <= 0 {
			return found
		}
		// An entry has an inode, an offset, its own length, a type, and a name that ends at a zero.
		const lengthAt, typeAt, nameAt = 16, 18, 19
		for entries := buf[:n]; len(entries) > nameAt; entries = entries[binary.NativeEndian.Uint16(entries[lengthAt:]):] {
			if name, _, _ := bytes.Cut(entries[nameAt:], []byte{0}); entries[typeAt] == syscall.DT_REG {
				found[string(name)] = binary.NativeEndian.Uint64(entries)
			}
		}
	}
}
