package output

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/hpsc/hpsc/internal/disk"
)

// This file makes a first build quicker. A file normally gets a temporary name and is then renamed, which costs nearly
// as much as writing it. A folder that does not exist yet can instead be filled under a temporary name, and renamed once.
//
// Invariant: no file is seen under its own name before it is whole. Nobody but this build knows of a staged folder.

// StageNewFolders makes the files of folders that do not exist yet appear only at Commit. It must come before any write.
func (f *Folder) StageNewFolders() { f.stagesNewFolders = true }

// stagedDir returns where a folder's files are kept until Commit, or "" if they are written in place.
func (f *Folder) stagedDir(dir string) string {
	temp, _ := f.staged.Load(dir)
	path, _ := temp.(string)
	return path
}

// makeDir makes sure that files can be written to a folder.
func (f *Folder) makeDir(dir string) error {
	if f.hasDir(dir) {
		return nil
	}
	f.makingDir.Lock()
	defer f.makingDir.Unlock()
	if f.hasDir(dir) {
		return nil
	}
	path := filepath.Join(f.root, filepath.FromSlash(dir))
	_, err := os.Lstat(path)
	isStaged := f.stagesNewFolders && errors.Is(err, fs.ErrNotExist)
	if isStaged {
		// The parent is made now, so that a file in its way fails only the outputs under it.
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return disk.Cause(err)
		}
		path = disk.TempName(filepath.Dir(path))
	}
	if err := os.MkdirAll(path, 0o777); err != nil {
		return disk.Cause(err)
	}
	if isStaged {
		f.staged.Store(dir, path)
	}
	f.dirs.Store(dir, true)
	return nil
}

// Commit moves the staged folders into place. No write may overlap it.
func (f *Folder) Commit() error {
	staged := map[string]string{}
	for dir, temp := range f.staged.Range {
		staged[dir.(string)] = temp.(string)
	}
	f.staged.Clear()
	f.twins.Clear()
	f.stagesNewFolders = false
	var errs []error
	for _, dir := range slices.Sorted(maps.Keys(staged)) {
		errs = append(errs, f.writer.MoveFolder(staged[dir], f.path(dir)))
	}
	return errors.Join(errs...)
}
