package driver

import (
	"os"
	"path/filepath"
	"slices"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/asset/program"
	"github.com/hpsc/hpsc/internal/asset/texture"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/build"
)

// Result is what a build did.
type Result struct {
	// API is set only by a build for several.
	API API `json:"api,omitempty"`
	// Outputs counts the binaries that the inputs call for.
	Outputs int `json:"outputs"`
	// Compiled and Cached count distinct programs: those compiled now, and those that an earlier build had.
	Compiled int `json:"compiled"`
	Cached   int `json:"cached"`
	// Written counts the binaries whose bytes changed.
	Written int `json:"written"`
	// Failed counts the binaries and textures that could not be made. An input that cannot even be planned counts as one.
	Failed int `json:"failed"`
	// Removed counts the files deleted because no input gives them any more.
	Removed int `json:"removed"`
	// Unused counts the binaries that Options.Used saved.
	Unused int `json:"unused"`
	// Baked counts the files that were written for HARFANG beside the binaries: baked programs, scenes and materials, and their table.
	Baked int `json:"baked,omitempty"`
	// Textures counts those that hpsc is to convert. The cache had all but TexturesConverted, and the bytes of TexturesWritten changed.
	Textures          int `json:"textures,omitempty"`
	TexturesConverted int `json:"textures_converted,omitempty"`
	TexturesWritten   int `json:"textures_written,omitempty"`
	// Binary is the version of the binaries in a folder of bgfx's convention, or 0 if there is none.
	Binary int `json:"binary,omitempty"`
	// Others counts the files that are not shaders, and were left alone.
	Others int `json:"others"`

	// Rebuilt lists, in order of path, the programs with a binary that has changed since the builder's last build, whoever wrote it.
	Rebuilt []*Program `json:"-"`
	// Blocked says that a file could not be written or removed, so that another build may do better with the same inputs.
	Blocked bool `json:"-"`

	Diagnostics []diag.Diagnostic `json:"-"`
	// Project is the input as this build saw it.
	Project *Project `json:"-"`
	// Folders lists the folders scanned. Files lists every other path whose change would change a build.
	Folders, Files []string `json:"-"`
	// Inputs is equal for two builds that read the same content.
	Inputs uint64 `json:"-"`
}

func newResult(project *Project, report *build.Report, shaders *program.Summary) *Result {
	baked, bakingDiags := project.baking.Summarize()
	r := &Result{
		Baked:    shaders.Baked + baked,
		Outputs:  shaders.Outputs,
		Compiled: shaders.Compiled,
		Cached:   shaders.Cached,
		Written:  shaders.Written,
		Failed:   shaders.Failed,
		Removed:  report.Removed,
		Unused:   shaders.Unused,
		Others:   len(project.programs.Others) - project.baking.Taken(),
		Blocked:  report.Blocked,
		Project:  project,
		Inputs:   report.Digest + project.materials.Digest,
	}
	if shaders.Sample != "" {
		// The output says it even where nothing was compiled.
		if data, err := os.ReadFile(filepath.Join(project.opts.Out, shaders.Sample)); err == nil && bgfx.HasMark(data) {
			r.Binary = int(data[bgfx.MarkSize-1])
		}
	}
	r.addDiagnostics(slices.Concat(project.Diagnostics, shaders.Diagnostics, report.Problems))
	for _, d := range bakingDiags {
		// A file that cannot be read may have been reported when it was loaded.
		if !slices.ContainsFunc(project.Diagnostics, func(old diag.Diagnostic) bool { return old.File == d.File && old.Message == d.Message }) {
			r.addDiagnostics([]diag.Diagnostic{d})
		}
	}

	tree := project.programs.Tree
	for _, folder := range tree.Folders {
		r.Folders = append(r.Folders, tree.Path(folder.Name))
	}
	r.Files = slices.Concat(report.Inputs, project.programs.Files(), project.opts.KeepFiles)
	for _, name := range project.materialFiles {
		r.Files = append(r.Files, tree.Path(name))
	}
	slices.Sort(r.Files)
	r.Files = slices.Compact(r.Files)

	for i, p := range project.programs.Programs {
		if shaders.Changed[p] != nil {
			r.Rebuilt = append(r.Rebuilt, project.Programs[i])
		}
	}
	for i := range project.Materials {
		m := project.Materials[i].own
		if changed := shaders.Changed[m.Found]; changed != nil {
			family := program.Family(m.Found.Matrix, m.Resolved.Variant, nil)
			project.Materials[i].Rebuilt = slices.ContainsFunc(family, func(variant int) bool {
				_, isChanged := slices.BinarySearch(changed, variant)
				return isChanged
			})
		}
	}
	return r
}

func (r *Result) addTextures(textures texture.Summary) {
	r.Textures = textures.Textures
	r.TexturesConverted = textures.Converted
	r.TexturesWritten = textures.Written
	r.Failed += textures.Failed
	r.Others -= textures.Files
	r.addDiagnostics(r.Project.opts.policy().Apply(textures.Diagnostics))
}

// addDiagnostics also makes sure that a build with an error counts a failure.
func (r *Result) addDiagnostics(diags []diag.Diagnostic) {
	r.Diagnostics = append(r.Diagnostics, diags...)
	if r.Failed == 0 && diag.HasErrors(diags) {
		r.Failed = 1
	}
}
