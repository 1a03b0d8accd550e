package watch

import (
	"os"
	"path/filepath"
	"time"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/internal/disk"
)

// outputs notices that files have been deleted from the output folder, by counting what each of its folders holds.
// It polls, since events would tell of each of a build's own writes, and a watch ends with the folder that is deleted.
// Outputs that only have other content are left alone, or two watchers with different options would undo each other's work for ever.
type outputs struct {
	// root is the output folder itself, and folders holds the last count of it and of each folder under it.
	root    string
	folders map[string]folderCount
	// hasShrunk says that something has been deleted since the last full scan.
	hasShrunk bool
}

// folderCount is how many entries a folder had at a modification time. A missing folder has the zero value.
type folderCount struct {
	modified time.Time
	entries  int
}

// count takes the state after a full scan, given the input folders. Each may have a counterpart in the output folder.
func (o *outputs) count(opts assetc.Options, inputFolders []string) {
	folders := make(map[string]folderCount, len(inputFolders))
	for _, folder := range inputFolders {
		if name, err := filepath.Rel(opts.In, folder); err == nil {
			path := filepath.Join(opts.Out, name)
			folders[path] = o.folders[path].update(path)
		}
	}
	*o = outputs{root: filepath.Clean(opts.Out), folders: folders}
}

// noteWrite counts a file that the watcher may have added to the output folder itself.
func (o *outputs) noteWrite() {
	if old, ok := o.folders[o.root]; ok {
		o.recount(o.root, old)
	}
}

// needRestoring reports whether files have been deleted, once the deleting has stopped. A build in the
// middle of it would make the deletion fail, by filling a folder that was about to be removed.
func (o *outputs) needRestoring() bool {
	isShrinking := false
	for path, old := range o.folders {
		if o.recount(path, old) {
			isShrinking = true
		}
	}
	if isShrinking || !o.hasShrunk {
		return false
	}
	o.hasShrunk = false
	return true
}

// recount reports whether a folder has shrunk.
func (o *outputs) recount(path string, old folderCount) bool {
	now := old.update(path)
	o.folders[path] = now
	hasShrunk := now.entries < old.entries
	o.hasShrunk = o.hasShrunk || hasShrunk
	return hasShrunk
}

// update lists the folder only if its time has changed.
func (c folderCount) update(path string) folderCount {
	info, err := os.Stat(path)
	if err != nil {
		return folderCount{}
	}
	// A file system's clock can be coarse, so a recent time does not prove that nothing has changed.
	const coarsestTick = 2 * time.Second
	if info.ModTime().Equal(c.modified) && time.Since(c.modified) > coarsestTick {
		return c
	}
	now := folderCount{modified: info.ModTime()}
	for range disk.Entries(path) {
		now.entries++
	}
	return now
}
