package watch

import (
	"cmp"
	"slices"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/report"
)

type materialID struct {
	file  string
	index int
}

// history compares builds with the last one that was reported. Not every build is: most full scans find nothing,
// and a build that fails on a half-saved file is passed over.
type history struct {
	// reported is nil before the first report.
	reported *assetc.Result
	// mustReport says that the next build is news, whatever it finds.
	mustReport bool

	// These sum the builds since the last report.
	compiled, written, removed, baked int
	textures                          []string
	rebuiltMaterials                  map[materialID]bool
	rebuiltPrograms                   map[ProgramChange]bool
}

// add notes a build.
func (h *history) add(r *assetc.Result) {
	if h.rebuiltMaterials == nil {
		h.rebuiltMaterials = map[materialID]bool{}
		h.rebuiltPrograms = map[ProgramChange]bool{}
	}
	h.compiled += r.Compiled
	h.written += r.Written
	h.removed += r.Removed
	h.baked += r.Baked
	for _, m := range r.Project.Materials {
		if m.Rebuilt {
			h.rebuiltMaterials[materialID{m.File, m.Index}] = true
		}
	}
	for _, p := range r.Rebuilt {
		h.rebuiltPrograms[changeOf(p)] = true
	}
}

func sameDiagnostics(a, b []diag.Diagnostic) bool {
	return slices.EqualFunc(a, b, func(a, b diag.Diagnostic) bool { return report.HeadlineOf(a) == report.HeadlineOf(b) })
}

func (h *history) hasNewErrors(r *assetc.Result) bool {
	return r.Failed > 0 && (h.reported == nil || !sameDiagnostics(r.Diagnostics, h.reported.Diagnostics))
}

// isNews reports whether a result is worth an event.
func (h *history) isNews(r *assetc.Result) bool {
	if h.reported == nil || h.mustReport || r.Inputs != h.reported.Inputs {
		return true
	}
	if h.written+h.removed+h.baked+len(h.rebuiltPrograms)+len(h.textures) > 0 {
		return true
	}
	return !sameDiagnostics(r.Diagnostics, h.reported.Diagnostics) || len(h.changedMaterials(r)) > 0
}

// event makes the event for a result, which later ones are then compared with.
func (h *history) event(r *assetc.Result) Event {
	e := Event{Result: *r, Materials: h.changedMaterials(r), Programs: h.changedPrograms(r)}
	e.Compiled = h.compiled
	e.Written = h.written
	e.Removed = h.removed
	e.Baked = h.baked
	e.Textures = slices.Compact(slices.Sorted(slices.Values(h.textures)))
	*h = history{reported: r}
	return e
}

// reportedProject returns the project that was last reported, or an empty one.
func (h *history) reportedProject() *assetc.Project {
	if h.reported == nil || h.reported.Project == nil {
		return &assetc.Project{}
	}
	return h.reported.Project
}

func changeOf(p *assetc.Program) ProgramChange { return ProgramChange{Program: p.Path, Kind: p.Kind} }

// changedPrograms lists those with new binaries or a new definition in order of path, and after them those that are gone.
func (h *history) changedPrograms(r *assetc.Result) []ProgramChange {
	changes := []ProgramChange{}
	if r.Project == nil {
		return changes
	}
	olds := h.reportedProject().Programs
	unmatched := make(map[ProgramChange]*assetc.Program, len(olds))
	for _, p := range olds {
		unmatched[changeOf(p)] = p
	}
	for _, p := range r.Project.Programs {
		id := changeOf(p)
		old := unmatched[id]
		delete(unmatched, id)
		isNew := old == nil && h.reported != nil
		isRedefined := old != nil && old.Matrix != p.Matrix && old.Matrix.Fingerprint() != p.Matrix.Fingerprint()
		if isNew || isRedefined || h.rebuiltPrograms[id] {
			changes = append(changes, id)
		}
	}
	slices.SortFunc(changes, func(a, b ProgramChange) int {
		return cmp.Or(cmp.Compare(a.Program, b.Program), cmp.Compare(a.Kind, b.Kind))
	})
	if h.removed == 0 {
		return changes // a program that only fails to load keeps its outputs
	}
	for _, p := range olds {
		if unmatched[changeOf(p)] != nil {
			changes = append(changes, ProgramChange{Program: p.Path, Kind: p.Kind, Removed: true})
		}
	}
	return changes
}

func (h *history) changedMaterials(r *assetc.Result) []Change {
	changes := []Change{}
	if r.Project == nil {
		return changes
	}
	olds := h.reportedProject().Materials
	before := make(map[materialID]*assetc.Material, len(olds))
	for i := range olds {
		before[materialID{olds[i].File, olds[i].Index}] = &olds[i]
	}
	for _, m := range r.Project.Materials {
		id := materialID{m.File, m.Index}
		old := before[id]
		c := Change{Material: m}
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
		case h.rebuiltMaterials[id]:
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
