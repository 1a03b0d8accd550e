package asset

import (
	"bytes"
	"iter"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/build"
	"github.com/hpsc/hpsc/internal/charset"
	"github.com/hpsc/hpsc/internal/disk"
)

// This file tells a folder of sources from a folder of outputs.
//
// The names alone cannot: a compute shader's binary has the name of its source, and HARFANG's assetc copies
// .hps files, headers and varying.def files to its output. But in its output and in ours, every .sc file is a binary.

// isSource reports whether a file is the source of a shader.
func isSource(path string) bool {
	const enough = 1 << 20
	if !strings.EqualFold(filepath.Ext(path), ".sc") || isBinary(path) {
		return false
	}
	// A binary that has been damaged is not a source either.
	text, _ := charset.Decode(disk.Head(path, enough))
	return bytes.Contains(text, []byte("main")) || bytes.Contains(text, []byte("include"))
}

func isBinary(path string) bool { return bgfx.HasMark(disk.Head(path, bgfx.MarkSize)) }

// FindSource returns the path of a shader's source under a folder, or "" if there is none. An .hps file counts
// only if nothing there shows that a build has copied it. One folder inside is left out, given by its real path, unless a link leads there.
func FindSource(dir, except string) string {
	definition := ""
	hasOutputs := false
	for path := range filesUnder(dir, except) {
		if isSource(path) {
			return path
		}
		base := filepath.Base(path)
		switch extension := strings.ToLower(filepath.Ext(base)); {
		case extension == ".hps":
			definition = path
		case extension == ".vsb" || extension == ".fsb" || base == build.ManifestName || base == "assetc.cab":
			hasOutputs = true
		}
	}
	if hasOutputs {
		return ""
	}
	return definition
}

// isOutputFolder reports whether a folder with a manifest is what a build has made, and not sources that a manifest has strayed among.
func isOutputFolder(dir string) bool {
	hasOutputs := false
	hasOthers := false
	for path := range filesUnder(dir, "") {
		base := filepath.Base(path)
		switch {
		case isSource(path):
			return false
		case hasOutputs || strings.HasPrefix(base, "hpsc-") || strings.HasPrefix(base, ".hpsc-"):
		case base == "assetc.cab" || isBinary(path):
			hasOutputs = true
		default:
			hasOthers = true
		}
	}
	return hasOutputs || !hasOthers
}

// filesUnder yields the paths of the files under a folder, in no order. It follows links, each to a folder only once.
func filesUnder(dir, except string) iter.Seq[string] {
	type folder struct{ path, resolved string }
	return func(yield func(string) bool) {
		root, err := disk.Resolve(dir)
		if err != nil {
			return
		}
		pending := []folder{{dir, root}}
		followed := []string{root}
		for len(pending) > 0 {
			next := pending[0]
			pending = pending[1:]
			for entry := range disk.Entries(next.path) {
				path := next.path + string(filepath.Separator) + entry.Name()
				switch {
				case isClutter(entry.Name()):
				case entry.IsDir():
					if resolved := filepath.Join(next.resolved, entry.Name()); resolved != except {
						pending = append(pending, folder{path, resolved})
					}
				case !entry.Type().IsRegular() && isFolder(path):
					target, err := disk.Resolve(path)
					if err == nil && !slices.Contains(followed, target) && !disk.Within(target, root) {
						followed = append(followed, target)
						pending = append(pending, folder{path, target})
					}
				case !yield(path):
					return
				}
			}
		}
	}
}
