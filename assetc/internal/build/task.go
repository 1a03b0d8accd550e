package build

import (
	"context"
	"fmt"
	"slices"

	"github.com/hpsc/hpsc/assetc/internal/parallel"
	"github.com/hpsc/hpsc/assetc/internal/plan"
	"github.com/hpsc/hpsc/assetc/internal/publish"
	"github.com/hpsc/hpsc/assetc/internal/record"
	"github.com/hpsc/hpsc/assetc/internal/scan"
)

// task is a task of the plan, with what is known of it.
type task struct {
	*plan.Task
	fingerprint string
	// record is nil unless an earlier build made the same task.
	record   *record.Task
	contents publish.Contents
}

// replan makes the tasks of a project, and finds their records.
func (b *Builder) replan(project *scan.Project, folder *publish.Folder) {
	c := &b.config
	options := fmt.Sprint(c.Compile.Identity, c.Scan.Root, c.Files.IncludeDirs, c.Compile.Strict, c.Files.Roots != nil)
	before := map[string]publish.Contents{}
	for _, t := range b.tasks {
		before[t.fingerprint] = t.contents
	}
	b.project, b.plan = project, plan.Make(project, c.Plan, folder.Manifest.Written)
	b.tasks, b.totals = nil, nil
	for _, planned := range b.plan.Tasks {
		t := &task{Task: planned, fingerprint: fmt.Sprint(options, planned.Path, planned.Fingerprint, planned.Claim.Some, planned.Claim.Only)}
		if r := b.record.Tasks[t.Key()]; r != nil && r.Fingerprint == t.fingerprint && !c.Compile.NoDedupe {
			t.record = r
		}
		if t.contents = before[t.fingerprint]; t.contents == nil {
			t.contents = make(publish.Contents, t.Outputs())
		}
		b.tasks = append(b.tasks, t)
	}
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
	var planned []*plan.Task
	index := map[*plan.Task]int{}
	for i, t := range tasks {
		planned, index[t.Task] = append(planned, t.Task), i
	}
	batches = plan.Batches(planned, b.config.Compile.Jobs)
	for _, batch := range batches {
		owners = append(owners, index[batch.Task])
	}
	return batches, owners
}
