package feed

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/internal/disk"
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
	former     map[string]map[item]string
	formerTime time.Time
}

type entry struct {
	place   string
	content *materials.Material
	changed map[item]bool
	// said is what the feed last had for it, since a generation.
	said       string
	generation int
}

// placeOf returns the lines by which a client finds a material: its file, slot and name, and then its nodes.
func placeOf(m *assetc.Material) string {
	place := line("place", m.File, fmt.Sprint(m.Content.Slot), m.Content.Name)
	for _, node := range m.Content.Nodes {
		place += line("node", node.Name, fmt.Sprint(node.Number))
	}
	return place
}

func newTracker(in, path string) tracker {
	const maxSize = 16 << 20
	t := tracker{in: in, former: map[string]map[item]string{}}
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
		case "use", "value", "texture", "flag", "state":
			if t.former[place] == nil {
				t.former[place] = map[item]string{}
			}
			if fields[0] == "use" {
				fields[1] = ""
			}
			t.former[place][item{fields[0], fields[1]}] = said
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
		if len(m.Content.Nodes) == 0 && isInScene(m) {
			continue // nothing draws it
		}
		e := t.byContent[m.Content]
		if e == nil {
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

func isInScene(m *assetc.Material) bool { return strings.EqualFold(filepath.Ext(m.File), ".scn") }

// follow returns the entry for a material that has been read anew.
func (t *tracker) follow(project *assetc.Project, m *assetc.Material, isFirst bool) *entry {
	place := placeOf(m)
	e := t.entries[place]
	if e != nil {
		delete(t.byContent, e.content)
		e.compare(itemsOf(e.content), itemsOf(m.Content))
	} else {
		e = &entry{place: place, changed: map[item]bool{}}
		t.entries[place] = e
		// A game in Lua or Python cannot load a .mat file, so a node that follows one needs all of it.
		if !isFirst || !isInScene(m) || t.mayBeNewerThanFormer(m.File) {
			e.compare(nil, itemsOf(m.Content))
		}
		for it, said := range t.former[place] {
			if said != cmp.Or(itemsOf(m.Content)[it], removalLine(project, m, it)) {
				e.changed[it] = true
			}
		}
	}
	e.content = m.Content
	t.byContent[m.Content] = e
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

func (e *entry) compare(before, after map[item]string) {
	for _, lines := range []map[item]string{before, after} {
		for it := range lines {
			if before[it] != after[it] {
				e.changed[it] = true
			}
		}
	}
}

func (e *entry) lines(project *assetc.Project, m *assetc.Material) string {
	if len(e.changed) == 0 {
		return ""
	}
	own := itemsOf(m.Content)
	var lines []string
	for it := range e.changed {
		if own[it] == "" {
			own[it] = removalLine(project, m, it)
		}
		lines = append(lines, own[it])
	}
	slices.Sort(lines)
	return strings.Join(lines, "")
}
