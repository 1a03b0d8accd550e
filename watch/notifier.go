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
	signal  func(path string)
	watcher *fsnotify.Watcher
	inputs  atomic.Pointer[inputs]
	watched map[string]os.FileInfo
	done    chan struct{}
}

func newNotifier(signal func(path string)) (*notifier, error) {
	n := &notifier{signal: signal}
	if err := n.open(); err != nil {
		return nil, err
	}
	return n, nil
}

// open starts with no watch.
func (n *notifier) open() error {
	watcher, err := fsnotify.NewWatcher()
	if err != nil {
		return err
	}
	done := make(chan struct{})
	n.watcher, n.watched, n.done = watcher, map[string]os.FileInfo{}, done
	go func() {
		defer close(done)
		n.listen(watcher.Events, watcher.Errors, n.signal)
	}()
	return nil
}

func (n *notifier) listen(events <-chan fsnotify.Event, errs <-chan error, signal func(path string)) {
	for {
		select {
		case e, open := <-events:
			if !open {
				return
			}
			if n.inputs.Load().matters(e.Name, e.Has(fsnotify.Create|fsnotify.Remove|fsnotify.Rename)) {
				signal(e.Name)
			}
		case _, open := <-errs:
			if !open {
				return
			}
			signal(anywhere) // events were lost, and a build looks at everything
		}
	}
}

func (n *notifier) follow(in *inputs) (grew bool, err error) {
	grew = in.hasNew(n.inputs.Swap(in))
	// A watch stays with a folder that moves, so one whose path now leads elsewhere must go first.
	active := map[string]bool{}
	for _, path := range n.watcher.WatchList() {
		active[path] = true
	}
	isStuck := false
	for path, was := range n.watched {
		_, wanted := in.folders[path]
		if now, err := os.Stat(path); !wanted || !active[path] || err != nil || !os.SameFile(was, now) {
			err = n.watcher.Remove(path)
			isStuck = isStuck || err != nil && !errors.Is(err, fsnotify.ErrNonExistentWatch)
			delete(n.watched, path)
		}
	}
	// Windows finds a watch by its path, so that of a moved folder ends only with all the others.
	if isStuck {
		n.close()
		if err := n.open(); err != nil {
			return false, err
		}
	}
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
			n.watched[path], grew = info, true
		case errors.Is(err, fs.ErrNotExist):
			grew = true
		case !errors.Is(err, fs.ErrPermission): // the build reports a folder that cannot be read
			return false, err
		}
	}
	return grew, nil
}

func (*notifier) lag() time.Duration { return 0 }

func (n *notifier) close() {
	_ = n.watcher.Close() // there is nothing to save
	<-n.done
}
