package editor

import (
	"context"
	"errors"
	"path"
	"slices"
	"strings"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
	"github.com/hpsc/hpsc/internal/report"
	"github.com/hpsc/hpsc/materials"
)

// materialParams names a material: the path of a file with the index in it, or the material itself.
type materialParams struct {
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

// identity tells a person which material is meant.
type identity struct {
	Name  string   `json:"name"`
	Nodes []string `json:"nodes"`
	// Edited says that it has unsaved edits.
	Edited bool `json:"edited"`
}

type listed struct {
	assetc.Material
	identity
}

type resolved struct {
	Program   string              `json:"program"`
	Missing   bool                `json:"missing"`
	Variant   int                 `json:"variant"`
	BgfxState hps.Word64          `json:"bgfx_state"`
	State     hps.State           `json:"state"`
	Uniforms  []uniform           `json:"uniforms"`
	Textures  []materials.Texture `json:"textures"`
	Flags     []string            `json:"flags"`
	Bindings  map[string]string   `json:"bindings"`
	// Baked is the program that HARFANG draws with, if the material is baked. It then draws every stage with State.
	Baked string `json:"baked,omitempty"`
	// States is set if the rules ask for a state that differs between stages.
	States []hps.State `json:"states,omitempty"`
	// MaterialState has the material's own keys, which the program's may override.
	MaterialState map[string]string `json:"material_state"`
	File          string            `json:"file,omitempty"`
	Index         int               `json:"index"`
	identity
	CanUndo bool `json:"can_undo"`
	CanRedo bool `json:"can_redo"`
	// Unsaved says that some material of the file is edited.
	Unsaved bool `json:"unsaved"`
	// Material is the material itself after the request, if that is what was sent.
	Material    json.RawMessage `json:"material,omitempty"`
	Diagnostics []problem       `json:"diagnostics"`
}

// identify names a material of a .mat file after that.
func identify(file string, m *materials.Material, edited bool) identity {
	id := identity{Name: m.Name, Nodes: []string{}, Edited: edited}
	if hasExtension(file, []string{".mat"}) {
		id.Name = strings.TrimSuffix(path.Base(file), path.Ext(file))
	}
	for _, node := range m.Nodes {
		id.Nodes = append(id.Nodes, node.Name)
	}
	return id
}

func (s *Server) listMaterials(context.Context, struct{}) ([]listed, error) {
	s.editing.Lock()
	defer s.editing.Unlock()
	open := map[string][]history{}
	for _, doc := range s.documents {
		open[doc.name] = doc.histories
	}
	all := []listed{}
	for _, m := range s.current().Materials {
		histories := open[m.File]
		all = append(all, listed{m, identify(m.File, m.Content, m.Index < len(histories) && histories[m.Index].isEdited())})
	}
	return all, nil
}

// reload says when open reads a file again. It never does while that has unsaved edits.
type reload bool

const (
	keepAsSeen    reload = false // so that an edit applies to what the client has seen
	reloadIfStale reload = true
)

// open needs the editing lock.
func (s *Server) open(params materialParams, when reload) (doc *document, err error) {
	given, _ := text.ParseJSON("", params.given()) // the kind is Missing then
	switch given.Kind() {
	case text.Object:
		file, diags := materials.Parse("", params.Material)
		doc, err = newDocument(file, diags, "")
	case text.String:
		doc, err = s.openFile(given.Text(), when)
	default:
		err = invalid(`"material" must be the path of a file, or a material`)
	}
	if err == nil && (params.Index < 0 || params.Index >= len(doc.Materials)) {
		err = invalid("there is no material %d: the file has %d", params.Index, len(doc.Materials))
	}
	return doc, err
}

func (s *Server) openFile(name string, when reload) (*document, error) {
	path, err := s.inside(name, ".mat", ".scn")
	if err != nil {
		return nil, err
	}
	old := s.documents[path]
	if old != nil && (when == keepAsSeen || old.isUnsaved() || !old.stale()) {
		return old, nil
	}
	doc, err := s.load(path)
	if err == nil {
		s.replace(doc)
	}
	return doc, err
}

func (s *Server) load(path string) (*document, error) {
	file, diags := materials.Load(path)
	return newDocument(file, diags, s.nameOf(path))
}

// replace makes a document the one for its file.
func (s *Server) replace(doc *document) {
	old := s.documents[doc.Path]
	s.documents[doc.Path] = doc
	if old != nil && old.isPreviewed {
		s.preview(doc)
	}
}

// preview shows a document in running games. A feed that cannot be written is reported by the next build.
func (s *Server) preview(doc *document) {
	if doc.name != "" {
		doc.isPreviewed = true
		_ = s.watcher.Preview(doc.name, doc.states())
	}
}

// endPreviews lets games follow the files again that have no unsaved edit, now that a build has read them.
func (s *Server) endPreviews() {
	s.editing.Lock()
	defer s.editing.Unlock()
	for _, doc := range s.documents {
		if doc.isPreviewed && !doc.isUnsaved() {
			doc.isPreviewed = false
			_ = s.watcher.Preview(doc.name, nil)
		}
	}
}

// withMaterial opens a material, lets change work on its document, and resolves it in the one that change returns.
func (s *Server) withMaterial(ctx context.Context, params materialParams, when reload, change func(*document) (*document, error)) (*resolved, error) {
	s.editing.Lock()
	defer s.editing.Unlock()
	doc, err := s.open(params, when)
	if err == nil && change != nil {
		doc, err = change(doc)
	}
	if err != nil {
		return nil, err
	}
	if change != nil {
		s.preview(doc)
	}
	return s.resolve(ctx, doc, params.Index)
}

func (s *Server) resolve(ctx context.Context, doc *document, index int) (r *resolved, err error) {
	project := s.current()
	m := doc.Materials[index]
	h := &doc.histories[index]
	matrix, found := project.Matrix(m.Program)
	drawn := project.Resolve(m, doc.name, index)
	result, diags := drawn.Resolved()
	r = &resolved{
		Program: m.Program, Missing: !found, Baked: drawn.BakedProgram,
		Variant: result.Variant, BgfxState: result.State.BgfxState, State: result.State, States: result.States,
		Uniforms: []uniform{}, Textures: m.Textures, Flags: m.Flags, Bindings: m.Bindings, MaterialState: m.StateWords(),
		File: doc.name, Index: index, identity: identify(doc.name, m, doc.name != "" && h.isEdited()), Unsaved: doc.isUnsaved(),
		Diagnostics: s.problems(report.Distinct(append(diags, project.LintMaterial(m)...))),
	}
	read := s.uniformsRead(ctx, project, m.Program, result.Variant)
	for _, u := range m.Uniforms(matrix, result.Variant) {
		r.Uniforms = append(r.Uniforms, uniform{u, read[u.Name]})
	}
	if doc.name == "" {
		r.Material, err = doc.Bytes()
	} else {
		r.CanUndo = h.at > 0
		r.CanRedo = h.at < len(h.states)-1
	}
	return r, err
}

func (s *Server) resolveMaterial(ctx context.Context, params materialParams) (*resolved, error) {
	return s.withMaterial(ctx, params, reloadIfStale, nil)
}

func (s *Server) editMaterial(ctx context.Context, params editParams) (*resolved, error) {
	return s.withMaterial(ctx, params.materialParams, keepAsSeen, func(doc *document) (*document, error) {
		m := doc.Materials[params.Index]
		edited, err := s.edited(m, params)
		if err == nil && (!isEmpty(difference(m, edited)) || params.spellsState()) {
			doc.push(params.Index, edited, params.Merge)
		}
		return doc, err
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
	matrix, _ := s.current().Matrix(m.Program)
	now, before := s.current().Resolve(m, "", 0).Resolved()
	edit, err := params.edit(m, matrix, now)
	if err != nil {
		return nil, err
	}
	trial := snapshot(m)
	err = trial.Apply(edit)
	if err != nil {
		return nil, invalid("%v", err)
	}
	matrix, _ = s.current().Matrix(trial.Program)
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
	return s.withMaterial(ctx, params, keepAsSeen, func(doc *document) (*document, error) {
		if !doc.step(params.Index, by) {
			return nil, invalid("there is nothing to %s", verb)
		}
		return doc, nil
	})
}

// revertMaterial reads the file again if it has changed, and if the edits to its other materials can go along.
func (s *Server) revertMaterial(ctx context.Context, params materialParams) (*resolved, error) {
	return s.withMaterial(ctx, params, reloadIfStale, func(doc *document) (*document, error) {
		if h := &doc.histories[params.Index]; h.isEdited() {
			doc.push(params.Index, h.saved, false)
		}
		if doc.name == "" || !doc.stale() {
			return doc, nil
		}
		fresh, err := s.load(doc.Path)
		if err != nil || params.Index >= len(fresh.Materials) || !fresh.takeEdits(doc) {
			return doc, nil
		}
		s.replace(fresh)
		return fresh, nil
	})
}

func (s *Server) saveMaterial(ctx context.Context, params materialParams) (*resolved, error) {
	return s.withMaterial(ctx, params, keepAsSeen, func(doc *document) (*document, error) {
		if doc.name == "" {
			return nil, invalid("only a material that was named by its file can be saved")
		}
		err := doc.save()
		if errors.Is(err, materials.ErrChanged) && !doc.isUnsaved() {
			_, _ = s.openFile(doc.name, reloadIfStale) // so that the next edit applies to what is there
		}
		return doc, err
	})
}
