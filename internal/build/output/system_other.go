//go:build unix && !linux

package output

import (
	"errors"
	"os"
)

func (*Folder) moveIntoPlace(temp string, c change) error { return os.Rename(temp, c.path) }

func createWhole(string, []byte) error { return errors.ErrUnsupported }

func inodes(string) map[string]uint64 { return nil }
