package publish

import (
	"cmp"
	"slices"
	"strings"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/assetc/internal/manifest"
	"github.com/hpsc/hpsc/assetc/internal/plan"
	"github.com/hpsc/hpsc/assetc/internal/scan"
	"github.com/hpsc/hpsc/hps/diag"
)

// Inputs says which inputs keep their old outputs, though no task writes them.
type Inputs struct {
	Project *scan.Project
	// KeepRemoved spares the outputs of inputs and variants that are gone.
	KeepRemoved bool
}

// keeper returns a test for the claims that must stand: those of the inputs that are excluded, broken or unseen, or named.
func (in Inputs) keeper(unbuilt []string) func(manifest.Claim) bool {
	keeps := map[string]bool{}
	for _, s := range in.Project.Tree.Shaders {
		keeps[s.Stem] = s.Excluded
	}
	for _, stem := range slices.Concat(in.Project.Broken, unbuilt) {
		keeps[stem] = true
	}
	return func(c manifest.Claim) bool {
		keep, seen := keeps[c.Input]
		return keep || in.KeepRemoved || !seen && in.Project.Tree.Blind
	}
}

// Announce claims the files that the tasks may write. It first removes the outputs of programs that are gone, since
// they may be in the way: of a folder, or where the file system ignores case, of a program renamed by case alone.
func (f *Folder) Announce(tasks []*plan.Task, in Inputs) error {
	type spelling struct {
		program, pipeline string
		kind              scan.Kind
	}
	exact, folded, inputs := map[spelling]bool{}, map[spelling]bool{}, map[string]bool{}
	fold := func(c manifest.Claim) spelling {
		return spelling{strings.ToLower(c.Program), strings.ToLower(c.Pipeline), c.Kind}
	}
	journal := manifest.Manifest{Programs: f.Manifest.Programs}
	var added []manifest.Claim
	for _, t := range tasks {
		exact[spelling{t.Path, t.Claim.Pipeline, t.Kind}], folded[fold(t.Claim)], inputs[t.Input] = true, true, true
		if !slices.ContainsFunc(f.Manifest.ClaimsOf(t.Path), t.Claim.Equal) {
			added = append(added, t.Claim)
		}
	}
	stands := in.keeper(nil)
	for _, old := range f.Manifest.Written {
		isGone := !exact[spelling{old.Program, old.Pipeline, old.Kind}] && (folded[fold(old)] || !inputs[old.Input])
		if !isGone || stands(old) || !f.remove(old, nil) {
			journal.Written = append(journal.Written, old)
		}
	}
	f.Manifest = &manifest.Manifest{Programs: journal.Programs, Written: slices.Clone(journal.Written)}
	if len(added) == 0 {
		return nil
	}
	journal.Written = append(journal.Written, added...)
	return f.writeManifest(&journal)
}

// Outcome is what a build has made of a task.
type Outcome struct {
	Task *plan.Task
	// Withheld says that none of it could be written, so the old outputs stand.
	Withheld bool
	// Empty says that it has no good output.
	Empty bool
	// Entry is the manifest's for a pipeline program.
	Entry json.RawMessage
}

// Finish removes the outputs that no input gives any more, and writes the .hps files and the manifest.
func (f *Folder) Finish(outcomes []Outcome, in Inputs) error {
	final := &manifest.Manifest{Written: f.clean(outcomes, in)}
	entries := map[string]json.RawMessage{}
	for _, o := range outcomes {
		t := o.Task
		if o.Withheld || o.Empty && len(f.Manifest.ClaimsOf(t.Path)) == 0 {
			continue
		}
		if final.Written = append(final.Written, t.Claim); t.Kind != scan.PipelineProgram {
			continue
		}
		entries[t.Path] = o.Entry
		if _, err := f.out.Write(t.Path, t.Definition); err != nil {
			f.Problems = append(f.Problems, f.fileError(t.Path, "write", err))
		}
	}
	slices.SortStableFunc(final.Written, func(a, b manifest.Claim) int {
		return cmp.Or(strings.Compare(a.Program, b.Program), cmp.Compare(a.Kind, b.Kind))
	})
	last := ""
	for _, c := range final.Written {
		if c.Kind != scan.PipelineProgram || c.Program == last {
			continue
		}
		entry := entries[c.Program]
		if entry == nil {
			entry = f.Manifest.Entry(c.Program)
		}
		if last = c.Program; entry != nil {
			final.Programs = append(final.Programs, entry)
		}
	}
	f.Manifest = final
	return f.writeManifest(final)
}

// clean returns the old claims that still stand, and removes the files of the others.
func (f *Folder) clean(outcomes []Outcome, in Inputs) (standing []manifest.Claim) {
	current := map[string][]manifest.Claim{}
	var unbuilt []string
	for _, o := range outcomes {
		if o.Withheld {
			unbuilt = append(unbuilt, o.Task.Input)
		} else {
			current[o.Task.Path] = append(current[o.Task.Path], o.Task.Claim)
		}
	}
	stands := in.keeper(unbuilt)
	var obsolete []manifest.Claim
	for _, old := range f.Manifest.Written {
		switch {
		case slices.ContainsFunc(current[old.Program], old.Equal):
		case !stands(old):
			obsolete = append(obsolete, old)
		case !isCovered(old, current[old.Program]):
			standing = append(standing, old)
		}
	}
	for _, c := range standing {
		current[c.Program] = append(current[c.Program], c)
	}
	for _, old := range obsolete {
		if !f.remove(old, current[old.Program]) {
			standing = append(standing, old)
		}
	}
	return standing
}

// isCovered reports whether other claims have all the files of one.
func isCovered(c manifest.Claim, others []manifest.Claim) bool {
	for range c.Stale(others) {
		return false
	}
	return true
}

// remove deletes the files of a claim that no other has, and reports whether all are gone.
func (f *Folder) remove(old manifest.Claim, others []manifest.Claim) bool {
	for name := range old.Stale(others) {
		removed, err := f.out.Remove(name)
		if err != nil {
			problem := f.fileError(name, "remove", err)
			if !slices.ContainsFunc(f.Problems, func(d diag.Diagnostic) bool { return d.File == problem.File }) {
				f.Problems = append(f.Problems, problem)
			}
			return false
		}
		if removed {
			f.Removed++
		}
	}
	if len(others) == 0 {
		f.out.Prune(old.Program)
	}
	return true
}
