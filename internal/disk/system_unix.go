//go:build unix

package disk

import (
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// openFlags keep the opening of a pipe or a terminal from waiting. They mean nothing to a plain file.
const openFlags = syscall.O_NONBLOCK | syscall.O_NOCTTY

func openForReading(path string) (*os.File, error) {
	return os.OpenFile(path, os.O_RDONLY|openFlags, 0)
}

func realPath(path string) (string, error) { return filepath.EvalSymlinks(path) }

// IsFile reports whether something is a plain file.
func IsFile(info fs.FileInfo) bool { return info.Mode().IsRegular() }

// IsHardLinked reports whether an open file has more than one name.
func IsHardLinked(_ *os.File, info fs.FileInfo) bool { return info.Sys().(*syscall.Stat_t).Nlink > 1 }

func isLocked(error) bool { return false }

// Scratch returns a file that vanishes when it is closed, or when the process ends in any way.
func Scratch() (*os.File, error) {
	f, err := os.CreateTemp("", "hpsc-")
	if err != nil {
		return nil, err
	}
	return f, os.Remove(f.Name())
}
