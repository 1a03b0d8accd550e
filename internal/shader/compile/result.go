package compile

import (
	"slices"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/build/cache"
	"github.com/hpsc/hpsc/internal/build/plan"
	"github.com/hpsc/hpsc/internal/build/scan"
	"github.com/hpsc/hpsc/internal/shader/decision"
	"github.com/hpsc/hpsc/internal/shader/lint"
	"github.com/hpsc/hpsc/internal/shader/phases"
	"github.com/hpsc/hpsc/internal/shader/sources"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// Result is what a task compiles to. A slot can be read once its batch is done.
type Result struct {
	Task *plan.Task
	// Refusal holds errors that stop the whole program. No slot is compiled then.
	Refusal []diag.Diagnostic

	units  []*unit
	strict bool
	files  *sources.Loader
	shard  *cache.Shard
	// fixed holds the defines of every slot, and sources is nil but for a pipeline program.
	fixed   []hps.Define
	sources func() *lint.Sources
}

// unit is one of a task's sources.
type unit struct {
	*phases.Unit
	tree decision.Tree[phases.Question, run]
	runs []*run // by slot
}

// run is the outcome of preprocessing, which every slot with the same answers shares.
type run struct {
	// binary is nil if preprocessing failed.
	binary     *Binary
	link       phases.Link
	reports    []token.Report
	unreadable error
}

// Binary returns what one unit gives in a slot, or nil if that failed.
func (r *Result) Binary(slot, unit int) *Binary {
	if r.Refusal != nil || r.mismatched(slot) {
		return nil
	}
	own := r.units[unit].runs[slot]
	if !own.binary.ok() || r.strict && len(own.reports) > 0 {
		return nil
	}
	return own.binary
}

// Failed counts the outputs that have no binary.
func (r *Result) Failed() (count int) {
	for slot := range r.Task.Claim.Slots() {
		for unit := range r.units {
			if r.Binary(slot, unit) == nil {
				count++
			}
		}
	}
	return count
}

// mismatched reports whether a slot's vertex outputs are not its fragment inputs, for which bgfx refuses the pair.
func (r *Result) mismatched(slot int) bool {
	if !scan.IsPair(r.Task.Units) {
		return false
	}
	vertex, fragment := r.units[0].runs[slot], r.units[1].runs[slot]
	return vertex.binary != nil && fragment.binary != nil && !slices.Equal(vertex.link.Names, fragment.link.Names)
}

// Dependencies lists every file that any slot has asked for, found or not.
func (r *Result) Dependencies() (list []sources.Dependency) {
	var lookups []sources.Lookup
	for _, u := range r.units {
		lookups = append(lookups, u.Lookups()...)
	}
	if r.sources != nil {
		lookups = append(lookups, r.sources().Lookups...)
	}
	list = make([]sources.Dependency, 0, len(lookups))
	for _, look := range lookups {
		if !slices.ContainsFunc(list, func(d sources.Dependency) bool { return d.Lookup == look }) {
			list = append(list, r.files.Depend(look))
		}
	}
	return list
}

// StoreSome writes binaries to the cache, if many wait. It may overlap other calls, and leaves less for the end of a build.
func (r *Result) StoreSome() { r.shard.WriteSome() }

// Store gives the task's binaries to the cache, and returns their keys.
func (r *Result) Store() (keys []uint64) {
	seen := map[*Binary]bool{}
	for _, u := range r.units {
		var last *run
		for _, own := range u.runs {
			if own == last || !own.binary.ok() || seen[own.binary] {
				continue
			}
			last, seen[own.binary] = own, true
			keys = append(keys, own.binary.key.Lo)
			own.binary.keep(r.shard)
		}
	}
	return keys
}
