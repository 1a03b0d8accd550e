package scan

import (
	"fmt"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
	"github.com/hpsc/hpsc/internal/shader/sources"
	"github.com/hpsc/hpsc/materials"
)

// Material is one of a project's materials, resolved.
type Material struct {
	*materials.Material
	// File is the path from the input folder, and Index counts the materials in it.
	File  string
	Index int
	// Found is the program that it names, or nil.
	Found    *Program
	Resolved materials.Resolved

	problems []diag.Diagnostic
}

// materialFile is kept from one scan to the next, since scenes are large and seldom change.
type materialFile struct {
	version text.Version
	digest  uint64
	parsed  *materials.File
	diags   []diag.Diagnostic
	// isUnread says that parsed is not what the file holds now.
	isUnread bool
	// resolved holds the materials of parsed, once a scan has added them.
	resolved []Material
}

// readMaterials takes what the last scan made of the file, or the zero value.
func readMaterials(path string, old materialFile) materialFile {
	version := text.VersionOf(path)
	isSound := old.parsed != nil && !old.isUnread
	if version.Equal(old.version) || isSound && !old.parsed.Changed() {
		old.version = version
		return old
	}
	f := materialFile{version: version}
	if f.parsed, f.diags = materials.Load(path); f.parsed == nil {
		f.parsed = old.parsed // the last good materials stand until the file is mended
		f.digest, f.isUnread = xxh3.HashString(fmt.Sprint(f.diags)), true
		return f
	}
	content, _ := f.parsed.Bytes() // only an edit can fail
	f.digest = xxh3.Hash(content)
	return f
}

func (p *Project) loadMaterials(loader *sources.Loader, last *Project, mayHaveChanged func(path string) bool) {
	p.Materials, p.Unread, p.MaterialsDigest = nil, nil, 0
	p.materialFiles = map[string]*materialFile{}
	if last != nil {
		p.Materials = slices.Grow(p.Materials, len(last.Materials))
	}
	for _, name := range p.Tree.Materials {
		path := p.File(name)
		var f materialFile
		if last != nil && last.materialFiles[name] != nil {
			f = *last.materialFiles[name]
		}
		switch {
		case !mayHaveChanged(path):
		case loader.Allowed(path):
			f = readMaterials(path, f)
		default:
			f = materialFile{isUnread: true, diags: []diag.Diagnostic{errorf(path, "cannot read the file: %v", sources.ErrOutside)}}
		}
		p.materialFiles[name] = &f
		p.Diagnostics = append(p.Diagnostics, f.diags...)
		p.MaterialsDigest += f.digest
		if f.isUnread {
			p.Unread = append(p.Unread, name)
		}
		if f.parsed != nil {
			p.addMaterials(name, &f)
		}
	}
}

func (p *Project) addMaterials(name string, f *materialFile) {
	first := len(p.Materials)
	for i, content := range f.parsed.Materials {
		m := Material{Material: content, File: name, Index: i, Found: p.pipelineProgram(content.Program)}
		if i < len(f.resolved) && areAlike(f.resolved[i].Found, m.Found) {
			m.Resolved, m.problems = f.resolved[i].Resolved, f.resolved[i].problems
		} else {
			matrix, _ := p.Matrix(content.Program)
			m.Resolved, m.problems = content.Resolve(matrix)
		}
		p.Materials = append(p.Materials, m)
		p.Diagnostics = append(p.Diagnostics, m.problems...)
	}
	f.resolved = p.Materials[first:]
}

// areAlike reports whether a material surely resolves alike with two programs, which may be nil.
func areAlike(a, b *Program) bool {
	return a != nil && b != nil && a.Path == b.Path && a.Fingerprint == b.Fingerprint
}

func (p *Project) pipelineProgram(name string) *Program {
	if known := p.Program(name); known != nil && known.Kind == PipelineProgram {
		return known
	}
	return nil
}

// Matrix returns the matrix to resolve a material with. If its program is
// missing, that is one with no axes, which still gives the pipeline's state.
func (p *Project) Matrix(program string) (matrix *hps.Program, found bool) {
	if known := p.pipelineProgram(program); known != nil {
		return known.Matrix, true
	}
	matrix = hps.Plain("", nil)
	matrix.Pipeline = p.Pipeline
	return matrix, false
}
