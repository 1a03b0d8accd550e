package build

import (
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
)

// This file removes outputs. It removes only what a claim owns, and only when nothing wants it kept.

// isKept reports whether the options or any kind want a claim's files to stay.
func (r *run) isKept(c Claim) bool {
	if slices.ContainsFunc(r.plans, func(p *Plan) bool { return p.Drops != nil && p.Drops(c) }) {
		return false
	}
	return r.config.KeepRemoved || slices.ContainsFunc(r.plans, func(p *Plan) bool { return p.Keeps != nil && p.Keeps(c) })
}

// spelling stands for the names of all of a claim's files.
func spelling(c *Claim) string { return c.id() + "\n" + c.Files.Name(0) }

// removeGone removes the outputs of assets that are gone. That comes before any writing, since they may be in the way:
// of a folder with their name, or, where the file system ignores case, of an asset that was renamed by case alone.
func (r *run) removeGone() {
	spellings := map[string]bool{}
	foldedSpellings := map[string]bool{}
	inputs := map[string]bool{}
	for _, j := range r.jobs {
		own := spelling(&j.action.Claim)
		spellings[own] = true
		foldedSpellings[strings.ToLower(own)] = true
		inputs[j.action.Claim.Input] = true
	}
	isGone := func(old Claim) bool {
		own := spelling(&old)
		hasNamesake := foldedSpellings[strings.ToLower(own)]
		return !spellings[own] && (hasNamesake || !inputs[old.Input]) && !r.isKept(old)
	}

	standing := newManifest()
	standing.entries = r.old.entries
	for _, old := range r.old.allClaims() {
		if !isGone(old) || !r.remove(old, nil) {
			standing.add(old)
		}
	}
	r.old = standing
	// What was removed may have been the very files of a namesake.
	r.isTrusted = r.isTrusted && r.Removed == 0
}

// removeObsolete removes the old outputs that the actions no longer give, and returns the manifest of what is left.
func (r *run) removeObsolete() *manifest {
	final := newManifest()
	// A withheld action keeps the old outputs of its input, and those of its name, which another input may have given.
	withheldInputs := map[string]bool{}
	withheldNames := map[string]bool{}
	for _, j := range r.jobs {
		claim := j.action.Claim
		claim.unwritten = j.record.unwritten
		switch {
		case j.record.withheld:
			withheldInputs[claim.Input] = true
			withheldNames[claim.Name] = true
		case claim.ownsAny():
			final.add(claim)
			final.addEntry(claim.programKey(), j.record.Outcome.Entry)
			if j.record.Outcome.Failed > 0 { // the last good outputs stay, and so does their description
				final.addEntry(claim.interfaceKey(), r.old.entries[claim.interfaceKey()])
			}
			final.addEntry(claim.interfaceKey(), j.record.Outcome.Interface)
		}
	}

	var obsolete []Claim
	for _, old := range r.old.allClaims() {
		current := final.claims[old.Name]
		switch {
		case slices.ContainsFunc(current, old.isSame):
		case !r.isKept(old) && !withheldInputs[old.Input] && !withheldNames[old.Name]:
			obsolete = append(obsolete, old)
		case !old.isCoveredBy(current):
			r.keep(final, old)
		}
	}
	for _, old := range obsolete {
		if !r.remove(old, final.claims[old.Name]) {
			r.keep(final, old)
		}
	}
	return final
}

// keep carries an old claim over to a manifest, with its entries.
func (r *run) keep(m *manifest, old Claim) {
	m.add(old)
	for _, key := range []entryKey{old.programKey(), old.interfaceKey()} {
		m.addEntry(key, r.old.entries[key])
	}
}

// remove deletes the files of a claim that no other owns, and reports whether all are gone.
func (r *run) remove(old Claim, others []Claim) bool {
	for name := range old.without(others) {
		removed, err := r.folder.Remove(name)
		if err != nil {
			r.noteProblem(r.fileError(name, "remove", err))
			return false
		}
		if removed {
			r.Removed++
		}
	}
	if len(others) == 0 {
		r.folder.Prune(old.Files.Name(0))
	}
	return true
}

func (r *run) noteProblem(problem diag.Diagnostic) {
	r.Blocked = true
	if !slices.ContainsFunc(r.Problems, func(d diag.Diagnostic) bool { return d.File == problem.File }) {
		r.Problems = append(r.Problems, problem)
	}
}
