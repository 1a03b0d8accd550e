package watch

import (
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/internal/disk"
)

// poller looks at the inputs at an interval.
type poller struct {
	interval   time.Duration
	signal     func(path string)
	mu         sync.Mutex
	inputs     *inputs
	last       uint64
	quit, done chan struct{}
}

func newPoller(interval time.Duration, signal func(path string)) *poller {
	p := &poller{interval: interval, signal: signal, quit: make(chan struct{}), done: make(chan struct{})}
	go func() {
		defer close(p.done)
		for {
			select {
			case <-p.quit:
				return
			case <-time.After(interval):
				if p.changed() {
					signal(unknownPath)
				}
			}
		}
	}()
	return p
}

func (p *poller) changed() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.inputs == nil {
		return false
	}
	was := p.last
	p.last = p.inputs.signature()
	return p.last != was
}

func (p *poller) follow(in *inputs) (bool, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	// With the same inputs the last signature stands, so that a change made during the build is still to be found.
	old := p.inputs
	p.inputs = in
	if !in.hasNew(old) && !old.hasNew(in) {
		return false, nil
	}
	// The new signature hides such a change, so it is told now.
	before := p.last
	p.last = in.signature()
	if old != nil && old.signature() != before {
		p.signal(unknownPath)
	}
	return true, nil
}

func (p *poller) lag() time.Duration { return p.interval }

func (p *poller) close() {
	close(p.quit)
	<-p.done
}

// signature changes when an input does. A small file is read, since an edit may keep its size and time.
func (in *inputs) signature() (sum uint64) {
	const small = 256 << 10
	describe := func(path string) {
		info, err := os.Stat(path)
		switch {
		case err != nil:
		case !disk.IsFile(info):
			sum += xxh3.HashString(path)
		case info.Size() <= small && in.files[path]:
			data, _ := disk.ReadFile(path, small) // then it counts as empty
			sum += xxh3.HashSeed(data, xxh3.HashString(path))
		default:
			sum += xxh3.HashString(fmt.Sprint(path, info.Size(), info.ModTime().UnixNano()))
		}
	}
	for path := range in.files {
		describe(path)
	}
	for folder, scanned := range in.folders {
		entries, _ := os.ReadDir(folder) // then it counts as empty
		for _, entry := range entries {
			if path := filepath.Join(folder, entry.Name()); in.matters(path, true) {
				sum += xxh3.HashString(path)
				if scanned && in.followsContent(path) {
					describe(path)
				}
			}
		}
	}
	return sum
}
