package assetc

import (
	"cmp"
	"context"
	"path/filepath"
	"slices"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
	"github.com/hpsc/hpsc/internal/build/scan"
	"github.com/hpsc/hpsc/internal/shader/sources"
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

	opts    Options
	scanned *scan.Project
	surveys *surveys
}

// Program returns the program that a material names, or nil. Like the engine on Windows, it forgives letter case and backslashes.
func (p *Project) Program(name string) *Program {
	found := p.scanned.Program(name)
	if found == nil {
		return nil
	}
	return p.Programs[slices.Index(p.scanned.Programs, found)]
}

// Load scans the input folder and loads its programs, but compiles nothing.
func Load(ctx context.Context, opts Options) (*Project, error) {
	opts.setDefaults()
	if err := opts.checkInput(); err != nil {
		return nil, err
	}
	config, err := opts.fileConfig()
	if err != nil {
		return nil, err
	}
	scanned, err := scan.Scan(ctx, opts.scanConfig(), sources.New(config), nil)
	if err != nil {
		return nil, err
	}
	return newProject(opts, scanned, listPrograms(scanned), nil), nil
}

func newProgram(s *scan.Program) *Program {
	return &Program{Path: s.Path, Kind: ProgramKind(s.Kind), Sources: s.Sources, Matrix: s.Matrix}
}

func listPrograms(scanned *scan.Project) (list []*Program) {
	for _, s := range scanned.Programs {
		list = append(list, newProgram(s))
	}
	return list
}

// relistPrograms is listPrograms, given the list of the last scan. What has not changed stays the very same.
func relistPrograms(scanned, last *scan.Project, listed []*Program) []*Program {
	if len(scanned.Programs) != len(last.Programs) {
		return listPrograms(scanned)
	}
	list := slices.Clone(listed)
	for i, s := range scanned.Programs {
		if s != last.Programs[i] {
			list[i] = newProgram(s)
		}
	}
	return list
}

// newProject takes the list of the scanned programs, and the variants that a build has written new code for.
func newProject(opts Options, scanned *scan.Project, programs []*Program, rewritten map[*scan.Program][]int) *Project {
	p := &Project{Programs: programs, Diagnostics: scanned.Diagnostics, opts: opts, scanned: scanned, surveys: &surveys{}}
	p.Materials = slices.Grow(p.Materials, len(scanned.Materials))
	for i := range scanned.Materials {
		m := &scanned.Materials[i]
		p.Materials = append(p.Materials, newMaterial(m, rewritten[m.Found]))
	}
	return p
}

// LoadPrograms loads one .hps file, with the pipeline, defines and assumes of the options.
func LoadPrograms(opts Options, file string) ([]*hps.Program, []diag.Diagnostic, error) {
	data, err := text.ReadFile(file, sources.MaxSize)
	if err = cmp.Or(err, opts.checkSettings()); err != nil {
		return nil, nil, usageError{err}
	}
	programs, diags := opts.scanConfig().Parse(filepath.Clean(file), data, sources.New(sources.Config{}))
	return programs, diags, nil
}
