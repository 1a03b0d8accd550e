package build

import (
	"cmp"
	"context"
	"slices"

	"github.com/hpsc/hpsc/internal/build/cache"
	"github.com/hpsc/hpsc/internal/build/plan"
	"github.com/hpsc/hpsc/internal/build/publish"
	"github.com/hpsc/hpsc/internal/build/record"
	"github.com/hpsc/hpsc/internal/build/scan"
	"github.com/hpsc/hpsc/internal/parallel"
)

// look is what a build finds when it looks at every input and output. Until it is accepted, the builder stays as it was.
type look struct {
	project *scan.Project
	plan    *plan.Plan
	tasks   []*task
	// stale lists the tasks that must be compiled: those that failed last time, or whose inputs or outputs are not what their records say.
	stale []*task
}

func (b *Builder) lookAtAll(ctx context.Context, folder *publish.Folder, stored *cache.Cache) (*look, error) {
	recalled := make(chan error)
	go func() { recalled <- b.recall(folder, stored) }()
	project, err := scan.Scan(ctx, b.config.Scan, b.loader, b.project)
	if err = cmp.Or(<-recalled, err); err != nil {
		return nil, err
	}
	if b.config.FastCheck {
		b.loader.Stamps = b.record.Stamps
	}
	l := &look{project: project, plan: b.plan.Remake(project, b.config.Plan, folder.Manifest.Written)}
	l.tasks = b.tasksOf(l.plan)
	l.stale = b.findStale(ctx, folder, l.tasks)
	return l, ctx.Err()
}

// accept makes a look the builder's own. The totals stand if it has found the tasks that they are of.
func (b *Builder) accept(l *look, wasSound bool) {
	isSame := func(x, y *task) bool { return x.Task == y.Task && x.record == y.record }
	if wasSound && hasSameFiles(l.project, b.project) && slices.EqualFunc(l.tasks, b.tasks, isSame) {
		b.totals.tasks = l.tasks
	} else {
		b.totals = nil
	}
	b.project, b.plan, b.tasks = l.project, l.plan, l.tasks
}

func hasSameFiles(a, b *scan.Project) bool {
	return a.Tree == b.Tree && slices.Equal(a.SettingFiles, b.SettingFiles)
}

// findStale also fills in the contents of the tasks that have a record.
func (b *Builder) findStale(ctx context.Context, folder *publish.Folder, tasks []*task) (stale []*task) {
	holds := make([]bool, len(tasks))
	parallel.Each(ctx, b.config.Compile.Jobs, len(tasks), func(_, i int) {
		t := tasks[i]
		holds[i] = t.record != nil && t.record.Failed == 0 && t.record.Holds(b.loader)
	})
	b.readOutputs(ctx, folder, tasks)
	for i, t := range tasks {
		if !holds[i] || record.Digest(t.contents) != t.record.Digest {
			stale = append(stale, t)
		}
	}
	return stale
}

func (b *Builder) readOutputs(ctx context.Context, folder *publish.Folder, tasks []*task) {
	recorded := slices.DeleteFunc(slices.Clone(tasks), func(t *task) bool { return t.record == nil })
	batches, owners := b.batches(recorded)
	parallel.Each(ctx, b.config.Compile.Jobs, len(batches), func(_, i int) {
		folder.Read(batches[i], recorded[owners[i]].contents)
	})
}
