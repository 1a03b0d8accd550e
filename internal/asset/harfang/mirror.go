package harfang

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"github.com/hpsc/hpsc/internal/disk"
)

// workspaceDir holds the mirror while assetc runs. It lies in the output folder, which is likelier than the system's
// temporary one to share a disk with the sources.
const workspaceDir = ".hpsc-cook"

// workspace is that folder, locked so that two processes do not convert into one output folder.
// The lock is not that of a build, since a shader must not wait for a texture.
type workspace struct {
	dir  string
	lock *flock.Flock
}

func newWorkspace(out string) *workspace {
	dir := filepath.Join(out, workspaceDir)
	return &workspace{dir, flock.New(filepath.Join(dir, ".hpsc-lock"))}
}

func (w *workspace) mirror() string { return filepath.Join(w.dir, "in") }

func lockWorkspace(ctx context.Context, out string) (*workspace, error) {
	w := newWorkspace(out)
	for {
		if err := os.MkdirAll(w.dir, 0o777); err != nil {
			return nil, err
		}
		if w.tryLock() {
			return w, nil
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(20 * time.Millisecond):
		}
	}
}

func (w *workspace) tryLock() bool {
	isLocked, err := w.lock.TryLock()
	if err != nil {
		return !errors.Is(err, fs.ErrNotExist) // a file system with no locks has to do without
	}
	if !isLocked {
		return false
	}
	// The last holder removes the lock's file, so this may be a lock on a file that is gone.
	held, heldErr := w.lock.Stat()
	named, namedErr := os.Stat(w.lock.Path())
	if heldErr != nil || namedErr != nil || !os.SameFile(held, named) {
		_ = w.lock.Unlock() // it locks nothing
		return false
	}
	return true
}

// remove ignores every failure, since the next build tries again.
func (w *workspace) remove() {
	err := os.RemoveAll(w.dir)
	_ = w.lock.Unlock()
	if err != nil { // Windows keeps the lock's file while it is open
		_ = os.Remove(w.lock.Path())
		_ = os.Remove(w.dir)
	}
}

// RemoveLeftovers removes the mirror that a killed process has left in an output folder.
func RemoveLeftovers(out string) {
	w := newWorkspace(out)
	if _, err := os.Lstat(w.dir); err == nil && w.tryLock() {
		w.remove()
	}
}

// makeMirror uses hard links, since assetc does not follow symbolic ones.
func makeMirror(inputs []input, mirror string) error {
	if err := errors.Join(os.RemoveAll(mirror), os.MkdirAll(mirror, 0o777)); err != nil {
		return err
	}
	for _, in := range inputs {
		to := filepath.Join(mirror, filepath.FromSlash(in.name))
		if err := os.MkdirAll(filepath.Dir(to), 0o777); err != nil {
			return err
		}
		if in.content != nil {
			if err := os.WriteFile(to, in.content, 0o666); err != nil {
				return err
			}
			continue
		}
		// Only a file that has just gone may be left out, since assetc deletes the outputs of what is.
		if err := linkOrCopy(in.path, to); err != nil && !isGone(in.path) {
			return err
		}
	}
	return nil
}

func isGone(path string) bool {
	_, err := os.Stat(path)
	return errors.Is(err, fs.ErrNotExist)
}

func linkOrCopy(from, to string) error {
	if resolved, err := disk.RealPath(from); err == nil && os.Link(resolved, to) == nil {
		return nil
	}
	source, info, err := disk.Open(from)
	if err != nil {
		return &fs.PathError{Op: "read", Path: from, Err: disk.Cause(err)}
	}
	defer func() { _ = source.Close() }() // it was only read
	copied, err := os.OpenFile(to, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = io.Copy(copied, source)
	// Under -fast_check, assetc goes by the time.
	return errors.Join(err, copied.Close(), os.Chtimes(to, info.ModTime(), info.ModTime()))
}
