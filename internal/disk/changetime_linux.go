package disk

import (
	"os"
	"syscall"
	"time"
)

// changeTime returns when a file last changed, which unlike its modification time no tool can set back.
func changeTime(info os.FileInfo) time.Time {
	return time.Unix(info.Sys().(*syscall.Stat_t).Ctim.Unix())
}
