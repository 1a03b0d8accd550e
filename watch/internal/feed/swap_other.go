//go:build !linux

package feed

import "os"

func swap(from, to string) error { return os.Rename(from, to) }
