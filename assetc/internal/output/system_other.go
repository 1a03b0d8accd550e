//go:build unix && !linux

package output

import "os"

func (*Folder) moveIntoPlace(temp, path string, _ bool) error { return os.Rename(temp, path) }

func inodes(string) map[string]uint64 { return nil }
