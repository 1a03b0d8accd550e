package sources

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/text"
)

// Lookup is a request for a header. With no Name, it is for the file Shader itself.
type Lookup struct {
	Name   string
	Angled bool
	// Includer is the folder of the file that has the #include.
	Includer string
	// Shader is the folder of the shader being compiled.
	Shader string
}

// Found is the answer to a Lookup.
type Found struct {
	// Path is "" if there is no such file.
	Path string
	// Respelled says that only another letter case matched.
	Respelled bool
	// Foreign says that bgfx's shaderc would not find the same file.
	Foreign bool
}

// Dependency is a look-up with its result.
type Dependency struct {
	Lookup
	Found
	Hash Hash
}

// Find looks for a file.
func (l *Loader) Find(look Lookup) Found {
	if look.Name == "" {
		return Found{Path: look.Shader}
	}
	if found, ok := l.lookups.Load(look); ok {
		return found.(Found)
	}
	found, _ := l.lookups.LoadOrStore(look, l.search(look))
	return found.(Found)
}

// Depend returns a look-up with what it finds.
func (l *Loader) Depend(look Lookup) Dependency {
	d := Dependency{Lookup: look, Found: l.Find(look)}
	if d.Path != "" {
		d.Hash = l.File(d.Path).Stamp().Hash
	}
	return d
}

// Unchanged reports whether a look-up would still find the same content in the same place.
func (l *Loader) Unchanged(d Dependency) bool {
	return l.Find(d.Lookup) == d.Found && (d.Path == "" || l.File(d.Path).trustedHash() == d.Hash)
}

// Candidates lists the paths that a look-up tries, in order.
func (c *Config) Candidates(look Lookup) (paths []string) {
	name := filepath.FromSlash(strings.ReplaceAll(look.Name, `\`, "/"))
	if look.Name == "" {
		return []string{look.Shader}
	} else if filepath.IsAbs(name) {
		return []string{name}
	}
	dirs := append([]string{look.Shader}, c.IncludeDirs...)
	if c.IncludeDirsFirst {
		dirs = append(dirs[1:], look.Shader)
	}
	if look.Angled {
		dirs = append(dirs, look.Includer)
	} else {
		dirs = slices.Insert(dirs, 0, look.Includer)
	}
	for _, dir := range dirs {
		// The path is not cleaned, since ".." after a link leads elsewhere than it seems.
		if path := dir + string(filepath.Separator) + name; dir != builtinDir && !slices.Contains(paths, path) {
			paths = append(paths, path)
		}
	}
	return paths
}

func (l *Loader) search(look Lookup) Found {
	paths := l.Candidates(look)
	for _, path := range paths {
		if found := l.exact(path); found != "" {
			besideIncluder := look.Angled && path == paths[len(paths)-1] && look.Includer != look.Shader
			return Found{Path: found, Foreign: besideIncluder || strings.Contains(look.Name, `\`)}
		}
	}
	for _, path := range paths {
		if found := anyCase(filepath.Clean(path)); found != "" && l.exact(found) != "" {
			return Found{Path: found, Respelled: true, Foreign: true}
		}
	}
	name := strings.ToLower(look.Name)
	if _, err := builtin.ReadFile("include/" + name); err == nil {
		return Found{Path: filepath.Join(builtinDir, name), Respelled: name != look.Name, Foreign: true}
	}
	return Found{}
}

// exact returns a clean path of the file, or "" if there is none. A path outside
// the roots counts as missing, so that not even its existence is told.
func (l *Loader) exact(path string) string {
	clean := filepath.Clean(path)
	if _, ok := l.Overlay[clean]; ok {
		return clean
	}
	if strings.Contains(path, "..") {
		if actual, err := os.Stat(path); err == nil {
			if seeming, err := os.Stat(clean); err != nil || !os.SameFile(actual, seeming) {
				clean, _ = text.RealPath(path) // "" if it has just gone
			}
		}
	}
	if info, err := os.Stat(clean); err != nil || info.IsDir() || !l.Allowed(clean) {
		return ""
	}
	return clean
}

// anyCase finds a path as Windows would.
func anyCase(path string) string {
	dir, base := filepath.Dir(path), filepath.Base(path)
	if _, err := os.Stat(path); err == nil || dir == path {
		return path
	}
	if dir = anyCase(dir); dir == "" {
		return ""
	}
	entries, _ := os.ReadDir(dir) // a folder that cannot be read has no match
	for _, entry := range entries {
		if strings.EqualFold(entry.Name(), base) {
			return filepath.Join(dir, entry.Name())
		}
	}
	return ""
}

// Neighbours lists the files beside a look-up's first candidate, for suggestions.
func (l *Loader) Neighbours(look Lookup) (names []string) {
	paths := l.Candidates(look)
	if dir := filepath.Dir(paths[0]); l.Allowed(dir) {
		entries, _ := os.ReadDir(dir) // then there is nothing to suggest
		for _, entry := range entries {
			names = append(names, entry.Name())
		}
	}
	return append(names, "bgfx_shader.sh", "bgfx_compute.sh")
}
