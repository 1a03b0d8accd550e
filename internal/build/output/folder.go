// Package output writes the output folder. A file appears whole or not at all,
// is left alone if its bytes would not change, and shares its bytes with its
// equals by hard links.
package output

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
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

// spare is a temporary name that serves again and again. It lies beside that folder, so that most builds need not make
// the folder and remove it. After so many uses it lies inside, where it is found quickly however many names the root has.
type spare struct{ beside, inside string }

const usesBeside = 16

var spareNames = [...]string{"a", "b", "c", "d"}

// Folder is an output folder, locked against other builds. It is safe for concurrent use.
type Folder struct {
	root      string
	unlock    func() error
	temps     atomic.Int64
	waited    atomic.Int64 //nolint:unused,nolintlint // nanoseconds spent on locked files, which only Windows has
	makeTemp  func() error
	spares    chan spare // those that are free
	spareUses atomic.Int64
	dirs      sync.Map // folder -> *directory
	hashes    sync.Map // fileID -> Hash
	twins     sync.Map // Hash -> *twin
	times     Times
	held      held
}

type directory struct {
	check, create, list sync.Once
	inodes              map[string]uint64
	hashes              sync.Map // inode -> Hash
	// fresh says that the folder did not exist, so nothing in it needs comparing.
	fresh bool
	// isUntouched says that it had its trusted time, and isRead that Hash has looked into it.
	isUntouched, isRead bool
	err                 error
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
	f := &Folder{root: root, unlock: lock.Unlock, spares: make(chan spare, len(spareNames))}
	f.makeTemp = sync.OnceValue(func() error { return os.MkdirAll(f.path(tempDir), 0o777) })
	_ = f.clearTemp() // in a folder that cannot be written, the first write says so
	for _, name := range spareNames {
		s := spare{beside: f.path(tempDir + "-" + name), inside: f.path(tempDir + "/-" + name)}
		_ = os.Remove(s.beside) // mostly there is none
		f.spares <- s
	}
	return f, nil
}

// Close releases the folder.
func (f *Folder) Close() error {
	hasTempDir := f.temps.Load() > 0 || f.spareUses.Load() > usesBeside
	if hasTempDir && f.clearTemp() != nil {
		_ = f.remove(f.path(tempDir)) // the next build tries again
	}
	f.noteTimes()
	go f.held.free()
	return f.unlock()
}

// Abandon is Close, but leaves the trusted times as they were.
func (f *Folder) Abandon() error {
	f.times = nil
	return f.Close()
}

// clearTemp removes tempDir with its files. A folder in there has been swapped out of an output's place, and stays.
func (f *Folder) clearTemp() error {
	dir := f.path(tempDir)
	if err := os.Remove(dir); err == nil || errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	entries, _ := os.ReadDir(dir) // the last removal says so
	for _, entry := range entries {
		_ = os.Remove(filepath.Join(dir, entry.Name())) // likewise
	}
	return os.Remove(dir)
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
		info, err := os.Lstat(dir)
		d.fresh = errors.Is(err, fs.ErrNotExist)
		trusted, isTrusted := f.times[dir]
		d.isUntouched = isTrusted && err == nil && info.ModTime().Equal(trusted)
	})
	return d
}

// Exists reports whether there is a file with a name. Names use slashes.
func (f *Folder) Exists(name string) bool {
	info, err := os.Lstat(f.path(name))
	return err == nil && !info.IsDir()
}

// Hash returns the hash of a file, which is zero if it is missing. Linked files
// are read once. Nothing may be written between two calls.
func (f *Folder) Hash(name string) (hash Hash) {
	path := f.path(name)
	d := f.directory(path)
	// One listing tells which names are links to one file, for far less than a look at each.
	d.list.Do(func() { d.inodes, d.isRead = inodes(filepath.Dir(path)), true })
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
