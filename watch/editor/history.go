package editor

import (
	"crypto/rand"
	"slices"

	"github.com/hpsc/hpsc/materials"
)

// removed is the index of a material that has unsaved edits, and that its file no longer has.
const removed = -1

// history is one material through all edits and all readings of its file. A state is never changed.
type history struct {
	// id is how clients know it, wherever it moves.
	id string
	// index is its place in the last reading of the file, or removed.
	index  int
	states []*materials.Material
	// at is the current state's index, and saved is what the file has.
	at    int
	saved *materials.Material
	// contested names what was changed both here and on disk, until the user has chosen.
	contested []string
}

func snapshot(m *materials.Material) *materials.Material {
	copied := *m
	return &copied
}

func newHistory(m *materials.Material, index int) *history {
	state := snapshot(m)
	return &history{id: rand.Text(), index: index, states: []*materials.Material{state}, saved: state}
}

func (h *history) current() *materials.Material { return h.states[h.at] }
func (h *history) isEdited() bool               { return h.current() != h.saved }

// push gives the material a new state. With merge, that replaces the last one, so that one undo takes back both.
func (h *history) push(state *materials.Material, merge bool) {
	const maxStates = 256
	if merge && h.at > 0 && h.isEdited() {
		h.at--
	}
	h.states = append(h.states[max(0, h.at+2-maxStates):h.at+1], state)
	h.at = len(h.states) - 1
}

// revert goes back to what the file has, in a step that can be undone.
func (h *history) revert() {
	if h.isEdited() {
		h.push(h.saved, false)
	}
}

// step moves through the history, and reports whether it could.
func (h *history) step(by int) bool {
	if h.at+by < 0 || h.at+by >= len(h.states) {
		return false
	}
	h.at += by
	return true
}

// follow makes every state's edits again on a new reading of the material. It reports false, and changes nothing, if one does not fit.
func (h *history) follow(read *materials.Material, index int) bool {
	saved := snapshot(read)
	states := make([]*materials.Material, len(h.states))
	for i, state := range h.states {
		states[i], _ = merge(h.saved, state, saved)
		if states[i] == nil {
			return false
		}
	}
	_, contested := merge(h.saved, h.current(), saved)
	h.contested = append(h.contested, contested...)
	h.states = states
	h.saved = saved
	h.index = index
	return true
}

// clashes lists what is contested, and still differs from the file.
func (h *history) clashes() []clash {
	found := []clash{}
	for _, f := range fieldsOf(difference(h.saved, h.current())) {
		if slices.Contains(h.contested, f.String()) {
			found = append(found, clash{f.String(), f.valueIn(h.current()), f.valueIn(h.saved)})
		}
	}
	return found
}

// settle ends the clashes. Taking the file's values is an edit, which can be undone.
func (h *history) settle(takesTheirs bool) error {
	if takesTheirs {
		state := snapshot(h.current())
		back := only(difference(state, h.saved), func(f field) bool { return slices.Contains(h.contested, f.String()) })
		if err := state.Apply(back); err != nil {
			return err
		}
		if isEmpty(difference(h.saved, state)) {
			state = h.saved
		}
		h.push(state, false)
	}
	h.contested = nil
	return nil
}
