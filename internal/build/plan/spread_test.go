package plan

import (
	"fmt"
	"slices"
	"testing"

	"github.com/hpsc/hpsc/internal/build/manifest"
	"github.com/hpsc/hpsc/internal/build/scan"
)

func taskOf(path string, variants, stages int, urgent ...int) *Task {
	return &Task{Program: &scan.Program{Path: path}, Claim: manifest.Claim{Variants: variants, Stages: stages}, Urgent: urgent}
}

func TestAWorkerKeepsToItsStagesAndThenTurnsToAnotherProgram(t *testing.T) {
	batches := Batches([]*Task{taskOf("small", 1, 1), taskOf("lit", 4, 2, 1, 2)}, 2)
	for worker, want := range []string{
		"[lit 2 lit 4 lit 3 lit 5 lit 0 lit 6 lit 1 lit 7 small 0]",
		"[lit 3 lit 5 lit 2 lit 4 small 0 lit 1 lit 7 lit 0 lit 6]",
	} {
		q := newQueue(batches)
		var order []string
		for i, ok := q.take(worker); ok; i, ok = q.take(worker) {
			order = append(order, fmt.Sprint(batches[i].Task.Path, " ", batches[i].From))
		}
		if got := fmt.Sprint(order); got != want {
			t.Errorf("worker %d: got %s, want %s", worker, got, want)
		}
	}
}

func TestEachSlotIsSpreadOnce(t *testing.T) {
	for _, jobs := range []int{1, 2, 3, 16} {
		tasks := []*Task{taskOf("large", 9000, 3, 0, 77, 8999), taskOf("lit", 32, 10, 5), taskOf("small", 1, 1)}
		counts := map[*Task][]int{}
		for _, task := range tasks {
			counts[task] = make([]int, task.Claim.Slots())
		}
		batches := Batches(tasks, jobs)
		Spread(t.Context(), jobs, batches, func(_, i int) {
			for slot := range batches[i].Slots() {
				counts[batches[i].Task][slot]++
			}
		})
		for task, list := range counts {
			if least, most := slices.Min(list), slices.Max(list); least != 1 || most != 1 {
				t.Errorf("%d jobs: the slots of %s were taken from %d to %d times", jobs, task.Path, least, most)
			}
		}
	}
}
