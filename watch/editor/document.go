package editor

import (
	"slices"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/materials"
)

// document is a material file that a client has read. It stays in memory with its edits.
type document struct {
	*materials.File
	// name is its path from the input folder, or "" for a material that was sent whole.
	name      string
	histories []history // by material
	// version is the file's as of the last time that it was found unchanged.
	version disk.Version
	// isPreviewed says that the feed shows these materials, and not those of the last build.
	isPreviewed bool
}

// history holds the states of one material. A state is never changed.
type history struct {
	states []*materials.Material
	// at is the current state's index.
	at    int
	saved *materials.Material
}

func snapshot(m *materials.Material) *materials.Material {
	copied := *m
	return &copied
}

func newDocument(file *materials.File, diags []diag.Diagnostic, name string) (*document, error) {
	if file == nil {
		first := slices.IndexFunc(diags, func(d diag.Diagnostic) bool { return d.Severity == diag.Error })
		return nil, invalid("%v", diags[max(0, first)])
	}
	d := &document{File: file, name: name}
	for _, m := range file.Materials {
		state := snapshot(m)
		d.histories = append(d.histories, history{states: []*materials.Material{state}, saved: state})
	}
	return d, nil
}

// stale avoids reading a large scene again for every request.
func (d *document) stale() bool {
	now := disk.VersionOf(d.Path)
	if !now.Equal(d.version) && d.Changed() {
		return true
	}
	d.version = now
	return false
}

func (h *history) current() *materials.Material { return h.states[h.at] }
func (h *history) isEdited() bool               { return h.current() != h.saved }

func (d *document) isUnsaved() bool {
	return d.name != "" && slices.ContainsFunc(d.histories, func(h history) bool { return h.isEdited() })
}

// push gives a material a new state. With merge, that replaces the last one, so that one undo takes back both.
func (d *document) push(index int, state *materials.Material, merge bool) {
	const maxStates = 256
	h := &d.histories[index]
	if merge && h.at > 0 && h.isEdited() {
		h.at--
	}
	h.states = append(h.states[max(0, h.at+2-maxStates):h.at+1], state)
	h.at = len(h.states) - 1
	*d.Materials[index] = *state
}

// step moves a material through its history, and reports whether it could.
func (d *document) step(index, by int) bool {
	h := &d.histories[index]
	if h.at+by < 0 || h.at+by >= len(h.states) {
		return false
	}
	h.at += by
	*d.Materials[index] = *h.current()
	return true
}

func (d *document) save() error {
	if err := d.Save(); err != nil {
		return err
	}
	for i := range d.histories {
		d.histories[i].saved = d.histories[i].current()
	}
	return nil
}

// states returns the current state of each material.
func (d *document) states() (list []*materials.Material) {
	for i := range d.histories {
		list = append(list, d.histories[i].current())
	}
	return list
}

// takeEdits makes again the unsaved edits of an older reading of the file. It reports false if one has no material to go to.
func (d *document) takeEdits(old *document) bool {
	for i, h := range old.histories {
		if !h.isEdited() {
			continue
		}
		if i >= len(d.Materials) || d.Materials[i].Name != h.saved.Name || !slices.Equal(d.Materials[i].Nodes, h.saved.Nodes) {
			return false
		}
		state := snapshot(d.Materials[i])
		if state.Apply(difference(h.saved, h.current())) != nil {
			return false
		}
		d.push(i, state, false)
	}
	return true
}
