package plan

import (
	"context"
	"sync"

	"github.com/hpsc/hpsc/internal/parallel"
)

// Spread calls work for each of the batches that Batches made. A worker keeps to its own share of the stages while it can.
// Once the urgent batches are taken, half the workers start on the last task. So few have to learn the same code.
func Spread(ctx context.Context, jobs int, batches []Batch, work func(worker, i int)) {
	parallel.Pull(ctx, min(jobs, len(batches)), newQueue(batches).take, work)
}

// queue holds the batches that no worker has taken. They lie from first to last.
type queue struct {
	mu          sync.Mutex
	batches     []Batch
	isTaken     []bool
	first, last int
}

func newQueue(batches []Batch) *queue {
	return &queue{batches: batches, isTaken: make([]bool, len(batches)), last: len(batches) - 1}
}

func (q *queue) take(worker int) (i int, ok bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for q.first <= q.last && q.isTaken[q.first] {
		q.first++
	}
	for q.first <= q.last && q.isTaken[q.last] {
		q.last--
	}
	if q.first > q.last {
		return 0, false
	}
	i = q.choose(worker)
	q.isTaken[i] = true
	return i, true
}

func (q *queue) choose(worker int) int {
	first := q.batches[q.first]
	isUrgent := first.IsUrgent()
	if worker%2 == 1 && !isUrgent && first.Task != q.batches[q.last].Task {
		return q.last
	}
	for i := q.first; i <= q.last && first.of > 0; i++ {
		b := q.batches[i]
		if b.Task != first.Task || b.IsUrgent() != isUrgent {
			break
		}
		if !q.isTaken[i] && b.share == worker%b.of {
			return i
		}
	}
	return q.first
}
