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
		stages := t.Claim.Stages
		for first := 0; first < t.Claim.Slots(); first += stages {
			if variant := (Batch{t, first, stages}); variant.IsUrgent() {
				urgent = extend(urgent, variant, min(size*stages, urgentShare))
			} else {
				rest = extend(rest, variant, size*stages)
			}
		}
	}
	return append(urgent, rest...)
}

// Spread calls work for each of the batches that Batches made. Once the urgent ones are
// taken, half the workers start on the last task, so that few are in one program.
func Spread(ctx context.Context, jobs int, batches []Batch, work func(worker, i int)) {
	prefersLast := func(first, last int) bool {
		return batches[first].Task != batches[last].Task && !batches[first].IsUrgent()
	}
	parallel.FromBothEnds(ctx, jobs, len(batches), prefersLast, work)
}

// IsUrgent reports whether the batch is of variants that materials use.
func (b Batch) IsUrgent() bool {
	_, found := slices.BinarySearch(b.Task.Urgent, b.From/b.Task.Claim.Stages)
	return found
}

// extend adds some slots, each to the last batch if it fits there.
func extend(batches []Batch, more Batch, size int) []Batch {
	for slot := range more.Slots() {
		last := len(batches) - 1
		if last >= 0 && batches[last].Task == more.Task && batches[last].From+batches[last].Count == slot && batches[last].Count < size {
			batches[last].Count++
		} else {
			batches = append(batches, Batch{more.Task, slot, 1})
		}
	}
	return batches
}
