package text

import (
	"io"
	"os"
	"path/filepath"
	"strings"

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

func readFile(path string, limit int64) ([]byte, error) {
	handle, err := open(path, windows.GENERIC_READ)
	if err != nil {
		return nil, err
	}
	f := os.NewFile(uintptr(handle), path)
	defer func() { _ = f.Close() }() // it was only read
	info, err := f.Stat()
	if err == nil {
		err = checkFile(info.Mode().IsRegular(), info.Size(), limit)
	}
	if err != nil {
		return nil, err
	}
	return io.ReadAll(io.LimitReader(f, limit))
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
