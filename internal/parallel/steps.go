package parallel

import (
	"context"
	"slices"
	"sync"
)

// Step is a piece of work for one core.
type Step struct {
	// IsUrgent puts the step before all that are not.
	IsUrgent bool
	Run      func(worker int)
}

// Run runs steps on at most so many goroutines, until the context ends. It starts all urgent ones before any other.
//
// It schedules by work stealing. Each worker has a run of neighbouring steps, which tend to need the same of its caches.
// One that has finished its own takes steps from the end of the longest run that is left.
func Run(ctx context.Context, jobs int, steps []Step) {
	jobs = min(jobs, len(steps))
	urgent := newQueues(jobs, slices.DeleteFunc(slices.Clone(steps), func(s Step) bool { return !s.IsUrgent }))
	others := newQueues(jobs, slices.DeleteFunc(slices.Clone(steps), func(s Step) bool { return s.IsUrgent }))
	Each(ctx, jobs, len(steps), func(worker, _ int) {
		step, ok := urgent.take(worker)
		if !ok {
			step, _ = others.take(worker) // there are as many calls as steps
		}
		step.Run(worker)
	})
}

// queues holds the steps that are left to each worker.
type queues struct {
	mu    sync.Mutex
	steps [][]Step
}

func newQueues(jobs int, steps []Step) *queues {
	q := &queues{}
	for worker := range jobs {
		q.steps = append(q.steps, steps[len(steps)*worker/jobs:len(steps)*(worker+1)/jobs])
	}
	return q
}

// take reports false if no worker has a step left.
func (q *queues) take(worker int) (Step, bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if own := q.steps[worker]; len(own) > 0 {
		q.steps[worker] = own[1:]
		return own[0], true
	}
	longest := worker
	for other := range q.steps {
		if len(q.steps[other]) > len(q.steps[longest]) {
			longest = other
		}
	}
	stolen := q.steps[longest]
	if len(stolen) == 0 {
		return Step{}, false
	}
	q.steps[longest] = stolen[:len(stolen)-1]
	return stolen[len(stolen)-1], true
}
