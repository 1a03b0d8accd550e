package editor

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/materials"
)

// realRoot returns the input folder with no link in it.
func (s *Server) realRoot() (string, error) {
	root, err := filepath.Abs(s.opts.In)
	if err != nil {
		return "", err
	}
	return disk.RealPath(root)
}

// join returns the path that a client means by a name, which need not be inside the project.
func join(root, name string) string {
	path := filepath.FromSlash(materials.AssetPath(name))
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(root, path)
}

func hasExtension(path string, extensions []string) bool {
	return slices.Contains(extensions, strings.ToLower(filepath.Ext(path)))
}

// inside returns the real path of a file of the project. It refuses any that leaves the input folder, by .. or by a link.
func (s *Server) inside(name string, extensions ...string) (string, error) {
	root, rootErr := s.realRoot()
	path, err := disk.RealPath(join(root, name))
	if rootErr != nil || err != nil || !hasExtension(path, extensions) || !disk.Within(root, path) {
		return "", invalid("there is no %s file %q in the project", strings.Join(extensions, " or "), name)
	}
	return path, nil
}

// nameOf returns a file's path from the input folder, or "" if it lies outside.
func (s *Server) nameOf(file string) string {
	root, _ := filepath.Abs(s.opts.In) // then nothing lies inside
	path, err := filepath.Abs(file)
	if !disk.Within(root, path) {
		root, _ = s.realRoot()
	}
	name, relErr := filepath.Rel(root, path)
	if file == "" || err != nil || relErr != nil || !filepath.IsLocal(name) {
		return ""
	}
	return filepath.ToSlash(name)
}

// problem is a diagnostic as the protocol gives it.
type problem struct {
	diag.Diagnostic
	// Path is File from the input folder, if it lies there.
	Path string `json:"path,omitempty"`
}

func (s *Server) problems(diags []diag.Diagnostic) []problem {
	list := []problem{}
	for _, d := range diags {
		list = append(list, problem{d, s.nameOf(d.File)})
	}
	return list
}
