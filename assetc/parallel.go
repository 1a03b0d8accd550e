package assetc

import (
	"iter"
	"slices"
	"sync"
	"sync/atomic"
)

// each calls work for 0 to n-1 on all jobs. A worker's number is its own for the whole call.
func (b *build) each(n int, work func(worker, i int)) {
	var next atomic.Int64
	loop := func(worker int) {
		for i := int(next.Add(1)) - 1; i < n && b.ctx.Err() == nil; i = int(next.Add(1)) - 1 {
			work(worker, i)
		}
	}
	var wg sync.WaitGroup
	for worker := 1; worker < min(n, b.opts.Jobs); worker++ {
		wg.Go(func() { loop(worker) })
	}
	loop(0)
	wg.Wait()
}

// part is some variants of a task: the unit of work for one core.
type part struct {
	task *task
	// The indices of its variants are from to from+count-1.
	from, count int
}

func (p part) slots() iter.Seq[int] {
	return func(yield func(int) bool) {
		stages := p.task.claim.Stages
		for slot := p.from * stages; slot < (p.from+p.count)*stages && yield(slot); {
			slot++
		}
	}
}

// split cuts tasks into parts of at most size variants, the largest tasks first.
// If wanted is not nil, it takes only the variants that it accepts.
func split(tasks []*task, wanted func(t *task, index int) bool, size int) (parts []part) {
	tasks = slices.Clone(tasks)
	slices.SortStableFunc(tasks, func(a, b *task) int { return b.slots() - a.slots() })
	for _, t := range tasks {
		for i := range t.claim.count() {
			switch n := len(parts) - 1; {
			case wanted != nil && !wanted(t, i):
			case n >= 0 && parts[n].task == t && parts[n].from+parts[n].count == i && parts[n].count < size:
				parts[n].count++
			default:
				parts = append(parts, part{t, i, 1})
			}
		}
	}
	return parts
}

// meter turns the work done in each phase into one rising percentage.
type meter struct {
	report func(percent int, name string)
	mu     sync.Mutex
	// The current phase runs from one percentage to another, in total steps.
	from, to, done, total int
	shown                 int
	name                  string
}

func (m *meter) phase(to, total int) {
	m.from, m.to, m.done, m.total = m.shown, max(to, m.shown), 0, total
}

func (m *meter) step(name string) {
	if m.report == nil {
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.done++
	if percent := m.from + (m.to-m.from)*m.done/max(m.total, m.done); percent > m.shown || m.name == "" {
		m.shown, m.name = percent, name
		m.report(percent, name)
	}
}
