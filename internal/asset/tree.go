// Package asset finds the files of a project. Its subpackages are the kinds of asset:
// each picks its own files out of the Tree, and says what a build must do with them.
package asset

import (
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
)

// ProjectFile holds the flags of a project. It lies at the top of the input folder, and is no asset.
const ProjectFile = "hpsc.json"

// Tree is what an input folder holds. It does not change. Names use slashes, and start at that folder.
type Tree struct {
	Root string
	// Folders holds each folder that was read, and each before those inside it.
	Folders []Folder
	// Private lists the folders and files at the top that HARFANG's rule leaves out, but for hidden ones.
	Private []string
	// Skipped says, in a line each, what was left out and why.
	Skipped     []string
	Diagnostics []diag.Diagnostic
	// Blind says that some folder could not be read, so an input that is not listed may still exist.
	Blind bool
}

// Folder is one folder of a tree.
type Folder struct {
	// Name is "" for the root.
	Name string
	// Files holds the last parts of the names of its files, in order.
	Files []string
}

// Path returns the path that opens a file or folder of the tree.
func (t *Tree) Path(name string) string { return filepath.Join(t.Root, filepath.FromSlash(name)) }

// Files lists the names of all files.
func (t *Tree) Files() (names []string) {
	for _, folder := range t.Folders {
		for _, file := range folder.Files {
			names = append(names, path.Join(folder.Name, file))
		}
	}
	return names
}

// IsPicture reports whether a file is one that a game may load as a texture, before or after it is converted.
func IsPicture(name string) bool {
	extensions := []string{".bmp", ".dds", ".exr", ".gif", ".hdr", ".jpeg", ".jpg", ".ktx", ".png", ".psd", ".pvr", ".tga"}
	return slices.Contains(extensions, strings.ToLower(path.Ext(name)))
}
