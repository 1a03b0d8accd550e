package editor

import (
	"context"

	"github.com/hpsc/hpsc/materials"
)

type saveParams struct {
	materialParams
	// As is the path of a new .mat file, which takes the material's edits in place of its own file.
	As string `json:"as"`
}

func (s *Server) saveMaterial(ctx context.Context, params saveParams) (*resolved, error) {
	answer, err := s.change(ctx, params.materialParams, func(doc *document, h *history) error {
		switch {
		case params.As != "":
			return s.saveAs(h, params.As)
		case doc.name == "":
			return invalid("only a material that was named by its file can be saved")
		case h.index == removed:
			return failure(codeChanged, `%s no longer has this material; "as" saves it as a .mat file`, doc.name)
		}
		return s.save(doc)
	})
	if err != nil || params.As == "" {
		return answer, err
	}
	return s.openNew(ctx, params.As)
}

func (s *Server) saveAs(h *history, name string) error {
	err := s.createMaterialFile(name, append(h.current().JSON(), '\n'))
	if err == nil {
		h.revert()
	}
	return err
}

// save writes a whole document. A file that has been deleted is made again.
func (s *Server) save(doc *document) error {
	for _, h := range doc.inFile() {
		if clashes := h.clashes(); len(clashes) > 0 {
			name := doc.identify(h).Name
			return failure(codeChanged, "%s of the material %q has changed in %s too; choose which to keep", clashes[0].Field, name, doc.name)
		}
	}
	if doc.isGone {
		return s.recreate(doc)
	}
	err := doc.withEdits().Save()
	if err == nil {
		doc.markSaved()
	}
	return err
}

func (s *Server) recreate(doc *document) error {
	data, err := doc.withEdits().Bytes()
	if err != nil {
		return err
	}
	file, err := read(materials.Parse(doc.Path, data))
	if err != nil {
		return err
	}
	err = s.createFile(doc.name, data)
	if err == nil {
		doc.isGone = false
		doc.markSaved()
		doc.follow(file)
	}
	return err
}
