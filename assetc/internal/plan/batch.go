package plan

import (
	"iter"
	"slices"
	"sort"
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

// CountUrgent returns how many of the batches that Batches made are urgent.
func CountUrgent(batches []Batch) int {
	return sort.Search(len(batches), func(i int) bool { return !batches[i].Task.isUrgent(batches[i].From) })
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
