package harfang

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/asset"
	"github.com/hpsc/hpsc/internal/asset/program"
	"github.com/hpsc/hpsc/internal/asset/texture"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/internal/report"
)

// Sources are the files that assetc is to convert.
type Sources struct {
	Tree *asset.Tree
	// Names lists the tree's files that are not of a program.
	Names []string
	// Replaced holds, by name, what assetc must see in place of a file.
	Replaced map[string][]byte
	// Withheld lists the files that it must not see, and whose outputs it must leave alone.
	Withheld []string
	// Parts lists the pictures that each constructed texture is made from.
	Parts map[string][]string
}

// input is a file that assetc is to see.
type input struct {
	name, path string
	stamp      disk.Stamp
	// content, if not nil, takes the place of the file's.
	content []byte
	// isPrivate says that assetc does not convert it.
	isPrivate bool
}

func (in input) wasSaved() bool { return disk.StampOf(in.path) != in.stamp }

// temporaryEnding is that of the files which assetc writes among its inputs, and otherwise ignores.
const temporaryEnding = ".tmp"

func extension(name string) string { return strings.ToLower(path.Ext(name)) }

// isShaderFile reports whether a file serves only shaders.
func isShaderFile(name string) bool {
	endings := []string{program.HPS, ".hpsi", program.Compute, ".sh"}
	return slices.Contains(endings, extension(name)) || strings.HasSuffix(name, program.Varyings)
}

// isWithheld reports whether assetc must not see a file. It would write through the mirror's
// link into a temporary file, and copy a stray manifest, feed or database over the real one.
func isWithheld(name string) bool {
	isOwnFile := slices.Contains([]string{databaseFile, "hpsc-manifest.json", "hpsc-feed.txt", "hpsc-variants.json"}, name) || strings.HasPrefix(path.Base(name), ".hpsc-")
	return isShaderFile(name) || extension(name) == temporaryEnding || isOwnFile
}

// listInputs returns what assetc is to see, and an error for each file that is there and cannot be reached.
// assetc converts nothing in the private folders, but a texture may be constructed from files there.
func listInputs(sources Sources) (inputs []input, diags []diag.Diagnostic) {
	tree := sources.Tree
	withheld := slices.Sorted(slices.Values(sources.Withheld))
	names := slices.DeleteFunc(slices.Clone(sources.Names), func(name string) bool {
		_, isFound := slices.BinarySearch(withheld, name)
		return isFound
	})
	for _, top := range tree.Private {
		_ = fs.WalkDir(os.DirFS(tree.Root), top, func(name string, entry fs.DirEntry, err error) error { // assetc reports what it lacks
			if err == nil && !entry.IsDir() {
				names = append(names, name)
			}
			return nil
		})
	}
	for _, name := range slices.DeleteFunc(names, isWithheld) {
		info, err := os.Stat(tree.Path(name))
		switch {
		case errors.Is(err, fs.ErrNotExist): // it has just gone, or is a link to nothing
		case err != nil:
			diags = append(diags, report.Errorf(tree.Path(name), "cannot give the file to HARFANG's assetc: %v", disk.Cause(err)))
		case disk.IsFile(info):
			top, _, _ := strings.Cut(name, "/")
			inputs = append(inputs, input{name, tree.Path(name), disk.StampFrom(info), sources.Replaced[name], slices.Contains(tree.Private, top)})
		}
	}
	return inputs, diags
}

// convertedMark returns what starts the output that assetc makes of a file, or "" if it only copies that.
func convertedMark(name string) string {
	if texture.IsTexture(name) {
		return "DDS "
	}
	return map[string]string{".scn": "HGFF\x01", ".geo": "HGFF\x20", ".lua": "\x1bLua"}[extension(name)]
}

// CheckOut returns an error if converting some files would write over a picture, scene, geometry or script that no converter made.
// Some files in the output folder are known to be ours.
func CheckOut(out string, tree *asset.Tree, others, ours []string) error {
	listed := slices.Concat(Outputs(out), ours)
	slices.Sort(listed)
	for _, name := range others {
		mark := convertedMark(name)
		if _, isListed := slices.BinarySearch(listed, name); isListed || mark == "" {
			continue
		}
		path := filepath.Join(out, name)
		head := disk.Head(path, len(mark))
		isConverted := bytes.HasPrefix([]byte(mark), head) // or missing, or cut short
		if !isConverted && hashFile(path) != hashFile(tree.Path(name)) {
			const message = "the output folder holds sources, such as %s, which the build would write over; choose another folder, or remove them"
			return fmt.Errorf(message, path)
		}
	}
	return nil
}
