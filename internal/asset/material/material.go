// Package material is the kind of asset for materials, in .mat files and in scenes. They have no outputs of
// their own. A build reads them to learn which variants are in use, and a watcher to tell a game what has changed.
package material

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/asset"
	"github.com/hpsc/hpsc/internal/asset/program"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/internal/input"
	"github.com/hpsc/hpsc/internal/report"
	"github.com/hpsc/hpsc/materials"
)

// Material is one of a project's materials, resolved.
type Material struct {
	*materials.Material
	// File is the name of its file in the tree, and Index counts the materials in it.
	File  string
	Index int
	// Found is the program that it names, or nil.
	Found    *program.Program
	Resolved materials.Resolved

	problems []diag.Diagnostic
}

// Set is the materials of a project. It does not change.
type Set struct {
	Materials []Material
	// Unread lists the names of the files that could not be read.
	Unread      []string
	Diagnostics []diag.Diagnostic
	// Digest changes with the content of any file.
	Digest uint64

	files map[string]*file
}

// file is kept from one load to the next, since scenes are large and seldom change.
//
// Invariant: parsed is what the file holds while its version is the same, and a
// material resolves as before while its program has the same path and fingerprint.
type file struct {
	version disk.Version
	digest  uint64
	parsed  *materials.File
	diags   []diag.Diagnostic
	// isUnread says that parsed is not what the file holds now.
	isUnread bool
	resolved []Material
}

// Select returns those of some names that are files of materials, and that no glob leaves out.
func Select(names, exclude []string) (selected []string) {
	for _, name := range names {
		extension := strings.ToLower(path.Ext(name))
		if (extension == ".mat" || extension == ".scn") && !asset.Matches(exclude, name) {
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
	f.resolved = make([]Material, len(f.parsed.Materials))
	for i, content := range f.parsed.Materials {
		m := Material{Material: content, File: name, Index: i, Found: programs.FindPipeline(content.Program)}
		if before != nil && areAlike(before[i].Found, m.Found) {
			m.Resolved = before[i].Resolved
			m.problems = before[i].problems
		} else {
			matrix, _ := programs.Matrix(content.Program)
			m.Resolved, m.problems = content.Resolve(matrix)
		}
		f.resolved[i] = m
	}
}

// areAlike reports whether a material surely resolves alike with two programs, which may be nil.
func areAlike(a, b *program.Program) bool {
	return a != nil && b != nil && a.Path == b.Path && a.Fingerprint == b.Fingerprint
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
