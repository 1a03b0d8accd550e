package sources

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/bgfx"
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
	// Version is what the project's bgfx reads, if the file is its bgfx_shader.sh. Otherwise it is 0.
	Version bgfx.Version
}

// Find looks for a file.
func (l *Loader) Find(look Lookup) Found { return l.search(l.FS, look) }

// Replay asks another FS all that finding and reading a file asks. If that FS records the questions,
// it learns what the look-up depends on: the file, and the absence of those that would come before it.
func (l *Loader) Replay(files FS, look Lookup) {
	if found := l.search(files, look); found.Path != "" && !IsBuiltin(found.Path) {
		_, _, _ = files.Read(found.Path) // only the question matters
	}
}

// search tries each candidate as it is spelled, then each in any letter case, and then the built-in headers.
func (l *Loader) search(files FS, look Lookup) Found {
	if look.Name == "" {
		return Found{Path: look.Shader}
	}
	paths := l.candidates(look)
	for i, path := range paths {
		if found := files.Find(path); found != "" {
			isBesideIncluder := look.Angled && i == len(paths)-1 && look.Includer != look.Shader
			return Found{Path: found, Foreign: isBesideIncluder || strings.Contains(look.Name, `\`), Version: checkoutVersion(files, found)}
		}
	}
	for _, path := range paths {
		if found := files.FindAnyCase(path); found != "" {
			return Found{Path: found, Respelled: true, Foreign: true, Version: checkoutVersion(files, found)}
		}
	}
	name := strings.ToLower(look.Name)
	if f, err := builtin.Open("include/" + name); err == nil && f.Close() == nil {
		return Found{Path: filepath.Join(builtinDir, name), Respelled: name != look.Name, Foreign: true}
	}
	return Found{}
}

// candidates lists the paths that a look-up for a header tries, in order.
func (c *Config) candidates(look Lookup) (paths []string) {
	name := filepath.FromSlash(strings.ReplaceAll(look.Name, `\`, "/"))
	if filepath.IsAbs(name) {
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
		path := dir + string(filepath.Separator) + name
		if dir != builtinDir && !slices.Contains(paths, path) {
			paths = append(paths, path)
		}
	}
	return paths
}

// NotFound returns the error for a header that Find has not found.
func (l *Loader) NotFound(look Lookup) error {
	paths := l.candidates(look)
	if !slices.ContainsFunc(paths, l.FS.Allowed) {
		return fmt.Errorf("cannot include %s: it is outside the project; -I allows a folder", look.Name)
	}
	neighbours := append(l.FS.List(filepath.Dir(paths[0])), shaderHeader, computeHeader)
	return fmt.Errorf("cannot find the include %s%s", look.Name, diag.Suggest(filepath.Base(paths[0]), neighbours))
}
