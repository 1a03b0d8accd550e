package output

import (
	"path/filepath"

	"github.com/gofrs/flock"
)

// newLock needs a file, because Windows cannot lock a folder.
func newLock(root string) *flock.Flock { return flock.New(filepath.Join(root, ".hpsc-lock")) }
