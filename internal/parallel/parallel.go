// Package parallel spreads work over cores.
package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// Each calls work for 0 to n-1, on at most so many goroutines, until the context
// ends. A worker's number is below jobs, and is its own for the whole call.
func Each(ctx context.Context, jobs, n int, work func(worker, i int)) {
	var taken atomic.Int64
	next := func(int) (int, bool) {
		i := int(taken.Add(1)) - 1
		return i, i < n
	}
	Pull(ctx, min(n, jobs), next, work)
}

// Pull is Each for the items that a function gives each worker, until that has none left. Its calls may overlap.
func Pull(ctx context.Context, jobs int, next func(worker int) (i int, ok bool), work func(worker, i int)) {
	loop := func(worker int) {
		for ctx.Err() == nil {
			i, ok := next(worker)
			if !ok {
				return
			}
			work(worker, i)
			// The runtime interrupts a goroutine that has run for 10 ms, and for a while then wakes often to watch it.
			runtime.Gosched()
		}
	}
	var wg sync.WaitGroup
	for worker := 1; worker < jobs; worker++ {
		wg.Go(func() { loop(worker) })
	}
	loop(0)
	wg.Wait()
}
