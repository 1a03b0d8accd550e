package build

import (
	"reflect"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/build/record"
	"github.com/hpsc/hpsc/internal/shader/compile"
	"github.com/hpsc/hpsc/internal/shader/sources"
)

// totals sums up the records of all tasks, so that a save need look only at those that it changes.
type totals struct {
	tasks           []*task
	outputs, failed int
	// inputs sums the hashes of all that they were made from.
	inputs uint64
	// holders counts the tasks that have each binary, by its key.
	holders map[uint64]int
	// readers has the indices of the tasks that read each path.
	readers map[string][]int
	// lookups lists once each that any task has made.
	lookups []sources.Lookup
	// merged is valid while isMerged.
	merged   []diag.Diagnostic
	isMerged bool
}

// newTotals takes tasks that all have a record.
func newTotals(tasks []*task) *totals {
	s := &totals{tasks: tasks, holders: map[uint64]int{}, readers: map[string][]int{}}
	isListed := map[sources.Lookup]bool{}
	for i, t := range tasks {
		s.outputs += t.Outputs()
		s.count(t.record, 1)
		for _, d := range t.record.Dependencies {
			s.readers[d.Path] = append(s.readers[d.Path], i)
			if !isListed[d.Lookup] {
				isListed[d.Lookup], s.lookups = true, append(s.lookups, d.Lookup)
			}
		}
	}
	return s
}

// count adds a record once, or with -1 takes it away.
func (s *totals) count(r *record.Task, times int) {
	s.failed += times * r.Failed
	s.inputs += uint64(times) * xxh3.HashString(r.Fingerprint)
	for i := range r.Dependencies {
		s.inputs += uint64(times) * r.Dependencies[i].Hash.Lo
	}
	for _, key := range r.Binaries {
		if s.holders[key] += times; s.holders[key] == 0 {
			delete(s.holders, key)
		}
	}
}

// replace counts a task's new record in place of its old one. It reports false if that reads other files, and the totals are then void.
func (s *totals) replace(before, after *record.Task) bool {
	s.count(before, -1)
	s.count(after, 1)
	s.isMerged = s.isMerged && reflect.DeepEqual(before.Findings, after.Findings)
	return sameLookups(before, after)
}

func sameLookups(a, b *record.Task) bool {
	for _, d := range a.Dependencies {
		if !slices.ContainsFunc(b.Dependencies, func(other sources.Dependency) bool { return other.Lookup == d.Lookup && other.Path == d.Path }) {
			return false
		}
	}
	return len(a.Dependencies) == len(b.Dependencies)
}

// readersOf returns, in order, the tasks that read any of some files.
func (s *totals) readersOf(paths []string) (tasks []*task) {
	var indices []int
	for _, path := range paths {
		indices = append(indices, s.readers[path]...)
	}
	slices.Sort(indices)
	for _, i := range slices.Compact(indices) {
		tasks = append(tasks, s.tasks[i])
	}
	return tasks
}

// diagnostics returns what the tasks have found, which the caller must not change.
func (s *totals) diagnostics() []diag.Diagnostic {
	if !s.isMerged {
		var findings []compile.Finding
		for _, t := range s.tasks {
			findings = append(findings, t.record.Findings...)
		}
		s.merged, s.isMerged = compile.Merge(findings), true
	}
	return s.merged
}

// countCached counts the distinct binaries of all tasks, less those with some keys.
func (s *totals) countCached(compiled []uint64) int {
	cached := len(s.holders)
	for _, key := range slices.Compact(slices.Sorted(slices.Values(compiled))) {
		if s.holders[key] > 0 {
			cached--
		}
	}
	return cached
}
