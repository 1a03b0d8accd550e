package driver

import (
	"cmp"
	"context"
	"path/filepath"
	"slices"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/asset"
	"github.com/hpsc/hpsc/internal/asset/material"
	"github.com/hpsc/hpsc/internal/asset/program"
	"github.com/hpsc/hpsc/internal/asset/texture"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/internal/input"
)

// ProgramKind says what files a program is made of.
type ProgramKind string

// The kinds of program.
const (
	PipelineProgram ProgramKind = "pipeline" // an .hps file, two sources and a varying.def
	PlainProgram    ProgramKind = "plain"    // the same with no .hps file
	ComputeProgram  ProgramKind = "compute"
	SingleProgram   ProgramKind = "single" // one of bgfx's vs_N.sc, fs_N.sc and cs_N.sc
)

// Program is a shader among the assets. Its paths use slashes, and start at the input folder.
type Program struct {
	// Path is what a material or the engine calls it: "a/lit.hps", "a/plain", "a/blur.sc" or "a/vs_mesh".
	Path string
	Kind ProgramKind
	// Sources are its files, less the headers.
	Sources []string
	// Matrix has one slot, unless this is a pipeline program.
	Matrix *hps.Program
}

// Project is a scanned input folder, with its .hps files loaded. It does not change.
type Project struct {
	// Programs are in order of path, and lack those that could not be loaded.
	Programs []*Program
	// Materials is empty unless the options ask for them.
	Materials   []Material
	Diagnostics []diag.Diagnostic

	// Skipped says, in a line each, which folders were left out and why.
	Skipped []string

	opts     Options
	programs *program.Set
	// materialFiles holds the names of the files of materials, whether or not the options ask to read them.
	materialFiles []string
	materials     *material.Set
	lintSources   *lintSources
	// A build sets baking, textures and interfaces, and narrows isBuilt.
	interfaces map[programID][]byte
	isBuilt    program.IsBuilt
	baking     *material.Build
	textures   *texture.Set
}

// Program returns the program that a material names, or nil. Like the engine on Windows, it forgives letter case and backslashes.
func (p *Project) Program(name string) *Program {
	found := p.programs.Find(name)
	if found == nil {
		return nil
	}
	return p.Programs[slices.Index(p.programs.Programs, found)]
}

// BakedPrograms lists the paths of the programs that this project's build has baked from one of its own.
func (p *Project) BakedPrograms(of *Program) (paths []string) {
	own := p.programs.FindPipeline(of.Path)
	if of.Kind != PipelineProgram || !own.ShapesMaterials() {
		return nil
	}
	combinations := own.Matrix.Combinations()
	for _, combination := range p.isBuilt.Combinations(own) {
		if combination > 0 {
			paths = append(paths, combinations.Path(own.Path, combination))
		}
	}
	return paths
}

// Pictures lists the files that a game may load as textures, by their paths from the input folder.
func (p *Project) Pictures() []string {
	return slices.DeleteFunc(slices.Clone(p.programs.Others), func(name string) bool { return !asset.IsPicture(name) })
}

// Load scans the input folder and loads its programs, but compiles nothing.
func Load(ctx context.Context, opts Options) (*Project, error) {
	opts.setDefaults()
	if err := opts.checkInput(); err != nil {
		return nil, err
	}
	files, err := opts.newFiles(nil)
	if err != nil {
		return nil, err
	}
	tree, err := asset.Walk(ctx, opts.walkConfig(), files)
	if err != nil {
		return nil, err
	}
	return loadProject(opts, tree, files, nil), nil
}

// loadProject hands a tree to each kind of asset. The materials of the last load, which may be nil, save parsing them again.
func loadProject(opts Options, tree *asset.Tree, files *input.Files, last *material.Set) *Project {
	p := &Project{Skipped: tree.Skipped, opts: opts, materials: &material.Set{}, lintSources: &lintSources{}}
	p.isBuilt = func(*program.Program, int) bool { return true }
	p.programs = program.Load(tree, opts.programConfig(), files)
	for _, own := range p.programs.Programs {
		p.Programs = append(p.Programs, &Program{Path: own.Path, Kind: ProgramKind(own.Kind), Sources: own.Sources, Matrix: own.Matrix})
	}
	p.materialFiles = material.Select(p.programs.Others, opts.Exclude)
	if opts.Materials || p.programs.MayShapeMaterials() {
		p.materials = material.Load(p.materialFiles, p.programs, files, last)
	}
	if opts.Materials {
		for _, m := range p.materials.Materials {
			p.Materials = append(p.Materials, newMaterial(m))
		}
		p.Diagnostics = slices.Concat(p.programs.Diagnostics, p.materials.Diagnostics)
	} else {
		p.Diagnostics = slices.Concat(p.programs.Diagnostics, p.materials.BakingDiagnostics(p.programs))
	}
	p.Diagnostics = opts.policy().Apply(p.Diagnostics)
	return p
}

// LoadPrograms loads one .hps file, with the pipeline, defines and assumes of the options.
func LoadPrograms(opts Options, file string) ([]*hps.Program, []diag.Diagnostic, error) {
	data, err := disk.ReadFile(file, input.MaxSize)
	err = cmp.Or(err, opts.checkSettings())
	if err != nil {
		return nil, nil, usageError{err}
	}
	programs, diags := opts.programConfig().Parse(filepath.Clean(file), data, input.New(input.Config{}))
	return programs, diags, nil
}
