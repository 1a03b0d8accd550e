// Package materials reads and edits HARFANG materials, in .mat files and inside
// .scn files, and resolves them to the variant and the bgfx state that the
// engine computes. Selector does the same per draw, from a manifest alone.
package materials

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
)

const maxFileSize = 256 << 20

// ErrChanged is the error of saving a file that has changed on disk since it was read.
var ErrChanged = errors.New("the file has changed since it was read")

// File is a .mat or .scn file. It is not safe to edit from two goroutines.
type File struct {
	Path string
	// Materials holds the one material of a .mat file, or those of a scene's objects in order.
	Materials []*Material
	text      []byte // as first read, decoded
	original  []byte
	stored    []byte // as last read or saved
}

// Load reads a file. It returns nil after an error, and for a cooked scene.
func Load(path string) (*File, []diag.Diagnostic) {
	data, err := text.ReadFile(path, maxFileSize)
	if err != nil {
		return nil, []diag.Diagnostic{{Severity: diag.Error, File: path, Message: err.Error()}}
	}
	return Parse(path, data)
}

// Parse is Load for content at hand. A path that ends in .scn is a scene.
func Parse(path string, data []byte) (*File, []diag.Diagnostic) {
	if bytes.HasPrefix(data, []byte("HGFF")) {
		return nil, []diag.Diagnostic{{Severity: diag.Warning, File: path, Message: "this is a cooked, binary file, so its materials cannot be read; use the JSON that it was cooked from"}}
	}
	root, err := text.ParseJSON(path, data)
	if d := (diag.Diagnostic{}); errors.As(err, &d) {
		return nil, []diag.Diagnostic{d}
	}
	var r reader
	nodes := []text.Value{root}
	if strings.EqualFold(filepath.Ext(path), ".scn") {
		nodes = nil
		if root.Kind() != text.Null { // which is how the engine saves an empty scene
			r.is(root, text.Object, "a scene")
		}
		for object := range r.list(root, "objects") {
			nodes = slices.AppendSeq(nodes, r.list(object, "materials"))
		}
	}
	f := &File{Path: path, text: text.Decode(data), original: data, stored: data}
	for _, node := range nodes {
		m := &Material{file: f, origin: node, source: f.text}
		m.read(&r, node)
		f.Materials = append(f.Materials, m)
	}
	if diag.HasErrors(r.diags) {
		return nil, r.diags
	}
	return f, r.diags
}

// Bytes returns the file's content with its edits, in its own encoding.
func (f *File) Bytes() ([]byte, error) {
	var out []byte
	copied := 0
	for _, m := range f.Materials {
		if m.edited() {
			start, end := m.origin.Span()
			out, copied = append(append(out, f.text[copied:start]...), m.source...), end
		}
	}
	if out = append(out, f.text[copied:]...); bytes.Equal(out, f.text) {
		return slices.Clone(f.original), nil
	}
	data, err := text.EncodeLike(f.original, out)
	if err != nil {
		return nil, fmt.Errorf("%s: the file's encoding cannot hold the edit: %w", f.Path, err)
	}
	return data, nil
}

// Changed reports whether the file on disk is no longer what was last read or saved.
func (f *File) Changed() bool {
	current, err := text.ReadFile(f.Path, maxFileSize)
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
		err = replace(f.Path, data)
	}
	if err == nil {
		f.stored = data
	}
	return err
}

// replace keeps the file's permissions, and a link to it.
func replace(path string, data []byte) error {
	path, err := text.RealPath(path)
	if err != nil {
		return err
	}
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	temp, err := os.CreateTemp(filepath.Dir(path), ".hpsc-*.tmp")
	if err != nil {
		return err
	}
	_, err = temp.Write(data)
	if err = errors.Join(err, temp.Chmod(info.Mode().Perm()), temp.Sync(), temp.Close()); err == nil {
		err = os.Rename(temp.Name(), path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(temp.Name()))
	}
	return nil
}
