package scan

import (
	"bytes"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/bgfx"
)

// This file has bgfx's own convention: vs_N.sc, fs_N.sc and cs_N.sc, beside one varying.def.sc.

// SharedVaryings is the name of the file that marks such a folder.
const SharedVaryings = "varying.def.sc"

// Prefixes are in the order of a program's units.
var Prefixes = []string{"vs_", "fs_", "cs_"}

var prefixKinds = map[string]bgfx.Kind{"vs_": bgfx.Vertex, "fs_": bgfx.Fragment, "cs_": bgfx.Compute}

// prefixOf returns the prefix of a single shader's name, or "".
func prefixOf(name string) string {
	i := slices.IndexFunc(Prefixes, func(prefix string) bool { return strings.HasPrefix(name, prefix) })
	if i < 0 {
		return ""
	}
	return Prefixes[i]
}

// bgfxFolder is a folder that follows the convention.
type bgfxFolder struct {
	dir   string
	names []string
	// varyings is the path of its varying.def.sc.
	varyings string
}

func (f *bgfxFolder) has(name string) bool {
	_, found := slices.BinarySearch(f.names, name)
	return found
}

// isSingle leaves a file to a program in HARFANG's layout that has it.
func (f *bgfxFolder) isSingle(name string) bool {
	for _, ending := range []string{Vertex, Fragment} {
		if stem, ok := strings.CutSuffix(name, ending); ok && f.has(stem+Varyings) {
			return false
		}
	}
	return prefixOf(name) != "" && strings.HasSuffix(name, Compute) && !strings.HasSuffix(name, ".def.sc") && f.has(name)
}

// prefixesOf returns what makes, of the stem of an .hps file, the names of the shaders that it gives variants.
func (f *bgfxFolder) prefixesOf(stem string) (prefixes []string) {
	if !f.has(stem+HPS) || f.has(stem+Varyings) {
		return nil
	}
	if f.isSingle(stem + Compute) {
		return []string{""}
	}
	for _, prefix := range Prefixes {
		if f.isSingle(prefix+stem+Compute) && !f.has(prefix+stem+HPS) {
			prefixes = append(prefixes, prefix)
		}
	}
	return prefixes
}

// take reports whether a file belongs to the convention, and adds the shader that it starts, if any.
func (w *walker) take(f *bgfxFolder, name string) bool {
	stem := strings.TrimSuffix(name, path.Ext(name))
	s := &Shader{Stem: path.Join(f.dir, stem), Varyings: f.varyings}
	switch {
	case strings.HasSuffix(name, HPS):
		if s.Prefixes = f.prefixesOf(stem); s.Prefixes == nil {
			return false
		}
		s.Endings = []string{HPS}
	case !f.isSingle(name):
		return false
	case f.prefixesOf(stem) != nil || slices.Contains(f.prefixesOf(stem[len(prefixOf(stem)):]), prefixOf(stem)):
		return true
	default:
		s.Prefixes = []string{""}
	}
	w.Shaders = append(w.Shaders, s)
	return true
}

// Prefixed returns a path with a prefix before its last part.
func Prefixed(prefix, name string) string {
	dir, base := path.Split(name)
	return dir + prefix + base
}

// singles returns the units that some prefixes make of a stem. All paths can be opened.
func singles(stem string, prefixes []string, varyings string) (units []Unit) {
	dir, base := filepath.Split(stem)
	for _, prefix := range prefixes {
		u := Unit{Kind: prefixKinds[prefixOf(prefix+base)], Path: dir + prefix + base + Compute, IsSingle: true}
		if u.Kind != bgfx.Compute {
			u.Varyings = varyings
		}
		units = append(units, u)
	}
	return units
}

// UnitsBeside returns the units of an .hps file, in either layout, with no scan.
func UnitsBeside(file string) []Unit {
	stem, f := strings.TrimSuffix(file, filepath.Ext(file)), &bgfxFolder{}
	entries, _ := os.ReadDir(filepath.Dir(file)) // then the pair cannot be read either
	for _, entry := range entries {
		f.names = append(f.names, entry.Name())
	}
	if f.has(SharedVaryings) {
		f.varyings = filepath.Join(filepath.Dir(file), SharedVaryings)
	}
	if prefixes := f.prefixesOf(filepath.Base(stem)); prefixes != nil {
		return singles(stem, prefixes, f.varyings)
	}
	return PairOf(stem)
}

// singles returns no program after an error.
func (r *reading) singles(base Program, s *Shader) []*Program {
	varyings := ""
	if s.Varyings != "" {
		varyings = r.file(s.Varyings)
	}
	base.Kind, base.Prefixes, base.Units = SingleProgram, s.Prefixes, singles(r.file(s.Stem), s.Prefixes, varyings)
	if !s.Has(HPS) {
		return []*Program{&base}
	}
	return r.matrices(base)
}

// checkStray reports whether an .sc file in such a folder, with none of the prefixes, is plainly no compute shader.
func (r *reading) checkStray() bool {
	data, err := r.loader.File(r.own).Data()
	has := func(word string) bool { return bytes.Contains(data, []byte(word)) }
	if err != nil || slices.ContainsFunc([]string{"NUM_THREADS", "numthreads", "local_size"}, has) {
		return false
	}
	if !slices.ContainsFunc([]string{"$input", "$output", "gl_Position", "gl_FragColor", "gl_FragData"}, has) {
		return !has("main") // then it is a header
	}
	const message = "this shader is left out, because its name does not start with vs_ or fs_; rename it, or compile it with hpsc shaderc"
	r.diags = append(r.diags, diag.Diagnostic{Severity: diag.Warning, File: r.own, Message: message})
	return true
}
