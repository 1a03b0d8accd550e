//go:build unix

package output

import (
	"os"

	"github.com/gofrs/flock"
)

// newLock locks the folder itself, which leaves no file behind.
func newLock(root string) *flock.Flock { return flock.New(root, flock.SetFlag(os.O_RDONLY)) }
