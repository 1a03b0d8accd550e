package editor

import (
	"context"
	"slices"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/materials"
)

// materialParams names a material: by its id, by the path of a file with the index in it, or by the material itself.
type materialParams struct {
	ID       string          `json:"id"`
	Material json.RawMessage `json:"material"`
	// File is what answers call the path.
	File  string `json:"file"`
	Index int    `json:"index"`
	// Program counts only for an edit and a new material.
	Program string `json:"program"`
	echoed
}

// echoed holds the keys of answers that no request can change, so that an answer can be sent back whole.
type echoed struct {
	Name        json.RawMessage `json:"name"`
	Nodes       json.RawMessage `json:"nodes"`
	Missing     json.RawMessage `json:"missing"`
	Variant     json.RawMessage `json:"variant"`
	BgfxState   json.RawMessage `json:"bgfx_state"`
	States      json.RawMessage `json:"states"`
	Baked       json.RawMessage `json:"baked"`
	Unsaved     json.RawMessage `json:"unsaved"`
	Edited      json.RawMessage `json:"edited"`
	CanUndo     json.RawMessage `json:"can_undo"`
	CanRedo     json.RawMessage `json:"can_redo"`
	Gone        json.RawMessage `json:"gone"`
	Clashes     json.RawMessage `json:"clashes"`
	Revision    json.RawMessage `json:"revision"`
	Reason      json.RawMessage `json:"reason"`
	Diagnostics json.RawMessage `json:"diagnostics"`
}

func (p *materialParams) given() []byte {
	if p.Material == nil && p.File != "" {
		quoted, _ := json.Marshal(p.File) // a string
		return quoted
	}
	return p.Material
}

// change lets a function work on a material, tells everybody, and answers with the result.
func (s *Server) change(ctx context.Context, params materialParams, change func(*document, *history) error) (*resolved, error) {
	s.editing.Lock()
	defer s.editing.Unlock()
	doc, h, err := s.open(params, asLastSeen)
	if err == nil {
		err = change(doc, h)
	}
	if err != nil {
		return nil, err
	}
	if doc.name != "" {
		s.preview(doc)
		s.announceEdit(h.id)
	}
	return s.resolve(ctx, doc, h)
}

// announceEdit needs the editing lock.
func (s *Server) announceEdit(id string) {
	s.revision++
	s.writeJournal()
	s.notify(editedNotification, struct {
		ID       string `json:"id"`
		Revision int    `json:"revision"`
	}{id, s.revision})
}

func (s *Server) resolveMaterial(ctx context.Context, params materialParams) (*resolved, error) {
	s.editing.Lock()
	defer s.editing.Unlock()
	doc, h, err := s.open(params, asOnDisk)
	if err != nil {
		return nil, err
	}
	return s.resolve(ctx, doc, h)
}

func (s *Server) editMaterial(ctx context.Context, params editParams) (*resolved, error) {
	return s.change(ctx, params.materialParams, func(_ *document, h *history) error {
		edited, err := s.edited(h.current(), params)
		if err == nil && (!isEmpty(difference(h.current(), edited)) || params.spellsState()) {
			h.push(edited, params.Merge)
		}
		return err
	})
}

// edited returns a material with an edit. One that leaves a bad binding alone may go ahead; one that makes it may not.
func (s *Server) edited(m *materials.Material, params editParams) (_ *materials.Material, err error) {
	if params.Program != "" && params.Program != m.Program {
		params.Program, err = s.pipelineProgram(params.Program)
		if err != nil {
			return nil, err
		}
	}
	project := s.projectWith(m.Program)
	matrix, _ := project.Matrix(m.Program)
	now, before := project.Resolve(m, "", 0).Resolved()
	edit, err := params.edit(m, matrix, now)
	if err != nil {
		return nil, err
	}
	trial := snapshot(m)
	err = trial.Apply(edit)
	if err != nil {
		return nil, invalid("%v", err)
	}
	matrix, _ = s.projectWith(trial.Program).Matrix(trial.Program)
	_, after := trial.Resolve(matrix)
	for _, d := range after {
		if !slices.ContainsFunc(before, func(old diag.Diagnostic) bool { return old.Message == d.Message }) {
			return nil, invalid("%s", d.Message)
		}
	}
	return trial, nil
}

func (s *Server) undoMaterial(ctx context.Context, params materialParams) (*resolved, error) {
	return s.stepMaterial(ctx, params, -1, "undo")
}

func (s *Server) redoMaterial(ctx context.Context, params materialParams) (*resolved, error) {
	return s.stepMaterial(ctx, params, 1, "redo")
}

func (s *Server) stepMaterial(ctx context.Context, params materialParams, by int, verb string) (*resolved, error) {
	return s.change(ctx, params, func(_ *document, h *history) error {
		if !h.step(by) {
			return invalid("there is nothing to %s", verb)
		}
		return nil
	})
}

func (s *Server) revertMaterial(ctx context.Context, params materialParams) (*resolved, error) {
	return s.change(ctx, params, func(_ *document, h *history) error {
		h.revert()
		return nil
	})
}

type settleParams struct {
	materialParams
	// Keep is "mine" or "theirs".
	Keep string `json:"keep"`
}

func (s *Server) settleMaterial(ctx context.Context, params settleParams) (*resolved, error) {
	if params.Keep != "mine" && params.Keep != "theirs" {
		return nil, invalid(`"keep" must be "mine" or "theirs"`)
	}
	return s.change(ctx, params.materialParams, func(_ *document, h *history) error { return h.settle(params.Keep == "theirs") })
}
