// Package input is the file system as a build sees it. It asks the disk each question once, and remembers the
// answer with its hash. So all of a build sees one version of each file, and a later build can repeat
// an action's questions to learn whether anything that it was made from has changed.
//
// Invariant: a remembered answer is right until the caller says otherwise, with Forget or ForgetAll.
// That is all that a save does to a build.
package input

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/internal/disk"
)

// MaxSize bounds one source file.
const MaxSize = 16 << 20

// ErrOutside is the error of reading outside the roots.
var ErrOutside = errors.New("it is outside the project; -I allows a folder")

// Config says which files there are.
type Config struct {
	// Overlay holds unsaved text, by clean path, to use in place of the files.
	Overlay map[string][]byte
	// Roots, if set, are the real paths of the only folders that may be read.
	Roots []string
}

// Files answers questions about files. It is safe for concurrent use, but nothing may overlap Forget or ForgetAll.
type Files struct {
	Config
	answers sync.Map // Question -> func() *answer
	hashes  disk.Hashes
}

// New returns Files that know nothing yet.
func New(config Config) *Files { return &Files{Config: config} }

// Op is a kind of question.
type Op string

// The kinds. All but the last are named after the methods that ask them.
const (
	opRead        Op = "read"
	opHash        Op = "hash"
	opHead        Op = "head"
	opFind        Op = "find"
	opFindAnyCase Op = "find-any-case"
	opStat        Op = "stat"
)

// Question is something that can be asked about a path.
type Question struct {
	Op   Op     `json:"op"`
	Path string `json:"path"`
}

type answer struct {
	// hash is 0 for a file that is missing, or cannot be read.
	hash uint64
	// found is the result of a search, and the rest that of a read.
	found string
	data  []byte
	err   error
	stamp disk.Stamp
}

// Forget drops what is known of some files, which must have clean paths.
func (f *Files) Forget(paths []string) {
	for _, path := range paths {
		for _, op := range []Op{opRead, opHash, opHead, opFind, opFindAnyCase, opStat} {
			f.answers.Delete(Question{op, path})
		}
	}
}

// ForgetAll drops all that is known.
func (f *Files) ForgetAll() { f.answers.Clear() }

func (f *Files) ask(q Question) *answer {
	known, ok := f.answers.Load(q)
	if !ok {
		known, _ = f.answers.LoadOrStore(q, sync.OnceValue(func() *answer { return f.askDisk(q) }))
	}
	return known.(func() *answer)()
}

func (f *Files) askDisk(q Question) *answer {
	a := &answer{}
	switch q.Op {
	case opRead:
		return f.read(q.Path)
	case opHash:
		return f.hash(q.Path)
	case opHead:
		if f.Allowed(q.Path) {
			a.data = disk.Head(q.Path, headSize)
		}
	case opStat:
		a.stamp = disk.StampOf(q.Path)
	case opFind:
		a.found = f.find(q.Path)
	case opFindAnyCase:
		a.found = f.find(anyCase(filepath.Clean(q.Path)))
	}
	if a.found != "" {
		a.hash = xxh3.HashString(a.found)
	}
	return a
}

// Read returns a file's bytes, which the caller must not change, and their hash.
func (f *Files) Read(path string) (data []byte, hash uint64, err error) {
	a := f.ask(Question{opRead, path})
	return a.data, a.hash, a.err
}

func (f *Files) read(path string) *answer {
	a := &answer{}
	unsaved, isUnsaved := f.Overlay[path]
	switch {
	case isUnsaved:
		a.data = unsaved
	case !f.Allowed(path):
		a.err = ErrOutside
	default:
		a.stamp = disk.StampOf(path) // before the read, so that a change during it shows next time
		a.data, a.err = disk.ReadFile(path, MaxSize)
	}
	if a.err != nil {
		return unreadable(path, a.err)
	}
	a.hash = xxh3.Hash(a.data)
	return a
}

func unreadable(path string, err error) *answer {
	return &answer{err: fmt.Errorf("cannot read %s: %w", filepath.Base(path), disk.Cause(err))}
}

// Hash returns the hash that Read would, of a file that is too large to keep.
func (f *Files) Hash(path string) (uint64, error) {
	a := f.ask(Question{opHash, path})
	return a.hash, a.err
}

func (f *Files) hash(path string) *answer {
	if !f.Allowed(path) {
		return unreadable(path, ErrOutside)
	}
	stamp := disk.StampOf(path)
	hash, err := f.hashes.Of(path)
	if err != nil {
		return unreadable(path, err)
	}
	return &answer{hash: hash, stamp: stamp}
}

const headSize = 64

// Head returns the first bytes of a file, which tell its format.
func (f *Files) Head(path string) []byte { return f.ask(Question{opHead, path}).data }

// Find returns a clean path of a file, or "" if there is none. A path outside
// the roots counts as missing, so that not even its existence is told.
func (f *Files) Find(path string) string { return f.ask(Question{opFind, path}).found }

func (f *Files) find(path string) string {
	clean := filepath.Clean(path)
	if f.IsUnsaved(clean) {
		return clean
	}
	// After a link, ".." leads elsewhere than it seems to.
	if strings.Contains(path, "..") && !leadsToSameFile(path, clean) {
		clean, _ = disk.RealPath(path) // "" if it has just gone
	}
	info, err := os.Stat(clean)
	if err != nil || info.IsDir() || !f.Allowed(clean) {
		return ""
	}
	return clean
}

// leadsToSameFile also holds if the first path leads nowhere.
func leadsToSameFile(path, clean string) bool {
	actual, err := os.Stat(path)
	if err != nil {
		return true
	}
	seeming, err := os.Stat(clean)
	return err == nil && os.SameFile(actual, seeming)
}

// FindAnyCase is Find as Windows would do it, with no regard for letter case.
func (f *Files) FindAnyCase(path string) string { return f.ask(Question{opFindAnyCase, path}).found }

func anyCase(path string) string {
	dir := filepath.Dir(path)
	if _, err := os.Stat(path); err == nil || dir == path {
		return path
	}
	dir = anyCase(dir)
	names := list(dir)
	i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, filepath.Base(path)) })
	if i < 0 {
		return ""
	}
	return filepath.Join(dir, names[i])
}

// List returns the names in a folder, in order. It is only for the wording of errors, and is not remembered.
func (f *Files) List(dir string) []string {
	if !f.Allowed(dir) {
		return nil
	}
	return list(dir)
}

func list(dir string) (names []string) {
	for entry := range disk.Entries(dir) {
		names = append(names, entry.Name())
	}
	slices.Sort(names)
	return names
}

// IsUnsaved reports whether a file comes from the overlay.
func (f *Files) IsUnsaved(path string) bool {
	_, isUnsaved := f.Overlay[path]
	return isUnsaved
}

// Allowed reports whether a path stays inside the roots, links and all.
func (f *Files) Allowed(path string) bool {
	if f.Roots == nil {
		return true
	}
	resolved, err := disk.Resolve(path)
	return err == nil && slices.ContainsFunc(f.Roots, func(root string) bool { return disk.Within(root, resolved) })
}
