//go:build !windows

package text

import "path/filepath"

func realPath(path string) (string, error) { return filepath.EvalSymlinks(path) }
