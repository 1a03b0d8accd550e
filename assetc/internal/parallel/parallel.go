// Package parallel spreads work over cores.
package parallel

import (
	"context"
	"sync"
)

// Each calls work for 0 to n-1, on at most so many goroutines, until the context
// ends. A worker's number is below jobs, and is its own for the whole call.
func Each(ctx context.Context, jobs, n int, work func(worker, i int)) {
	FromBothEnds(ctx, jobs, n, n, work)
}

// FromBothEnds is Each, but once some first items are taken, every other worker goes backwards from the last.
// Where neighbours have much in common, fewer workers then have to learn it.
func FromBothEnds(ctx context.Context, jobs, n, first int, work func(worker, i int)) {
	left := span{to: n}
	loop := func(worker int) {
		for ctx.Err() == nil {
			i, ok := left.take(worker%2 == 1, first)
			if !ok {
				return
			}
			work(worker, i)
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
	mu       sync.Mutex
	from, to int
}

func (s *span) take(backwards bool, first int) (i int, ok bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.from == s.to:
		return 0, false
	case backwards && s.from >= first:
		s.to--
		return s.to, true
	}
	s.from++
	return s.from - 1, true
}
