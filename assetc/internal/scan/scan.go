// Package scan is a build's first step: folder → programs and materials.
package scan

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/assetc/internal/files"
	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
	"github.com/hpsc/hpsc/materials"
)

// Config says what to scan.
type Config struct {
	Settings
	Root string
	// Skip holds folders to leave out, such as the output folder.
	Skip             []string
	Include, Exclude []string
	// Materials asks for the materials too.
	Materials bool
	// Bgfx takes every folder for one in bgfx's convention.
	Bgfx bool
	// Tree, if set, is trusted to be what the folder holds.
	Tree *Tree
}

// Project is a scanned folder, with its .hps files loaded. It does not change.
type Project struct {
	Root string
	Tree *Tree
	// Programs are in order of path, and lack those that could not be loaded.
	Programs []*Program
	// Broken holds the stems of the shaders that could not be loaded.
	Broken   []string
	Pipeline *hps.Pipeline
	// SettingFiles lists the pipeline and assume files, and the others whose content the scan has read.
	SettingFiles []string
	Diagnostics  []diag.Diagnostic

	Materials []Material
	// Unread lists the files of materials that could not be read.
	Unread []string
	// MaterialsDigest changes with the content of any file of materials.
	MaterialsDigest uint64

	byPath        map[string]*Program
	byFoldedPath  map[foldedPath]*Program
	materialFiles map[string]*materialFile
}

// Scan reads a folder. The last scan of it, which may be nil, saves parsing the materials that have not changed.
func Scan(config Config, loader *files.Loader, last *Project) (*Project, error) {
	in, err := files.RealPath(config.Root)
	if err != nil {
		return nil, err
	}
	w := &walker{config: config, allowed: loader.Allowed}
	for _, dir := range config.Skip {
		if resolved, err := files.RealPath(dir); err == nil && dir != "" && !text.Within(resolved, in) {
			w.skip = append(w.skip, resolved)
		}
	}
	p := &Project{Root: config.Root, Tree: config.Tree, byPath: map[string]*Program{}, byFoldedPath: map[foldedPath]*Program{}}
	if p.Tree == nil {
		p.Tree = w.walk(in)
	}
	p.Diagnostics = slices.Clone(p.Tree.Diagnostics)
	p.loadPrograms(config.Settings, loader)
	if config.Materials {
		p.loadMaterials(loader, last)
	}
	if config.Strict {
		MakeStrict(p.Diagnostics)
	}
	return p, nil
}

func (p *Project) loadPrograms(settings Settings, loader *files.Loader) {
	shared, paths, diags := settings.load()
	p.SettingFiles, p.Diagnostics = paths, append(p.Diagnostics, diags...)
	if p.Pipeline = shared.Pipeline; p.Pipeline == nil {
		p.Pipeline = hps.Forward()
	}
	for _, shader := range p.Tree.Shaders {
		before := len(p.Diagnostics)
		if shader.IsCompute() && shader.Varyings != "" && !shader.Excluded && p.isStray(shader, loader) {
			if !slices.Contains(p.Tree.Others, shader.Stem) {
				p.Tree.Others = append(p.Tree.Others, shader.Stem)
			}
			p.SettingFiles = append(p.SettingFiles, p.File(shader.Stem))
			continue
		}
		var programs []*Program
		if !diag.HasErrors(diags) || !shader.Has(HPS) {
			programs = p.loadShader(shader, shared, loader)
		}
		if shader.Excluded {
			p.Diagnostics = p.Diagnostics[:before]
		} else if settings.Strict && MakeStrict(p.Diagnostics[before:]) {
			programs = nil
		}
		if !p.add(programs) && !shader.Excluded {
			p.Broken = append(p.Broken, shader.Stem)
		}
	}
	slices.SortFunc(p.Programs, func(a, b *Program) int { return strings.Compare(a.Path, b.Path) })
	p.checkAssumes(shared.Assumes)
	// Every file that includes a part meets its problems.
	seen := map[string]bool{}
	p.Diagnostics = slices.DeleteFunc(p.Diagnostics, func(d diag.Diagnostic) bool {
		isRepeat := seen[d.Error()]
		seen[d.Error()] = true
		return isRepeat
	})
}

// File returns the path that opens a file of the project.
func (p *Project) File(name string) string { return filepath.Join(p.Root, filepath.FromSlash(name)) }

// Program returns the program that a material names, or nil. It finds it as the engine does on Windows.
func (p *Project) Program(name string) *Program {
	name = materials.AssetPath(name)
	if program := p.byPath[name]; program != nil {
		return program
	}
	// The engine joins the name to its folder of assets, and Windows drops the dots and spaces that end a name.
	parts := strings.Split(strings.ToLower(strings.TrimLeft(name, "/")), "/")
	for i, part := range parts {
		parts[i] = strings.TrimRight(part, ". ")
	}
	return p.byFoldedPath[foldedPath{PipelineProgram, strings.Join(parts, "/")}]
}

// DependsOn reports whether a new scan could differ if a file had other content.
func (p *Project) DependsOn(path string) bool {
	isSetting := slices.Contains(p.SettingFiles, path)
	return isSetting || slices.Contains([]string{HPS, ".mat", ".scn"}, strings.ToLower(filepath.Ext(path)))
}

// Paths lists the paths of the programs of some kinds, or of all.
func (p *Project) Paths(kinds ...Kind) (paths []string) {
	for _, program := range p.Programs {
		if len(kinds) == 0 || slices.Contains(kinds, program.Kind) {
			paths = append(paths, program.Path)
		}
	}
	return paths
}

func (p *Project) fail(file, format string, args ...any) {
	p.Diagnostics = append(p.Diagnostics, diag.Diagnostic{Severity: diag.Error, File: file, Message: fmt.Sprintf(format, args...)})
}

// checkAssumes warns of a name that no program has, which is likely misspelt.
func (p *Project) checkAssumes(assumes []hps.Assume) {
	if len(p.Broken) > 0 {
		return
	}
	var axes []string
	for _, program := range p.Programs {
		axes = append(axes, axisNames(program.Matrix)...)
	}
	p.Diagnostics = append(p.Diagnostics, strayAssumes(p.Root, "no program has", assumes, axes)...)
}

func axisNames(matrix *hps.Program) (names []string) {
	for _, a := range matrix.Axes {
		names = append(names, a.Name)
	}
	return names
}

func strayAssumes(file, lack string, assumes []hps.Assume, axes []string) (diags []diag.Diagnostic) {
	for _, a := range assumes {
		if !slices.Contains(axes, a.Name) {
			message := fmt.Sprintf("%s the axis %s, assumed at %s%s", lack, a.Name, a.Where, diag.Suggest(a.Name, axes))
			diags = append(diags, diag.Diagnostic{Severity: diag.Warning, File: file, Message: message})
		}
	}
	return diags
}
