package editor

import (
	"cmp"
	"context"
	"path"
	"slices"
	"strings"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/report"
	"github.com/hpsc/hpsc/materials"
)

// This file says what the protocol tells of a material.

// identity tells a person which material is meant, and how it stands to its file.
type identity struct {
	Name  string   `json:"name"`
	Nodes []string `json:"nodes"`
	// Edited says that it has unsaved edits.
	Edited bool `json:"edited"`
	// ID is absent from a list until the file has been opened.
	ID string `json:"id,omitempty"`
	// Gone says that its file has been deleted, or that it has been removed from its scene.
	Gone    bool    `json:"gone,omitempty"`
	Clashes []clash `json:"clashes,omitempty"`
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
	// Revision counts the server's edits, so that a client can tell whether a notification is news.
	Revision int  `json:"revision"`
	CanUndo  bool `json:"can_undo"`
	CanRedo  bool `json:"can_redo"`
	// Unsaved says that some material of the file is edited.
	Unsaved bool `json:"unsaved"`
	// Material is the material itself after the request, if that is what was sent.
	Material    json.RawMessage `json:"material,omitempty"`
	Diagnostics []problem       `json:"diagnostics"`
}

// identify names a material of a .mat file after that.
func identify(file string, m *materials.Material) identity {
	id := identity{Name: m.Name, Nodes: nodeNames(m)}
	if hasExtension(file, []string{".mat"}) {
		id.Name = strings.TrimSuffix(path.Base(file), path.Ext(file))
	}
	return id
}

func (d *document) identify(h *history) identity {
	id := identify(d.name, h.saved)
	if d.name != "" {
		id.Edited = h.isEdited()
		id.ID = h.id
		id.Gone = d.isGone || h.index == removed
		id.Clashes = h.clashes()
	}
	return id
}

func materialsByFile(project *assetc.Project) map[string][]*materials.Material {
	files := map[string][]*materials.Material{}
	for _, m := range project.Materials {
		files[m.File] = append(files[m.File], m.Content)
	}
	return files
}

// listMaterials gives an open file as it is now, and the others as of the last build.
func (s *Server) listMaterials(context.Context, struct{}) ([]listed, error) {
	s.editing.Lock()
	defer s.editing.Unlock()
	project := s.current()
	all := []listed{}
	isOpen := map[string]bool{}
	for _, doc := range s.refreshAll() {
		isOpen[doc.name] = true
		doc.renumber()
		for _, h := range doc.histories {
			if h.index != removed || h.isEdited() {
				all = append(all, listed{project.Resolve(h.saved, doc.name, h.index), doc.identify(h)})
			}
		}
	}
	for _, m := range project.Materials {
		if !isOpen[m.File] {
			all = append(all, listed{m, identify(m.File, m.Content)})
		}
	}
	slices.SortStableFunc(all, func(a, b listed) int { return cmp.Compare(a.File, b.File) })
	return all, nil
}

func (s *Server) resolve(ctx context.Context, doc *document, h *history) (r *resolved, err error) {
	m := h.current()
	project := s.projectWith(m.Program)
	matrix, found := project.Matrix(m.Program)
	drawn := project.Resolve(m, doc.name, h.index)
	result, diags := drawn.Resolved()
	// No file's material can name a plain program, but one that is sent whole is a way to try it.
	isPlainTrial := doc.name == "" && !found && project.Program(m.Program) != nil
	if !isPlainTrial {
		diags = append(diags, project.LintMaterial(m)...)
	}
	r = &resolved{
		Program: m.Program, Missing: !found && !isPlainTrial, Baked: drawn.BakedProgram,
		Variant: result.Variant, BgfxState: result.State.BgfxState, State: result.State, States: result.States,
		Uniforms: []uniform{}, Textures: m.Textures, Flags: m.Flags, Bindings: m.Bindings, MaterialState: m.StateWords(),
		File: doc.name, Index: h.index, identity: doc.identify(h), Unsaved: doc.isUnsaved(), Revision: s.revision,
		Diagnostics: s.problems(report.Distinct(append(diags, s.journal.diagnostics()...))),
	}
	isRead := s.uniformsRead(ctx, project, m.Program, result.Variant)
	for _, u := range m.Uniforms(matrix, result.Variant) {
		r.Uniforms = append(r.Uniforms, uniform{u, isRead(u.Name)})
	}
	if doc.name == "" {
		r.Material, err = doc.withEdits().Bytes()
	} else {
		r.CanUndo = h.at > 0
		r.CanRedo = h.at < len(h.states)-1
	}
	return r, err
}
