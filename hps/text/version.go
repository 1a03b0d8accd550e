package text

import (
	"os"
	"path/filepath"
)

// Version tells whether a file has been written, without reading it. The zero value matches no file.
type Version struct{ info os.FileInfo }

// VersionOf looks at a file. Call it before reading the file, so that a change during the read shows later.
func VersionOf(path string) Version {
	info, err := os.Stat(path)
	if err != nil || !Settled(changeTime(info)) {
		return Version{}
	}
	return Version{info}
}

// Equal reports whether two looks surely saw the same content.
func (v Version) Equal(other Version) bool {
	a, b := v.info, other.info
	if a == nil || b == nil || !os.SameFile(a, b) {
		return false
	}
	return a.Size() == b.Size() && a.ModTime().Equal(b.ModTime()) && changeTime(a).Equal(changeTime(b))
}

// Within reports whether a path is a folder or lies under it. Both must be clean.
func Within(dir, path string) bool {
	rel, err := filepath.Rel(dir, path)
	return err == nil && filepath.IsLocal(rel)
}
