// Package workspace answers a text editor's questions about shaders, from unsaved text. It writes
// nothing. A place is a path and a byte offset. A Workspace serves one goroutine.
package workspace

import (
	"context"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
	"github.com/hpsc/hpsc/internal/build/plan"
	"github.com/hpsc/hpsc/internal/build/scan"
	"github.com/hpsc/hpsc/internal/shader/check"
	"github.com/hpsc/hpsc/internal/shader/compile"
	"github.com/hpsc/hpsc/internal/shader/lint"
	"github.com/hpsc/hpsc/internal/shader/sources"
)

// Config holds a build's settings, but for its folders.
type Config struct {
	Files   sources.Config
	Scan    scan.Config
	Compile compile.Config
}

// Workspace is some folders, with the documents that are open in them.
type Workspace struct {
	config   Config
	loader   *sources.Loader
	compiler *compile.Compiler
	// open holds the text of each document, by path.
	open  map[string][]byte
	roots []*root
	// changed holds the documents with new text. isStale says that anything on disk may have changed too.
	changed map[string]bool
	isStale bool
}

// root is a folder, under which all programs are found.
type root struct {
	dir      string
	project  *scan.Project
	programs []*program
}

// program is one with all the files that it could read, and what it last had to report.
type program struct {
	*scan.Program
	files     []string
	findings  []compile.Finding
	isChecked bool
}

// Span is a part of a file.
type Span struct {
	Path       string
	Start, End int
}

// New returns a workspace with no folder.
func New(config Config) *Workspace {
	w := &Workspace{config: config, open: map[string][]byte{}, changed: map[string]bool{}}
	w.config.Files.Overlay = w.open
	w.config.Compile.HashOnly, w.config.Compile.Target.CheckOnly = true, true
	w.reset()
	return w
}

func (w *Workspace) reset() {
	w.loader = sources.New(w.config.Files)
	w.compiler = compile.New(w.config.Compile, w.loader)
}

// AddFolder makes the programs under a folder known.
func (w *Workspace) AddFolder(dir string) {
	if !slices.ContainsFunc(w.roots, func(r *root) bool { return text.Within(r.dir, dir) }) {
		w.roots = slices.DeleteFunc(w.roots, func(r *root) bool { return text.Within(dir, r.dir) })
		w.roots, w.isStale = append(w.roots, &root{dir: dir}), true
	}
}

// Set gives a document its text, or with nil closes it.
func (w *Workspace) Set(path string, content []byte) {
	_, wasOpen := w.open[path]
	if w.changed[path], w.open[path] = true, content; content == nil {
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
	source, err := w.loader.File(path).Source()
	if err != nil {
		return nil
	}
	return source.File.Text
}

// refresh brings the programs up to date with the documents, and marks those that must be checked again.
func (w *Workspace) refresh() {
	const mostVersions = 64 // of files, whose tokens the loader keeps
	if len(w.changed) == 0 && !w.isStale {
		return
	}
	if w.loader.ForgetAll(); w.loader.Superseded() > mostVersions {
		w.reset()
	}
	changed := slices.Collect(maps.Keys(w.changed))
	for _, r := range w.roots {
		if w.isStale || r.project == nil || slices.ContainsFunc(changed, r.project.DependsOn) {
			w.scan(r)
		}
		for _, p := range r.programs {
			if p.files == nil || slices.ContainsFunc(changed, p.reads) {
				p.files, p.findings, p.isChecked = w.filesOf(p.Program), nil, false
			}
		}
	}
	clear(w.changed)
	w.isStale = false
}

func (w *Workspace) scan(r *root) {
	config, before := w.config.Scan, map[string]*program{}
	if config.Root = r.dir; !w.isStale && r.project != nil {
		config.Tree = r.project.Tree
		for _, p := range r.programs {
			before[p.Path+p.Fingerprint] = p
		}
	}
	r.project, _ = scan.Scan(context.Background(), config, w.loader, nil) // a folder that is gone has no programs
	r.programs = nil
	for i := 0; r.project != nil && i < len(r.project.Programs); i++ {
		p := r.project.Programs[i]
		if old := before[p.Path+p.Fingerprint]; old != nil {
			r.programs = append(r.programs, old)
		} else if !p.Excluded {
			r.programs = append(r.programs, &program{Program: p})
		}
	}
}

func (w *Workspace) filesOf(p *scan.Program) []string {
	paths := slices.Clone(p.Definitions)
	for _, look := range lint.Read(w.loader, p.Units).Lookups {
		paths = append(paths, w.loader.Find(look).Path)
	}
	return paths
}

func (p *program) reads(path string) bool { return slices.Contains(p.files, path) }

func (p *program) hasSource(path string) bool {
	return slices.ContainsFunc(p.Units, func(u scan.Unit) bool { return u.Path == path })
}

// programsOf returns those that read a file.
func (w *Workspace) programsOf(path string) (list []*program) {
	w.refresh()
	for _, r := range w.roots {
		for _, p := range r.programs {
			if p.reads(path) {
				list = append(list, p)
			}
		}
	}
	return list
}

// Diagnostics returns those of every program that reads an open document, over all its variants and stages.
func (w *Workspace) Diagnostics(ctx context.Context) []diag.Diagnostic {
	var active []*program
	w.refresh()
	for _, path := range slices.Sorted(maps.Keys(w.open)) {
		for _, p := range w.programsOf(path) {
			if !slices.Contains(active, p) {
				active = append(active, p)
			}
		}
	}
	w.check(ctx, slices.DeleteFunc(slices.Clone(active), func(p *program) bool { return p.isChecked }))
	var findings []compile.Finding
	for _, p := range active {
		findings = append(findings, p.findings...)
	}
	diags := append(w.scanDiagnostics(active), compile.Merge(findings)...)
	if w.config.Compile.Strict {
		scan.MakeStrict(diags)
	}
	return diags
}

func (w *Workspace) check(ctx context.Context, programs []*program) {
	var tasks []*plan.Task
	for _, p := range programs {
		tasks = append(tasks, plan.NewTask(p.Program, ""))
	}
	// Only a check of two APIs can tell that their meanings differ.
	isUnsure := func(f compile.Finding) bool { return strings.HasPrefix(f.Message, check.TwoMeanings) }
	for i, findings := range w.compiler.Findings(ctx, tasks) {
		programs[i].findings, programs[i].isChecked = slices.DeleteFunc(findings, isUnsure), ctx.Err() == nil
	}
	_ = w.compiler.Release() // it has kept no bytes, and so has no file to close
}

// scanDiagnostics returns those of the definitions that bear on an open document. A program that did not load has them too.
func (w *Workspace) scanDiagnostics(active []*program) (diags []diag.Diagnostic) {
	bears := func(r *root, d diag.Diagnostic) bool {
		isRead := slices.ContainsFunc(active, func(p *program) bool { return p.reads(d.File) })
		mayHaveBroken := d.Severity == diag.Error && slices.ContainsFunc(r.project.Broken, func(stem string) bool {
			isOwn := strings.HasPrefix(d.File, r.project.File(stem)) || slices.Contains(r.project.SettingFiles, d.File)
			return isOwn && w.hasOpen(r.project.File(stem))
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
