// Package output reads and writes the files of the output folder. A file appears whole or not at all.
// Names use slashes, and start at that folder.
package output

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hpsc/hpsc/internal/disk"
)

// Folder is an output folder, locked against other builds. It is safe for concurrent use.
type Folder struct {
	root   string
	link   bool
	unlock func() error
	writer disk.Writer
	// LargeFiles, if set, remembers their hashes from one build to the next.
	LargeFiles *disk.Hashes

	// dirs says of each folder whether it exists.
	dirs sync.Map // name -> bool
	// makingDir lets one goroutine at a time make a folder.
	makingDir sync.Mutex
	// staged has the temporary path of each folder that is yet to be moved into place: see staging.go.
	staged           sync.Map // name -> path
	stagesNewFolders bool
	// twins has a file that this build has written, for each content.
	twins sync.Map // hash -> path
	// firstWrite lets only one goroutine at a time write what has no twin yet, so that all equal files become links to one.
	firstWrite sync.Mutex
	// cannotClone is set by the first attempt that fails.
	cannotClone atomic.Bool
}

// Open makes the folder, and waits until no other build has it. With link, equal files become hard links to each other.
func Open(ctx context.Context, root string, link bool) (*Folder, error) {
	if err := os.MkdirAll(root, 0o777); err != nil {
		return nil, err
	}
	lock := newLock(root)
	// A file system with no locks gives an error, and has to do without.
	if _, err := lock.TryLockContext(ctx, 5*time.Millisecond); err != nil && ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return &Folder{root: root, link: link, unlock: lock.Unlock}, nil
}

// Close releases the folder.
func (f *Folder) Close() error { return f.unlock() }

// path returns where a file lies now.
func (f *Folder) path(name string) string {
	if temp := f.stagedDir(path.Dir(name)); temp != "" {
		return filepath.Join(temp, path.Base(name))
	}
	return filepath.Join(f.root, filepath.FromSlash(name))
}

func (f *Folder) hasDir(dir string) bool {
	exists, isKnown := f.dirs.Load(dir)
	if !isKnown {
		info, err := os.Stat(filepath.Join(f.root, filepath.FromSlash(dir)))
		exists, _ = f.dirs.LoadOrStore(dir, err == nil && info.IsDir())
	}
	return exists.(bool)
}

// Sweep removes the temporary files that a killed build has left in a folder.
func (f *Folder) Sweep(dir string) { disk.Sweep(f.path(dir)) }

// Hash gives these two for files that have no hash.
const (
	// Missing says that there is no file.
	Missing uint64 = iota
	// Unusable says that there is one, and that it must be replaced whatever it holds.
	Unusable
)

// Hash returns the hash of a file's content.
func (f *Folder) Hash(name string) uint64 {
	if !f.hasDir(path.Dir(name)) {
		return Missing
	}
	file, info, err := disk.Open(f.path(name))
	if errors.Is(err, fs.ErrNotExist) {
		return Missing
	} else if err != nil {
		return Unusable
	}
	defer func() { _ = file.Close() }() // it was only read
	// A copy of the folder keeps its hard links, and whatever then writes into one file changes its twins too.
	if !f.link && disk.IsHardLinked(file, info) {
		return Unusable
	}
	const large = 256 << 10
	var hash uint64
	if info.Size() >= large && f.LargeFiles != nil {
		hash, err = f.LargeFiles.Of(f.path(name))
	} else {
		hash, err = disk.HashStream(io.LimitReader(file, info.Size()))
	}
	if err != nil {
		return Unusable
	}
	return hash
}

// HasFile reports whether a name leads to a plain file.
func (f *Folder) HasFile(name string) bool {
	info, err := os.Stat(f.path(name))
	return err == nil && disk.IsFile(info)
}

// Remove deletes a file, and reports whether there was one. It never deletes a folder.
func (f *Folder) Remove(name string) (bool, error) {
	if info, err := os.Lstat(f.path(name)); err != nil || info.IsDir() {
		return false, nil
	}
	err := f.writer.Remove(f.path(name))
	return err == nil, err
}

// Prune removes the folder of a file, and those above it, as far as they are empty.
func (f *Folder) Prune(name string) {
	for dir := path.Dir(name); dir != "."; dir = path.Dir(dir) {
		info, err := os.Lstat(f.path(dir))
		if err == nil && (!info.IsDir() || f.writer.Remove(f.path(dir)) != nil) {
			return
		}
		f.dirs.Delete(dir)
	}
}
