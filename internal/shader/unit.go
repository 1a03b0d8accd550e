package shader

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"sync"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/compose"
	"github.com/hpsc/hpsc/internal/shader/preprocess"
	"github.com/hpsc/hpsc/internal/shader/sources"
	"github.com/hpsc/hpsc/internal/shader/target"
)

// Session is a target with the files to compile for it. It is safe for concurrent use.
type Session struct {
	target.Target
	Loader *sources.Loader
	macros sync.Map // hps.Define -> *preprocess.Macro
}

// macro returns the parsed form of a define, or nil if its name is none.
func (s *Session) macro(d hps.Define) *preprocess.Macro {
	m, ok := s.macros.Load(d)
	if !ok {
		m, _ = s.macros.LoadOrStore(d, preprocess.Define(s.Loader.Set, d.Name, d.Value))
	}
	return m.(*preprocess.Macro)
}

// unit is one source of a program, made ready to be compiled for many slots. It is safe for concurrent use.
type unit struct {
	sources.Shader
	// predefined holds the defines that are the same for every slot, and fixed holds them parsed.
	predefined []hps.Define
	fixed      []*preprocess.Macro
	// variables are the defines that differ between slots.
	variables    []preprocess.Variable
	polymorphics []compose.Polymorphic
	axes         []hps.Axis
	constants    []constant

	mu    sync.Mutex
	found map[sources.Lookup]foundFile
}

// newUnit adds HARFANG's define for the source's kind to the user's defines, unless the unit is to be bare.
func (s *Session) newUnit(source sources.Shader, matrix *hps.Program, defines []hps.Define, bare bool) *unit {
	if !bare {
		defines = slices.Concat([]hps.Define{target.KindDefine(source.Kind)}, defines)
	}
	set := s.Loader.Set
	u := &unit{
		Shader:     source,
		predefined: s.Defines(source.Kind, source.IsSingle, defines),
		axes:       matrix.Axes,
		constants:  constantsOf(set, matrix.Axes),
		found:      map[sources.Lookup]foundFile{},
	}
	for _, d := range u.predefined {
		if m := s.macro(d); m != nil {
			u.fixed = append(u.fixed, m)
		}
	}
	isNumeric := varyingDefines(matrix, defines)
	for _, name := range slices.Sorted(maps.Keys(isNumeric)) {
		u.variables = append(u.variables, preprocess.Variable{Name: set.Intern(name), Numeric: isNumeric[name]})
	}
	for _, a := range matrix.Axes {
		if a.Kind == hps.PolymorphicAxis {
			u.polymorphics = append(u.polymorphics, compose.Polymorphic{Name: set.Intern(a.Name), Atoms: a.Values})
		}
	}
	return u
}

// varyingDefines returns the names that some slot may define, and for each whether all its values are numbers.
// A fixed define of such a name is one more value, since it holds in the slots that do not define the name.
func varyingDefines(matrix *hps.Program, fixed []hps.Define) (isNumeric map[string]bool) {
	isNumeric = map[string]bool{}
	possible := matrix.PossibleDefines()
	for _, d := range possible {
		isNumeric[d.Name] = true
	}
	for _, d := range slices.Concat(possible, fixed) {
		if _, err := strconv.ParseUint(d.Value, 10, 32); err != nil && isNumeric[d.Name] {
			isNumeric[d.Name] = false
		}
	}
	return isNumeric
}

// foundFile is what a look-up has found. Either file or err is set.
type foundFile struct {
	sources.Found
	file *sources.File
	err  error
}

// find loads a file, and notes that the unit depends on it.
func (u *unit) find(loader *sources.Loader, look sources.Lookup) foundFile {
	u.mu.Lock()
	defer u.mu.Unlock()
	f, isKnown := u.found[look]
	if isKnown {
		return f
	}
	f.Found = loader.Find(look)
	if f.Path == "" {
		f.err = loader.NotFound(look)
	} else {
		f.file, f.err = loader.Load(f.Path)
	}
	u.found[look] = f
	return f
}

// lookups lists every file that any slot has asked for, found or not.
func (u *unit) lookups() []sources.Lookup {
	u.mu.Lock()
	defer u.mu.Unlock()
	return slices.Collect(maps.Keys(u.found))
}

// binaryVersion returns the version that was asked for, or else what the project's bgfx reads.
// A shader that has not included that bgfx's header, and so passes 0, follows the one that it would find.
func (s *Session) binaryVersion(u *unit, included bgfx.Version) bgfx.Version {
	if version := cmp.Or(s.Binary, included); version != 0 {
		return version
	}
	return cmp.Or(u.find(s.Loader, sources.HeaderLookup(u.Path)).Version, bgfx.Version11)
}
