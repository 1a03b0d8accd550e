package harfang

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/internal/build/scan"
)

// mirrorDir lies in the output folder, which is likelier than the temporary one to share a disk with the sources.
const mirrorDir = ".hpsc-cook"

// isShaderFile reports whether a file serves only shaders.
func isShaderFile(name string) bool {
	endings := []string{scan.HPS, ".hpsi", ".sc", ".sh"}
	return slices.Contains(endings, strings.ToLower(path.Ext(name))) || strings.HasSuffix(name, scan.Varyings)
}

// assets lists what assetc is to see. It skips the folders _meta and _prod by itself, but a texture may be made from files there.
func assets(project *scan.Project) []string {
	names := slices.Concat(project.Tree.Others, project.Tree.Materials)
	for _, top := range project.Tree.Private {
		_ = fs.WalkDir(os.DirFS(project.Root), top, func(name string, entry fs.DirEntry, err error) error { // assetc reports what it lacks
			if err == nil && !entry.IsDir() {
				names = append(names, name)
			}
			return nil
		})
	}
	return slices.DeleteFunc(names, isShaderFile)
}

// makeMirror uses hard links, since assetc does not follow symbolic ones.
func makeMirror(project *scan.Project, names []string, mirror string) error {
	if err := errors.Join(os.RemoveAll(mirror), os.MkdirAll(mirror, 0o777)); err != nil {
		return err
	}
	for _, name := range names {
		from, err := filepath.EvalSymlinks(project.File(name))
		if err != nil {
			continue // it has just gone, or is a link to nothing
		}
		to := filepath.Join(mirror, filepath.FromSlash(name))
		if err = os.MkdirAll(filepath.Dir(to), 0o777); err != nil {
			return err
		}
		if err = linkOrCopy(from, to); err != nil {
			return err
		}
	}
	return nil
}

func linkOrCopy(from, to string) error {
	info, err := os.Stat(from)
	if err != nil || !info.Mode().IsRegular() || os.Link(from, to) == nil {
		return nil // assetc takes only regular files
	}
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	defer func() { _ = source.Close() }() // it was only read
	copied, err := os.Create(to)
	if err != nil {
		return err
	}
	_, err = io.Copy(copied, source)
	return errors.Join(err, copied.Close(), os.Chtimes(to, info.ModTime(), info.ModTime()))
}
