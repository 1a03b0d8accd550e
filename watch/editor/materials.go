package editor

import (
	"context"
	stdjson "encoding/json"
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
	"github.com/hpsc/hpsc/materials"
)

// document is a material file that a client has read. It stays in memory with its edits.
type document struct {
	*materials.File
	unsaved bool
	// version is the file's as of the last time that it was found unchanged.
	version text.Version
}

// stale avoids reading a large scene again for every request.
func (d *document) stale() bool {
	now := text.VersionOf(d.Path)
	if !now.Equal(d.version) && d.Changed() {
		return true
	}
	d.version = now
	return false
}

// materialParams names a material: the path of a file with the index in it, or the material itself.
type materialParams struct {
	Material stdjson.RawMessage `json:"material"`
	Index    int                `json:"index"`
}

type editParams struct {
	materialParams
	materials.Edit
}

type resolved struct {
	Program   string              `json:"program"`
	Missing   bool                `json:"missing"`
	Variant   int                 `json:"variant"`
	BgfxState hps.Word64          `json:"bgfx_state"`
	State     hps.State           `json:"state"`
	Uniforms  []materials.Uniform `json:"uniforms"`
	Textures  []materials.Texture `json:"textures"`
	Flags     []string            `json:"flags"`
	Bindings  map[string]string   `json:"bindings"`
	Unsaved   bool                `json:"unsaved"`
	// Material is the material itself after the request, if that is what was sent.
	Material    stdjson.RawMessage `json:"material,omitempty"`
	Diagnostics []diag.Diagnostic  `json:"diagnostics"`
}

func (s *Server) listMaterials(context.Context, struct{}) ([]assetc.Material, error) {
	return list(s.current().Materials), nil
}

// inside returns the real path of a file of the project. It refuses any that leaves the input folder, by .. or by a link.
func (s *Server) inside(name string, extensions ...string) (string, error) {
	refusal := invalid("there is no %s file %q in the project", strings.Join(extensions, " or "), name)
	root, err := filepath.Abs(s.opts.In)
	if err != nil {
		return "", err
	}
	path := filepath.FromSlash(materials.AssetPath(name))
	if !filepath.IsAbs(path) {
		path = filepath.Join(root, path)
	}
	root, rootErr := text.RealPath(root)
	path, err = text.RealPath(path)
	if rootErr != nil || err != nil || !slices.Contains(extensions, strings.ToLower(filepath.Ext(path))) {
		return "", refusal
	}
	if !text.Within(root, path) {
		return "", refusal
	}
	return path, nil
}

// reload says when open reads a file again.
type reload int

const (
	never   reload = iota // so that an edit applies to what the client has seen
	ifStale               // unless it has unsaved edits
	always
)

// open needs the editing lock.
func (s *Server) open(params materialParams, when reload) (*document, *materials.Material, error) {
	given, _ := text.ParseJSON("", params.Material) // the kind is Missing then
	var doc *document
	var file *materials.File
	var diags []diag.Diagnostic
	switch given.Kind() {
	case text.Object:
		file, diags = materials.Parse("", params.Material)
		doc = &document{File: file}
	case text.String:
		path, err := s.inside(given.Text(), ".mat", ".scn")
		if err != nil {
			return nil, nil, err
		}
		if doc = s.documents[path]; doc == nil || when == always || when == ifStale && !doc.unsaved && doc.stale() {
			delete(s.documents, path)
			file, diags = materials.Load(path)
			if doc = (&document{File: file}); file != nil {
				s.documents[path] = doc
			}
		}
	default:
		return nil, nil, invalid(`"material" must be the path of a file, or a material`)
	}
	if doc.File == nil {
		return nil, nil, invalid("%v", diags[max(0, slices.IndexFunc(diags, func(d diag.Diagnostic) bool { return d.Severity == diag.Error }))])
	}
	if params.Index < 0 || params.Index >= len(doc.Materials) {
		return nil, nil, invalid("there is no material %d: the file has %d", params.Index, len(doc.Materials))
	}
	return doc, doc.Materials[params.Index], nil
}

// withMaterial opens a material, lets change work on it, and resolves it.
func (s *Server) withMaterial(params materialParams, when reload, change func(*document, *materials.Material) error) (*resolved, error) {
	s.editing.Lock()
	defer s.editing.Unlock()
	doc, m, err := s.open(params, when)
	if err == nil && change != nil {
		err = change(doc, m)
	}
	if err != nil {
		return nil, err
	}
	project := s.current()
	matrix, found := project.Matrix(m.Program)
	result, diags := m.Resolve(matrix)
	r := &resolved{
		Program: m.Program, Missing: !found, Variant: result.Variant, BgfxState: result.State.BgfxState, State: result.State,
		Uniforms: m.Uniforms(matrix, result.Variant), Textures: m.Textures, Flags: m.Flags, Bindings: m.Bindings,
		Unsaved: doc.unsaved, Diagnostics: list(append(diags, project.LintMaterial(m)...)),
	}
	if doc.Path == "" {
		r.Material, err = doc.Bytes()
	}
	return r, err
}

func (s *Server) resolveMaterial(_ context.Context, params materialParams) (*resolved, error) {
	return s.withMaterial(params, ifStale, nil)
}

func (s *Server) revertMaterial(_ context.Context, params materialParams) (*resolved, error) {
	return s.withMaterial(params, always, nil)
}

func (s *Server) editMaterial(_ context.Context, params editParams) (*resolved, error) {
	return s.withMaterial(params.materialParams, never, func(doc *document, m *materials.Material) error {
		matrix, _ := s.current().Matrix(m.Program)
		trial := *m
		if err := trial.Apply(params.Edit); err != nil {
			return invalid("%v", err)
		}
		// An edit that leaves a bad binding alone may go ahead; one that makes it may not.
		_, before := m.Resolve(matrix)
		_, after := trial.Resolve(matrix)
		for _, d := range after {
			if !slices.ContainsFunc(before, func(old diag.Diagnostic) bool { return old.Message == d.Message }) {
				return invalid("%s", d.Message)
			}
		}
		*m, doc.unsaved = trial, doc.Path != ""
		return nil
	})
}

func (s *Server) saveMaterial(_ context.Context, params materialParams) (*resolved, error) {
	return s.withMaterial(params, never, func(doc *document, _ *materials.Material) error {
		if doc.Path == "" {
			return invalid("only a material that was named by its file can be saved")
		}
		err := doc.Save()
		if doc.unsaved = doc.unsaved && err != nil; errors.Is(err, materials.ErrChanged) && !doc.unsaved {
			delete(s.documents, doc.Path)
		}
		return err
	})
}
