package parallel

import "sync"

// Relay keeps workers from doing at once what they would only do in turns, such as filling one folder.
// Where the work is slow, it is still done side by side. The zero value is ready.
type Relay struct {
	mu      sync.Mutex
	busy    int
	waiting func()
}

// Do calls work, or leaves it to a worker that is in Do already, if no other work waits. That worker returns only after it.
func (r *Relay) Do(work func()) {
	for work = r.enter(work); work != nil; work = r.next() {
		work()
	}
}

// enter returns nil if it has left the work to another.
func (r *Relay) enter(work func()) func() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.busy > 0 && r.waiting == nil {
		r.waiting = work
		return nil
	}
	r.busy++
	return work
}

// next takes the work that waits, or else leaves.
func (r *Relay) next() (work func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if work, r.waiting = r.waiting, nil; work == nil {
		r.busy--
	}
	return work
}
