package output

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
	"github.com/zeebo/xxh3"
	"golang.org/x/sys/windows"
)

// newLock needs a file, because Windows cannot lock a folder.
func newLock(root string) *flock.Flock { return flock.New(filepath.Join(root, ".hpsc-lock")) }

// identify cannot tell links apart without opening the file.
func identify(fs.FileInfo) (fileID, bool) { return fileID{}, false }

func createFile(path string, data []byte) error { return os.WriteFile(path, data, 0o666) }

func hashFile(path string) (Hash, error) {
	data, err := os.ReadFile(path)
	return xxh3.Hash128(data), err
}

func (f *Folder) moveIntoPlace(temp string, c change) error {
	return f.patiently(func() error { return os.Rename(temp, c.path) })
}

func (f *Folder) remove(path string) error {
	return f.patiently(func() error { return os.Remove(path) })
}

// patiently waits for whoever has a file or folder open, as an engine that is loading it or a virus scanner may.
func (f *Folder) patiently(change func() error) error {
	// The whole build shares the longer limit, or a folder of locked files would stall it for minutes.
	const perFile, perBuild = time.Second / 2, 3 * time.Second
	for wait := time.Millisecond; ; wait *= 2 {
		err := change()
		isLocked := errors.Is(err, windows.ERROR_ACCESS_DENIED) || errors.Is(err, windows.ERROR_SHARING_VIOLATION)
		if !isLocked || wait > perFile || time.Duration(f.waited.Add(int64(wait))) > perBuild {
			return err
		}
		time.Sleep(wait)
	}
}

func createWhole(string, []byte) error { return errors.ErrUnsupported }

func inodes(string) map[string]uint64 { return nil }
