//go:build !linux

package files

import (
	"os"
	"time"
)

// ChangeTime returns the modification time, which is the best that every system has.
func ChangeTime(info os.FileInfo) time.Time { return info.ModTime() }
