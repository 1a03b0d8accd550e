package disk

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"golang.org/x/sys/windows"
)

// open lets others write, rename and delete the file meanwhile, as editors do when they save.
// Even so, MoveFileEx cannot put another file in its place until it is closed.
func open(path string, access uint32) (windows.Handle, error) {
	const shareAll = windows.FILE_SHARE_READ | windows.FILE_SHARE_WRITE | windows.FILE_SHARE_DELETE
	name, err := windows.UTF16PtrFromString(extended(path))
	if err != nil {
		return windows.InvalidHandle, err
	}
	return windows.CreateFile(name, access, shareAll, nil, windows.OPEN_EXISTING, windows.FILE_FLAG_BACKUP_SEMANTICS, 0)
}

// The prefixes that lift the limit on a path's length.
const longPrefix, longSharePrefix = `\\?\`, `\\?\UNC\`

func extended(path string) string {
	const longest = 247
	absolute, err := filepath.Abs(path)
	if err != nil || len(absolute) <= longest || strings.HasPrefix(absolute, longPrefix) {
		return path
	}
	if share, found := strings.CutPrefix(absolute, `\\`); found {
		return longSharePrefix + share
	}
	return longPrefix + absolute
}

const openFlags = 0

func openForReading(path string) (*os.File, error) {
	handle, err := open(path, windows.GENERIC_READ)
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(handle), path), nil
}

// IsFile reports whether something is a plain file.
//
// Go calls a file irregular if it has a reparse point that Go does not know. OneDrive and its like mark
// all their files with one, and fetch the content when it is read. Go says the same of a junction, which is a folder.
func IsFile(info fs.FileInfo) bool {
	if info.Mode().Type() != fs.ModeIrregular {
		return info.Mode().IsRegular()
	}
	attributes, ok := info.Sys().(*syscall.Win32FileAttributeData)
	return ok && attributes.FileAttributes&windows.FILE_ATTRIBUTE_DIRECTORY == 0
}

// IsHardLinked reports whether an open file has more than one name.
func IsHardLinked(f *os.File, _ fs.FileInfo) bool {
	var info windows.ByHandleFileInformation
	return windows.GetFileInformationByHandle(windows.Handle(f.Fd()), &info) == nil && info.NumberOfLinks > 1
}

// isLocked reports whether a change failed because another program has the file open, as an engine or a virus scanner may.
func isLocked(err error) bool {
	return errors.Is(err, windows.ERROR_ACCESS_DENIED) || errors.Is(err, windows.ERROR_SHARING_VIOLATION)
}

// Scratch returns a file that vanishes when it is closed, or when the process ends in any way.
func Scratch() (*os.File, error) {
	path := filepath.Join(os.TempDir(), "hpsc-"+rand.Text())
	return os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL|windows.O_FILE_FLAG_DELETE_ON_CLOSE, 0o600)
}

// realPath asks the system, because filepath.EvalSymlinks does not follow a junction.
func realPath(path string) (string, error) {
	handle, err := open(path, 0)
	if err != nil {
		return "", &os.PathError{Op: "open", Path: path, Err: err}
	}
	defer func() { _ = windows.CloseHandle(handle) }() // it was only asked its name
	name := make([]uint16, windows.MAX_PATH)
	size, err := windows.GetFinalPathNameByHandle(handle, &name[0], uint32(len(name)), 0)
	if err == nil && int(size) >= len(name) {
		name = make([]uint16, size+1)
		_, err = windows.GetFinalPathNameByHandle(handle, &name[0], uint32(len(name)), 0)
	}
	if err != nil {
		return filepath.EvalSymlinks(path) // some virtual drives cannot tell
	}
	final := windows.UTF16ToString(name)
	if share, found := strings.CutPrefix(final, longSharePrefix); found {
		return `\\` + share, nil
	}
	return strings.TrimPrefix(final, longPrefix), nil
}
