// Package glob matches the globs of flags and of hpsc.json against the names of a project's files.
package glob

import (
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
)

// Matches reports whether a glob matches a name, or a folder above it. A glob
// with no slash also matches a file's name in any folder.
func Matches(globs []string, name string) bool {
	return slices.ContainsFunc(globs, func(glob string) bool {
		glob = strings.TrimPrefix(filepath.ToSlash(glob), "./")
		glob = strings.TrimSuffix(glob, "/")
		if doublestar.MatchUnvalidated(glob, name) || doublestar.MatchUnvalidated(glob+"/**", name) {
			return true
		}
		return !strings.Contains(glob, "/") && doublestar.MatchUnvalidated(glob, path.Base(name))
	})
}
