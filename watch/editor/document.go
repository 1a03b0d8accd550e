package editor

import (
	"slices"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/materials"
)

// document is a material file that a client has read. It stays in memory with its edits.
type document struct {
	// File is the last good reading.
	*materials.File
	// name is its path from the input folder, or "" for a material that was sent whole.
	name string
	// histories has those of the file's materials, in order, and then those that are removed.
	histories []*history
	// numbering is what an index means: the materials as a client last listed or resolved them.
	numbering []*history
	// version is the file's as of the last time that it was found unchanged, and seenIn is the project of that time.
	version disk.Version
	seenIn  *assetc.Project
	// isGone says that the file has been deleted.
	isGone bool
	// isPreviewed says that the feed shows these materials, and not those of the last build.
	isPreviewed bool
}

// read turns what the materials package gives into a file or an error.
func read(file *materials.File, diags []diag.Diagnostic) (*materials.File, error) {
	if file == nil {
		first := slices.IndexFunc(diags, func(d diag.Diagnostic) bool { return d.Severity == diag.Error })
		return nil, invalid("%v", diags[max(0, first)])
	}
	return file, nil
}

func newDocument(file *materials.File, name string) *document {
	d := &document{name: name}
	d.follow(file)
	d.renumber()
	return d
}

// inFile returns the histories of the file's materials, without those that are removed.
func (d *document) inFile() []*history { return d.histories[:len(d.Materials)] }

func (d *document) renumber() { d.numbering = d.inFile() }

// stale avoids reading a large scene again for every request.
func (d *document) stale() bool {
	now := disk.VersionOf(d.Path)
	if !now.Equal(d.version) && d.Changed() {
		return true
	}
	d.version = now
	return false
}

// follow takes a new reading of the file. Each history goes to its own material. One that has none is kept if it has edits.
func (d *document) follow(file *materials.File) {
	var old []*materials.Material
	for _, h := range d.histories {
		old = append(old, h.saved)
	}
	pairs := match(old, file.Materials)
	histories := make([]*history, len(file.Materials))
	for i, h := range d.histories {
		index, isKnown := pairs[i]
		if isKnown && h.follow(file.Materials[index], index) {
			histories[index] = h
			continue
		}
		h.index = removed
		if h.isEdited() {
			histories = append(histories, h)
		}
	}
	for i, m := range file.Materials {
		if histories[i] == nil {
			histories[i] = newHistory(m, i)
		}
	}
	d.File = file
	d.histories = histories
}

// isUnsaved reports whether a save would change the file.
func (d *document) isUnsaved() bool {
	return d.name != "" && slices.ContainsFunc(d.inFile(), (*history).isEdited)
}

// states returns the current state of each material of the file.
func (d *document) states() (list []*materials.Material) {
	for _, h := range d.inFile() {
		list = append(list, h.current())
	}
	return list
}

// withEdits returns the file with the current states in it.
func (d *document) withEdits() *materials.File {
	for i, state := range d.states() {
		*d.Materials[i] = *state
	}
	return d.File
}

func (d *document) markSaved() {
	for _, h := range d.inFile() {
		h.saved = h.current()
		h.contested = nil
	}
}
