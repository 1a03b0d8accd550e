package build

import (
	"context"
	"slices"
	"sync"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/build/cache"
	"github.com/hpsc/hpsc/internal/build/output"
	"github.com/hpsc/hpsc/internal/input"
	"github.com/hpsc/hpsc/internal/parallel"
)

// Job is what an action reads and writes through. It is safe for concurrent use, but each output may be written only once.
type Job struct {
	// Context ends when the build is stopped. A long step should end early then.
	Context context.Context
	// Files notes every file that is asked for, as the action's inputs.
	Files *input.Recorder
	// Cache may be nil, and then holds nothing.
	Cache *cache.Cache

	action *Action
	run    *run
	// record is nil until the action has been skipped, or has finished.
	record *record

	// These are by the index of an output.
	contents  []uint64
	isOurs    []bool
	isWritten []bool

	// isWhole says that the action is written whole or not at all. Its outputs are held back until it has finished.
	isWhole bool

	mu   sync.Mutex
	held [][]Output
	// unwritable counts the outputs that could not be written. The first of their errors stands for all, since most have one cause.
	unwritable int
	writeError *diag.Diagnostic
}

// Output is what one file of an action should hold.
type Output struct {
	// Index is its place in the claim's pattern.
	Index int
	output.Content
}

// prepare gets a stale action ready to run.
func (j *Job) prepare(ctx context.Context) {
	j.Context = ctx
	claim := &j.action.Claim
	earlier := j.run.old.claims[claim.Name]
	j.Files = j.run.files.Record()
	j.Cache = j.run.cache
	// A claim with the action's own layout proves nothing, since a killed build leaves one without its files.
	j.isWhole = slices.ContainsFunc(earlier, func(old Claim) bool { return old.Layout != claim.Layout })
	j.contents = slices.Clone(j.contents)
	j.isWritten = make([]bool, len(j.contents))
	j.isOurs = make([]bool, len(j.contents))
	isAllOurs := slices.ContainsFunc(earlier, func(old Claim) bool { return claim.isSame(old) && len(old.unwritten) == 0 })
	for i, hash := range j.contents {
		j.isOurs[i] = hash != output.Missing && (isAllOurs || ownedByAny(earlier, claim.Files.Name(i)))
	}
}

// Exists reports whether an output has a file now, be it an old one.
func (j *Job) Exists(index int) bool { return j.contents[index] != output.Missing }

// HasOutputs reports whether any output is ours, from this build or an earlier one. No Write may overlap it.
func (j *Job) HasOutputs() bool { return len(j.held) > 0 || slices.Contains(j.isOurs, true) }

// Write brings some outputs up to date: all of them, or if one cannot be written, none.
func (j *Job) Write(outputs ...Output) {
	if !j.isWhole {
		j.write(outputs)
		return
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	j.held = append(j.held, slices.Clone(outputs))
}

func (j *Job) write(outputs []Output) {
	j.noticeLostPartners(outputs)
	var files []output.File
	for _, o := range outputs {
		if j.contents[o.Index] != o.Hash {
			files = append(files, output.File{Name: j.action.Claim.Files.Name(o.Index), Content: o.Content, IsNew: !j.Exists(o.Index)})
		}
	}
	if name, err := j.run.folder.Write(files); err != nil {
		j.noteUnwritable(len(outputs), j.run.fileError(name, "write", err))
		return
	}
	for _, o := range outputs {
		j.isWritten[o.Index] = j.contents[o.Index] != o.Hash
		j.contents[o.Index] = o.Hash
		j.isOurs[o.Index] = true
	}
}

// noticeLostPartners is for a build that trusts the outputs to be as it left them. Before it
// replaces some files of a group, it makes sure that the others are still there to go with them.
func (j *Job) noticeLostPartners(outputs []Output) {
	isNew := func(o Output) bool { return j.contents[o.Index] != o.Hash }
	if !j.run.isTrusted || !slices.ContainsFunc(outputs, isNew) {
		return
	}
	for _, o := range outputs {
		if !isNew(o) && !j.run.folder.HasFile(j.action.Claim.Files.Name(o.Index)) {
			j.contents[o.Index] = output.Unusable
		}
	}
}

func (j *Job) noteUnwritable(count int, problem diag.Diagnostic) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.unwritable += count
	if j.writeError == nil || problem.File < j.writeError.File {
		j.writeError = &problem
	}
}

// finish ends the action's work, writes what was held back, and makes its record.
func (j *Job) finish(ctx context.Context, work Work) error {
	outcome, err := work.Finish()
	if err != nil {
		return err
	}
	// An action that has nothing to show must not cost the earlier outputs their claims either.
	withheld := outcome.Failed > 0 && (j.isWhole || !j.HasOutputs())
	if !withheld {
		parallel.Each(ctx, j.run.config.Jobs, len(j.held), func(_, i int) { j.write(j.held[i]) })
	}
	if j.writeError != nil {
		outcome.Failed += j.unwritable
		outcome.Diagnostics = append(outcome.Diagnostics, *j.writeError)
	}
	j.record = &record{
		Key:       keyOf(j.action),
		Inputs:    j.Files.Inputs(),
		Outputs:   digest(j.contents),
		Outcome:   outcome,
		withheld:  withheld,
		unwritten: indicesWhere(len(j.isOurs), func(i int) bool { return !j.isOurs[i] }),
		blocked:   j.writeError != nil,
	}
	return nil
}

// result compares the outputs with what they held after the engine's last build, as far as it knew them.
func (j *Job) result(before knownOutputs) Result {
	result := Result{Outcome: j.record.Outcome}
	claim := &j.action.Claim
	isSameClaim := claim.isSame(before.claim)
	hasChanged := func(index int, hash uint64) bool {
		if before.contents == nil || hash == output.Missing || j.record.withheld {
			return false
		}
		if isSameClaim {
			return hash != before.contents[index]
		}
		old, wasKnown := before.claim.Files.Index(claim.Files.Name(index))
		return wasKnown && hash != before.contents[old]
	}
	for index, hash := range j.contents {
		isWritten := j.isWritten != nil && j.isWritten[index]
		if isWritten {
			result.Written = append(result.Written, index)
		}
		if isWritten || hasChanged(index, hash) {
			result.Changed = append(result.Changed, index)
		}
	}
	return result
}
