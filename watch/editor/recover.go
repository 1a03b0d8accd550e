package editor

import (
	"context"
	"os"

	"github.com/hpsc/hpsc/materials"
)

// This file offers the edits that an earlier server has left. It never applies them unasked, or a script would save edits that it had not made.

// offer is a material that was left with unsaved edits.
type offer struct {
	File string `json:"file"`
	Name string `json:"name"`
}

func (s *Server) listOffers(context.Context, struct{}) ([]offer, error) {
	s.editing.Lock()
	defer s.editing.Unlock()
	offers := []offer{}
	for _, e := range s.leftEntries() {
		offers = append(offers, offer{e.File, identify(e.File, &materials.Material{Name: e.Name}).Name})
	}
	return offers, nil
}

type recoverParams struct {
	// Discard drops the edits for good.
	Discard bool `json:"discard"`
}

// recoverEdits makes the offered edits again, as unsaved ones, and lists the materials.
func (s *Server) recoverEdits(ctx context.Context, params recoverParams) ([]listed, error) {
	if err := s.takeOffers(params.Discard); err != nil {
		return nil, err
	}
	return s.listMaterials(ctx, struct{}{})
}

func (s *Server) takeOffers(discards bool) error {
	s.editing.Lock()
	defer s.editing.Unlock()
	var entries []journalEntry
	if !discards {
		entries = s.leftEntries()
	}
	for _, e := range entries {
		if err := s.restore(e); err != nil {
			return err
		}
	}
	s.announceEdit("")
	for _, path := range s.leftJournals {
		_ = os.Remove(path) // then it is offered once more
	}
	s.leftJournals = nil
	return nil
}

// restore merges an entry into its material, or if that is gone, keeps it as a removed one.
func (s *Server) restore(e journalEntry) error {
	saved, err := e.material(e.Saved)
	if err != nil {
		return err
	}
	edited, err := e.material(e.Edited)
	if err != nil {
		return err
	}
	doc, err := s.openFile(e.File)
	if err != nil {
		doc, err = s.standIn(e)
	}
	if err != nil {
		return err
	}
	defer s.preview(doc)
	var onDisk []*materials.Material
	for _, h := range doc.inFile() {
		onDisk = append(onDisk, h.saved)
	}
	if index, isKnown := match([]*materials.Material{saved}, onDisk)[0]; isKnown {
		h := doc.histories[index]
		if merged, contested := merge(saved, edited, h.current()); merged != nil {
			h.push(merged, false)
			h.contested = append(h.contested, contested...)
			return nil
		}
	}
	lost := newHistory(saved, removed)
	lost.push(edited, false)
	doc.histories = append(doc.histories, lost)
	return nil
}

// standIn opens a document for a file that is gone or cannot be read. Of a scene, it has no materials.
func (s *Server) standIn(e journalEntry) (*document, error) {
	root, err := s.realRoot()
	if err != nil {
		return nil, err
	}
	path := join(root, e.File)
	content := e.Saved
	if materials.IsScene(path) {
		content = "{}"
	}
	file, err := read(materials.Parse(path, []byte(content)))
	if err != nil {
		return nil, err
	}
	doc := newDocument(file, e.File)
	doc.seenIn = s.current()
	s.documents[path] = doc
	return doc, nil
}
