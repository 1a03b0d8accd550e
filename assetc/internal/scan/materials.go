package scan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/assetc/internal/files"
	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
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
	// resolved holds the materials as of the programs that had this fingerprint.
	resolved    []Material
	fingerprint string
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

func (p *Project) loadMaterials(loader *files.Loader, last *Project) {
	var fingerprint strings.Builder
	for _, program := range p.Programs {
		if program.Kind == PipelineProgram {
			fmt.Fprintln(&fingerprint, program.Path, program.Fingerprint)
		}
	}
	p.materialFiles = map[string]*materialFile{}
	for _, name := range p.Tree.Materials {
		path := p.File(name)
		var f materialFile
		if last != nil && last.materialFiles[name] != nil {
			f = *last.materialFiles[name]
		}
		if loader.Allowed(path) {
			f = readMaterials(path, f)
		} else {
			f = materialFile{isUnread: true, diags: []diag.Diagnostic{{Severity: diag.Error, File: path, Message: "cannot read the file: " + files.ErrOutside.Error()}}}
		}
		p.materialFiles[name] = &f
		p.Diagnostics = append(p.Diagnostics, f.diags...)
		p.MaterialsDigest += f.digest
		if f.isUnread {
			p.Unread = append(p.Unread, name)
		}
		if f.parsed != nil {
			p.addMaterials(name, &f, fingerprint.String())
		}
	}
}

func (p *Project) addMaterials(name string, f *materialFile, fingerprint string) {
	if f.resolved == nil || f.fingerprint != fingerprint {
		f.resolved, f.fingerprint = nil, fingerprint
		for i, m := range f.parsed.Materials {
			matrix, _ := p.Matrix(m.Program)
			resolved, problems := m.Resolve(matrix)
			f.resolved = append(f.resolved, Material{Material: m, File: name, Index: i, Resolved: resolved, problems: problems})
		}
	}
	p.Materials = slices.Grow(p.Materials, len(f.resolved))
	for _, m := range f.resolved {
		m.Found = p.pipelineProgram(m.Program)
		p.Materials = append(p.Materials, m)
		p.Diagnostics = append(p.Diagnostics, m.problems...)
	}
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
