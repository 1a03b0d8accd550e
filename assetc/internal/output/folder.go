// Package output writes the output folder. A file appears whole or not at all,
// is left alone if its bytes would not change, and shares its bytes with its
// equals by hard links.
package output

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/zeebo/xxh3"
)

// Hash identifies content.
type Hash = xxh3.Uint128

// tempDir holds files until they are whole. Only the holder of the lock uses
// it, so whatever is found there was left by a build that was killed.
const tempDir = ".hpsc-tmp"

// Folder is an output folder, locked against other builds. It is safe for concurrent use.
type Folder struct {
	root     string
	unlock   func() error
	temps    atomic.Int64
	waited   atomic.Int64 //nolint:unused,nolintlint // nanoseconds spent on locked files, which only Windows has
	makeTemp func() error
	dirs     sync.Map // folder -> *directory
	hashes   sync.Map // fileID -> Hash
	twins    sync.Map // Hash -> *twin
}

type directory struct {
	check, create, list sync.Once
	inodes              map[string]uint64
	hashes              sync.Map // inode -> Hash
	// fresh says that the folder did not exist, so nothing in it needs comparing.
	fresh bool
	err   error
}

// twin is a file that this build has written. Only such files are linked to,
// so that new content always has a new modification time.
type twin struct {
	mu   sync.Mutex
	path string
}

// Open makes the folder, and waits until no other build has it.
func Open(ctx context.Context, root string) (*Folder, error) {
	if err := os.MkdirAll(root, 0o777); err != nil {
		return nil, err
	}
	lock := newLock(root)
	// A file system with no locks gives an error, and has to do without.
	if _, err := lock.TryLockContext(ctx, 5*time.Millisecond); err != nil && ctx.Err() != nil {
		return nil, ctx.Err()
	}
	f := &Folder{root: root, unlock: lock.Unlock}
	f.makeTemp = sync.OnceValue(func() error { return os.MkdirAll(f.path(tempDir), 0o777) })
	_ = os.RemoveAll(f.path(tempDir)) // in a folder that cannot be written, the first write says so
	return f, nil
}

// Close releases the folder.
func (f *Folder) Close() error {
	if f.temps.Load() > 0 && os.RemoveAll(f.path(tempDir)) != nil {
		_ = f.remove(f.path(tempDir)) // the next build tries again
	}
	return f.unlock()
}

func (f *Folder) path(name string) string {
	return f.root + string(filepath.Separator) + filepath.FromSlash(name)
}

func (f *Folder) directory(path string) *directory {
	dir := path[:strings.LastIndexByte(path, filepath.Separator)]
	known, ok := f.dirs.Load(dir)
	if !ok {
		known, _ = f.dirs.LoadOrStore(dir, &directory{})
	}
	d := known.(*directory)
	d.check.Do(func() {
		_, err := os.Lstat(dir)
		d.fresh = errors.Is(err, fs.ErrNotExist)
	})
	return d
}

// Exists reports whether there is a file with a name. Names use slashes.
func (f *Folder) Exists(name string) bool {
	_, err := os.Lstat(f.path(name))
	return err == nil
}

// Hash returns the hash of a file, which is zero if it is missing. Linked files
// are read once. Nothing may be written between two calls.
func (f *Folder) Hash(name string) (hash Hash) {
	path := f.path(name)
	d := f.directory(path)
	// One listing tells which names are links to one file, for far less than a look at each.
	d.list.Do(func() { d.inodes = inodes(filepath.Dir(path)) })
	if inode, listed := d.inodes[filepath.Base(path)]; listed {
		if known, ok := d.hashes.Load(inode); ok {
			return known.(Hash)
		}
		hash, _ = hashFile(path) // zero on failure
		d.hashes.Store(inode, hash)
	} else if info, err := os.Lstat(path); err == nil {
		hash, _ = f.hash(path, info)
	}
	return hash
}

func (f *Folder) hash(path string, info fs.FileInfo) (Hash, bool) {
	if !info.Mode().IsRegular() {
		return Hash{}, false
	}
	id, linked := identify(info)
	if known, ok := f.hashes.Load(id); ok && linked {
		return known.(Hash), true
	}
	hash, err := hashFile(path)
	if linked && err == nil {
		f.hashes.Store(id, hash)
	}
	return hash, err == nil
}

// fileID names one version of a file that has several names.
type fileID struct {
	device, inode uint64
	size, time    int64
}

// Content is what a file should hold.
type Content struct {
	Hash Hash
	Size int
	// Data is called only if the bytes must be written.
	Data func() ([]byte, error)
}

// Write makes a file that is never linked, since other tools may write into it. It reports whether it changed anything.
func (f *Folder) Write(name string, data []byte) (bool, error) {
	return f.put(name, Content{xxh3.Hash128(data), len(data), func() ([]byte, error) { return data, nil }}, &twin{}, false)
}

// Link is Write for a binary, which becomes a link to an equal one if it can. Each name may be given once.
func (f *Folder) Link(name string, c Content) (bool, error) {
	t, ok := f.twins.Load(c.Hash)
	if !ok {
		t, _ = f.twins.LoadOrStore(c.Hash, &twin{})
	}
	return f.put(name, c, t.(*twin), true)
}

func (f *Folder) put(name string, c Content, t *twin, once bool) (bool, error) {
	path := f.path(name)
	d := f.directory(path)
	exists := false
	if !d.fresh || !once {
		info, err := os.Lstat(path)
		if exists = err == nil; exists && info.Size() == int64(c.Size) {
			if hash, ok := f.hash(path, info); ok && hash == c.Hash {
				return false, nil
			}
		}
	}
	if d.create.Do(func() { d.err = os.MkdirAll(filepath.Dir(path), 0o777) }); d.err != nil {
		return false, cause(d.err)
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	// A link fails where the file system has none, or at its limit for one file. A copy then starts a new family.
	if t.path != "" {
		link := func(to string) error { return os.Link(t.path, to) }
		if !exists && link(path) == nil || exists && f.replace(path, exists, link) == nil {
			return true, nil
		}
	}
	data, err := c.Data()
	if err == nil {
		err = f.replace(path, exists, func(to string) error { return createFile(to, data) })
	}
	if err != nil {
		return false, cause(err)
	}
	t.path = path
	return true, nil
}

// replace makes a file under a temporary name, and moves it into place.
func (f *Folder) replace(path string, exists bool, create func(string) error) error {
	try := func(temp string) error {
		err := create(temp)
		if err == nil {
			err = f.moveIntoPlace(temp, path, exists)
		}
		if err != nil {
			_ = os.Remove(temp) // it may never have been made
		}
		return err
	}
	name := strconv.FormatInt(f.temps.Add(1), 36)
	if f.makeTemp() == nil && try(f.path(tempDir+"/"+name)) == nil {
		return nil
	}
	// The file's folder may be on another file system.
	return try(filepath.Join(filepath.Dir(path), fmt.Sprintf("%s-%d-%s", tempDir, os.Getpid(), name)))
}

// cause drops the temporary name from an error.
func cause(err error) error {
	if inner := errors.Unwrap(err); inner != nil {
		return inner
	}
	return err
}

// Remove deletes a file, and reports whether there was one. It never deletes a folder.
func (f *Folder) Remove(name string) (bool, error) {
	if info, err := os.Lstat(f.path(name)); err != nil || info.IsDir() {
		return false, nil
	}
	err := f.remove(f.path(name))
	return err == nil, err
}

// Prune removes the folder of a name, and those above it, as far as they are empty.
func (f *Folder) Prune(name string) {
	for dir := filepath.Dir(filepath.FromSlash(name)); dir != "."; dir = filepath.Dir(dir) {
		path := f.path(dir)
		if info, err := os.Lstat(path); err == nil && (!info.IsDir() || f.remove(path) != nil) {
			return
		}
		f.dirs.Delete(path)
	}
}
