// Package materials reads and edits HARFANG materials, in .mat files and inside
// .scn files, and resolves them to the variant and the bgfx state that the
// engine computes. Selector does the same per draw, from a manifest alone.
package materials

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
	"github.com/hpsc/hpsc/internal/charset"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/internal/scene"
)

const maxFileSize = 256 << 20

// ErrChanged is the error of saving a file that has changed on disk since it was read.
var ErrChanged = errors.New("the file has changed since it was read")

// File is a .mat or .scn file. It is not safe to edit from two goroutines.
type File struct {
	Path string
	// Materials holds the one material of a .mat file, or those of a scene's objects in order.
	Materials []*Material
	text      []byte // as first read, decoded; nil for a binary file
	root      text.Value
	original  []byte
	stored    []byte // as last read or saved
}

// Load reads a file, in JSON or in the engine's binary form. It returns nil after an error,
// and after the warning that a cooked scene cannot be read.
func Load(path string) (*File, []diag.Diagnostic) {
	data, err := disk.ReadFile(path, maxFileSize)
	if err != nil {
		return nil, []diag.Diagnostic{{Severity: diag.Error, File: path, Message: err.Error()}}
	}
	return Parse(path, data)
}

// Parse is Load for content at hand. A path that ends in .scn is a scene.
func Parse(path string, data []byte) (*File, []diag.Diagnostic) {
	f := &File{Path: path, original: data, stored: data}
	var r reader
	if bytes.HasPrefix(data, []byte(scene.Mark)) {
		c := &cursor{data: data}
		f.readCooked(&r, c)
		if c.err != nil {
			message := fmt.Sprintf("the materials of this cooked, binary file cannot be read: %v; use the JSON that it was cooked from", c.err)
			return nil, []diag.Diagnostic{{Severity: diag.Warning, Code: diag.Unreadable, File: path, Message: message}}
		}
	} else if d := (diag.Diagnostic{}); errors.As(f.read(&r), &d) {
		return nil, []diag.Diagnostic{d}
	}
	if diag.HasErrors(r.diags) {
		return nil, r.diags
	}
	return f, r.diags
}

// IsScene reports whether a path is that of a scene.
func IsScene(path string) bool { return strings.EqualFold(filepath.Ext(path), ".scn") }

// read takes a JSON file, or a binary material, which has no mark of its own.
func (f *File) read(r *reader) error {
	isScene := IsScene(f.Path)
	root, err := text.ParseJSON(f.Path, f.original)
	decoded, _ := charset.Decode(f.original)
	switch {
	case err != nil && !isScene && bytes.IndexByte(decoded, 0) >= 0:
		return f.readBinary(r)
	case err != nil:
		return err
	}
	f.text = decoded
	f.root = root
	if isScene {
		f.readScene(r, root)
	} else {
		f.Materials = []*Material{f.newMaterial(r, root, f.text)}
	}
	return nil
}

func (f *File) readBinary(r *reader) error {
	c := &cursor{data: f.original}
	material := c.material()
	if c.at < len(c.data) {
		c.fail("the material ends before the file does")
	}
	if c.err != nil {
		return diag.Diagnostic{Severity: diag.Error, File: f.Path, Message: fmt.Sprintf("the file is neither JSON nor a material as the engine saves it: %v", c.err)}
	}
	f.Materials = []*Material{f.unpack(r, material)}
	return nil
}

func (f *File) newMaterial(r *reader, node text.Value, source []byte) *Material {
	m := &Material{file: f, origin: node, source: source}
	m.read(r, node)
	return m
}

func (f *File) unpack(r *reader, p *packed) *Material {
	source := p.json()
	node, _ := text.ParseJSON(f.Path, source) // we wrote it
	m := f.newMaterial(r, node, source)
	m.packed = p
	return m
}

// Bytes returns the file's content with its edits, in its own form and encoding.
func (f *File) Bytes() ([]byte, error) {
	if f.text == nil {
		return f.binaryBytes()
	}
	var out []byte
	copied := 0
	for _, m := range f.Materials {
		if m.edited() {
			start, end := m.origin.Span()
			out = append(append(out, f.text[copied:start]...), m.source...)
			copied = end
		}
	}
	out = append(out, f.text[copied:]...)
	if bytes.Equal(out, f.text) {
		return slices.Clone(f.original), nil
	}
	data, err := charset.EncodeLike(f.original, out)
	if err != nil {
		return nil, fmt.Errorf("%s: the file's encoding cannot hold the edit: %w", f.Path, err)
	}
	return data, nil
}

func (f *File) binaryBytes() (out []byte, err error) {
	copied := 0
	for _, m := range f.Materials {
		if !m.edited() {
			continue
		}
		data, err := m.packed.pack(m)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", f.Path, err)
		}
		out = append(append(out, f.original[copied:m.packed.start]...), data...)
		copied = m.packed.end
	}
	return append(out, f.original[copied:]...), nil
}

// Changed reports whether the file on disk is no longer what was last read or saved.
func (f *File) Changed() bool {
	current, err := disk.ReadFile(f.Path, maxFileSize)
	return err != nil || !bytes.Equal(current, f.stored)
}

// Save replaces the file atomically. It returns ErrChanged, and writes nothing,
// if someone else has changed the file.
func (f *File) Save() error {
	data, err := f.Bytes()
	if err != nil {
		return err
	}
	if f.Changed() {
		return fmt.Errorf("%s: %w", f.Path, ErrChanged)
	}
	if !bytes.Equal(data, f.stored) {
		err = disk.Save(f.Path, data)
	}
	if err == nil {
		f.stored = data
	}
	return err
}
