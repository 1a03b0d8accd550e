package plan

import (
	"context"
	"iter"
	"slices"

	"github.com/hpsc/hpsc/assetc/internal/parallel"
)

// Batch is some slots of a task: what one core takes at a time.
type Batch struct {
	Task *Task
	// The numbers of its slots in the claim are From to From+Count-1.
	From, Count int
}

// Slots yields the numbers of the batch's slots in the claim.
func (b Batch) Slots() iter.Seq[int] {
	return func(yield func(int) bool) {
		for slot := b.From; slot < b.From+b.Count; slot++ {
			if !yield(slot) {
				return
			}
		}
	}
}

// Batches cuts tasks up for some cores. The urgent variants come first, and then the largest tasks.
func Batches(tasks []*Task, jobs int) []Batch {
	const batchesPerJob, largest = 32, 64
	variants, urgentSlots := 0, 0
	for _, t := range tasks {
		variants += t.Claim.Count()
		urgentSlots += len(t.Urgent) * t.Claim.Stages
	}
	// Where the urgent variants are fewer than the cores, their stages are shared out.
	urgentShare := (urgentSlots + jobs - 1) / jobs
	size := max(1, min(largest, variants/(batchesPerJob*jobs)))
	tasks = slices.Clone(tasks)
	slices.SortStableFunc(tasks, func(a, b *Task) int { return b.Claim.Slots() - a.Claim.Slots() })
	var urgent, rest []Batch
	for _, t := range tasks {
		most := size * t.Claim.Stages
		for slot := range t.Claim.Slots() {
			if t.isUrgent(slot) {
				urgent = extend(urgent, t, slot, min(most, urgentShare))
			} else {
				rest = extend(rest, t, slot, most)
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

func (t *Task) isUrgent(slot int) bool {
	_, found := slices.BinarySearch(t.Urgent, slot/t.Claim.Stages)
	return found
}

// extend adds a slot to the last batch if it fits there.
func extend(batches []Batch, t *Task, slot, size int) []Batch {
	if n := len(batches); n > 0 {
		if last := &batches[n-1]; last.Task == t && last.From+last.Count == slot && last.Count < size {
			last.Count++
			return batches
		}
	}
	return append(batches, Batch{t, slot, 1})
}
