// Package feed writes the file from which a running game learns what has changed.
// The file is a state and not a log, so a game that misses any number of versions catches up from the next.
package feed

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/internal/feedline"
	"github.com/hpsc/hpsc/internal/report"
	"github.com/hpsc/hpsc/materials"
)

// Name is the feed's in the output folder.
const Name = "hpsc-feed.txt"

const version = 1

// Feed is safe for concurrent use.
type Feed struct {
	out string
	// pictureFolders are those that a game may load textures from.
	pictureFolders []string

	mu         sync.Mutex
	session    string
	generation int
	project    *assetc.Project
	// changedIn holds the generation in which each program last changed.
	changedIn map[string]int
	// pictures is nil until they have been scanned.
	pictures map[string]picture
	// table holds the lines of the last table of variants.
	table    string
	problems []diag.Diagnostic
	// previews holds unsaved materials, by file.
	previews map[string][]*materials.Material
	tracker
	// body is what follows the first line of the file.
	body  []byte
	owner owner
}

// New takes over from the last feed in an output folder, if there is one.
func New(opts assetc.Options) *Feed {
	f := &Feed{
		out: opts.Out, pictureFolders: []string{opts.Out}, session: rand.Text()[:12],
		changedIn: map[string]int{}, previews: map[string][]*materials.Material{},
	}
	if opts.Harfang == "" {
		f.pictureFolders = append(f.pictureFolders, opts.In)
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
		f.project = project
	}
	for _, name := range changed {
		f.changedIn[name] = f.generation + 1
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

// Preview shows unsaved materials in place of those of a file, or with none shows the file's again.
func (f *Feed) Preview(file string, unsaved []*materials.Material) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.previews[file] = unsaved
	if unsaved == nil {
		delete(f.previews, file)
	}
	return f.write()
}

// Close takes back what was never saved. The file stays, for the next watcher to compare with.
func (f *Feed) Close() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	defer f.owner.release()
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
	f.writePictures(&body, shown)
	f.writeTable(&body, shown)
	f.track(&body, f.project, shown, f.generation+1)
	f.writeErrors(&body)
	body.WriteString("end\n")
	if bytes.Equal(body.Bytes(), f.body) && f.exists() {
		return nil
	}
	f.generation++
	f.body = nil
	head := feedline.Line("hpsc-feed", fmt.Sprint(version), f.session, fmt.Sprint(f.generation))
	if err := replace(f.path(), append([]byte(head), body.Bytes()...)); err != nil {
		return report.Errorf(f.path(), "cannot write the feed: %v", err)
	}
	f.owner.hold(f.path())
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
			edited := f.project.Resolve(unsaved[m.Index], m.File, m.Index)
			if edited.Missing || f.project.IsBuilt(edited) {
				list[i] = edited
			}
		}
	}
	return list
}

// writeTable repeats the table of variants, with the edits that are not saved.
func (f *Feed) writeTable(body *bytes.Buffer, shown []assetc.Material) {
	f.table = f.project.Table(shown, f.table)
	for line := range strings.Lines(f.table) {
		body.WriteString("table	" + line)
	}
}

func (f *Feed) writeErrors(body *bytes.Buffer) {
	for _, d := range f.problems {
		for text := range strings.Lines(d.Detail()) {
			body.WriteString(feedline.Line("error", strings.TrimSuffix(text, "\n")))
		}
	}
}

// replace tries twice, since a build in another process may take the temporary file for a leftover, and remove it.
func replace(path string, data []byte) error {
	var writer disk.Writer
	err := writer.Replace(path, data)
	if errors.Is(err, fs.ErrNotExist) {
		err = writer.Replace(path, data)
	}
	return err
}

func (f *Feed) exists() bool {
	_, err := os.Lstat(f.path())
	return err == nil
}

// IsMissing reports whether the file has been written, and has since been deleted.
func (f *Feed) IsMissing() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.body != nil && !f.exists()
}

// RemoveAbandoned removes the feed from an output folder, unless its watcher is still running.
func RemoveAbandoned(out string) {
	if path := filepath.Join(out, Name); !hasOwner(path) {
		_ = os.Remove(path) // mostly there is none
	}
}
