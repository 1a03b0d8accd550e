package plan

import (
	"iter"
	"slices"
)

// Batch is some slots of a task: what one core takes at a time.
type Batch struct {
	Task *Task
	// The numbers of its slots in the claim are From to From+Count-1.
	From, Count int
	// It is one share of so many that a variant is cut into, unless that is 0.
	share, of int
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
	variants := 0
	for _, t := range tasks {
		variants += t.Claim.Count()
	}
	size := max(1, min(largest, variants/(batchesPerJob*jobs)))
	tasks = slices.Clone(tasks)
	slices.SortStableFunc(tasks, func(a, b *Task) int { return b.Claim.Slots() - a.Claim.Slots() })
	var urgent, rest []Batch
	for _, t := range tasks {
		stages := t.Claim.Stages
		for first := 0; first < t.Claim.Slots(); first += stages {
			switch variant := (Batch{Task: t, From: first, Count: stages}); {
			case variant.IsUrgent():
				urgent = append(urgent, variant.shares(jobs)...)
			case t.Claim.Count() <= batchesPerJob*jobs:
				rest = append(rest, variant.shares(jobs)...)
			default:
				rest = extend(rest, variant, size*stages)
			}
		}
	}
	return append(urgent, rest...)
}

// shares cuts a variant by its stages. One stage of two variants has more code in common than two stages of one variant.
func (b Batch) shares(jobs int) []Batch {
	count := min(jobs, b.Count)
	shares := make([]Batch, count)
	for i := range shares {
		from, to := b.Count*i/count, b.Count*(i+1)/count
		shares[i] = Batch{Task: b.Task, From: b.From + from, Count: to - from, share: i, of: count}
	}
	return shares
}

// IsUrgent reports whether the batch is of variants that materials use.
func (b Batch) IsUrgent() bool {
	_, found := slices.BinarySearch(b.Task.Urgent, b.From/b.Task.Claim.Stages)
	return found
}

// extend adds some slots, to the last batch if they follow it and fit there.
func extend(batches []Batch, more Batch, size int) []Batch {
	if len(batches) > 0 {
		last := &batches[len(batches)-1]
		if last.Task == more.Task && last.From+last.Count == more.From && last.Count < size {
			last.Count += more.Count
			return batches
		}
	}
	return append(batches, more)
}
