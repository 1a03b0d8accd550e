package build

import (
	"maps"
	"path/filepath"
	"slices"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/build/publish"
	"github.com/hpsc/hpsc/internal/build/scan"
	"github.com/hpsc/hpsc/internal/shader/sources"
)

// Report is what a build did.
type Report struct {
	Project *scan.Project
	// These count outputs, but for Compiled and Cached, which count distinct binaries.
	Outputs, Compiled, Cached, Written, Failed, Removed, Unused int
	// Rewritten holds, for each program with a new output, the variants that have one.
	Rewritten   map[*scan.Program][]int
	Diagnostics []diag.Diagnostic
	// Blocked says that a file could not be written or removed, which may pass by itself.
	Blocked bool
	// Files lists every path but the folders whose change would change a build.
	Files []string
	// Inputs is equal for two builds that read the same content.
	Inputs uint64
}

func (b *Builder) report(folder *publish.Folder, all []made) *Report {
	if b.totals == nil {
		b.totals = newTotals(b.tasks)
		b.inputs = b.listInputs()
	}
	broken, compiled := len(b.project.Broken), b.compiler.Compiled()
	r := &Report{
		Project: b.project, Outputs: broken + b.totals.outputs, Failed: broken + b.totals.failed,
		Compiled: len(compiled), Cached: b.totals.countCached(compiled), Removed: folder.Removed, Unused: b.plan.Unused,
		Rewritten: map[*scan.Program][]int{}, Blocked: len(folder.Problems) > 0,
		Files: b.inputs, Inputs: b.project.MaterialsDigest + b.totals.inputs,
	}
	for _, m := range all {
		r.Written += m.receipt.Written
		r.Blocked = r.Blocked || m.receipt.Error != nil
		if m.receipt.Written > 0 {
			r.Rewritten[m.Program] = m.receipt.Variants
		}
	}
	r.Diagnostics = slices.Concat(b.project.Diagnostics, b.totals.diagnostics(), b.plan.Diagnostics)
	if b.config.Compile.Strict {
		scan.MakeStrict(r.Diagnostics[len(b.project.Diagnostics):])
	}
	r.Diagnostics = append(r.Diagnostics, folder.Problems...)
	return r
}

func (b *Builder) listInputs() []string {
	paths := map[string]bool{}
	add := func(path string) {
		if path != "" && !sources.IsBuiltin(path) {
			paths[filepath.Clean(path)] = true
		}
	}
	for _, look := range b.totals.lookups {
		for _, path := range b.loader.Candidates(look) {
			add(path)
		}
	}
	for path := range b.totals.readers {
		add(path)
	}
	for _, s := range b.project.Tree.Shaders {
		for _, name := range s.Files() {
			paths[b.project.File(name)] = true
		}
	}
	for _, name := range b.project.Tree.Materials {
		paths[b.project.File(name)] = true
	}
	return append(slices.Sorted(maps.Keys(paths)), b.project.SettingFiles...)
}
