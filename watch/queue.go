package watch

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/hpsc/hpsc/internal/disk"
)

// unknownPath stands for a change that may be anywhere.
const unknownPath = ""

// queue gathers the paths of events until a build takes them. It is safe for concurrent use.
type queue struct {
	// wake has a value when paths may have been added.
	wake  chan struct{}
	mu    sync.Mutex
	paths []string
}

func (q *queue) add(path string) {
	const maxPaths = 64 // more than that is no save, and needs a full scan anyway
	q.mu.Lock()
	if len(q.paths) >= maxPaths {
		path = unknownPath
	}
	if !slices.Contains(q.paths, path) {
		q.paths = append(q.paths, path)
	}
	q.mu.Unlock()
	q.signal()
}

func (q *queue) signal() {
	select {
	case q.wake <- struct{}{}:
	default:
	}
}

func (q *queue) isEmpty() bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	return len(q.paths) == 0
}

func (q *queue) take() []string {
	q.mu.Lock()
	defer q.mu.Unlock()
	paths := q.paths
	q.paths = nil
	return paths
}

// waitForEvent reports whether one comes within some time.
func (q *queue) waitForEvent(ctx context.Context, wait time.Duration) bool {
	select {
	case <-q.wake:
		return true
	case <-time.After(wait):
	case <-ctx.Done():
	}
	return false
}

// await returns the inputs that were saved, as soon as that is plainly all that happened. Otherwise it waits
// for the burst of events to end, and returns none, which calls for a full scan. The inputs are nil before the first build.
func (q *queue) await(ctx context.Context, in *inputs) (saved []string, needsBuild bool) {
	var paths []string
	start := time.Now()
	for {
		paths = append(paths, q.take()...)
		slices.Sort(paths)
		paths = slices.Compact(paths)
		if saved, isPlain := in.savedFiles(paths); isPlain {
			return saved, saved != nil
		}
		if time.Since(start) > maxDebounce || !q.waitForEvent(ctx, debounce) {
			return nil, true
		}
	}
}

// savedFiles returns the build's names for the paths of some events. It reports whether each is
// either a known file that has been saved whole, or one that does not matter, such as an editor's backup.
func (in *inputs) savedFiles(paths []string) (names []string, isPlain bool) {
	for _, path := range paths {
		if in == nil || path == unknownPath {
			return nil, false
		}
		info, err := os.Lstat(path)
		isFile := err == nil && disk.IsFile(info)
		_, isFolder := in.folders[path]
		switch {
		case in.names[path] != nil && isFile && info.Size() > 0:
			names = append(names, in.names[path]...)
		case isFolder || in.folded[strings.ToLower(path)]:
			return nil, false
		case err == nil && (!isFile || mayBeInput(path) || isOfTexture(path)):
			return nil, false
		}
	}
	return names, true
}

// mayBeInput reports whether a scan might take up a new file.
func mayBeInput(path string) bool {
	return slices.Contains([]string{".hps", ".sc", ".def", ".mat", ".scn", ".json"}, strings.ToLower(filepath.Ext(path)))
}
