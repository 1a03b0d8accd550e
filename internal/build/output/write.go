package output

import (
	"errors"
	"io/fs"
	"os"
	"path"
	"slices"
	"syscall"

	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/internal/disk"
)

// Content is what a file should hold.
type Content struct {
	// Hash is the xxh3 of the bytes.
	Hash uint64
	// Source is asked only if the bytes must be written.
	Source interface{ Data() ([]byte, error) }
	// Private says that the file is never linked to another, since other tools may write into it.
	Private bool
}

// Bytes returns private content.
func Bytes(data []byte) Content {
	return Content{Hash: xxh3.Hash(data), Source: bytesAtHand(data), Private: true}
}

type bytesAtHand []byte

func (b bytesAtHand) Data() ([]byte, error) { return b, nil }

// File is a name with its content.
type File struct {
	Name string
	Content
	// IsNew says that there is no such file yet, which saves looking.
	IsNew bool
}

// WriteFile writes one private file.
func (f *Folder) WriteFile(name string, data []byte) error {
	return f.put(File{Name: name, Content: Bytes(data)})
}

// Write writes a few files that belong together: all of them, or none. It returns the name of one that fails.
func (f *Folder) Write(files []File) (failed string, err error) {
	if f.link && slices.ContainsFunc(files, f.lacksTwin) {
		f.firstWrite.Lock()
		defer f.firstWrite.Unlock()
	}
	// A failure that can be foreseen must not show a reader half of the new files, even for a moment.
	for i := 1; i < len(files); i++ {
		if f.isFolder(files[i]) {
			return files[i].Name, syscall.EISDIR
		}
	}
	// To take a write back, the old content is kept in memory. A link to the old file would be
	// cheaper, but on Windows it could not be removed again while another program holds that file.
	var backups []backup
	for i, file := range files {
		isLast := i == len(files)-1
		old := backup{name: file.Name, err: fs.ErrNotExist}
		if !isLast && !file.IsNew {
			old = f.backUp(file.Name)
		}
		if err := f.put(file); err != nil {
			f.restore(backups)
			return file.Name, err
		}
		backups = append(backups, old)
	}
	for _, file := range files {
		if !file.Private {
			f.twins.Store(file.Hash, f.path(file.Name))
		}
	}
	return "", nil
}

func (f *Folder) isFolder(file File) bool {
	if file.IsNew {
		return false
	}
	info, err := os.Lstat(f.path(file.Name))
	return err == nil && info.IsDir()
}

func (f *Folder) lacksTwin(file File) bool {
	_, hasTwin := f.twins.Load(file.Hash)
	return !hasTwin
}

// backup is what a file held before it was replaced.
type backup struct {
	name string
	data []byte
	err  error
}

func (f *Folder) backUp(name string) backup {
	const limit = 256 << 20
	data, err := disk.ReadFile(f.path(name), limit)
	return backup{name, data, err}
}

// restore ignores a failure, which the next build mends.
func (f *Folder) restore(backups []backup) {
	for _, old := range backups {
		if old.err == nil {
			_ = f.WriteFile(old.name, old.data)
		} else if errors.Is(old.err, fs.ErrNotExist) {
			_, _ = f.Remove(old.name)
		}
	}
}

func (f *Folder) put(file File) error {
	dir := path.Dir(file.Name)
	if err := f.makeDir(dir); err != nil {
		return err
	}
	if twin, ok := f.twins.Load(file.Hash); ok && !file.Private && f.share(twin.(string), f.path(file.Name)) {
		return nil
	}
	data, err := file.Source.Data()
	if err != nil {
		return err
	}
	if f.stagedDir(dir) != "" {
		return disk.WriteNew(f.path(file.Name), data)
	}
	if file.IsNew {
		return f.writer.Create(f.path(file.Name), data)
	}
	return f.writer.Replace(f.path(file.Name), data)
}

// share makes a file from an equal one without writing its bytes again, and reports whether it could.
// A link fails where the file system has none, or at its limit for one file.
func (f *Folder) share(twin, path string) bool {
	if f.link {
		// A new name needs no temporary one, since the file is whole already.
		link := func(to string) error { return os.Link(twin, to) }
		return link(path) == nil || f.writer.ReplaceWith(path, link) == nil
	}
	if f.cannotClone.Load() {
		return false
	}
	err := f.writer.ReplaceWith(path, func(temp string) error { return disk.Clone(twin, temp) })
	if err != nil {
		f.cannotClone.Store(true)
	}
	return err == nil
}
