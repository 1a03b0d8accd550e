package files

import "os"

// SameVersion reports whether two looks at a path saw the same, unwritten file.
func SameVersion(a, b os.FileInfo) bool {
	return os.SameFile(a, b) && a.Size() == b.Size() && a.ModTime().Equal(b.ModTime()) && ChangeTime(a).Equal(ChangeTime(b))
}
