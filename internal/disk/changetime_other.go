//go:build !linux

package disk

import (
	"os"
	"time"
)

// changeTime returns the modification time, which is the best that every system has.
func changeTime(info os.FileInfo) time.Time { return info.ModTime() }
