// Package feed writes the file from which a running game learns what has changed.
// The file is a state and not a log, so a game that misses any number of versions catches up from the next.
package feed

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/materials"
)

// Name is the feed's in the output folder.
const Name = "hpsc-feed.txt"

const version = 1

// Feed is safe for concurrent use.
type Feed struct {
	out string
	// isPartial says that not every variant is built.
	isPartial bool

	mu         sync.Mutex
	session    string
	generation int
	project    *assetc.Project
	programs   programs
	problems   []diag.Diagnostic
	// previews holds unsaved materials, by file.
	previews map[string][]*materials.Material
	tracker
	// body is what follows the first line of the file.
	body []byte
}

// New takes over from the last feed in an output folder, if there is one.
func New(opts assetc.Options) *Feed {
	f := &Feed{
		out: opts.Out, isPartial: opts.Used, session: rand.Text()[:12],
		programs: programs{changedIn: map[string]int{}}, previews: map[string][]*materials.Material{},
	}
	f.tracker = newTracker(opts.In, f.path())
	return f
}

func (f *Feed) path() string { return filepath.Join(f.out, Name) }

// Publish takes the state after a build, and the programs that have changed. The project may be nil.
func (f *Feed) Publish(project *assetc.Project, changed []string, diags []diag.Diagnostic) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if project != nil {
		f.setProject(project)
	}
	for _, name := range changed {
		f.programs.noteChange(name, f.generation+1)
	}
	f.problems = firstErrors(diags)
	return f.write()
}

func firstErrors(diags []diag.Diagnostic) (errs []diag.Diagnostic) {
	const most = 5
	for i := 0; i < len(diags) && len(errs) < most; i++ {
		if diags[i].Severity == diag.Error {
			errs = append(errs, diags[i])
		}
	}
	return errs
}

// Follow takes a project that says the same as the last, and writes nothing.
func (f *Feed) Follow(project *assetc.Project) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.setProject(project)
}

func (f *Feed) setProject(project *assetc.Project) {
	f.project = project
	f.programs.follow(project.Programs)
}

// Preview shows unsaved materials in place of those of a file, or with none shows the file's again.
func (f *Feed) Preview(file string, unsaved []*materials.Material) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.previews[file] = unsaved; unsaved == nil {
		delete(f.previews, file)
	}
	return f.write()
}

// Close takes back what was never saved.
func (f *Feed) Close() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if len(f.previews) == 0 {
		return nil
	}
	clear(f.previews)
	return f.write()
}

// write makes a new generation, unless that would say the same and the file is still there.
func (f *Feed) write() error {
	if f.project == nil {
		return nil
	}
	var body bytes.Buffer
	body.Grow(len(f.body) + bytes.MinRead)
	shown := f.shown()
	f.writePrograms(&body, shown)
	f.track(&body, f.project, shown, f.generation+1)
	f.writeErrors(&body)
	body.WriteString("end\n")
	if _, err := os.Lstat(f.path()); err == nil && bytes.Equal(body.Bytes(), f.body) {
		return nil
	}
	f.generation++
	f.body = nil
	head := line("hpsc-feed", fmt.Sprint(version), f.session, fmt.Sprint(f.generation))
	if err := replace(f.path(), append([]byte(head), body.Bytes()...)); err != nil {
		return err
	}
	f.body = body.Bytes()
	return nil
}

// shown returns the project's materials, each with the content that the game is to show.
func (f *Feed) shown() []assetc.Material {
	if len(f.previews) == 0 {
		return f.project.Materials
	}
	list := slices.Clone(f.project.Materials)
	for i, m := range list {
		if unsaved := f.previews[m.File]; m.Index < len(unsaved) {
			matrix, found := f.project.Matrix(unsaved[m.Index].Program)
			resolved, _ := unsaved[m.Index].Resolve(matrix)
			m.Content, m.Program, m.Variant, m.Missing = unsaved[m.Index], unsaved[m.Index].Program, resolved.Variant, !found
			if !found || !f.isPartial || f.isBuilt(m) {
				list[i] = m
			}
		}
	}
	return list
}

func (f *Feed) isBuilt(m assetc.Material) bool {
	p := f.project.Program(m.Program)
	_, err := os.Lstat(filepath.Join(f.out, filepath.Dir(p.Path), p.Matrix.OutputName(m.Variant, 0)+".fsb"))
	return err == nil
}

// writePrograms also lists each other spelling by which a material makes the engine load one.
func (f *Feed) writePrograms(body *bytes.Buffer, shown []assetc.Material) {
	for _, said := range f.programs.lines {
		body.WriteString(said)
	}
	seen := map[string]bool{}
	for i := range shown {
		m := &shown[i]
		if m.Missing || seen[m.Program] {
			continue
		}
		seen[m.Program] = true
		if p := f.project.Program(m.Program); p.Path != m.Program {
			body.WriteString(f.programs.line(m.Program, p))
		}
	}
}

func (f *Feed) writeErrors(body *bytes.Buffer) {
	for _, d := range f.problems {
		for text := range strings.Lines(d.Detail()) {
			body.WriteString(line("error", strings.TrimSuffix(text, "\n")))
		}
	}
}

// line joins fields with tabs. A field loses its control characters.
func line(fields ...string) string {
	var out []byte
	for _, field := range fields {
		for _, r := range field {
			out = utf8.AppendRune(out, max(r, ' '))
		}
		out = append(out, '\t')
	}
	out[len(out)-1] = '\n'
	return string(out)
}

// replace tries for a while, since on Windows it fails while a game is reading the file.
func replace(path string, data []byte) error {
	const tries, wait = 20, time.Millisecond
	temp := fmt.Sprintf("%s.%d.tmp", path, os.Getpid())
	err := os.WriteFile(temp, data, 0o666)
	for try := 0; err == nil; try++ {
		failure := swap(temp, path)
		if failure == nil {
			return nil
		}
		if time.Sleep(wait); try == tries {
			err = failure
		}
	}
	_ = os.Remove(temp) // it may never have been made
	return diag.Diagnostic{Severity: diag.Error, File: path, Message: fmt.Sprintf("cannot write the feed: %v", errors.Unwrap(err))}
}
