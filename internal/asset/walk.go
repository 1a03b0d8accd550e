package asset

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/build"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/internal/glob"
	"github.com/hpsc/hpsc/internal/input"
	"github.com/hpsc/hpsc/internal/report"
)

// Config says what to walk.
type Config struct {
	Root string
	// Skip holds folders to leave out without a word, such as the output folder.
	Skip []string
	// Exclude holds the user's globs. What matches is still listed, but gets no warning for being skipped.
	Exclude []string
}

type walker struct {
	*Tree
	config Config
	files  *input.Files
	// skip holds the real paths of the folders to leave out.
	skip []string
	// chain holds the real paths of the folders being walked.
	chain []string
}

// Walk reads a folder. It follows links where the files allow that, but never into a loop.
func Walk(ctx context.Context, config Config, files *input.Files) (*Tree, error) {
	root, err := disk.Resolve(config.Root)
	if err != nil {
		return nil, err
	}
	w := &walker{Tree: &Tree{Root: config.Root}, config: config, files: files}
	for _, dir := range config.Skip {
		resolved, err := disk.Resolve(dir)
		if err == nil && dir != "" && !disk.Within(resolved, root) {
			w.skip = append(w.skip, resolved)
		}
	}
	w.folder(ctx, "", root)
	return w.Tree, ctx.Err()
}

func (w *walker) fail(name, format string, args ...any) {
	w.Diagnostics = append(w.Diagnostics, report.Errorf(w.Path(name), format, args...))
	w.Blind = true
}

// folder walks a folder, given its name and its real path.
func (w *walker) folder(ctx context.Context, name, resolved string) {
	const maxFolders = 200_000
	if ctx.Err() != nil {
		return
	}
	if len(w.Folders) >= maxFolders {
		if !w.Blind {
			w.fail(name, "more folders than the limit of %d; do links multiply them?", maxFolders)
		}
		return
	}
	entries, err := os.ReadDir(w.Path(name))
	if err != nil {
		// A folder that has just been removed is no fault.
		if name == "" || !os.IsNotExist(err) {
			w.fail(name, "cannot read the folder: %v", err)
		}
		return
	}
	hasManifest := slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == build.ManifestName })
	if name != "" && hasManifest && isOutputFolder(w.Path(name)) {
		w.Skipped = append(w.Skipped, fmt.Sprintf("%s is the output of another build", name))
		return
	}

	index := len(w.Folders)
	w.Folders = append(w.Folders, Folder{Name: name})
	w.chain = append(w.chain, resolved)
	for _, entry := range entries {
		child := path.Join(name, entry.Name())
		inner := filepath.Join(resolved, entry.Name())
		switch {
		case isClutter(entry.Name()) || child == ProjectFile || slices.Contains(w.skip, inner):
		case name == "" && privatePrefix(child) != "":
			w.skipPrivate(child)
		case entry.IsDir():
			w.folder(ctx, child, inner)
		case !entry.Type().IsRegular() && isFolder(w.Path(child)):
			w.link(ctx, child)
		default:
			w.Folders[index].Files = append(w.Folders[index].Files, entry.Name())
		}
	}
	w.chain = w.chain[:len(w.chain)-1]
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// isClutter reports whether a name is that of version control's data, an editor's lock file or macOS's metadata.
// The last two have the endings of the files that they stand beside.
func isClutter(base string) bool {
	return base == ".git" || base == ".svn" || strings.HasPrefix(base, ".#") || strings.HasPrefix(base, "._")
}

// privatePrefix returns the prefix for which HARFANG's assetc leaves out a name at the top of a project, or "".
func privatePrefix(name string) string {
	for _, prefix := range [...]string{"_meta", "_prod", ".git", ".svn"} {
		if strings.HasPrefix(name, prefix) {
			return prefix
		}
	}
	return ""
}

// skipPrivate notes something that HARFANG's rule leaves out. A name such as _metal is
// hardly meant to be, and its shaders would be missed only in the game, so that gets a warning.
func (w *walker) skipPrivate(name string) {
	prefix := privatePrefix(name)
	why := fmt.Sprintf("starts with %s, which HARFANG leaves out", prefix)
	if !strings.HasPrefix(name, ".") {
		w.Private = append(w.Private, name)
		w.Skipped = append(w.Skipped, name+" "+why)
	}
	if name == prefix || glob.Matches(w.config.Exclude, name) || !w.files.Allowed(w.Path(name)) {
		return
	}
	if isSource(w.Path(name)) || FindSource(w.Path(name), "") != "" {
		d := report.Warnf(diag.Skipped, w.Path(name), "the shaders here are not built, because the name %s", why)
		d.Notes = []string{"rename it; or, to leave it out with no warning, give -exclude " + name}
		w.Diagnostics = append(w.Diagnostics, d)
	}
}

// link walks a link to a folder.
func (w *walker) link(ctx context.Context, name string) {
	target, err := disk.Resolve(w.Path(name))
	switch {
	case err != nil:
		w.fail(name, "cannot follow the link: %v", err)
	case slices.ContainsFunc(w.skip, func(skip string) bool { return disk.Within(skip, target) }):
	case slices.ContainsFunc(w.chain, func(open string) bool { return disk.Within(target, open) }):
		w.Skipped = append(w.Skipped, fmt.Sprintf("%s is a link to a folder above it", name))
	case !w.files.Allowed(w.Path(name)):
		w.Diagnostics = append(w.Diagnostics, report.Warnf(diag.Skipped, w.Path(name), "the link is not followed: %v", input.ErrOutside))
		w.Blind = true
	default:
		w.folder(ctx, name, target)
	}
}
