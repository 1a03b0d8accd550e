package shader

import (
	"iter"
	"slices"
	"sync/atomic"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/shader/decision"
	"github.com/hpsc/hpsc/internal/shader/lint"
	"github.com/hpsc/hpsc/internal/shader/sources"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// Result is what a program compiles to. A slot can be read once its batch is done.
type Result struct {
	Program

	units  []*unitRuns
	loader *sources.Loader
	store  Store
	// refusal holds the errors that stop the whole program, or is nil. No further slot is compiled then.
	refusal     atomic.Pointer[[]diag.Diagnostic]
	lintSources func() *lint.Sources
}

// unitRuns holds what has come of one of a program's shaders.
type unitRuns struct {
	*unit
	tree decision.Tree[question, run]
	runs []*run // by slot
}

// run is the outcome of preprocessing and compiling, which all slots with the same answers share.
type run struct {
	// binary is nil if preprocessing failed.
	binary  *Binary
	link    link
	cost    *Cost
	reports []token.Report
	// isRefused says that a report is an error, or a warning that the policy makes one.
	isRefused bool
	// isUnlinked says that the reports of a fragment shader have an error that holds for the pair.
	isUnlinked bool
	// unreadable is the error of a source that could not be read at all.
	unreadable error
}

// IsRefused reports whether an error has stopped the whole program.
func (r *Result) IsRefused() bool { return r.refusal.Load() != nil }

func (r *Result) refuse(errors []diag.Diagnostic) {
	if len(errors) > 0 {
		r.refusal.CompareAndSwap(nil, &errors)
	}
}

func (r *Result) refusePastLimit(u *unitRuns, report token.Report) {
	d := diagnose(r.loader.Set, report, u.Path)
	if r.Slots.Len() > 1 {
		d.Notes = append(d.Notes, "the program's other variants were not tried")
	}
	r.refuse([]diag.Diagnostic{d})
}

// Binary returns what one of the program's shaders gives in a slot, or nil if that failed.
func (r *Result) Binary(slot, shader int) *Binary {
	if r.IsRefused() || r.isMismatched(slot) || r.units[len(r.units)-1].runs[slot].isUnlinked {
		return nil
	}
	own := r.units[shader].runs[slot]
	if !own.binary.ok() || own.isRefused {
		return nil
	}
	return own.binary
}

// Failed counts the outputs that have no binary.
func (r *Result) Failed() (count int) {
	for slot := range r.Slots.Len() {
		for shader := range r.units {
			if r.Binary(slot, shader) == nil {
				count++
			}
		}
	}
	return count
}

// isMismatched reports whether a slot's vertex outputs are not its fragment inputs, for which bgfx refuses the pair.
func (r *Result) isMismatched(slot int) bool {
	if !sources.IsPair(r.Shaders) {
		return false
	}
	vertex := r.units[0].runs[slot]
	fragment := r.units[1].runs[slot]
	return vertex.binary != nil && fragment.binary != nil && !slices.Equal(vertex.link.names, fragment.link.names)
}

// ReplayLookups asks an FS for every file that any slot has asked for, found or not.
func (r *Result) ReplayLookups(files sources.FS) {
	var lookups []sources.Lookup
	for _, u := range r.units {
		lookups = append(lookups, u.lookups()...)
	}
	if r.IsPipeline {
		lookups = append(lookups, r.lintSources().Lookups...)
	}
	for _, look := range lookups {
		r.loader.Replay(files, look)
	}
}

// binaries yields each distinct binary of the program that has not failed.
func (r *Result) binaries() iter.Seq[*Binary] {
	return func(yield func(*Binary) bool) {
		isSeen := map[*Binary]bool{}
		for _, u := range r.units {
			for _, own := range u.runs {
				if own == nil || !own.binary.ok() || isSeen[own.binary] {
					continue
				}
				isSeen[own.binary] = true
				if !yield(own.binary) {
					return
				}
			}
		}
	}
}

// Save gives the program's binaries to its store, and returns their keys.
func (r *Result) Save() (keys []uint64) {
	for b := range r.binaries() {
		keys = append(keys, b.key.Lo)
		b.save(r.store)
	}
	return keys
}
