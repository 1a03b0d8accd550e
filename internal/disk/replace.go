package disk

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"time"
)

// TempPrefix starts the name of every temporary file. Such a file lies beside the one that it is to replace,
// so that both are on one file system. A process that is killed leaves it behind, for Sweep to remove.
const TempPrefix = ".hpsc-tmp"

var (
	processID = os.Getpid()
	tempCount atomic.Int64
)

// TempName returns a new path for a temporary file or folder in a folder.
func TempName(dir string) string {
	return filepath.Join(dir, fmt.Sprintf("%s-%d-%d", TempPrefix, processID, tempCount.Add(1)))
}

// Writer replaces files atomically: a reader sees the old file or the new one, and never a part.
// It does not sync them to the disk. The zero value is ready, and it is safe for concurrent use.
//
// On Windows a file cannot be replaced while another program has it open, so a Writer waits for that.
// All its files share one limit on the waiting, or a folder of locked files would stall a build for minutes.
type Writer struct {
	waited atomic.Int64 // nanoseconds
}

// Replace gives a path new content.
func (w *Writer) Replace(path string, data []byte) error {
	return w.ReplaceWith(path, func(temp string) error { return create(temp, data, nil) })
}

// Create is Replace for a path that is thought to have no file. It is quicker if that is so, and still right if not.
func (w *Writer) Create(path string, data []byte) error {
	return w.moveIntoPlace(path, func(temp string) error { return create(temp, data, nil) }, renameToNew)
}

// ReplaceWith is Replace for a file that a function makes, under a temporary name that must not exist yet.
func (w *Writer) ReplaceWith(path string, makeFile func(temp string) error) error {
	return w.moveIntoPlace(path, makeFile, rename)
}

func (w *Writer) moveIntoPlace(path string, makeFile func(temp string) error, move func(temp, path string) error) error {
	temp := TempName(filepath.Dir(path))
	err := makeFile(temp)
	if err == nil {
		err = w.retryWhileLocked(func() error { return move(temp, path) })
	}
	if err != nil {
		_ = os.Remove(temp) // it may never have been made
	}
	return Cause(err)
}

// MoveFolder gives a temporary folder its name. If a folder of that name has
// appeared meanwhile, or Windows refuses since a file is open, it moves the files one by one.
func (w *Writer) MoveFolder(temp, path string) error {
	if os.Rename(temp, path) == nil {
		return nil
	}
	entries, err := os.ReadDir(temp)
	err = errors.Join(err, os.MkdirAll(path, 0o777))
	for i := 0; i < len(entries) && err == nil; i++ {
		name := entries[i].Name()
		err = w.retryWhileLocked(func() error { return os.Rename(filepath.Join(temp, name), filepath.Join(path, name)) })
	}
	_ = os.RemoveAll(temp) // Sweep can remove what is left
	return err
}

// Remove deletes a file or an empty folder.
func (w *Writer) Remove(path string) error {
	return Cause(w.retryWhileLocked(func() error { return os.Remove(path) }))
}

func (w *Writer) retryWhileLocked(change func() error) error {
	const longestWait, longestTotal = time.Second / 2, 3 * time.Second
	for wait := time.Millisecond; ; wait *= 2 {
		err := change()
		if !isLocked(err) || wait > longestWait {
			return err
		}
		if total := w.waited.Add(int64(wait)); total > int64(longestTotal) {
			return err
		}
		time.Sleep(wait)
	}
}

// WriteNew writes a file in place, which is safe only in a temporary folder. It leaves none if it fails.
func WriteNew(path string, data []byte) error {
	err := create(path, data, nil)
	if err != nil {
		_ = os.Remove(path) // it may never have been made
	}
	return Cause(err)
}

// create makes a new file. It never opens one that is there, which could be a link to another.
// finish, if not nil, is called before the file is closed.
func create(path string, data []byte, finish func(*os.File) error) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL|openFlags, 0o666)
	if err != nil {
		return err
	}
	_, err = f.Write(data)
	if err == nil && finish != nil {
		err = finish(f)
	}
	return errors.Join(Cause(err), f.Close())
}

// Save replaces a file that is a user's own work. It keeps the file's permissions and any link to it,
// and syncs it to the disk, since no build could restore it.
func Save(path string, data []byte) error {
	path, err := realPath(path)
	if err != nil {
		return err
	}
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	if info.Mode().Perm()&0o200 == 0 { // a rename would replace it all the same
		return &os.PathError{Op: "save", Path: path, Err: errors.New("the file is read-only")}
	}
	SweepOld(filepath.Dir(path))
	finish := func(f *os.File) error { return errors.Join(f.Chmod(info.Mode().Perm()), f.Sync()) }
	if err := new(Writer).ReplaceWith(path, func(temp string) error { return create(temp, data, finish) }); err != nil {
		return &os.PathError{Op: "save", Path: path, Err: err}
	}
	return nil
}

// Sweep removes the temporary files of a folder. The caller must know that no other process is writing there.
func Sweep(dir string) { sweep(dir, 0) }

// SweepOld is Sweep for a folder that others may be writing to. It spares what is less than a minute old.
func SweepOld(dir string) { sweep(dir, time.Minute) }

// sweep ignores every failure, since the next one tries again.
func sweep(dir string, age time.Duration) {
	for entry := range Entries(dir) {
		if !strings.HasPrefix(entry.Name(), TempPrefix) {
			continue
		}
		info, err := entry.Info()
		if err != nil || age > 0 && time.Since(info.ModTime()) < age {
			continue
		}
		_ = os.RemoveAll(filepath.Join(dir, entry.Name()))
	}
}
