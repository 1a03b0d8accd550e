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
	// isStale says that it must be compiled.
	isStale bool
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
	b.tasks, b.inputs, b.holders = nil, nil, nil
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

// findStale marks the tasks that failed last time, or whose inputs have changed.
func (b *Builder) findStale(ctx context.Context) {
	parallel.Each(ctx, b.config.Compile.Jobs, len(b.tasks), func(_, i int) {
		t := b.tasks[i]
		clear(t.contents)
		t.isStale = t.record == nil || t.record.Failed > 0 || !t.record.Holds(b.loader)
	})
}

// verify reads the outputs of the tasks that have a record, and marks those that are no longer what it says.
func (b *Builder) verify(ctx context.Context, folder *publish.Folder) {
	recorded := slices.DeleteFunc(slices.Clone(b.tasks), func(t *task) bool { return t.record == nil })
	batches, owners := b.batches(recorded)
	parallel.Each(ctx, b.config.Compile.Jobs, len(batches), func(_, i int) {
		folder.Read(batches[i], recorded[owners[i]].contents)
	})
	for _, t := range recorded {
		t.isStale = t.isStale || record.Digest(t.contents) != t.record.Digest
	}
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
