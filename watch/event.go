package watch

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/materials"
)

// Reason says why a material is in an Event.
type Reason string

// The reasons. A material gets the first that applies.
const (
	Added      Reason = "added"   // every material is added in the first event
	NewVariant Reason = "variant" // another program or variant number
	NewCode    Reason = "code"    // new code under the same number
	NewState   Reason = "state"
	NewContent Reason = "content" // other values, textures, flags or bindings
)

// Change is a material that a running program must update.
type Change struct {
	assetc.Material
	Reason Reason `json:"reason"`
	// Edited is nil unless the material itself has changed, or was added after the first event.
	Edited *Edited `json:"edited,omitempty"`
}

// Edited is all that it takes to apply a material, and to find it in a loaded scene.
type Edited struct {
	// Parts lists which of program, values, textures, flags, bindings and state have changed.
	Parts    []string            `json:"parts"`
	Values   []materials.Value   `json:"values"`
	Textures []materials.Texture `json:"textures"`
	Flags    []string            `json:"flags"`
	Bindings map[string]string   `json:"bindings"`
	State    map[string]string   `json:"state"`
	Name     string              `json:"name,omitempty"`
	Slot     int                 `json:"slot"`
	Nodes    []materials.Node    `json:"nodes,omitempty"`
}

// ProgramChange is a program with new binaries or a new .hps file, or one that is gone.
type ProgramChange struct {
	Program string             `json:"program"`
	Kind    assetc.ProgramKind `json:"kind"`
	Removed bool               `json:"removed,omitempty"`
}

// Event reports a build. Its outputs are on disk by then.
type Event struct {
	assetc.Result
	Materials []Change        `json:"materials"`
	Programs  []ProgramChange `json:"programs"`
	// Textures lists the pictures that a game must load again.
	Textures []string `json:"textures,omitempty"`
	// Polling says that the watcher is polling, by choice or for want of events.
	Polling bool `json:"-"`
}

// edited returns nil if two materials are the same. The first may be nil.
func edited(old, m *materials.Material) *Edited {
	if old == m {
		return nil
	}
	e := &Edited{Values: m.Values, Textures: m.Textures, Flags: m.Flags, Bindings: m.Bindings, State: m.StateWords(), Name: m.Name, Slot: m.Slot, Nodes: m.Nodes}
	sameValue := func(a, b materials.Value) bool {
		return a.Name == b.Name && a.Type == b.Type && slices.Equal(a.Value, b.Value)
	}
	note := func(part string, isSame func() bool) {
		if old == nil || !isSame() {
			e.Parts = append(e.Parts, part)
		}
	}
	note("program", func() bool { return old.Program == m.Program })
	note("values", func() bool { return slices.EqualFunc(old.Values, m.Values, sameValue) })
	note("textures", func() bool { return slices.Equal(old.Textures, m.Textures) })
	note("flags", func() bool { return slices.Equal(old.Flags, m.Flags) })
	note("bindings", func() bool { return maps.Equal(old.Bindings, m.Bindings) })
	note("state", func() bool { return maps.Equal(old.StateWords(), e.State) })
	if e.Parts == nil {
		return nil
	}
	return e
}

// String describes the change in a line.
func (c Change) String() string {
	what := map[Reason]string{Added: "uses", NewVariant: "now uses", NewCode: "has new code in", NewState: "has a new state with"}[c.Reason]
	if c.Reason == NewContent && c.Edited != nil {
		what = "has new " + strings.Join(c.Edited.Parts, " and ") + " with"
	}
	return fmt.Sprintf("%s[%d] %s variant %d of %s", c.File, c.Index, what, c.Variant, c.Program)
}

// String describes the change in a line.
func (p ProgramChange) String() string {
	if p.Removed {
		return p.Program + " is gone"
	}
	return p.Program + " has changed"
}
