package build

import (
	"fmt"

	"github.com/hpsc/hpsc/internal/build/plan"
	"github.com/hpsc/hpsc/internal/build/publish"
	"github.com/hpsc/hpsc/internal/build/record"
)

// task is a task of the plan, with what is known of it.
type task struct {
	*plan.Task
	fingerprint string
	// record is nil unless an earlier build made the same task, or the one that this amends.
	record   *record.Task
	contents publish.Contents
}

// isRecorded reports whether the task has a record of its very self.
func (t *task) isRecorded() bool { return t.record != nil && t.record.Fingerprint == t.fingerprint }

func (b *Builder) fingerprint(t *plan.Task) string {
	return fmt.Sprint(b.options, t.Path, t.Fingerprint, t.Claim.Some, t.Claim.Only)
}

// tasksOf makes the tasks of a plan, and finds their records. Their contents are unknown.
func (b *Builder) tasksOf(planned *plan.Plan) (tasks []*task) {
	for _, own := range planned.Tasks {
		t := &task{Task: own, fingerprint: b.fingerprint(own), contents: make(publish.Contents, own.Outputs())}
		if t.record = b.record.Tasks[t.Key()]; !t.isRecorded() || b.config.Compile.NoDedupe {
			t.record = nil
		}
		tasks = append(tasks, t)
	}
	return tasks
}

// adopt takes a new plan, on trust that the outputs are as the last build left them.
func (b *Builder) adopt(planned *plan.Plan) {
	before := map[string]publish.Contents{}
	for _, t := range b.tasks {
		before[t.fingerprint] = t.contents
	}
	b.plan, b.tasks, b.totals = planned, b.tasksOf(planned), nil
	for _, t := range b.tasks {
		if known := before[t.fingerprint]; known != nil {
			t.contents = known
		}
	}
}

// amend is adopt for a plan that follows the last. It returns the tasks that now make something else.
func (b *Builder) amend(planned *plan.Plan) (amended []*task) {
	for i, own := range planned.Tasks {
		if own == b.plan.Tasks[i] {
			continue
		}
		t := b.tasks[i]
		b.totals.outputs += own.Outputs() - t.Outputs()
		if !own.Claim.Equal(t.Claim) {
			t.contents = make(publish.Contents, own.Outputs())
		}
		if t.Task, t.fingerprint = own, b.fingerprint(own); !t.isRecorded() {
			amended = append(amended, t)
		}
	}
	b.plan = planned
	return amended
}

// findAffected is findStale, on trust that only some files have changed.
func (b *Builder) findAffected(changed []string) (stale []*task) {
	suspects := b.tasks
	if b.totals != nil {
		suspects = b.totals.readersOf(changed)
	}
	for _, t := range suspects {
		if t.record == nil || t.record.Reads(changed) && !t.record.Holds(b.loader) {
			stale = append(stale, t)
		}
	}
	return stale
}

// batches cuts tasks up, and gives the index of the task that each batch is of.
func (b *Builder) batches(tasks []*task) (batches []plan.Batch, owners []int) {
	index := map[*plan.Task]int{}
	for i, t := range tasks {
		index[t.Task] = i
	}
	batches = plan.Batches(plannedOf(tasks), b.config.Compile.Jobs)
	for _, batch := range batches {
		owners = append(owners, index[batch.Task])
	}
	return batches, owners
}
