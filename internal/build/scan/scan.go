// Package scan is a build's first step: folder → programs and materials.
package scan

import (
	"context"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
	"github.com/hpsc/hpsc/internal/shader/sources"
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

	shared *shared
	// loads has one for each shader of the tree.
	loads []*load
	index
	materialFiles map[string]*materialFile
}

// Scan reads a folder. The last scan of it, which may be nil, saves parsing the materials that have not changed.
// If that found the same shaders, a program that has not changed is the very one that it was.
func Scan(ctx context.Context, config Config, loader *sources.Loader, last *Project) (*Project, error) {
	in, err := sources.RealPath(config.Root)
	if err != nil {
		return nil, err
	}
	w := &walker{config: config, allowed: loader.Allowed}
	for _, dir := range config.Skip {
		if resolved, err := sources.RealPath(dir); err == nil && dir != "" && !text.Within(resolved, in) {
			w.skip = append(w.skip, resolved)
		}
	}
	p := &Project{Root: config.Root, Tree: config.Tree, shared: config.load()}
	if p.Tree == nil {
		p.Tree = w.walk(ctx, in)
	}
	if p.Pipeline = p.shared.Pipeline; p.Pipeline == nil {
		p.Pipeline = hps.Forward()
	}
	for _, shader := range p.Tree.Shaders {
		if ctx.Err() == nil {
			p.loads = append(p.loads, p.loadShader(shader, loader))
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	p.keepLoads(last)
	p.gather()
	if last != nil && reflect.DeepEqual(p.Tree, last.Tree) {
		p.Tree = last.Tree
	}
	p.finish(config, loader, last, func(string) bool { return ctx.Err() == nil })
	return p, ctx.Err()
}

// keepLoads takes over those of the last scan, which may be nil, that have given the same again.
func (p *Project) keepLoads(last *Project) {
	if last == nil || !reflect.DeepEqual(p.Tree.Shaders, last.Tree.Shaders) {
		return
	}
	for i, old := range last.loads {
		if p.loads[i].isSame(old) {
			p.loads[i] = old
		}
	}
}

// Rescan is Scan, on trust that nothing has happened since the last but that some files have new content.
// A program that reads none of them is the very one that it was. If the last scan read none, Rescan returns that.
func Rescan(ctx context.Context, config Config, loader *sources.Loader, last *Project, changed []string) (*Project, error) {
	isChanged := func(path string) bool { return slices.Contains(changed, path) }
	if !slices.ContainsFunc(changed, last.DependsOn) {
		return last, nil
	} else if slices.ContainsFunc(last.shared.paths, isChanged) {
		return Scan(ctx, config, loader, last)
	}
	p := *last
	if readers := last.readersOf(changed); len(readers) > 0 {
		p.loads = slices.Clone(last.loads)
		for _, i := range readers {
			if p.loads[i] = p.loadShader(p.Tree.Shaders[i], loader); p.loads[i].isStray != last.loads[i].isStray {
				return Scan(ctx, config, loader, last)
			}
		}
		p.regather(last, readers)
	}
	p.finish(config, loader, last, isChanged)
	return &p, nil
}

// finish adds the materials to the programs. It reads only the files that may have changed.
func (p *Project) finish(config Config, loader *sources.Loader, last *Project, mayHaveChanged func(path string) bool) {
	p.Diagnostics = slices.Clone(p.problems)
	if config.Materials {
		p.loadMaterials(loader, last, mayHaveChanged)
	}
	if config.Strict {
		MakeStrict(p.Diagnostics)
	}
}

// File returns the path that opens a file of the project.
func (p *Project) File(name string) string { return pathIn(p.Root, name) }

func pathIn(root, name string) string { return filepath.Join(root, filepath.FromSlash(name)) }

// Program returns the program that a material names, or nil. It finds it as the engine does on Windows.
func (p *Project) Program(name string) *Program {
	name = materials.AssetPath(name)
	if i, found := p.byPath[name]; found {
		return p.Programs[i]
	}
	// The engine joins the name to its folder of assets, and Windows drops the dots and spaces that end a name.
	parts := strings.Split(strings.ToLower(strings.TrimLeft(name, "/")), "/")
	for i, part := range parts {
		parts[i] = strings.TrimRight(part, ". ")
	}
	if i, found := p.byFoldedPath[strings.Join(parts, "/")]; found {
		return p.Programs[i]
	}
	return nil
}

// DependsOn reports whether a new scan could differ if a file had other content.
func (p *Project) DependsOn(path string) bool {
	isRead := p.readers[path] != nil || slices.Contains(p.shared.paths, path)
	return isRead || slices.Contains([]string{HPS, ".mat", ".scn"}, strings.ToLower(filepath.Ext(path)))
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
