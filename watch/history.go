package watch

import (
	"cmp"
	"maps"
	"slices"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/headline"
)

type materialID struct {
	file  string
	index int
}

// history compares builds with the last one that was reported.
type history struct {
	reported *assetc.Result
	// isOwed says that the next build is news, whatever it finds.
	isOwed bool
	// These sum the builds since the last report.
	held     assetc.Result
	rebuilt  map[materialID]bool
	programs map[ProgramChange]bool
}

// add notes a build.
func (h *history) add(r *assetc.Result) {
	if h.rebuilt == nil {
		h.rebuilt, h.programs = map[materialID]bool{}, map[ProgramChange]bool{}
	}
	h.held.Compiled += r.Compiled
	h.held.Written += r.Written
	h.held.Removed += r.Removed
	for _, m := range r.Project.Materials {
		if m.Rebuilt {
			h.rebuilt[materialID{m.File, m.Index}] = true
		}
	}
	for _, p := range r.Rebuilt {
		h.programs[changeOf(p)] = true
	}
}

func sameDiagnostics(a, b []diag.Diagnostic) bool {
	return slices.EqualFunc(a, b, func(a, b diag.Diagnostic) bool { return headline.Of(&a) == headline.Of(&b) })
}

func (h *history) newErrors(r *assetc.Result) bool {
	return r.Failed > 0 && (h.reported == nil || !sameDiagnostics(r.Diagnostics, h.reported.Diagnostics))
}

func (h *history) isNews(r *assetc.Result) bool {
	if h.reported == nil || h.isOwed || h.held.Written+h.held.Removed > 0 || r.Inputs != h.reported.Inputs {
		return true
	}
	return !sameDiagnostics(r.Diagnostics, h.reported.Diagnostics) || len(h.changedMaterials(r)) > 0
}

func (h *history) event(r *assetc.Result) Event {
	e := Event{Result: *r, Materials: h.changedMaterials(r), Programs: h.changedPrograms(r)}
	e.Compiled, e.Written, e.Removed = h.held.Compiled, h.held.Written, h.held.Removed
	*h = history{reported: r}
	return e
}

// adopt lets a build that is no news stand for the one last reported, if it has the same programs, and reports whether it has.
// The next save then finds the very same ones, and need not compare them.
func (h *history) adopt(r *assetc.Result) bool {
	if r.Project == nil || len(h.changedPrograms(r)) > 0 {
		return false
	}
	h.reported = r
	return true
}

// before returns the project that was last reported, or an empty one.
func (h *history) before() *assetc.Project {
	if h.reported == nil || h.reported.Project == nil {
		return &assetc.Project{}
	}
	return h.reported.Project
}

// changedPrograms lists them in order of path, and after them those that are gone.
func (h *history) changedPrograms(r *assetc.Result) []ProgramChange {
	changes := []ProgramChange{}
	if r.Project == nil {
		return changes
	}
	changed, gone := h.comparePrograms(differing(h.before().Programs, r.Project.Programs))
	for id := range h.programs {
		if hasProgram(r.Project.Programs, id) {
			changed[id] = true
		}
	}
	changes = slices.AppendSeq(changes, maps.Keys(changed))
	slices.SortFunc(changes, func(a, b ProgramChange) int {
		return cmp.Or(cmp.Compare(a.Program, b.Program), cmp.Compare(a.Kind, b.Kind))
	})
	return append(changes, gone...)
}

// differing leaves out of two lists the programs that are the very same, in the same place.
func differing(olds, programs []*assetc.Program) (were, are []*assetc.Program) {
	if len(olds) != len(programs) {
		return olds, programs
	}
	for i, p := range programs {
		if p != olds[i] {
			were, are = append(were, olds[i]), append(are, p)
		}
	}
	return were, are
}

// hasProgram takes a list in order of path.
func hasProgram(programs []*assetc.Program, id ProgramChange) bool {
	i, _ := slices.BinarySearchFunc(programs, id.Program, func(p *assetc.Program, path string) int { return cmp.Compare(p.Path, path) })
	for ; i < len(programs) && programs[i].Path == id.Program; i++ {
		if programs[i].Kind == id.Kind {
			return true
		}
	}
	return false
}

// comparePrograms finds those that are new or have a new definition, and those that are gone.
func (h *history) comparePrograms(olds, programs []*assetc.Program) (changed map[ProgramChange]bool, gone []ProgramChange) {
	before := map[ProgramChange]*assetc.Program{}
	for _, p := range olds {
		before[changeOf(p)] = p
	}
	changed = map[ProgramChange]bool{}
	for _, p := range programs {
		id := changeOf(p)
		old := before[id]
		delete(before, id)
		if old == nil && h.reported != nil || old != nil && old.Matrix != p.Matrix && old.Matrix.Fingerprint() != p.Matrix.Fingerprint() {
			changed[id] = true
		}
	}
	// A program that only fails to load keeps its outputs.
	for _, p := range olds {
		if id := changeOf(p); before[id] != nil && h.held.Removed > 0 {
			id.Removed = true
			gone = append(gone, id)
		}
	}
	return changed, gone
}

func changeOf(p *assetc.Program) ProgramChange { return ProgramChange{Program: p.Path, Kind: p.Kind} }

func (h *history) changedMaterials(r *assetc.Result) []Change {
	changes := []Change{}
	if r.Project == nil {
		return changes
	}
	olds := h.before().Materials
	before := make(map[materialID]*assetc.Material, len(olds))
	for i := range olds {
		before[materialID{olds[i].File, olds[i].Index}] = &olds[i]
	}
	for _, m := range r.Project.Materials {
		id := materialID{m.File, m.Index}
		old, c := before[id], Change{Material: m}
		if old != nil {
			c.Edited = edited(old.Content, m.Content)
		} else if h.reported != nil {
			c.Edited = edited(nil, m.Content)
		}
		switch {
		case old == nil:
			c.Reason = Added
		case old.Program != m.Program || old.Variant != m.Variant || old.Missing != m.Missing:
			c.Reason = NewVariant
		case h.rebuilt[id]:
			c.Reason = NewCode
		case old.BgfxState != m.BgfxState || !slices.Equal(old.StageStates(), m.StageStates()):
			c.Reason = NewState
		case c.Edited != nil:
			c.Reason = NewContent
		default:
			continue
		}
		changes = append(changes, c)
	}
	return changes
}
