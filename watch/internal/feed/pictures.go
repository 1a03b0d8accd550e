package feed

import (
	"bytes"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/internal/feedline"
	"github.com/hpsc/hpsc/materials"
)

// picture is what is known of the files from which a game may load one texture.
type picture struct {
	stamps []disk.Stamp
	// generation is that in which it last changed, or 0.
	generation int
}

// ScanPictures returns the textures that have changed since the last call, and lists them in the next generation.
// It must not be called while HARFANG's assetc may be writing them.
func (f *Feed) ScanPictures(project *assetc.Project) (changed []string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	before := f.pictures
	f.pictures = map[string]picture{}
	for _, name := range project.Pictures() {
		now := picture{f.stampsOf(name), before[name].generation}
		hasChanged := !slices.Equal(now.stamps, before[name].stamps)
		if before == nil {
			hasChanged = f.isNewerThanFormer(now.stamps)
		}
		if hasChanged {
			now.generation = f.generation + 1
			changed = append(changed, name)
		}
		f.pictures[name] = now
	}
	return changed
}

// stampsOf looks at a texture, and at the .meta file that says how it is sampled.
func (f *Feed) stampsOf(name string) (stamps []disk.Stamp) {
	for _, folder := range f.pictureFolders {
		path := filepath.Join(folder, name)
		stamps = append(stamps, disk.StampOf(path), disk.StampOf(path+".meta"))
	}
	return stamps
}

// isNewerThanFormer reports whether a texture may have been saved while no watcher ran.
func (f *Feed) isNewerThanFormer(stamps []disk.Stamp) bool {
	return !f.formerTime.IsZero() && slices.ContainsFunc(stamps, func(s disk.Stamp) bool { return s.Time >= f.formerTime.UnixNano() })
}

// writePictures lists each texture that has changed. It also lists each other spelling by which a material makes the engine load one.
func (f *Feed) writePictures(body *bytes.Buffer, shown []assetc.Material) {
	generations := map[string]int{}
	byFoldedName := map[string]int{}
	for name, p := range f.pictures {
		if p.generation > 0 {
			generations[name] = p.generation
			byFoldedName[strings.ToLower(name)] = p.generation
		}
	}
	for i := 0; len(generations) > 0 && i < len(shown); i++ {
		for _, t := range shown[i].Content.Textures {
			name := strings.TrimLeft(materials.AssetPath(t.Path), "/")
			_, isOwnName := f.pictures[t.Path]
			if generation := byFoldedName[strings.ToLower(name)]; generation > 0 && !isOwnName {
				generations[t.Path] = generation
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(generations)) {
		body.WriteString(feedline.Line("picture", strconv.Itoa(generations[name]), name))
	}
}
