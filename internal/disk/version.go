package disk

import (
	"os"
	"time"
)

// Version tells whether a file has been written, without reading it. The zero value matches no file.
type Version struct{ info os.FileInfo }

// VersionOf looks at a file. Call it before reading the file, so that a change during the read shows later.
func VersionOf(path string) Version {
	info, err := os.Stat(path)
	if err != nil || !settled(changeTime(info)) {
		return Version{}
	}
	return Version{info}
}

// Equal reports whether two versions surely have the same content.
func (v Version) Equal(other Version) bool {
	a := v.info
	b := other.info
	if a == nil || b == nil || !os.SameFile(a, b) {
		return false
	}
	return a.Size() == b.Size() && a.ModTime().Equal(b.ModTime()) && changeTime(a).Equal(changeTime(b))
}

// settled reports whether a file's time is so old that any further write would
// change it. Times with no fraction may come of FAT's clock, which ticks every two seconds.
func settled(modified time.Time) bool {
	tick := 100 * time.Millisecond
	if modified.Nanosecond() == 0 {
		tick = 2 * time.Second
	}
	return time.Since(modified) > tick
}

// Stamp is a file's size and modification time. Together they almost always change with its content.
type Stamp struct {
	Size int64 `json:"size,omitempty"`
	Time int64 `json:"time,omitempty"`
}

// StampOf returns the zero Stamp for a file that is missing.
func StampOf(path string) Stamp {
	info, err := os.Stat(path)
	if err != nil {
		return Stamp{}
	}
	return StampFrom(info)
}

// StampFrom returns the stamp of a file that has been looked at.
func StampFrom(info os.FileInfo) Stamp { return Stamp{info.Size(), info.ModTime().UnixNano()} }
