// Package parallel spreads work over cores.
package parallel

import (
	"context"
	"sync"
	"sync/atomic"
)

// Each calls work for 0 to n-1, on at most so many goroutines, until the context ends.
// A worker's number is below jobs, and no two goroutines have the same, so it can index buffers and caches.
func Each(ctx context.Context, jobs, n int, work func(worker, i int)) {
	var taken atomic.Int64
	loop := func(worker int) {
		for ctx.Err() == nil {
			i := int(taken.Add(1)) - 1
			if i >= n {
				return
			}
			work(worker, i)
		}
	}
	var wg sync.WaitGroup
	for worker := 1; worker < min(jobs, n); worker++ {
		wg.Go(func() { loop(worker) })
	}
	loop(0)
	wg.Wait()
}
