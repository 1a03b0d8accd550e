// Package material is the kind of asset for materials, in .mat files and in scenes. A build reads them to learn which variants
// are in use, and a watcher to tell a game what has changed. A file has an output only if it must be baked for HARFANG.
package material

import (
	"bytes"
	"fmt"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/asset/program"
	"github.com/hpsc/hpsc/internal/charset"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/internal/glob"
	"github.com/hpsc/hpsc/internal/input"
	"github.com/hpsc/hpsc/internal/report"
	"github.com/hpsc/hpsc/materials"
)

const maxFileSize = 256 << 20

// Material is one of a project's materials, resolved.
type Material struct {
	*materials.Material
	// File is the name of its file in the tree, and Index counts the materials in it.
	File  string
	Index int
	// Found is the program that it names, or nil.
	Found *program.Program
	// Resolved has the state that is drawn, if the program is for HARFANG.
	Resolved materials.Resolved
	// Baked is nil unless the program shapes its materials.
	Baked *materials.Baked

	problems []diag.Diagnostic
}

// Resolve finds what some programs make of a material, which is at an index of a file.
func Resolve(content *materials.Material, file string, index int, programs *program.Set) *Material {
	m := &Material{Material: content, File: file, Index: index, Found: programs.FindPipeline(content.Program)}
	matrix, _ := programs.Matrix(content.Program)
	m.Resolved, m.problems = content.Resolve(matrix)
	if m.Found == nil || !m.Found.IsForHarfang() {
		return m
	}
	baked := content.Bake(matrix, m.Found.Path, m.Resolved.Variant)
	m.Resolved.State = baked.State
	if m.Found.ShapesMaterials() {
		m.Baked = baked
		m.problems = append(m.problems, content.LintBindings(matrix)...)
	}
	return m
}

// hasUnknownValue reports whether a binding names a value that its axis lacks. The program must have been found.
func (m *Material) hasUnknownValue() bool {
	return slices.ContainsFunc(m.Found.Matrix.Axes, func(a hps.Axis) bool {
		word, isBound := m.Bindings[a.Name]
		_, err := a.ValueOf(word)
		return isBound && a.Feature == nil && err != nil
	})
}

// Problems returns what is wrong with the material's bindings.
func (m *Material) Problems() []diag.Diagnostic { return m.problems }

// Set is the materials of a project. It does not change.
type Set struct {
	Materials []*Material
	// Unread lists the names of the files that could not be read.
	Unread      []string
	Diagnostics []diag.Diagnostic
	// Digest changes with the content of any file.
	Digest uint64

	files map[string]*file
}

// file is kept from one load to the next, since scenes are large and seldom change.
//
// Invariant: parsed is what the file holds while its version is the same. A material resolves as before
// while its program has the same path and fingerprint, and the file bakes as before while all its materials do.
type file struct {
	version disk.Version
	digest  uint64
	parsed  *materials.File
	diags   []diag.Diagnostic
	// isUnread says that parsed is not what the file holds now.
	isUnread bool
	resolved []*Material
	bake     func() bakedContent
}

// bakedContent is the result of materials.File.Bake.
type bakedContent struct {
	data   []byte
	isJSON bool
	err    error
}

func isMaterialFile(name string) bool {
	return materials.IsScene(name) || strings.EqualFold(path.Ext(name), ".mat")
}

// Select returns those of some names that are files of materials, and that no glob leaves out.
func Select(names, exclude []string) (selected []string) {
	for _, name := range names {
		if isMaterialFile(name) && !glob.Matches(exclude, name) {
			selected = append(selected, name)
		}
	}
	return selected
}

// Load reads some files of a tree, and resolves their materials. The last set, which may be nil, saves doing that again for what has not changed.
func Load(names []string, programs *program.Set, files *input.Files, last *Set) *Set {
	s := &Set{files: map[string]*file{}}
	for _, name := range names {
		var f file
		if last != nil && last.files[name] != nil {
			f = *last.files[name]
		}
		f = f.reread(programs.Tree.Path(name), files)
		f.resolve(name, programs)

		s.files[name] = &f
		s.Digest += f.digest
		s.Materials = append(s.Materials, f.resolved...)
		s.Diagnostics = append(s.Diagnostics, f.diags...)
		for _, m := range f.resolved {
			s.Diagnostics = append(s.Diagnostics, m.problems...)
		}
		if f.isUnread {
			s.Unread = append(s.Unread, name)
		}
	}
	return s
}

// reread returns the file as it is now.
func (f file) reread(path string, files *input.Files) file {
	if !files.Allowed(path) {
		return file{isUnread: true, diags: []diag.Diagnostic{report.Errorf(path, "cannot read the file: %v", input.ErrOutside)}}
	}
	version := disk.VersionOf(path)
	isSound := f.parsed != nil && !f.isUnread
	if version.Equal(f.version) || isSound && !f.parsed.Changed() {
		f.version = version
		return f
	}
	parsed, diags := materials.Load(path)
	if parsed == nil {
		// The last good materials stand until the file is mended.
		return file{version: version, digest: xxh3.HashString(fmt.Sprint(diags)), parsed: f.parsed, diags: diags, isUnread: true}
	}
	content, _ := parsed.Bytes() // only an edit can fail
	return file{version: version, digest: xxh3.Hash(content), parsed: parsed, diags: diags}
}

func (f *file) resolve(name string, programs *program.Set) {
	if f.parsed == nil {
		return
	}
	before := f.resolved
	f.resolved = make([]*Material, len(f.parsed.Materials))
	baked := make([]*materials.Baked, len(f.resolved))
	bakesAsBefore := before != nil
	for i, content := range f.parsed.Materials {
		if found := programs.FindPipeline(content.Program); before != nil && areAlike(before[i].Found, found) {
			same := *before[i]
			same.Found = found
			f.resolved[i] = &same
		} else {
			f.resolved[i] = Resolve(content, name, i, programs)
		}
		baked[i] = f.resolved[i].Baked
		bakesAsBefore = bakesAsBefore && baked[i] == before[i].Baked
	}
	if !bakesAsBefore {
		parsed := f.parsed
		f.bake = sync.OnceValue(func() (c bakedContent) {
			c.data, c.isJSON, c.err = parsed.Bake(baked)
			return c
		})
	}
}

// areAlike reports whether a material surely resolves alike with two programs, which may be nil.
func areAlike(a, b *program.Program) bool {
	return a != nil && b != nil && a.Path == b.Path && a.Fingerprint == b.Fingerprint
}

// BakingDiagnostics returns those of the Diagnostics that bear on baking. A file that cannot be read
// counts only if it spells the name of a program that shapes its materials, since it may be of quite another tool.
func (s *Set) BakingDiagnostics(programs *program.Set) (diags []diag.Diagnostic) {
	for _, m := range s.Materials {
		for i := 0; m.Baked != nil && i < len(m.problems); i++ {
			problem := m.problems[i]
			// A binding against an assume is baked as the assume says, which is what a build for weaker machines asks for.
			if !m.hasUnknownValue() {
				problem = problem.AsWarning(diag.AgainstAssume)
			}
			diags = append(diags, problem)
		}
	}
	for _, name := range s.Unread {
		data, err := disk.ReadFile(programs.Tree.Path(name), maxFileSize)
		text, _ := charset.Decode(data)
		text = bytes.ToLower(text)
		matters := func(p *program.Program) bool {
			return p.ShapesMaterials() && (err != nil || bytes.Contains(text, []byte(strings.ToLower(path.Base(p.Path)))))
		}
		if slices.ContainsFunc(programs.Programs, matters) {
			diags = append(diags, s.files[name].diags...)
		}
	}
	return diags
}

// Usage returns which variants the materials select.
func (s *Set) Usage() program.Usage {
	usage := program.Usage{Selected: map[*program.Program][]int{}, Unread: slices.Clip(s.Unread)}
	for _, m := range s.Materials {
		if m.Found != nil {
			usage.Select(m.Found, m.Resolved.Variant)
		}
	}
	return usage
}

// NamesSetFor lists the values and textures that the materials of a program set, given the path that opens it.
// A text editor may have opened a folder above that of the assets, so a material need only name the end of that path.
func (s *Set) NamesSetFor(program string) []string {
	program = "/" + strings.ToLower(filepath.ToSlash(program))
	names := map[string]bool{}
	for _, m := range s.Materials {
		if !strings.HasSuffix(program, path.Join("/", strings.ToLower(materials.AssetPath(m.Program)))) {
			continue
		}
		for _, v := range m.Values {
			names[v.Name] = true
		}
		for _, t := range m.Textures {
			names[t.Name] = true
		}
	}
	return slices.Sorted(maps.Keys(names))
}
