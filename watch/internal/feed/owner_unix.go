//go:build unix

package feed

import (
	"os"

	"github.com/gofrs/flock"
)

// owner shows other processes that a feed's watcher is running, by a shared lock on the file. The lock ends with the process.
type owner struct{ lock *flock.Flock }

func newLock(path string) *flock.Flock { return flock.New(path, flock.SetFlag(os.O_RDONLY)) }

// hold is called after each write, since that makes a new file.
func (o *owner) hold(path string) {
	lock := newLock(path)
	_, _ = lock.TryRLock() // without it, a build may remove the feed, and the watcher then writes it again
	o.release()
	o.lock = lock
}

func (o *owner) release() {
	if o.lock != nil {
		_ = o.lock.Close() // nothing was written
	}
}

func hasOwner(path string) bool {
	lock := newLock(path)
	defer func() { _ = lock.Close() }() // nothing was written
	isFree, err := lock.TryLock()
	return err == nil && !isFree
}
