package watch

import (
	"fmt"
	"slices"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps/diag"
)

// Reason says why a material is in an Event.
type Reason string

// The reasons. A material gets the first that applies.
const (
	Added      Reason = "added"   // every material is added in the first event
	NewVariant Reason = "variant" // another program or variant number
	NewCode    Reason = "code"    // new code under the same number
	NewState   Reason = "state"
)

// Change is a material that a running program must update.
type Change struct {
	assetc.Material
	Reason Reason `json:"reason"`
}

// Event reports a build. Its outputs are on disk by then.
type Event struct {
	assetc.Result
	Materials []Change `json:"materials"`
	// Polling says that the watcher is polling, by choice or for want of events.
	Polling bool `json:"-"`
}

type materialID struct {
	file  string
	index int
}

// history compares builds with the last one that was reported.
type history struct {
	reported *assetc.Result
	// held sums the builds since the last report.
	held    assetc.Result
	rebuilt map[materialID]bool
}

// add notes a build.
func (h *history) add(r *assetc.Result) {
	h.held.Compiled += r.Compiled
	h.held.Written += r.Written
	h.held.Removed += r.Removed
	for _, m := range r.Project.Materials {
		if m.Rebuilt {
			h.rebuilt[materialID{m.File, m.Index}] = true
		}
	}
}

func sameDiagnostics(a, b []diag.Diagnostic) bool {
	return slices.EqualFunc(a, b, func(a, b diag.Diagnostic) bool { return a.Error() == b.Error() })
}

func (h *history) newErrors(r *assetc.Result) bool {
	return r.Failed > 0 && (h.reported == nil || !sameDiagnostics(r.Diagnostics, h.reported.Diagnostics))
}

func (h *history) isNews(r *assetc.Result) bool {
	return h.reported == nil || h.held.Written+h.held.Removed > 0 || r.Inputs != h.reported.Inputs || !sameDiagnostics(r.Diagnostics, h.reported.Diagnostics) ||
		len(h.changedMaterials(r)) > 0
}

func (h *history) event(r *assetc.Result) Event {
	e := Event{Result: *r, Materials: h.changedMaterials(r)}
	e.Compiled, e.Written, e.Removed = h.held.Compiled, h.held.Written, h.held.Removed
	h.reported, h.held = r, assetc.Result{}
	clear(h.rebuilt)
	return e
}

func (h *history) changedMaterials(r *assetc.Result) []Change {
	changes := []Change{}
	before := map[materialID]assetc.Material{}
	if h.reported != nil && h.reported.Project != nil {
		for _, m := range h.reported.Project.Materials {
			before[materialID{m.File, m.Index}] = m
		}
	}
	for i := 0; r.Project != nil && i < len(r.Project.Materials); i++ {
		m := r.Project.Materials[i]
		id := materialID{m.File, m.Index}
		switch old, known := before[id]; {
		case !known:
			changes = append(changes, Change{m, Added})
		case old.Program != m.Program || old.Variant != m.Variant || old.Missing != m.Missing:
			changes = append(changes, Change{m, NewVariant})
		case h.rebuilt[id]:
			changes = append(changes, Change{m, NewCode})
		case old.BgfxState != m.BgfxState:
			changes = append(changes, Change{m, NewState})
		}
	}
	return changes
}

// String describes the change in a line.
func (c Change) String() string {
	what := map[Reason]string{Added: "uses", NewVariant: "now uses", NewCode: "has new code in", NewState: "has a new state with"}[c.Reason]
	return fmt.Sprintf("%s[%d] %s variant %d of %s", c.File, c.Index, what, c.Variant, c.Program)
}
