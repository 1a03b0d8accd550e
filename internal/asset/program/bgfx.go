package program

import (
	"bytes"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/report"
	"github.com/hpsc/hpsc/internal/shader/sources"
)

// This file has bgfx's own convention: vs_N.sc, fs_N.sc and cs_N.sc, beside one varying.def.sc.

// sharedVaryings is the name of the file that marks such a folder.
const sharedVaryings = "varying.def.sc"

func isBgfxVaryings(name string) bool { return strings.HasSuffix(name, ".def.sc") }

// bgfxPrefixes are in the order of a program's shaders.
var bgfxPrefixes = []string{"vs_", "fs_", "cs_"}

var prefixKinds = map[string]bgfx.Kind{"vs_": bgfx.Vertex, "fs_": bgfx.Fragment, "cs_": bgfx.Compute}

// prefixOf returns the prefix of a single shader's name, or "".
func prefixOf(name string) string {
	for _, prefix := range bgfxPrefixes {
		if strings.HasPrefix(name, prefix) {
			return prefix
		}
	}
	return ""
}

// prefixed returns a name with a prefix before its last part.
func prefixed(prefix, name string) string {
	dir, base := path.Split(name)
	return dir + prefix + base
}

// bgfxFolder is a folder that follows the convention.
type bgfxFolder struct {
	dir string
	// names are those of its files, in order.
	names []string
	// varyings is the name of the varying.def.sc that serves it.
	varyings string
}

func (f *bgfxFolder) has(name string) bool {
	_, found := slices.BinarySearch(f.names, name)
	return found
}

// isSingle reports whether a file is a single shader. One that a program in HARFANG's layout has is not.
func (f *bgfxFolder) isSingle(name string) bool {
	for _, ending := range []string{Vertex, Fragment} {
		if stem, ok := strings.CutSuffix(name, ending); ok && f.has(stem+Varyings) {
			return false
		}
	}
	return prefixOf(name) != "" && strings.HasSuffix(name, Compute) && !isBgfxVaryings(name) && f.has(name)
}

// prefixesOf takes the stem of an .hps file, and returns the prefixes of the single shaders that it gives variants.
// So lit.hps serves vs_lit.sc and fs_lit.sc, and fs_lit.hps serves fs_lit.sc alone, with the prefix "".
func (f *bgfxFolder) prefixesOf(stem string) (prefixes []string) {
	if !f.has(stem+HPS) || f.has(stem+Varyings) {
		return nil
	}
	if f.isSingle(stem + Compute) {
		return []string{""}
	}
	for _, prefix := range bgfxPrefixes {
		if f.isSingle(prefix+stem+Compute) && !f.has(prefix+stem+HPS) {
			prefixes = append(prefixes, prefix)
		}
	}
	return prefixes
}

// take reports whether a file belongs to the convention, and returns the group that it starts, if any.
func (f *bgfxFolder) take(name string) (g *group, isTaken bool) {
	stem := strings.TrimSuffix(name, path.Ext(name))
	g = &group{stem: path.Join(f.dir, stem), varyings: f.varyings}
	if strings.HasSuffix(name, HPS) {
		g.endings = []string{HPS}
		g.prefixes = f.prefixesOf(stem)
		return g, g.prefixes != nil
	}
	if !f.isSingle(name) {
		return nil, false
	}
	prefix := prefixOf(stem)
	hasOwnHPS := f.prefixesOf(stem) != nil
	sharesHPS := slices.Contains(f.prefixesOf(stem[len(prefix):]), prefix)
	if hasOwnHPS || sharesHPS {
		return nil, true // the .hps file starts its group
	}
	g.prefixes = []string{""}
	return g, true
}

// singles returns the shaders that some prefixes make of a stem. All paths can be opened.
func singles(stem string, prefixes []string, varyings string) (shaders []sources.Shader) {
	dir, base := filepath.Split(stem)
	for _, prefix := range prefixes {
		s := sources.Shader{Kind: prefixKinds[prefixOf(prefix+base)], Path: dir + prefix + base + Compute, IsSingle: true}
		if s.Kind != bgfx.Compute {
			s.Varyings = varyings
		}
		shaders = append(shaders, s)
	}
	return shaders
}

// ShadersBeside returns the shaders of an .hps file, in either layout, without a walk of the project.
func ShadersBeside(file string) []sources.Shader {
	stem := strings.TrimSuffix(file, filepath.Ext(file))
	f := &bgfxFolder{}
	entries, _ := os.ReadDir(filepath.Dir(file)) // then the pair cannot be read either
	for _, entry := range entries {
		f.names = append(f.names, entry.Name())
	}
	if f.has(sharedVaryings) {
		f.varyings = filepath.Join(filepath.Dir(file), sharedVaryings)
	}
	if prefixes := f.prefixesOf(filepath.Base(stem)); prefixes != nil {
		return singles(stem, prefixes, f.varyings)
	}
	return pairOf(stem)
}

// checkStray takes an .sc file in such a folder that has none of the prefixes. It reports
// whether that is plainly no compute shader: a header, or another kind of shader, which gets a warning.
func checkStray(path string, data []byte) (isStray bool, diags []diag.Diagnostic) {
	has := func(word string) bool { return bytes.Contains(data, []byte(word)) }
	if slices.ContainsFunc([]string{"NUM_THREADS", "numthreads", "local_size"}, has) {
		return false, nil
	}
	if !slices.ContainsFunc([]string{"$input", "$output", "gl_Position", "gl_FragColor", "gl_FragData"}, has) {
		return !has("main"), nil
	}
	const message = "this shader is left out, because its name does not start with vs_ or fs_; rename it, or compile it with hpsc shaderc"
	return true, []diag.Diagnostic{report.Warnf(diag.Skipped, path, message)}
}
