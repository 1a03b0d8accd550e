package output

import (
	"os"
	"time"
)

// Times holds the modification times of folders, each from the end of a build that knew which files were in it.
// While a folder keeps its time, no file in it has come or gone.
type Times map[string]time.Time

// Trust takes the times of earlier builds, which Close brings up to date. It must come before any other call.
func (f *Folder) Trust(times Times) { f.times = times }

// StillExists is Exists for a file that the last build left. It misses one that went during that build,
// and on a file system that keeps no times for folders, any. So it must not guard what cannot be mended later.
func (f *Folder) StillExists(name string) bool {
	return f.directory(f.path(name)).isUntouched || f.Exists(name)
}

func (f *Folder) noteTimes() {
	if f.times == nil {
		return
	}
	for dir, known := range f.dirs.Range {
		if d := known.(*directory); !d.isUntouched && !d.isRead {
			continue
		}
		if info, err := os.Lstat(dir.(string)); err == nil && info.IsDir() {
			f.times[dir.(string)] = info.ModTime()
		}
	}
}
