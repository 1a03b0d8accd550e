//go:build !linux && !darwin

package disk

import (
	"errors"
	"os"
)

func rename(temp, path string) error { return os.Rename(temp, path) }

// Clone would make a file that shares the blocks of another, which this system cannot do.
func Clone(_, _ string) error { return errors.ErrUnsupported }

func renameToNew(temp, path string) error { return os.Rename(temp, path) }
