package files

import (
	"os"

	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/hps/text"
)

// SameVersion reports whether two looks at a path saw the same, unwritten file.
func SameVersion(a, b os.FileInfo) bool {
	return os.SameFile(a, b) && a.Size() == b.Size() && a.ModTime().Equal(b.ModTime()) && ChangeTime(a).Equal(ChangeTime(b))
}

// HashOf reads a file now. The hash is zero if it cannot.
func HashOf(path string) Hash {
	const maxSize = 256 << 20
	data, err := text.ReadFile(path, maxSize)
	if err != nil {
		return Hash{}
	}
	return xxh3.Hash128(data)
}
