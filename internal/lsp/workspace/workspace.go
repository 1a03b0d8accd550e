// Package workspace answers a text editor's questions about shaders, from unsaved text. It writes
// nothing. A place is a path and a byte offset. A Workspace serves one goroutine.
package workspace

import (
	"context"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/asset"
	"github.com/hpsc/hpsc/internal/asset/material"
	"github.com/hpsc/hpsc/internal/asset/program"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/internal/input"
	"github.com/hpsc/hpsc/internal/shader"
	"github.com/hpsc/hpsc/internal/shader/check"
	"github.com/hpsc/hpsc/internal/shader/lint"
	"github.com/hpsc/hpsc/internal/shader/preprocess"
	"github.com/hpsc/hpsc/internal/shader/sources"
)

// Config holds a build's settings, but for its folders.
type Config struct {
	// Walk has no Root.
	Walk     asset.Config
	Programs program.Config
	Loader   sources.Config
	Compiler shader.Config
}

// Workspace is some folders, with the documents that are open in them.
type Workspace struct {
	config   Config
	loader   *sources.Loader
	files    *input.Files
	compiler *shader.Compiler
	// open holds the text of each document, by path.
	open  map[string][]byte
	roots []*root
	// changed holds the documents with new text. isStale says that anything on disk may have changed too.
	changed map[string]bool
	isStale bool
	// lastReaders holds, for each .hps file, the programs that last read it.
	lastReaders map[string][]*tracked
	// choices has the latest first.
	choices []Choice
}

// root is a folder, under which all programs are found.
type root struct {
	dir      string
	project  *program.Set
	programs []*tracked
	// materials is nil until they are needed.
	materials *material.Set
}

// tracked is a program with all the files that it could read, and what it last had to report.
type tracked struct {
	*program.Program
	root      *root
	files     []string
	findings  []shader.Finding
	isChecked bool
}

// Span is a part of a file.
type Span struct {
	Path       string
	Start, End int
}

// New returns a workspace with no folder.
func New(config Config) *Workspace {
	w := &Workspace{config: config, open: map[string][]byte{}, changed: map[string]bool{}, lastReaders: map[string][]*tracked{}}
	w.files = input.New(input.Config{Overlay: w.open})
	w.config.Compiler.HashOnly = true
	w.config.Compiler.Target.CheckOnly = true
	w.reset()
	return w
}

func (w *Workspace) reset() {
	w.loader = sources.New(w.config.Loader, w.files)
	w.compiler = shader.New(w.config.Compiler, w.loader)
}

// AddFolder makes the programs under a folder known.
func (w *Workspace) AddFolder(dir string) {
	if !slices.ContainsFunc(w.roots, func(r *root) bool { return disk.Within(r.dir, dir) }) {
		w.roots = slices.DeleteFunc(w.roots, func(r *root) bool { return disk.Within(dir, r.dir) })
		w.roots = append(w.roots, &root{dir: dir})
		w.isStale = true
	}
}

// Set gives a document its text, or with nil closes it.
func (w *Workspace) Set(path string, content []byte) {
	_, wasOpen := w.open[path]
	w.changed[path] = true
	w.open[path] = content
	if content == nil {
		delete(w.open, path)
	} else if !wasOpen {
		w.AddFolder(filepath.Dir(path))
		w.isStale = true
	}
}

// Touch says that files may have come, gone or changed on disk.
func (w *Workspace) Touch() { w.isStale = true }

// Text returns a file as the compiler reads it, in UTF-8 and with LF, or nil.
func (w *Workspace) Text(path string) []byte {
	w.refresh()
	source, err := w.source(path)
	if err != nil {
		return nil
	}
	return source.File.Text
}

func (w *Workspace) source(path string) (*preprocess.Source, error) {
	f, err := w.loader.Load(path)
	if err != nil {
		return nil, err
	}
	return f.Source, nil
}

// refresh brings the programs up to date with the documents, and marks those that must be checked again.
func (w *Workspace) refresh() {
	if len(w.changed) == 0 && !w.isStale {
		return
	}
	w.files.ForgetAll()
	if w.loader.IsBloated() {
		w.reset()
	}
	changed := slices.Collect(maps.Keys(w.changed))
	for _, r := range w.roots {
		if w.isStale || r.project == nil || slices.ContainsFunc(changed, r.project.DependsOn) {
			w.scan(r)
		}
		for _, p := range r.programs {
			if p.files == nil || slices.ContainsFunc(changed, p.reads) {
				p.files = w.filesOf(p.Program)
				p.findings = nil
				p.isChecked = false
			}
		}
	}
	clear(w.changed)
	w.isStale = false
}

// scan loads a root's programs again. Unless files may have come or gone, it keeps the tree, and what is known of the programs that are as before.
func (w *Workspace) scan(r *root) {
	before := map[string]*tracked{}
	var tree *asset.Tree
	if !w.isStale && r.project != nil {
		tree = r.project.Tree
		for _, p := range r.programs {
			before[p.Path+p.Fingerprint] = p
		}
	} else {
		config := w.config.Walk
		config.Root = r.dir
		tree, _ = asset.Walk(context.Background(), config, w.files) // a folder that is gone has no programs
	}
	r.project = nil
	r.programs = nil
	if tree == nil {
		return
	}
	r.project = program.Load(tree, w.config.Programs, w.files)
	for _, p := range r.project.Programs {
		if old := before[p.Path+p.Fingerprint]; old != nil {
			r.programs = append(r.programs, old)
		} else if !p.Excluded {
			r.programs = append(r.programs, &tracked{Program: p, root: r})
		}
	}
}

func (w *Workspace) filesOf(p *program.Program) []string {
	paths := slices.Clone(p.Definitions)
	for _, look := range lint.Read(w.loader, p.Shaders).Lookups {
		paths = append(paths, w.loader.Find(look).Path)
	}
	return paths
}

func (p *tracked) reads(path string) bool { return slices.Contains(p.files, path) }

func (p *tracked) hasSource(path string) bool {
	return slices.ContainsFunc(p.Shaders, func(u sources.Shader) bool { return u.Path == path })
}

// programsOf returns those that read a file.
func (w *Workspace) programsOf(path string) (list []*tracked) {
	w.refresh()
	for _, r := range w.roots {
		for _, p := range r.programs {
			if p.reads(path) {
				list = append(list, p)
			}
		}
	}
	if list != nil && isDefinition(path) {
		w.lastReaders[path] = list
	}
	return list
}

// Diagnostics returns those of every program that reads an open document, over all its variants and stages.
func (w *Workspace) Diagnostics(ctx context.Context) []diag.Diagnostic {
	var active []*tracked
	w.refresh()
	for _, path := range slices.Sorted(maps.Keys(w.open)) {
		for _, p := range w.programsOf(path) {
			if !slices.Contains(active, p) {
				active = append(active, p)
			}
		}
	}
	w.check(ctx, slices.DeleteFunc(slices.Clone(active), func(p *tracked) bool { return p.isChecked }))
	var findings []shader.Finding
	for _, p := range active {
		findings = append(findings, p.findings...)
	}
	diags := slices.Concat(w.scanDiagnostics(active), shader.Merge(findings), w.materialDiagnostics())
	return w.config.Compiler.Policy.Apply(diags)
}

func (w *Workspace) check(ctx context.Context, programs []*tracked) {
	var wholes []shader.Program
	for _, p := range programs {
		wholes = append(wholes, p.Whole())
	}
	// Only a check of two APIs can tell that their meanings differ.
	isUnsure := func(f shader.Finding) bool { return strings.HasPrefix(f.Message, check.TwoMeanings) }
	for i, findings := range w.compiler.Check(ctx, wholes) {
		programs[i].findings = slices.DeleteFunc(findings, isUnsure)
		programs[i].isChecked = ctx.Err() == nil
		for _, d := range w.checkPipeline(programs[i]) {
			programs[i].findings = append(programs[i].findings, shader.Finding{Diagnostic: d})
		}
	}
}

// checkPipeline reads the materials of the program's root only if a uniform would otherwise be unset.
func (w *Workspace) checkPipeline(p *tracked) []diag.Diagnostic {
	if !p.RunsInItsPipeline() {
		return nil
	}
	setByMaterials := sync.OnceValue(func() []string { return w.materialsOf(p.root).NamesSetFor(p.wholePath()) })
	return lint.Read(w.loader, p.Shaders).CheckPipeline(p.Matrix, setByMaterials)
}

// scanDiagnostics returns those of the definitions that bear on an open document. A program that did not load has them too.
func (w *Workspace) scanDiagnostics(active []*tracked) (diags []diag.Diagnostic) {
	bears := func(r *root, d diag.Diagnostic) bool {
		isRead := slices.ContainsFunc(active, func(p *tracked) bool { return p.reads(d.File) })
		mayHaveBroken := d.Severity == diag.Error && slices.ContainsFunc(r.project.Broken, func(stem string) bool {
			isOwn := strings.HasPrefix(d.File, r.project.Tree.Path(stem)) || slices.Contains(r.project.SettingFiles, d.File)
			return isOwn && w.hasOpen(r.project.Tree.Path(stem))
		})
		return w.open[d.File] != nil || isRead || mayHaveBroken
	}
	for _, r := range w.roots {
		for i := 0; r.project != nil && i < len(r.project.Diagnostics); i++ {
			if d := r.project.Diagnostics[i]; bears(r, d) {
				diags = append(diags, d)
			}
		}
	}
	return diags
}

func (w *Workspace) hasOpen(prefix string) bool {
	for path := range w.open {
		if strings.HasPrefix(path, prefix) {
			return true
		}
	}
	return false
}
