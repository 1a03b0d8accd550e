package disk

import (
	"os"

	"golang.org/x/sys/unix"
)

func rename(temp, path string) error { return os.Rename(temp, path) }

// Clone makes a new file that shares the blocks of another until either is written to. APFS can do that.
func Clone(from, to string) error { return unix.Clonefile(from, to, unix.CLONE_NOFOLLOW) }

func renameToNew(temp, path string) error { return os.Rename(temp, path) }
