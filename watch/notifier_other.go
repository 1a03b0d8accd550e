//go:build !windows

package watch

import (
	"errors"
	"io/fs"
	"os"
	"sync/atomic"
	"time"

	"github.com/fsnotify/fsnotify"
)

// notifier gets events from the system. It watches folders, never files, so an editor that saves by renaming loses nothing.
type notifier struct {
	watcher *fsnotify.Watcher
	inputs  atomic.Pointer[inputs]
	// watched says which folder each path led to when its watch began.
	watched map[string]os.FileInfo
	done    chan struct{}
}

func newNotifier(signal func(path string)) (*notifier, error) {
	watcher, err := fsnotify.NewWatcher()
	if err != nil {
		return nil, err
	}
	n := &notifier{watcher: watcher, watched: map[string]os.FileInfo{}, done: make(chan struct{})}
	go func() {
		defer close(n.done)
		n.listen(watcher.Events, watcher.Errors, signal)
	}()
	return n, nil
}

func (n *notifier) listen(events <-chan fsnotify.Event, errs <-chan error, signal func(path string)) {
	for {
		select {
		case e, isOpen := <-events:
			if !isOpen {
				return
			}
			if n.inputs.Load().matters(e.Name, e.Has(fsnotify.Create|fsnotify.Remove|fsnotify.Rename)) {
				signal(e.Name)
			}
		case _, isOpen := <-errs:
			if !isOpen {
				return
			}
			signal(unknownPath) // events were lost
		}
	}
}

func (n *notifier) follow(in *inputs) (hasNew bool, err error) {
	hasNew = in.hasNew(n.inputs.Swap(in))
	n.removeStaleWatches(in)
	for path := range in.folders {
		if n.watched[path] != nil {
			continue
		}
		info, err := os.Stat(path)
		if err == nil {
			err = n.watcher.Add(path)
		}
		switch {
		case err == nil:
			n.watched[path] = info
			hasNew = true
		case errors.Is(err, fs.ErrNotExist):
			hasNew = true
		case !errors.Is(err, fs.ErrPermission): // the build reports a folder that cannot be read
			return false, err
		}
	}
	return hasNew, nil
}

// removeStaleWatches ends those that are no longer wanted. A watch stays with a
// folder that moves, so it also ends each whose path now leads elsewhere.
func (n *notifier) removeStaleWatches(in *inputs) {
	isActive := map[string]bool{}
	for _, path := range n.watcher.WatchList() {
		isActive[path] = true
	}
	for path, was := range n.watched {
		_, isWanted := in.folders[path]
		now, err := os.Stat(path)
		if !isWanted || !isActive[path] || err != nil || !os.SameFile(was, now) {
			_ = n.watcher.Remove(path) // the system may have ended it already
			delete(n.watched, path)
		}
	}
}

func (*notifier) lag() time.Duration { return 0 }

func (n *notifier) close() {
	_ = n.watcher.Close() // there is nothing to save
	<-n.done
}
