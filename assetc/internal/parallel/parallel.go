// Package parallel spreads work over cores.
package parallel

import (
	"context"
	"runtime"
	"sync"
)

// Each calls work for 0 to n-1, on at most so many goroutines, until the context
// ends. A worker's number is below jobs, and is its own for the whole call.
func Each(ctx context.Context, jobs, n int, work func(worker, i int)) {
	FromBothEnds(ctx, jobs, n, func(int, int) bool { return false }, work)
}

// FromBothEnds is Each, but every other worker takes the last item that is left, if it prefers that to the first.
// Where neighbours have much in common, fewer workers then have to learn it.
func FromBothEnds(ctx context.Context, jobs, n int, prefersLast func(first, last int) bool, work func(worker, i int)) {
	left := span{to: n, prefersLast: prefersLast}
	loop := func(worker int) {
		for ctx.Err() == nil {
			i, ok := left.take(worker%2 == 1)
			if !ok {
				return
			}
			work(worker, i)
			// The runtime interrupts a goroutine that has run for 10 ms, and for a while then wakes often to watch it.
			runtime.Gosched()
		}
	}
	var wg sync.WaitGroup
	for worker := 1; worker < min(n, jobs); worker++ {
		wg.Go(func() { loop(worker) })
	}
	loop(0)
	wg.Wait()
}

// span holds the items that no worker has taken.
type span struct {
	mu          sync.Mutex
	from, to    int
	prefersLast func(first, last int) bool
}

func (s *span) take(mayTurn bool) (i int, ok bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.from == s.to:
		return 0, false
	case mayTurn && s.prefersLast(s.from, s.to-1):
		s.to--
		return s.to, true
	}
	s.from++
	return s.from - 1, true
}
