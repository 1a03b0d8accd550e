package feed

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/internal/feedline"
	"github.com/hpsc/hpsc/materials"
)

// tracker knows which items of which materials have changed since a game may have loaded them.
// It lists only those, so that a client leaves alone what the game itself has set.
type tracker struct {
	in string
	// entries are by their places, and byContent saves working those out.
	entries   map[string]*entry
	byContent map[*materials.Material]*entry
	// former is what the last watcher's feed said, by place, and formerTime when. They serve the first generation.
	former     map[string]feedline.Items
	formerTime time.Time
}

type entry struct {
	place string
	// items are what content and baked give.
	content *materials.Material
	baked   *materials.Baked
	items   feedline.Items
	changed map[feedline.Item]bool
	// said is what the feed last had for it, since a generation.
	said       string
	generation int
}

func newTracker(in, path string) tracker {
	const maxSize = 16 << 20
	t := tracker{in: in, former: map[string]feedline.Items{}}
	info, err := os.Stat(path)
	if err != nil {
		return t
	}
	data, _ := disk.ReadFile(path, maxSize) // then it said nothing
	place := ""
	for said := range strings.Lines(string(data)) {
		switch fields := append(strings.Split(strings.TrimSuffix(said, "\n"), "\t"), ""); fields[0] {
		case "place":
			place = said
		case "node":
			place += said
		case "use", "value", "texture", "flag", "state", "bits":
			if t.former[place] == nil {
				t.former[place] = feedline.Items{}
			}
			if fields[0] == "use" || fields[0] == "bits" {
				fields[1] = ""
			}
			t.former[place][feedline.Item{Kind: fields[0], Name: fields[1]}] = said
		}
	}
	t.formerTime = info.ModTime()
	return t
}

// track notes what has changed, and writes the materials that a client has anything to do for.
func (t *tracker) track(body *bytes.Buffer, project *assetc.Project, shown []assetc.Material, generation int) {
	isFirst := t.entries == nil
	if isFirst {
		t.entries = map[string]*entry{}
		t.byContent = map[*materials.Material]*entry{}
	}
	for i := range shown {
		m := &shown[i]
		if len(m.Content.Nodes) == 0 && materials.IsScene(m.File) {
			continue // nothing draws it
		}
		e := t.byContent[m.Content]
		if e == nil || e.baked != e.bakedOf(m) {
			e = t.follow(project, m, isFirst)
		}
		extra := extraVariant(project, m)
		if len(e.changed) == 0 && extra == 0 && e.said == "" {
			continue
		}
		said := fmt.Sprint(extra, "\n", e.place, e.lines(project, m))
		if said != e.said {
			e.said = said
			e.generation = generation
		}
		fmt.Fprintf(body, "material\t%d\t%s", e.generation, said)
	}
	t.former = nil
}

// bakedOf returns what a material is baked as. While its program cannot be loaded, the game keeps what it had.
func (e *entry) bakedOf(m *assetc.Material) *materials.Baked {
	if m.Missing && e.content.Program == m.Program {
		return e.baked
	}
	return m.Baked()
}

// follow returns the entry for a material that has been read anew, or whose program has.
func (t *tracker) follow(project *assetc.Project, m *assetc.Material, isFirst bool) *entry {
	place := feedline.Place(m.File, m.Content)
	e := t.entries[place]
	if e == nil {
		e = t.newEntry(project, m, place, isFirst)
		t.entries[place] = e
	} else {
		delete(t.byContent, e.content)
		before := e.items
		e.baked = e.bakedOf(m)
		e.content = m.Content
		e.items = feedline.Of(e.content, e.baked)
		e.compare(before, e.items)
	}
	t.byContent[m.Content] = e
	return e
}

func (t *tracker) newEntry(project *assetc.Project, m *assetc.Material, place string, isFirst bool) *entry {
	e := &entry{place: place, content: m.Content, baked: m.Baked(), changed: map[feedline.Item]bool{}}
	e.items = feedline.Of(e.content, e.baked)
	switch {
	// A game in Lua or Python cannot load a .mat file, so a node that follows one needs all of it.
	case !isFirst || !materials.IsScene(m.File) || t.mayBeNewerThanFormer(m.File):
		e.compare(nil, e.items)
	// Its program may have been changed while no watcher ran.
	case e.baked != nil && !t.formerTime.IsZero():
		e.compare(nil, feedline.OfBaked(e.baked))
		e.changed[feedline.Item{Kind: "use"}] = true
	}
	for it, said := range t.former[place] {
		if said != cmp.Or(e.items[it], removalLine(project, m, it)) {
			e.changed[it] = true
		}
	}
	return e
}

// mayBeNewerThanFormer reports whether a file may have been saved while no watcher ran.
// Equal times count, since a file system's clock ticks as seldom as every two seconds.
func (t *tracker) mayBeNewerThanFormer(file string) bool {
	if t.formerTime.IsZero() {
		return false
	}
	info, err := os.Stat(filepath.Join(t.in, file))
	return err == nil && !info.ModTime().Before(t.formerTime)
}

func (e *entry) compare(before, after feedline.Items) {
	for _, lines := range []feedline.Items{before, after} {
		for it := range lines {
			if before[it] != after[it] {
				e.changed[it] = true
			}
		}
	}
}

func (e *entry) lines(project *assetc.Project, m *assetc.Material) string {
	changed := feedline.Items{}
	for it := range e.changed {
		changed[it] = e.items[it]
		if changed[it] == "" {
			changed[it] = removalLine(project, m, it)
		}
	}
	return changed.String()
}
