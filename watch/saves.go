package watch

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"
)

// anywhere stands for a change whose path is not known.
const anywhere = ""

// saves gathers the paths of events until a build takes them.
type saves struct {
	wake  chan struct{}
	mu    sync.Mutex
	paths []string
	// lull ends with any event.
	lull lull
}

func (s *saves) signal(path string) {
	const most = 64
	s.mu.Lock()
	if len(s.paths) >= most {
		path = anywhere
	}
	if !slices.Contains(s.paths, path) {
		s.paths = append(s.paths, path)
	}
	s.mu.Unlock()
	s.lull.end()
	s.rouse()
}

func (s *saves) signalAfter(wait time.Duration) { time.AfterFunc(wait, func() { s.signal(anywhere) }) }

func (s *saves) rouse() {
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

func (s *saves) isEmpty() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.paths) == 0
}

func (s *saves) take() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	paths := s.paths
	s.paths = nil
	return paths
}

// within reports whether an event comes within some time.
func (s *saves) within(ctx context.Context, wait time.Duration) bool {
	select {
	case <-s.wake:
		return true
	case <-time.After(wait):
	case <-ctx.Done():
	}
	return false
}

// await returns the inputs that were saved, as soon as that is plainly all that happened. Otherwise it waits
// for the burst of events to end, and returns none. The inputs are nil before the first build.
func (s *saves) await(ctx context.Context, in *inputs) (changed []string, matters bool) {
	var paths []string
	for start := time.Now(); ; {
		paths = append(paths, s.take()...)
		slices.Sort(paths)
		paths = slices.Compact(paths)
		if changed, isPlain := in.saved(paths); isPlain {
			return changed, changed != nil
		}
		if time.Since(start) > longestWait || !s.within(ctx, quiet) {
			return nil, true
		}
	}
}

// saved reports whether each path is a known file that has been saved whole, or else of no matter, such as an editor's backup.
func (in *inputs) saved(paths []string) (names []string, isPlain bool) {
	for _, path := range paths {
		if in == nil || path == anywhere {
			return nil, false
		}
		info, err := os.Lstat(path)
		isFile := err == nil && info.Mode().IsRegular()
		_, isFolder := in.folders[path]
		switch {
		case in.names[path] != nil && isFile && info.Size() > 0:
			names = append(names, in.names[path]...)
		case isFolder || in.folded[strings.ToLower(path)]:
			return nil, false
		case err == nil && (!isFile || mayBeInput(path)):
			return nil, false
		}
	}
	return names, true
}

// mayBeInput reports whether a scan might take up a new file.
func mayBeInput(path string) bool {
	return slices.Contains([]string{".hps", ".sc", ".def", ".mat", ".scn", ".json"}, strings.ToLower(filepath.Ext(path)))
}
