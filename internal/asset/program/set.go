package program

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/asset"
	"github.com/hpsc/hpsc/internal/input"
	"github.com/hpsc/hpsc/internal/report"
	"github.com/hpsc/hpsc/materials"
)

// Config says which programs to load, and how.
type Config struct {
	Settings
	Include, Exclude []string
	// Bgfx takes every folder for one in bgfx's convention.
	Bgfx bool
}

// Set is the programs of a project, with their .hps files loaded. It does not change.
type Set struct {
	Tree *asset.Tree
	// Programs are in order of path, and lack those that could not be loaded.
	Programs []*Program
	// Broken holds the stems of those that could not be loaded.
	Broken   []string
	Pipeline *hps.Pipeline
	// Others lists the names of the tree's files that are not of a program.
	Others []string
	// SettingFiles lists the paths of the pipeline and assume files, and of the others that were read, but for the programs' own .hps files.
	SettingFiles []string
	Diagnostics  []diag.Diagnostic

	groups []*group
	// unloaded holds the stems of the .hps files that could not be loaded, whether or not a filter leaves them out.
	unloaded []string
	// byPath has every program, and byFoldedPath has them by their kinds and their paths in lower case.
	byPath       map[string]*Program
	byFoldedPath map[foldedPath]*Program
}

type foldedPath struct {
	kind Kind
	path string
}

// Load finds the programs of a tree, and reads their .hps files.
func Load(tree *asset.Tree, config Config, files *input.Files) *Set {
	settings := config.load()
	s := &Set{
		Tree:         tree,
		Pipeline:     settings.Pipeline,
		SettingFiles: settings.paths,
		Diagnostics:  slices.Concat(tree.Diagnostics, settings.diags),
		byPath:       map[string]*Program{},
		byFoldedPath: map[foldedPath]*Program{},
	}
	if s.Pipeline == nil {
		s.Pipeline = hps.Forward()
	}
	s.groups, s.Others = findGroups(tree, config)
	for _, g := range s.groups {
		l := &loading{group: g, tree: tree, settings: settings, files: files}
		l.load()
		s.add(l)
	}
	slices.SortStableFunc(s.Programs, func(a, b *Program) int { return strings.Compare(a.Path, b.Path) })
	s.dropBakedNamesakes()
	s.checkAssumes(settings.Assumes)

	// Every file that includes a part meets its problems.
	s.Diagnostics = report.Distinct(s.Diagnostics)
	return s
}

func (s *Set) add(l *loading) {
	s.Diagnostics = append(s.Diagnostics, l.diags...)
	for _, path := range l.read {
		if path != s.Tree.Path(l.stem+HPS) && !slices.Contains(s.SettingFiles, path) {
			s.SettingFiles = append(s.SettingFiles, path)
		}
	}
	if l.has(HPS) && len(l.programs) == 0 {
		s.unloaded = append(s.unloaded, l.stem)
	}
	switch {
	case l.isStray:
		s.Others = append(s.Others, l.stem)
	case len(l.programs) > 0 && s.checkNames(l.programs):
		for _, p := range l.programs {
			s.Programs = append(s.Programs, p)
			s.byPath[p.Path] = p
			s.byFoldedPath[foldedPath{p.Kind, strings.ToLower(p.Path)}] = p
		}
	case !l.excluded:
		s.Broken = append(s.Broken, l.stem)
	}
}

// checkNames reports whether the names of some programs are all free. Names that
// differ only in letter case clash too, as they would on Windows and macOS.
func (s *Set) checkNames(programs []*Program) bool {
	for _, p := range programs {
		if other := s.byFoldedPath[foldedPath{p.Kind, strings.ToLower(p.Path)}]; other != nil {
			const message = "two programs have the output name %s: this one and %s"
			s.Diagnostics = append(s.Diagnostics, report.Errorf(s.Tree.Path(p.Sources[0]), message, p.Path, s.Tree.Path(other.Sources[0])))
			return false
		}
	}
	return true
}

// checkAssumes warns of a name that no program has, which is likely misspelt.
func (s *Set) checkAssumes(assumes []hps.Assume) {
	if len(s.Broken) > 0 || len(assumes) == 0 {
		return
	}
	var axes []string
	for _, p := range s.Programs {
		axes = append(axes, axisNames(p.Matrix)...)
	}
	s.Diagnostics = append(s.Diagnostics, strayAssumes(s.Tree.Root, "no program has", assumes, axes)...)
}

// Find returns the program that a material names, or nil. It finds it as the engine does on Windows.
func (s *Set) Find(name string) *Program {
	name = materials.AssetPath(name)
	if p := s.byPath[name]; p != nil {
		return p
	}
	// The engine joins the name to its folder of assets, and Windows drops the dots and spaces that end a name.
	parts := strings.Split(strings.ToLower(strings.TrimLeft(name, "/")), "/")
	for i, part := range parts {
		parts[i] = strings.TrimRight(part, ". ")
	}
	return s.byFoldedPath[foldedPath{Pipeline, strings.Join(parts, "/")}]
}

// FindPipeline is Find for the only kind of program that a material can use.
func (s *Set) FindPipeline(name string) *Program {
	if p := s.Find(name); p != nil && p.Kind == Pipeline {
		return p
	}
	return nil
}

// Matrix returns the matrix to resolve a material with. If its program is
// missing, that is one with no axes, which still gives the pipeline's state.
func (s *Set) Matrix(name string) (matrix *hps.Program, found bool) {
	if p := s.FindPipeline(name); p != nil {
		return p.Matrix, true
	}
	matrix = hps.Plain("", nil)
	matrix.Pipeline = s.Pipeline
	return matrix, false
}

// Paths lists the paths of the programs of some kinds, or of all.
func (s *Set) Paths(kinds ...Kind) (paths []string) {
	for _, p := range s.Programs {
		if len(kinds) == 0 || slices.Contains(kinds, p.Kind) {
			paths = append(paths, p.Path)
		}
	}
	return paths
}

// Files lists the paths of all files of programs, loaded or not, and of the SettingFiles.
func (s *Set) Files() (paths []string) {
	for _, g := range s.groups {
		for _, name := range g.files() {
			paths = append(paths, s.Tree.Path(name))
		}
	}
	return append(paths, s.SettingFiles...)
}

// DependsOn reports whether loading again could give something else if a file had other content.
func (s *Set) DependsOn(path string) bool {
	return strings.EqualFold(filepath.Ext(path), HPS) || slices.Contains(s.SettingFiles, path)
}

// keepsOutputsOf reports whether the outputs of an input must stay although it gives no action:
// it is broken, a filter leaves it out, or it may lie in a folder that could not be read.
func (s *Set) keepsOutputsOf(stem string) bool {
	i, found := slices.BinarySearchFunc(s.groups, stem, func(g *group, stem string) int { return strings.Compare(g.stem, stem) })
	if !found {
		return s.Tree.Blind
	}
	for _, g := range s.groups[i:] {
		if g.stem != stem {
			break
		}
		if g.excluded {
			return true
		}
	}
	return slices.Contains(s.Broken, stem)
}
