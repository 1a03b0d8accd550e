package parallel

import "sync/atomic"

// Relay hands to one worker what several would only do in turns, such as filling one folder.
// Where that work is too much for one, it is still done side by side.
type Relay struct {
	jobs    int
	waiting chan func()
	// left counts the calls to come.
	left atomic.Int64
}

const mostWaiting = 32

// NewRelay returns a relay for the workers of Pull. All work is done once Do has been called so many times, and those calls have returned.
func NewRelay(jobs, calls int) *Relay {
	r := &Relay{jobs: jobs, waiting: make(chan func(), mostWaiting)}
	r.left.Store(int64(calls))
	return r
}

// Do calls work, or unless it is urgent may leave it to a later call. The second worker
// does what waits, and towards the end all do.
func (r *Relay) Do(worker int, isUrgent bool, work func()) {
	if isUrgent || !r.offer(work) {
		work()
	}
	isEnding := r.left.Add(-1) < int64(r.jobs)
	if isEnding || worker == min(1, r.jobs-1) {
		r.drain()
	}
}

func (r *Relay) offer(work func()) bool {
	select {
	case r.waiting <- work:
		return true
	default:
		return false
	}
}

func (r *Relay) drain() {
	for {
		select {
		case work := <-r.waiting:
			work()
		default:
			return
		}
	}
}
