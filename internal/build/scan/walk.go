package scan

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
	"github.com/hpsc/hpsc/internal/shader/sources"
)

// Manifest is the name of the file that marks an output folder.
const Manifest = "hpsc-manifest.json"

// The endings of a shader's files.
const (
	HPS      = ".hps"
	Vertex   = "_vs.sc"
	Fragment = "_fs.sc"
	Varyings = "_varying.def"
	Compute  = ".sc"
)

// Shader is the files that share a stem. Paths use slashes, and start at the input folder.
type Shader struct {
	// Stem is the path less its ending. A compute shader keeps its ending.
	Stem    string
	Endings []string
	// Excluded says that a filter leaves the shader out of this build.
	Excluded bool
	// Prefixes is set for bgfx's single shaders: each makes the name of one from the stem.
	Prefixes []string
	// Varyings is the varying.def.sc of a folder in bgfx's convention, or "".
	Varyings string
}

// Files lists the shader's files, but for one that it shares.
func (s *Shader) Files() (names []string) {
	for _, ending := range s.Endings {
		names = append(names, s.Stem+ending)
	}
	for _, prefix := range s.Prefixes {
		names = append(names, Prefixed(prefix, s.Stem)+Compute)
	}
	return names
}

// Has reports whether the shader has the file with an ending.
func (s *Shader) Has(ending string) bool { return slices.Contains(s.Endings, ending) }

// IsCompute reports whether the shader is one compute source.
func (s *Shader) IsCompute() bool { return s.Has("") }

// Tree is what a scan found, in order of path.
type Tree struct {
	Shaders   []*Shader
	Materials []string
	Others    []string
	// Private lists the folders and files at the top that the engine's rule leaves out, but for those of version control.
	Private []string
	// Folders holds each folder that was read, as a path that can be opened.
	Folders     []string
	Diagnostics []diag.Diagnostic
	// Blind says that some folder could not be read, so an input that is not listed may still exist.
	Blind bool
}

// WithStem returns the shaders that have a stem. That is seldom more than one.
func (t *Tree) WithStem(stem string) []*Shader {
	from, _ := slices.BinarySearchFunc(t.Shaders, stem, func(s *Shader, stem string) int { return strings.Compare(s.Stem, stem) })
	to := from
	for to < len(t.Shaders) && t.Shaders[to].Stem == stem {
		to++
	}
	return t.Shaders[from:to]
}

type walker struct {
	config Config
	*Tree
	// skip holds the real paths of folders to leave out, and allowed says whether a link may be followed.
	skip    []string
	allowed func(path string) bool
	stems   map[string]*Shader
	chain   []string // real paths of the folders being walked
	// varyings is the nearest varying.def.sc, in or above the folder being walked.
	varyings string
}

// walk reads a folder, given its real path, until the context ends. It follows links, but never into a loop.
func (w *walker) walk(ctx context.Context, resolved string) *Tree {
	w.Tree, w.stems = &Tree{}, map[string]*Shader{}
	w.folder(ctx, "", resolved)
	w.Shaders = slices.DeleteFunc(w.Shaders, func(s *Shader) bool {
		if len(s.Endings) == 1 && s.Has(Varyings) {
			w.Others = append(w.Others, s.Stem+Varyings)
			return true
		}
		// A filter takes a shader whole: any one of its files selects it, or leaves it out.
		matches := func(globs []string) bool {
			return len(globs) > 0 && slices.ContainsFunc(s.Files(), func(name string) bool { return Matches(globs, name) })
		}
		s.Excluded = len(w.config.Include) > 0 && !matches(w.config.Include) || matches(w.config.Exclude)
		return false
	})
	slices.SortStableFunc(w.Shaders, func(a, b *Shader) int { return strings.Compare(a.Stem, b.Stem) })
	return w.Tree
}

// Matches reports whether a glob matches a path, or a folder above it. A glob
// with no slash also matches a file's name in any folder.
func Matches(globs []string, name string) bool {
	return slices.ContainsFunc(globs, func(glob string) bool {
		glob = strings.TrimSuffix(strings.TrimPrefix(filepath.ToSlash(glob), "./"), "/")
		return doublestar.MatchUnvalidated(glob, name) || doublestar.MatchUnvalidated(glob+"/**", name) ||
			!strings.Contains(glob, "/") && doublestar.MatchUnvalidated(glob, path.Base(name))
	})
}

// ignored knows the engine's rule, which is for the start of the whole path.
func ignored(name, base string) bool {
	for _, prefix := range [...]string{"_meta", "_prod", ".git", ".svn"} {
		if strings.HasPrefix(name, prefix) {
			return true
		}
	}
	// An editor's lock file and macOS's metadata have the endings of the files that they stand beside.
	return base == ".git" || base == ".svn" || strings.HasPrefix(base, ".#") || strings.HasPrefix(base, "._")
}

func (w *walker) problem(severity diag.Severity, name, message string) {
	w.Diagnostics = append(w.Diagnostics, diag.Diagnostic{Severity: severity, File: filepath.Join(w.config.Root, name), Message: message})
	w.Blind = w.Blind || severity == diag.Error
}

func (w *walker) folder(ctx context.Context, name, resolved string) {
	const maxFolders = 200_000
	if ctx.Err() != nil {
		return
	}
	dir := filepath.Join(w.config.Root, filepath.FromSlash(name))
	if len(w.Folders) >= maxFolders {
		if !w.Blind {
			w.problem(diag.Error, name, fmt.Sprintf("more folders than the limit of %d; do links multiply them?", maxFolders))
		}
		return
	}
	entries, err := os.ReadDir(dir)
	if err != nil && (name == "" || !os.IsNotExist(err)) {
		w.problem(diag.Error, name, fmt.Sprintf("cannot read the folder: %v", err))
	}
	if err != nil || name != "" && slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == Manifest }) {
		return
	}
	w.Folders, w.chain = append(w.Folders, dir), append(w.chain, resolved)
	defer func(outer string) { w.varyings = outer }(w.varyings)
	convention := w.conventionOf(name, entries)
	for _, entry := range entries {
		child := entry.Name()
		if name != "" {
			child = name + "/" + child
		}
		switch {
		case ignored(child, entry.Name()):
			if child[0] == '_' && name == "" {
				w.Private = append(w.Private, child)
			}
		case entry.IsDir():
			if inner := filepath.Join(resolved, entry.Name()); !slices.Contains(w.skip, inner) {
				w.folder(ctx, child, inner)
			}
		case entry.Type().IsRegular() || !w.link(ctx, child):
			if convention == nil || !w.take(convention, entry.Name()) {
				w.file(child, convention)
			}
		}
	}
	w.chain = w.chain[:len(w.chain)-1]
}

// conventionOf returns nil unless a folder follows bgfx's convention.
func (w *walker) conventionOf(dir string, entries []fs.DirEntry) *bgfxFolder {
	if slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == SharedVaryings }) {
		w.varyings = path.Join(dir, SharedVaryings)
	} else if !w.config.Bgfx {
		return nil
	}
	f := &bgfxFolder{dir: dir, varyings: w.varyings}
	for _, entry := range entries {
		f.names = append(f.names, entry.Name())
	}
	return f
}

// link walks a link to a folder, and reports whether that is what it was.
func (w *walker) link(ctx context.Context, name string) bool {
	full := filepath.Join(w.config.Root, name)
	if info, err := os.Stat(full); err != nil || !info.IsDir() {
		return false
	}
	target, err := sources.RealPath(full)
	switch {
	case err != nil || slices.ContainsFunc(w.skip, func(skip string) bool { return text.Within(skip, target) }):
	case slices.ContainsFunc(w.chain, func(open string) bool { return text.Within(target, open) }): // a loop
	case !w.allowed(full):
		w.problem(diag.Warning, name, fmt.Sprintf("the link is not followed: %v", sources.ErrOutside))
		w.Blind = true
	default:
		w.folder(ctx, name, target)
	}
	return true
}

func (w *walker) file(name string, convention *bgfxFolder) {
	for _, ending := range [...]string{HPS, Vertex, Fragment, Varyings} {
		if stem, ok := strings.CutSuffix(name, ending); ok && stem != "" && !strings.HasSuffix(stem, "/") {
			if w.stems[stem] == nil {
				w.stems[stem] = &Shader{Stem: stem}
				w.Shaders = append(w.Shaders, w.stems[stem])
			}
			w.stems[stem].Endings = append(w.stems[stem].Endings, ending)
			return
		}
	}
	switch extension := strings.ToLower(path.Ext(name)); {
	case extension == Compute && !strings.HasSuffix(name, ".def.sc"): // bgfx's own name for a varying.def
		s := &Shader{Stem: name, Endings: []string{""}}
		if w.Shaders = append(w.Shaders, s); convention != nil {
			s.Varyings = convention.varyings
		}
	case (extension == ".mat" || extension == ".scn") && !Matches(w.config.Exclude, name):
		w.Materials = append(w.Materials, name)
	default:
		w.Others = append(w.Others, name)
	}
}
