package build

import (
	"maps"
	"path/filepath"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/assetc/internal/compile"
	"github.com/hpsc/hpsc/assetc/internal/files"
	"github.com/hpsc/hpsc/assetc/internal/publish"
	"github.com/hpsc/hpsc/assetc/internal/record"
	"github.com/hpsc/hpsc/assetc/internal/scan"
	"github.com/hpsc/hpsc/hps/diag"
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
	broken := len(b.project.Broken)
	r := &Report{
		Project: b.project, Outputs: broken, Failed: broken, Removed: folder.Removed, Unused: b.plan.Unused,
		Rewritten: map[*scan.Program][]int{}, Blocked: len(folder.Problems) > 0, Inputs: b.project.MaterialsDigest,
	}
	for _, m := range all {
		r.Written += m.receipt.Written
		r.Blocked = r.Blocked || m.receipt.Error != nil
		if m.receipt.Written > 0 {
			r.Rewritten[m.Program] = m.receipt.Variants
		}
	}
	var findings []compile.Finding
	for _, t := range b.tasks {
		r.Outputs += t.Outputs()
		r.Failed += t.record.Failed
		r.Inputs += xxh3.HashString(t.fingerprint)
		for i := range t.record.Dependencies {
			r.Inputs += t.record.Dependencies[i].Hash.Lo
		}
		findings = append(findings, t.record.Findings...)
	}
	diags := append(compile.Merge(findings), b.plan.Diagnostics...)
	if b.config.Compile.Strict {
		scan.MakeStrict(diags)
	}
	r.Diagnostics = slices.Concat(b.project.Diagnostics, diags, folder.Problems)
	r.Compiled, r.Cached = b.countBinaries()
	if b.inputs == nil {
		b.inputs = b.listInputs()
	}
	r.Files = b.inputs
	return r
}

func (b *Builder) countBinaries() (compiled, cached int) {
	if b.holders == nil {
		b.holders = holders{}
		for _, t := range b.tasks {
			b.holders.add(t.record, 1)
		}
	}
	keys := b.compiler.Compiled()
	compiled, cached = len(keys), len(b.holders)
	slices.Sort(keys)
	for _, key := range slices.Compact(keys) {
		if b.holders[key] > 0 {
			cached--
		}
	}
	return compiled, cached
}

// holders counts the tasks that have each binary, by its key.
type holders map[uint64]int

// add counts a record, which may be nil, so many times more. It does nothing to a nil map.
func (h holders) add(r *record.Task, times int) {
	if h == nil || r == nil {
		return
	}
	for _, key := range r.Binaries {
		if h[key] += times; h[key] == 0 {
			delete(h, key)
		}
	}
}

func (b *Builder) listInputs() []string {
	paths := map[string]bool{}
	looked := map[files.Lookup]bool{}
	for _, t := range b.tasks {
		for _, d := range t.record.Dependencies {
			if looked[d.Lookup] {
				continue
			}
			looked[d.Lookup] = true
			for _, path := range append(b.loader.Candidates(d.Lookup), d.Path) {
				if path != "" && !files.IsBuiltin(path) {
					paths[filepath.Clean(path)] = true
				}
			}
		}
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
