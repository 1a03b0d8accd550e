package plan

import (
	"context"
	"iter"
	"slices"

	"github.com/hpsc/hpsc/assetc/internal/parallel"
)

// Batch is some variants of a task: what one core takes at a time.
type Batch struct {
	Task *Task
	// The indices of its variants in the claim are From to From+Count-1.
	From, Count int
}

// Slots yields the numbers of the batch's slots in the claim.
func (b Batch) Slots() iter.Seq[int] {
	return func(yield func(int) bool) {
		stages := b.Task.Claim.Stages
		for slot := b.From * stages; slot < (b.From+b.Count)*stages; slot++ {
			if !yield(slot) {
				return
			}
		}
	}
}

// Batches cuts tasks up for some cores. The urgent variants come first, and then the largest tasks.
func Batches(tasks []*Task, jobs int) []Batch {
	const batchesPerJob, largest = 32, 64
	variants := 0
	for _, t := range tasks {
		variants += t.Claim.Count()
	}
	size := max(1, min(largest, variants/(batchesPerJob*jobs)))
	tasks = slices.Clone(tasks)
	slices.SortStableFunc(tasks, func(a, b *Task) int { return b.Claim.Slots() - a.Claim.Slots() })
	var urgent, rest []Batch
	for _, t := range tasks {
		for i := range t.Claim.Count() {
			if t.isUrgent(i) {
				urgent = extend(urgent, t, i, size)
			} else {
				rest = extend(rest, t, i, size)
			}
		}
	}
	return append(urgent, rest...)
}

// Spread calls work for each of the batches that Batches made. Once the urgent ones are
// taken, half the workers start on the last task, so that few are in one program or folder.
func Spread(ctx context.Context, jobs int, batches []Batch, work func(worker, i int)) {
	prefersLast := func(first, last int) bool {
		next := batches[first]
		return next.Task != batches[last].Task && !next.Task.isUrgent(next.From)
	}
	parallel.FromBothEnds(ctx, jobs, len(batches), prefersLast, work)
}

func (t *Task) isUrgent(index int) bool {
	_, found := slices.BinarySearch(t.Urgent, index)
	return found
}

// extend adds a variant to the last batch if it fits there.
func extend(batches []Batch, t *Task, index, size int) []Batch {
	if n := len(batches); n > 0 {
		if last := &batches[n-1]; last.Task == t && last.From+last.Count == index && last.Count < size {
			last.Count++
			return batches
		}
	}
	return append(batches, Batch{t, index, 1})
}
