package disk

import (
	"errors"
	"io/fs"
	"path/filepath"
)

// RealPath returns the path of a file that exists, with no link in it and, on Windows, no junction.
func RealPath(path string) (string, error) { return realPath(path) }

// Resolve returns the absolute path with no links. Its last parts need not exist.
func Resolve(path string) (string, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	resolved, err := realPath(path)
	parent := filepath.Dir(path)
	if errors.Is(err, fs.ErrNotExist) && parent != path {
		resolved, err = Resolve(parent)
		resolved = filepath.Join(resolved, filepath.Base(path))
	}
	return resolved, err
}

// Within reports whether a path is a folder or lies under it. Both must be clean.
func Within(dir, path string) bool {
	rel, err := filepath.Rel(dir, path)
	return err == nil && filepath.IsLocal(rel)
}
