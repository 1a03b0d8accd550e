package publish

import (
	"slices"
	"strings"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/build/manifest"
	"github.com/hpsc/hpsc/internal/build/plan"
	"github.com/hpsc/hpsc/internal/build/scan"
)

// Inputs says which inputs keep their old outputs, though no task writes them.
type Inputs struct {
	Project *scan.Project
	// KeepRemoved spares the outputs of inputs and variants that are gone.
	KeepRemoved bool
}

// keeper returns a test for the claims that must stand: those of the inputs that are excluded, broken or unseen,
// and those with the input or the program of a withheld task. Another input may have given that program before.
func (in Inputs) keeper(withheld []*plan.Task) func(manifest.Claim) bool {
	inputs, programs := map[string]bool{}, map[string]bool{}
	for _, stem := range in.Project.Broken {
		inputs[stem] = true
	}
	for _, t := range withheld {
		inputs[t.Input], programs[t.Path] = true, true
	}
	return func(c manifest.Claim) bool {
		shaders := in.Project.Tree.WithStem(c.Input)
		isExcluded := slices.ContainsFunc(shaders, func(s *scan.Shader) bool { return s.Excluded })
		isUnseen := len(shaders) == 0 && in.Project.Tree.Blind
		return in.KeepRemoved || inputs[c.Input] || programs[c.Program] || isExcluded || isUnseen
	}
}

// Narrow lets Announce and Finish be given only some tasks, and reports whether it can. They must be in order, and be all
// of their inputs' tasks. What the manifest says of other inputs then stands, so it must be the one that the last Finish left.
func (f *Folder) Narrow(tasks []*plan.Task) bool {
	var programs, inputs []string
	for _, t := range tasks {
		programs, inputs = append(programs, t.Path), append(inputs, t.Input)
	}
	for i := range f.Manifest.Written {
		if c := &f.Manifest.Written[i]; slices.Contains(programs, c.Program) != slices.Contains(inputs, c.Input) {
			return false
		}
	}
	f.whole, f.inPart = f.Manifest, slices.Compact(programs)
	f.Manifest = f.whole.Part(f.inPart)
	return true
}

// spelling is what the names of a claim's files are made of, but for their numbers.
type spelling struct {
	program, pipeline string
	kind              scan.Kind
}

func spell(c *manifest.Claim) spelling { return spelling{c.Program, c.Pipeline, c.Kind} }

func (s spelling) fold() spelling {
	return spelling{strings.ToLower(s.program), strings.ToLower(s.pipeline), s.kind}
}

// Announce claims the files that the tasks may write. It first removes the outputs of programs that are gone, since
// they may be in the way: of a folder, or where the file system ignores case, of a program renamed by case alone.
// There they may be the very outputs of a task, so it returns the tasks whose outputs it may have removed.
func (f *Folder) Announce(tasks []*plan.Task, in Inputs) (doubted []*plan.Task, err error) {
	exact, folded, inputs := map[spelling]bool{}, map[spelling]*plan.Task{}, map[string]bool{}
	var kept, added []manifest.Claim
	for _, t := range tasks {
		own := spell(&t.Claim)
		exact[own], folded[own.fold()], inputs[t.Input] = true, t, true
		if !slices.ContainsFunc(f.Manifest.ClaimsOf(t.Path), t.Claim.Equal) {
			added = append(added, t.Claim)
		}
	}
	stands := in.keeper(nil)
	for _, old := range f.Manifest.Written {
		namesake := folded[spell(&old).fold()]
		isGone := !exact[spell(&old)] && (namesake != nil || !inputs[old.Input]) && !stands(old)
		if isGone && namesake != nil {
			doubted = append(doubted, namesake)
		}
		if !isGone || !f.remove(old, nil) {
			kept = append(kept, old)
		}
	}
	if f.Manifest = f.Manifest.WithClaims(kept); len(added) > 0 {
		_, err = f.writeManifest(f.Manifest.WithClaims(slices.Concat(kept, added)))
	}
	return doubted, err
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
func (f *Folder) Finish(outcomes []Outcome, in Inputs) (err error) {
	claims := f.clean(outcomes, in)
	entries := map[string]json.RawMessage{}
	for _, o := range outcomes {
		t := o.Task
		if o.Withheld || o.Empty && len(f.Manifest.ClaimsOf(t.Path)) == 0 {
			continue
		}
		if claims = append(claims, t.Claim); t.Kind != scan.PipelineProgram {
			continue
		}
		entries[t.Path] = o.Entry
		if _, err := f.out.Write(t.Path, t.Definition); err != nil {
			f.Problems = append(f.Problems, f.fileError(t.Path, "write", err))
		}
	}
	final, last := manifest.New(claims), ""
	for _, c := range final.Written {
		if c.Kind != scan.PipelineProgram || c.Program == last {
			continue
		}
		entry := entries[c.Program]
		if entry == nil {
			entry = f.Manifest.Entry(c.Program)
		}
		if last = c.Program; entry != nil {
			final.AddEntry(c.Program, entry)
		}
	}
	f.Manifest, err = f.writeManifest(final)
	return err
}

// clean returns the old claims that still stand, and removes the files of the others.
func (f *Folder) clean(outcomes []Outcome, in Inputs) (standing []manifest.Claim) {
	current := map[string][]manifest.Claim{}
	var withheld []*plan.Task
	for _, o := range outcomes {
		if o.Withheld {
			withheld = append(withheld, o.Task)
		} else {
			current[o.Task.Path] = append(current[o.Task.Path], o.Task.Claim)
		}
	}
	stands := in.keeper(withheld)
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
