package watch

import (
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/internal/asset"
	"github.com/hpsc/hpsc/internal/disk"
)

// source says when inputs may have changed.
type source interface {
	// follow replaces the inputs, and reports whether any is new.
	follow(*inputs) (hasNew bool, err error)
	// lag is how long a change can go unnoticed.
	lag() time.Duration
	close()
}

// inputs holds real paths, because a system reports an event once, under one name, however many links lead there.
type inputs struct {
	// folders holds every folder to watch. It is true for those that were scanned, where any new name matters.
	folders map[string]bool
	// files holds each input, and each missing folder on the way to one.
	files map[string]bool
	// folded is files in lower case, since an include may be spelled in another.
	folded map[string]bool
	// names gives, for each input that is a plain file, the names that the build has for it.
	names map[string][]string
	// listed is the build's own list.
	listed []string
	// root and out are the input and output folders.
	root, out string
	// everything says that all files in scanned folders are inputs, for HARFANG's assetc.
	everything bool
	resolved   map[string]string
}

// newInputs resolves what a build has read.
func newInputs(opts assetc.Options, r *assetc.Result) *inputs {
	in := &inputs{
		folders:    map[string]bool{},
		files:      map[string]bool{},
		folded:     map[string]bool{},
		names:      map[string][]string{},
		resolved:   map[string]string{},
		listed:     r.Files,
		everything: opts.Harfang != "",
	}
	in.add(opts.In, 0)
	for _, file := range r.Files {
		if path := in.add(file, 0); path != "" {
			in.names[path] = append(in.names[path], file)
		}
	}
	for _, folder := range r.Folders {
		if path := in.resolve(folder); path != "" {
			in.folders[path] = true
		}
	}
	in.root = in.resolve(opts.In)
	in.out = in.resolve(opts.Out)
	return in
}

// resolve returns "" for a folder that is not there.
func (in *inputs) resolve(folder string) string {
	path, ok := in.resolved[folder]
	if !ok {
		if absolute, err := filepath.Abs(folder); err == nil {
			path, _ = disk.RealPath(absolute) // "" on failure
		}
		in.resolved[folder] = path
	}
	return path
}

// add follows a path through the nearest folder above it that exists, and through
// each link. It returns the real path if that leads to a regular file, or else "".
func (in *inputs) add(path string, links int) string {
	const maxLinks = 16
	path, err := filepath.Abs(path)
	if err != nil || filepath.Dir(path) == path {
		return ""
	}
	folder := in.resolve(filepath.Dir(path))
	if folder == "" {
		in.add(filepath.Dir(path), links)
		return ""
	}
	path = filepath.Join(folder, filepath.Base(path))
	in.files[path] = true
	in.folded[strings.ToLower(path)] = true
	if _, known := in.folders[folder]; !known {
		in.folders[folder] = false
	}
	info, err := os.Lstat(path)
	if err != nil {
		return ""
	}
	if disk.IsFile(info) {
		return path
	}
	target, err := os.Readlink(path)
	if err != nil || links == maxLinks {
		return ""
	}
	if !filepath.IsAbs(target) {
		target = filepath.Join(folder, target)
	}
	return in.add(target, links+1)
}

// matters reports whether an event on a path could change a build. Renamed says that the name came or went.
func (in *inputs) matters(path string, renamed bool) bool {
	_, watched := in.folders[path]
	if in.folded[strings.ToLower(path)] || watched && renamed {
		return true
	}
	return path != in.out && in.folders[filepath.Dir(path)] && (renamed || in.followsContent(path))
}

// followsContent reports whether a save matters to a file in a scanned folder, although no build has read it.
func (in *inputs) followsContent(path string) bool { return in.everything || isOfTexture(path) }

// isOfTexture reports whether a file is a picture, or says how one is sampled.
func isOfTexture(path string) bool { return asset.IsPicture(strings.TrimSuffix(path, ".meta")) }

// hasNew reports whether in has a path that old, which may be nil, lacks.
func (in *inputs) hasNew(old *inputs) bool {
	if old == nil {
		return true
	}
	for path := range in.files {
		if !old.files[path] {
			return true
		}
	}
	for path, scanned := range in.folders {
		if was, known := old.folders[path]; !known || scanned && !was {
			return true
		}
	}
	return false
}
