package workspace

import (
	"bytes"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
	"github.com/hpsc/hpsc/internal/asset/material"
	"github.com/hpsc/hpsc/internal/asset/program"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/internal/shader/lint"
	"github.com/hpsc/hpsc/materials"
)

// This file checks the .mat files that are open, and finds names in materials.

func (w *Workspace) materialsOf(r *root) *material.Set {
	r.materials = material.Load(material.Select(r.project.Others, w.config.Programs.Exclude), r.project, w.files, r.materials)
	return r.materials
}

// programOf finds the program that a material's file names. The editor's folder may lie above that of the assets,
// so each folder above the file is tried as that. It returns the folder too, or nil and the root's.
func (r *root) programOf(file, name string) (found *program.Program, assets string) {
	for dir := filepath.Dir(file); disk.Within(r.dir, dir) && dir != r.dir; dir = filepath.Dir(dir) {
		prefix, _ := filepath.Rel(r.dir, dir) // it lies within
		if found = r.project.FindPipeline(filepath.ToSlash(prefix) + "/" + name); found != nil {
			return found, dir
		}
	}
	return r.project.FindPipeline(name), r.dir
}

func (w *Workspace) materialDiagnostics() (diags []diag.Diagnostic) {
	for _, path := range slices.Sorted(maps.Keys(w.open)) {
		i := slices.IndexFunc(w.roots, func(r *root) bool { return r.project != nil && disk.Within(r.dir, path) })
		if i < 0 || !strings.EqualFold(filepath.Ext(path), ".mat") {
			continue
		}
		file, problems := materials.Parse(path, w.open[path])
		diags = append(diags, problems...)
		if file != nil {
			diags = append(diags, w.lintMaterial(w.roots[i], path, file.Materials[0])...)
		}
	}
	return diags
}

func (w *Workspace) lintMaterial(r *root, path string, m *materials.Material) []diag.Diagnostic {
	found, assets := r.programOf(path, m.Program)
	if found == nil {
		return m.Lint(nil, r.project.Paths(program.Pipeline), os.DirFS(assets))
	}
	name, _ := filepath.Rel(assets, r.project.Tree.Path(found.Path)) // it lies within
	_, diags := m.Resolve(found.Matrix)
	diags = append(diags, m.Lint(found.Matrix, []string{filepath.ToSlash(name)}, os.DirFS(assets))...)
	return append(diags, lint.Read(w.loader, found.Shaders).LintMaterial(m, found.Matrix.Pipeline)...)
}

// inMaterials returns where the materials of some programs set a uniform, or bind an axis or a value, of a name.
// It fails for a file that has the name and cannot be edited as text.
func (w *Workspace) inMaterials(name string, programs []*tracked) (spans []Span, err error) {
	for _, r := range w.roots {
		if !slices.ContainsFunc(programs, func(p *tracked) bool { return p.root == r }) {
			continue
		}
		files := map[string]bool{}
		for _, m := range w.materialsOf(r).Materials {
			path := r.project.Tree.Path(m.File)
			files[path] = files[path] || w.open[path] != nil || bytes.Contains(m.JSON(), []byte(`"`+name+`"`))
		}
		for _, path := range slices.Sorted(maps.Keys(files)) {
			if !files[path] {
				continue
			}
			document, problem := text.ParseJSON(path, w.Text(path))
			if problem != nil {
				err = fmt.Errorf("%s may use %s, and cannot be read as JSON", path, name)
			}
			for _, m := range materialsIn(document) {
				found, _ := r.programOf(path, m.Get("program").Text())
				if found != nil && slices.ContainsFunc(programs, func(p *tracked) bool { return p.root == r && p.Path == found.Path }) {
					spans = append(spans, namesIn(m, path, w.Text(path), name)...)
				}
			}
		}
	}
	return spans, err
}

// materialsIn takes a material or a scene.
func materialsIn(document text.Value) []text.Value {
	list := []text.Value{document}
	for object := range document.Get("objects").Items() {
		list = slices.AppendSeq(list, object.Get("materials").Items())
	}
	return list
}

func namesIn(m text.Value, path string, content []byte, name string) (spans []Span) {
	places := []text.Value{m.Get("bindings")}
	for _, list := range []string{"values", "textures"} {
		for entry := range m.Get(list).Items() {
			places = append(places, entry.Get("name"))
		}
	}
	for _, place := range places {
		if place.Kind() == text.Missing {
			continue
		}
		start, end := place.Span()
		for _, at := range wordsIn(content[start:end], name) {
			spans = append(spans, Span{path, start + at, start + at + len(name)})
		}
	}
	return spans
}
