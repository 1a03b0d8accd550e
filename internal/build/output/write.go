package output

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/zeebo/xxh3"
)

// File is what a file should hold. Its name uses slashes.
type File struct {
	Name string
	Hash Hash
	Size int
	// Source is asked only if the bytes must be written.
	Source interface{ Data() ([]byte, error) }
	// Differs says that the file is known to hold other content, if it is there.
	Differs bool
}

type bytesAtHand []byte

func (b bytesAtHand) Data() ([]byte, error) { return b, nil }

// change is a file that must be written.
type change struct {
	File
	path string
	// exists says that an old file is there, and isLinked that it has other names too.
	exists, isLinked bool
}

// Write makes a file that is never linked, since other tools may write into it. It reports whether it changed anything.
func (f *Folder) Write(name string, data []byte) (bool, error) {
	c, differs := f.compare(File{Name: name, Hash: xxh3.Hash128(data), Size: len(data), Source: bytesAtHand(data)}, false)
	if !differs {
		return false, nil
	}
	_, err := f.put(c, nil)
	return err == nil, err
}

// Link writes one or two binaries, both or neither, and each as a link to an equal one if it can.
// It returns how many changed, or the name of the one that failed. Each name may be given once.
func (f *Folder) Link(files []File) (written int, failed string, err error) {
	var room [2]change
	changes := room[:0]
	for _, file := range files {
		if c, differs := f.compare(file, true); differs {
			changes = append(changes, c)
		}
	}
	backup := ""
	if len(changes) == 2 && changes[0].exists {
		if backup, err = f.backUp(changes[0].path); err != nil {
			return 0, changes[0].Name, err
		}
		defer func() { _ = os.Remove(backup) }() // else it goes when the folder is closed
	}
	var twins, copies [2]*twin
	for i, c := range changes {
		// Whoever writes some content first makes the others wait for it.
		if twins[i] = f.twinOf(c.Hash); twins[i].path.Load() == nil && (i == 0 || twins[0] != twins[1]) {
			twins[i].first.Lock()
			defer twins[i].first.Unlock()
		}
		isCopy, err := f.put(c, twins[i].path.Load())
		if err != nil && i == 1 {
			f.undo(changes[0], backup)
		}
		if err != nil {
			return 0, c.Name, err
		}
		if isCopy {
			copies[i] = twins[i]
		}
	}
	for i, c := range changes {
		if copies[i] != nil {
			copies[i].path.Store(&c.path)
		}
	}
	return len(changes), "", nil
}

// twin is a file that this build has written for good. Only such files are
// linked to, so that new content always has a new modification time.
type twin struct {
	first sync.Mutex
	path  atomic.Pointer[string]
}

func (f *Folder) twinOf(hash Hash) *twin {
	t, ok := f.twins.Load(hash)
	if !ok {
		t, _ = f.twins.LoadOrStore(hash, &twin{})
	}
	return t.(*twin)
}

// compare reports whether a file must be written. With once set, a folder that this build made cannot have it yet.
func (f *Folder) compare(file File, once bool) (c change, differs bool) {
	c = change{File: file, path: f.path(file.Name)}
	if once && f.directory(c.path).fresh {
		return c, true
	}
	// Even a file that is known to differ gets a look, so that a folder in its place is never moved.
	info, err := os.Lstat(c.path)
	if c.exists = err == nil && !info.IsDir(); !c.exists {
		return c, true
	}
	if _, c.isLinked = identify(info); file.Differs || info.Size() != int64(file.Size) {
		return c, true
	}
	hash, ok := f.hash(c.path, info)
	return c, !ok || hash != file.Hash
}

// put links a file to its twin, if it has one, or else reports that it made a copy. A link
// fails where the file system has none, or at its limit for one file.
func (f *Folder) put(c change, twin *string) (isCopy bool, err error) {
	d := f.directory(c.path)
	if d.create.Do(func() { d.err = os.MkdirAll(filepath.Dir(c.path), 0o777) }); d.err != nil {
		return false, cause(d.err)
	}
	if twin != nil {
		link := func(to string) error { return os.Link(*twin, to) }
		if !c.exists && link(c.path) == nil || c.exists && f.replace(c, link) == nil {
			return false, nil
		}
	}
	data, err := c.Source.Data()
	if err == nil && (c.exists || createWhole(c.path, data) != nil) {
		err = f.replace(c, func(to string) error { return createFile(to, data) })
	}
	return true, cause(err)
}

func (f *Folder) tempName() string { return strconv.FormatInt(f.temps.Add(1), 36) }

// backUp keeps a file's content under a temporary name. It returns "" if there is no file.
func (f *Folder) backUp(path string) (string, error) {
	temp := f.path(tempDir + "/" + f.tempName())
	if err := f.makeTemp(); err != nil {
		return "", cause(err)
	}
	if os.Link(path, temp) == nil {
		return temp, nil
	}
	data, err := os.ReadFile(path)
	if errors.Is(err, os.ErrNotExist) {
		return "", nil
	} else if err == nil {
		err = createFile(temp, data)
	}
	return temp, cause(err)
}

// undo takes back the first file of a pair. If that fails too, the next build mends it.
func (f *Folder) undo(c change, backup string) {
	if backup == "" {
		_ = f.remove(c.path)
		return
	}
	if f.moveIntoPlace(backup, c) == nil {
		return
	}
	if data, err := os.ReadFile(backup); err == nil { // it lies on another file system
		c.Source = bytesAtHand(data)
		_, _ = f.put(c, nil)
	}
}

// replace makes a file under a temporary name, and moves it into place.
func (f *Folder) replace(c change, create func(string) error) error {
	try := func(temp string) error {
		err := create(temp)
		if err == nil {
			err = f.moveIntoPlace(temp, c)
		}
		if err != nil {
			_ = os.Remove(temp) // it may never have been made
			f.held.free()       // the next try may need their room on the disk
		}
		return err
	}
	select {
	case s := <-f.spares:
		err := try(f.pathOf(s))
		if f.spares <- s; err == nil {
			return nil
		}
	default:
	}
	name := f.tempName()
	if f.makeTemp() == nil && try(f.path(tempDir+"/"+name)) == nil {
		return nil
	}
	// The file's folder may be on another file system.
	return try(filepath.Join(filepath.Dir(c.path), fmt.Sprintf("%s-%d-%s", tempDir, os.Getpid(), name)))
}

// pathOf counts one more use of a spare.
func (f *Folder) pathOf(s spare) string {
	if f.spareUses.Add(1) > usesBeside && f.makeTemp() == nil {
		return s.inside
	}
	return s.beside
}

// cause drops the temporary name from an error.
func cause(err error) error {
	if inner := errors.Unwrap(err); inner != nil {
		return inner
	}
	return err
}
