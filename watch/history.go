package watch

import (
	"slices"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps/diag"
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
		h.programs[ProgramChange{Program: p.Path, Kind: p.Kind}] = true
	}
}

func sameDiagnostics(a, b []diag.Diagnostic) bool {
	return slices.EqualFunc(a, b, func(a, b diag.Diagnostic) bool { return a.Error() == b.Error() })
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

// before returns the project that was last reported, or an empty one.
func (h *history) before() *assetc.Project {
	if h.reported == nil || h.reported.Project == nil {
		return &assetc.Project{}
	}
	return h.reported.Project
}

func (h *history) changedPrograms(r *assetc.Result) []ProgramChange {
	changes := []ProgramChange{}
	if r.Project == nil {
		return changes
	}
	// After most saves the programs are the very same, and need no matching up.
	isSame := func(a, b *assetc.Program) bool { return a.Matrix == b.Matrix && a.Path == b.Path && a.Kind == b.Kind }
	if slices.EqualFunc(h.before().Programs, r.Project.Programs, isSame) {
		for _, p := range r.Project.Programs {
			if id := (ProgramChange{Program: p.Path, Kind: p.Kind}); h.programs[id] {
				changes = append(changes, id)
			}
		}
		return changes
	}
	before := map[ProgramChange]*assetc.Program{}
	for _, p := range h.before().Programs {
		before[ProgramChange{Program: p.Path, Kind: p.Kind}] = p
	}
	for _, p := range r.Project.Programs {
		id := ProgramChange{Program: p.Path, Kind: p.Kind}
		old := before[id]
		isRedefined := old == nil && h.reported != nil || old != nil && old.Matrix != p.Matrix && old.Matrix.Fingerprint() != p.Matrix.Fingerprint()
		if delete(before, id); h.programs[id] || isRedefined {
			changes = append(changes, id)
		}
	}
	// A program that only fails to load keeps its outputs.
	for _, p := range h.before().Programs {
		if id := (ProgramChange{Program: p.Path, Kind: p.Kind}); before[id] != nil && h.held.Removed > 0 {
			id.Removed = true
			changes = append(changes, id)
		}
	}
	return changes
}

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
