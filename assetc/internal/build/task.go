package build

import (
	"context"
	"fmt"
	"slices"

	"github.com/hpsc/hpsc/assetc/internal/parallel"
	"github.com/hpsc/hpsc/assetc/internal/plan"
	"github.com/hpsc/hpsc/assetc/internal/publish"
	"github.com/hpsc/hpsc/assetc/internal/record"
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

// adopt makes the tasks of a plan, and finds their records.
func (b *Builder) adopt(planned *plan.Plan) {
	before := map[string]publish.Contents{}
	for _, t := range b.tasks {
		before[t.fingerprint] = t.contents
	}
	b.plan, b.tasks, b.totals = planned, nil, nil
	for _, own := range planned.Tasks {
		t := &task{Task: own, fingerprint: b.fingerprint(own)}
		if t.record = b.record.Tasks[t.Key()]; !t.isRecorded() || b.config.Compile.NoDedupe {
			t.record = nil
		}
		if t.contents = before[t.fingerprint]; t.contents == nil {
			t.contents = make(publish.Contents, t.Outputs())
		}
		b.tasks = append(b.tasks, t)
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

// findStale returns the tasks that must be compiled: those that failed last time, or whose inputs or outputs are not what their records say.
func (b *Builder) findStale(ctx context.Context, folder *publish.Folder) (stale []*task) {
	holds := make([]bool, len(b.tasks))
	parallel.Each(ctx, b.config.Compile.Jobs, len(b.tasks), func(_, i int) {
		t := b.tasks[i]
		clear(t.contents)
		holds[i] = t.record != nil && t.record.Failed == 0 && t.record.Holds(b.loader)
	})
	b.readOutputs(ctx, folder)
	for i, t := range b.tasks {
		if !holds[i] || record.Digest(t.contents) != t.record.Digest {
			stale = append(stale, t)
		}
	}
	return stale
}

// readOutputs fills in the contents of the tasks that have a record.
func (b *Builder) readOutputs(ctx context.Context, folder *publish.Folder) {
	recorded := slices.DeleteFunc(slices.Clone(b.tasks), func(t *task) bool { return t.record == nil })
	batches, owners := b.batches(recorded)
	parallel.Each(ctx, b.config.Compile.Jobs, len(batches), func(_, i int) {
		folder.Read(batches[i], recorded[owners[i]].contents)
	})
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
