package watch

import (
	"errors"
	"io/fs"
	"maps"
	"slices"
	"sync/atomic"
	"time"

	"github.com/hpsc/hpsc/internal/disk"
)

// notifier gets events from Windows. A folder cannot be renamed while anything under it is open, so the
// notifier opens only the top of each tree, and asks for the events of all that is under it. fsnotify cannot do that.
type notifier struct {
	signal  func(path string)
	inputs  atomic.Pointer[inputs]
	watches map[watchedFolder]*folderWatch
}

// watchedFolder is a folder to open.
type watchedFolder struct {
	path        string
	isRecursive bool
}

func newNotifier(signal func(path string)) (*notifier, error) {
	return &notifier{signal: signal, watches: map[watchedFolder]*folderWatch{}}, nil
}

// topFolders returns the fewest folders whose watches cover all inputs.
func topFolders(in *inputs) (tops []watchedFolder) {
	for _, path := range slices.Sorted(maps.Keys(in.folders)) { // a folder sorts before all that it holds
		covers := func(top watchedFolder) bool { return top.isRecursive && disk.Within(top.path, path) }
		if slices.ContainsFunc(tops, covers) {
			continue
		}
		// A folder above the input may be a whole drive, whose every event is not wanted.
		isAboveInput := path != in.root && disk.Within(path, in.root)
		tops = append(tops, watchedFolder{path, !isAboveInput})
	}
	return tops
}

func (n *notifier) follow(in *inputs) (hasNew bool, err error) {
	old := n.inputs.Swap(in)
	hasNew = in.hasNew(old)
	// Wine goes on reporting a folder that has moved under its old name, until the watch above it is opened anew.
	hasOtherFolders := old != nil && !maps.Equal(old.folders, in.folders)
	tops := topFolders(in)
	// A watch stays with a folder that moves, so one whose path now leads elsewhere must go.
	for folder, watch := range n.watches {
		if hasOtherFolders || !slices.Contains(tops, folder) || !watch.isInPlace() {
			watch.close()
			delete(n.watches, folder)
		}
	}
	for _, folder := range tops {
		if n.watches[folder] != nil {
			continue
		}
		watch, err := watchFolder(folder, n.handle)
		switch {
		case err == nil:
			n.watches[folder] = watch
			hasNew = true
		case errors.Is(err, fs.ErrNotExist):
			hasNew = true
		case !errors.Is(err, fs.ErrPermission): // the build reports a folder that cannot be read
			return false, err
		}
	}
	return hasNew, nil
}

func (n *notifier) handle(path string, isRenamed bool) {
	in := n.inputs.Load()
	if _, isFolder := in.folders[path]; isFolder && !isRenamed {
		return // a folder counts as modified with each file in it
	}
	if path == unknownPath || in.matters(path, isRenamed) {
		n.signal(path)
	}
}

func (*notifier) lag() time.Duration { return 0 }

func (n *notifier) close() {
	for _, watch := range n.watches {
		watch.close()
	}
}
