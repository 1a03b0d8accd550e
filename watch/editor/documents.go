package editor

import (
	"bytes"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/hpsc/hpsc/hps/text"
	"github.com/hpsc/hpsc/materials"
)

// This file finds the material that a request means, and keeps the open documents in step with their files. All of it needs the editing lock.

// numbering says what the index of a request counts.
type numbering bool

const (
	asLastSeen numbering = false // so that an edit goes to the material that the client has seen
	asOnDisk   numbering = true
)

// open returns a material, in a document that has all that is on disk.
func (s *Server) open(params materialParams, counted numbering) (*document, *history, error) {
	if params.ID != "" {
		return s.openByID(params.ID)
	}
	doc, err := s.openGiven(params.given())
	if err != nil {
		return nil, nil, err
	}
	if counted == asOnDisk {
		doc.renumber()
	}
	if params.Index < 0 || params.Index >= len(doc.numbering) {
		return nil, nil, invalid("there is no material %d: the file has %d", params.Index, len(doc.numbering))
	}
	h := doc.numbering[params.Index]
	if !slices.Contains(doc.histories, h) {
		return nil, nil, failure(codeGone, "material %d has been removed from %s", params.Index, doc.name)
	}
	return doc, h, nil
}

func (s *Server) openByID(id string) (*document, *history, error) {
	isWanted := func(h *history) bool { return h.id == id }
	for _, doc := range s.documents {
		if !slices.ContainsFunc(doc.histories, isWanted) {
			continue
		}
		if err := s.refresh(doc); err != nil {
			return nil, nil, err
		}
		if i := slices.IndexFunc(doc.histories, isWanted); i >= 0 && s.documents[doc.Path] == doc {
			return doc, doc.histories[i], nil
		}
	}
	return nil, nil, failure(codeGone, "this material is no longer in the project")
}

func (s *Server) openGiven(given []byte) (*document, error) {
	value, _ := text.ParseJSON("", given) // the kind is Missing then
	switch value.Kind() {
	case text.Object:
		file, err := read(materials.Parse("", given))
		if err != nil {
			return nil, err
		}
		return newDocument(file, ""), nil
	case text.String:
		return s.openFile(value.Text())
	}
	return nil, invalid(`"material" must be the path of a file, or a material`)
}

func (s *Server) openFile(name string) (*document, error) {
	path, outside := s.inside(name, ".mat", ".scn")
	if outside != nil { // it may be open, and deleted since
		root, _ := s.realRoot()
		path = join(root, name)
	}
	if doc := s.documents[path]; doc != nil {
		if err := s.refresh(doc); err != nil || s.documents[doc.Path] == doc {
			return doc, err
		}
	}
	if outside != nil {
		return nil, outside
	}
	file, err := read(materials.Load(path))
	if err != nil {
		return nil, err
	}
	doc := newDocument(file, s.nameOf(path))
	doc.seenIn = s.current()
	s.documents[path] = doc
	return doc, nil
}

// refresh merges what has changed on disk into a document. While the file cannot be read, a document with edits stays as it is.
func (s *Server) refresh(doc *document) error {
	hasEdits := slices.ContainsFunc(doc.histories, (*history).isEdited)
	_, err := os.Lstat(doc.Path)
	doc.isGone = errors.Is(err, fs.ErrNotExist) && !s.followRename(doc)
	if doc.isGone {
		if !hasEdits {
			s.close(doc)
		}
		return nil
	}
	doc.seenIn = s.current()
	if !doc.stale() {
		return nil
	}
	_, err = s.inside(doc.name, ".mat", ".scn") // it may have become a link
	var file *materials.File
	if err == nil {
		file, err = read(materials.Load(doc.Path))
	}
	if err != nil && !hasEdits {
		return err
	}
	if err == nil {
		doc.follow(file)
		s.updatePreview(doc)
	}
	return nil
}

// refreshAll returns the open documents, by path. One that cannot be read has its error in the build.
func (s *Server) refreshAll() []*document {
	for _, doc := range slices.Collect(maps.Values(s.documents)) {
		_ = s.refresh(doc)
	}
	var all []*document
	for _, path := range slices.Sorted(maps.Keys(s.documents)) {
		all = append(all, s.documents[path])
	}
	return all
}

// followRename moves a document to a file that has come since its own was last there, and has the same materials, if there is just one.
func (s *Server) followRename(doc *document) bool {
	before := materialsByFile(doc.seenIn)
	isSame := func(m *materials.Material, h *history) bool { return bytes.Equal(m.JSON(), h.saved.JSON()) }
	var found []string
	for name, list := range materialsByFile(s.current()) {
		if before[name] == nil && filepath.Ext(name) == filepath.Ext(doc.name) && slices.EqualFunc(list, doc.inFile(), isSame) {
			found = append(found, name)
		}
	}
	if len(found) != 1 {
		return false
	}
	path, err := s.inside(found[0], ".mat", ".scn")
	if err != nil || s.documents[path] != nil {
		return false
	}
	file, err := read(materials.Load(path))
	if err != nil {
		return false
	}
	s.close(doc)
	doc.follow(file)
	doc.name = s.nameOf(path)
	s.documents[path] = doc
	s.preview(doc)
	return true
}

func (s *Server) close(doc *document) {
	delete(s.documents, doc.Path)
	s.endPreview(doc)
}

// preview shows a document in running games. A feed that cannot be written is reported by the next build.
func (s *Server) preview(doc *document) {
	doc.isPreviewed = true
	s.updatePreview(doc)
}

func (s *Server) updatePreview(doc *document) {
	if doc.isPreviewed {
		_ = s.watcher.Preview(doc.name, doc.states())
	}
}

func (s *Server) endPreview(doc *document) {
	if doc.isPreviewed {
		doc.isPreviewed = false
		_ = s.watcher.Preview(doc.name, nil)
	}
}

// followBuild takes in the files that a build has read. Games follow again those that have no unsaved edit.
func (s *Server) followBuild() {
	s.editing.Lock()
	defer s.editing.Unlock()
	for _, doc := range s.refreshAll() {
		if !doc.isUnsaved() {
			s.endPreview(doc)
		}
	}
	s.writeJournal()
}
