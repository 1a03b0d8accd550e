package phases

import (
	"maps"
	"slices"
	"strconv"
	"sync"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/compose"
	"github.com/hpsc/hpsc/internal/shader/preprocess"
	"github.com/hpsc/hpsc/internal/shader/sources"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// Session is one build's target and files. It is safe for concurrent use.
type Session struct {
	Target
	Files  *sources.Loader
	macros sync.Map // hps.Define -> *preprocess.Macro
}

func (s *Session) macro(d hps.Define) *preprocess.Macro {
	m, ok := s.macros.Load(d)
	if !ok {
		m, _ = s.macros.LoadOrStore(d, preprocess.Define(s.Files.Set, d.Name, d.Value))
	}
	return m.(*preprocess.Macro)
}

// Source names what to compile.
type Source struct {
	Kind bgfx.Kind
	// Path is the source, and Varyings the varying.def or "".
	Path, Varyings string
	// IsModern asks for the macros of today's shaderc, in place of those of HARFANG's.
	IsModern bool
}

// Unit is one source file of a program, to be compiled for many slots.
type Unit struct {
	Source
	// Predefined holds the defines that are the same for every slot.
	Predefined []hps.Define

	fixed        []*preprocess.Macro
	variables    []preprocess.Variable
	polymorphics []compose.Polymorphic
	axes         []hps.Axis
	constants    []constant

	mu      sync.Mutex
	lookups map[sources.Lookup]located
}

// NewUnit prepares a source file. The defines must include the program's own options' defines.
func (s *Session) NewUnit(source Source, program *hps.Program, defines []hps.Define) *Unit {
	u := &Unit{Source: source, Predefined: s.defines(source, defines), lookups: map[sources.Lookup]located{}}
	for _, d := range u.Predefined {
		if m := s.macro(d); m != nil {
			u.fixed = append(u.fixed, m)
		}
	}
	u.axes, u.constants = program.Axes, constantsOf(s.Files.Set, program.Axes)
	numeric := map[string]bool{}
	possible := program.PossibleDefines()
	for i, d := range slices.Concat(possible, defines) {
		if was, varies := numeric[d.Name]; varies || i < len(possible) {
			_, err := strconv.ParseUint(d.Value, 10, 32)
			numeric[d.Name] = err == nil && (was || !varies)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(numeric)) {
		u.variables = append(u.variables, preprocess.Variable{Name: s.Files.Set.Intern(name), Numeric: numeric[name]})
	}
	for _, a := range program.Axes {
		if a.Kind == hps.PolymorphicAxis {
			u.polymorphics = append(u.polymorphics, compose.Polymorphic{Name: s.Files.Set.Intern(a.Name), Atoms: a.Values})
		}
	}
	return u
}

// located is what a look-up has found. The file is nil if that is nothing.
type located struct {
	sources.Found
	file *sources.File
}

// find looks for a file, and notes that the unit depends on it.
func (u *Unit) find(loader *sources.Loader, look sources.Lookup) located {
	u.mu.Lock()
	defer u.mu.Unlock()
	a, isKnown := u.lookups[look]
	if !isKnown {
		if a.Found = loader.Find(look); a.Path != "" {
			a.file = loader.File(a.Path)
		}
		u.lookups[look] = a
	}
	return a
}

// Lookups lists every file that any run has asked for, found or not.
func (u *Unit) Lookups() []sources.Lookup {
	u.mu.Lock()
	defer u.mu.Unlock()
	return slices.Collect(maps.Keys(u.lookups))
}

type topic uint8

const (
	aboutDefine topic = iota
	aboutCondition
	aboutPolymorphic
)

// Question is something that a run can ask of its slot.
type Question struct {
	topic topic
	text  string
}

// Slot is one variant at one stage.
type Slot struct {
	Defines []hps.Define
	// variant is moved to the stage only for a condition, which few sources have.
	variant *hps.Variant
	stage   int
}

// NewSlot returns a variant's slot at a stage. It serves one goroutine.
func NewSlot(variant *hps.Variant, stage int) Slot {
	return Slot{Defines: variant.Defines(stage), variant: variant, stage: stage}
}

// Answers that cannot be a define's value, which has no line break.
const (
	notDefined = "\nundefined"
	failure    = "\nerror: "
)

// Answer answers a question.
func (s *Slot) Answer(q Question) string {
	switch q.topic {
	case aboutPolymorphic:
		return s.variant.Value(q.text)
	case aboutCondition:
		s.variant = s.variant.At(s.stage)
		value, err := s.variant.Test(q.text)
		if err != nil {
			return failure + err.Error()
		}
		return strconv.FormatBool(value)
	}
	for i := len(s.Defines) - 1; i >= 0; i-- {
		if s.Defines[i].Name == q.text {
			return s.Defines[i].Value
		}
	}
	return notDefined
}

// Link is what one shader of a pair passes to, or takes from, the other.
type Link struct {
	// Names are sorted, and Pos is the first $input or $output among them.
	Names []token.Sym
	Pos   token.Pos
}
