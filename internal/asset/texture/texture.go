// Package texture is the kind of asset for pictures. It decides which of them we convert and which only
// HARFANG's assetc can, and gives the build an action for each of ours. docs/textures.md has the rules.
package texture

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/asset"
	"github.com/hpsc/hpsc/internal/input"
	"github.com/hpsc/hpsc/internal/picture"
	"github.com/hpsc/hpsc/internal/report"
)

// Config says which pictures to take.
type Config struct {
	// Converts says that we take any at all.
	Converts bool
	// Cooks says that HARFANG's assetc runs after the build, and takes the rest.
	Cooks bool
	// PrefersBGRA stores what is not compressed in Direct3D 11's order.
	PrefersBGRA bool
	Jobs        int
}

// IsTexture reports whether assetc takes a file for a picture to convert.
func IsTexture(name string) bool { return isOwnKind(name) || hasEnding(name, ".exr", ".hdr", ".psd") }

func isOwnKind(name string) bool {
	return hasEnding(name, ".bmp", ".gif", ".jpeg", ".jpg", ".png", ".tga")
}

func hasEnding(name string, endings ...string) bool {
	return slices.Contains(endings, strings.ToLower(path.Ext(name)))
}

// texture is a picture with what its .meta file says.
type texture struct {
	name string
	recipe
	// meta is nil if there is no such file.
	meta []byte
	// problem is set if that file cannot be used.
	problem error
}

// Set is the textures of a project. It does not change.
type Set struct {
	config Config
	tree   *asset.Tree
	// names lists all of them, in order.
	names []string
	own   []*texture

	// Taken lists the files that assetc must not see.
	Taken []string
	// Parts lists, for each of its textures that is constructed, the pictures that go into that.
	Parts map[string][]string
	// Diagnostics names what nobody converts.
	Diagnostics []diag.Diagnostic
}

// Load picks the textures out of some files of a tree, and reads their .meta files.
func Load(tree *asset.Tree, others []string, config Config, files *input.Files) *Set {
	s := &Set{config: config, tree: tree, Parts: map[string][]string{}}
	s.names = slices.DeleteFunc(slices.Clone(others), func(name string) bool { return !IsTexture(name) })
	slices.Sort(s.names)
	if !config.Converts && !config.Cooks {
		return s
	}
	var all []*texture
	for _, name := range s.names {
		all = append(all, s.load(name, files))
	}
	if config.Cooks {
		s.leaveParts(all)
	}
	for _, t := range all {
		switch {
		case t.foreign == "":
			s.own = append(s.own, t)
			s.Taken = append(s.Taken, t.name, t.name+MetaEnding)
		case !config.Cooks:
			d := report.Warnf(diag.Skipped, tree.Path(t.name), "the texture is not converted, since only HARFANG's assetc does %s", t.foreign)
			d.Notes = []string{"-harfang runs that for such textures"}
			s.Diagnostics = append(s.Diagnostics, d)
		}
	}
	return s
}

func (s *Set) load(name string, files *input.Files) *texture {
	t := &texture{name: name}
	metaPath := s.tree.Path(name + MetaEnding)
	meta, _, err := files.Read(metaPath)
	if err == nil {
		t.meta = append([]byte{}, meta...)
	}
	t.recipe, t.problem = parseRecipe(name, metaPath, t.meta, s.config.PrefersBGRA)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		t.problem = report.Errorf(metaPath, "%v", err)
	}
	switch {
	case !s.config.Converts:
		t.foreign = "all textures"
	case t.problem != nil:
		t.foreign = "" // assetc would ignore the mistake, and write a wrong texture over the last good one
	case t.foreign != "" || t.isIgnored:
	case t.isCopied && t.construct != nil:
		t.foreign = "a copy of a constructed picture"
	case !t.isCopied:
		for _, part := range t.pictures(name) {
			isForeignKind := IsTexture(part) && !isOwnKind(part)
			if isForeignKind || picture.IsForeign(files.Head(s.tree.Path(part))) {
				t.foreign = fmt.Sprintf("the kind of picture that %s is", path.Base(part))
			}
		}
	}
	return t
}

// leaveParts leaves to assetc the pictures that it needs to construct one of its own, since it converts all that it sees.
func (s *Set) leaveParts(all []*texture) {
	pending := slices.DeleteFunc(slices.Clone(all), func(t *texture) bool { return t.foreign == "" })
	for len(pending) > 0 {
		t := pending[0]
		pending = pending[1:]
		if t.construct == nil {
			continue
		}
		s.Parts[t.name] = t.pictures(t.name)
		for _, part := range s.Parts[t.name] {
			if i, isTexture := slices.BinarySearch(s.names, part); isTexture && all[i].foreign == "" {
				all[i].foreign = "a part of " + t.name
				pending = append(pending, all[i])
			}
		}
	}
}
