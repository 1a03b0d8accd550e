package program

import (
	"path"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/internal/asset"
	"github.com/hpsc/hpsc/internal/glob"
)

// group is the files that share a stem, and so make one program, or several if their .hps file says so.
type group struct {
	// stem is a file's name less its ending. A compute shader keeps its ending, and has the ending "".
	stem    string
	endings []string
	// prefixes is set for bgfx's single shaders. Each makes the name of one from the stem.
	prefixes []string
	// varyings is the name of the varying.def.sc that serves a folder in bgfx's convention, or "".
	varyings string
	excluded bool
}

// files lists the group's files, but for a varying.def.sc, which it shares.
func (g *group) files() (names []string) {
	for _, ending := range g.endings {
		names = append(names, g.stem+ending)
	}
	for _, prefix := range g.prefixes {
		names = append(names, prefixed(prefix, g.stem)+Compute)
	}
	return names
}

func (g *group) has(ending string) bool { return slices.Contains(g.endings, ending) }

func (g *group) isCompute() bool { return g.has("") }

// isExcludedBy applies the filters to a group as a whole: any one of its files selects it, or leaves it out.
func (g *group) isExcludedBy(config Config) bool {
	matches := func(globs []string) bool {
		return len(globs) > 0 && slices.ContainsFunc(g.files(), func(name string) bool { return glob.Matches(globs, name) })
	}
	return len(config.Include) > 0 && !matches(config.Include) || matches(config.Exclude)
}

// grouper sorts the files of a tree into groups.
type grouper struct {
	groups []*group
	byStem map[string]*group
	// others lists the files that belong to none.
	others []string
}

// findGroups returns the groups in order of stem, and the names of all other files.
func findGroups(tree *asset.Tree, config Config) (groups []*group, others []string) {
	found := &grouper{byStem: map[string]*group{}}
	// nearest holds the varying.def.sc in or above each folder.
	nearest := map[string]string{}
	for _, folder := range tree.Folders {
		dir := path.Clean(folder.Name)
		nearest[dir] = nearest[path.Dir(dir)]
		convention := &bgfxFolder{dir: folder.Name, names: folder.Files}
		if convention.has(sharedVaryings) {
			nearest[dir] = path.Join(dir, sharedVaryings)
		}
		convention.varyings = nearest[dir]
		if !convention.has(sharedVaryings) && !config.Bgfx {
			convention = nil
		}
		for _, base := range folder.Files {
			found.add(folder.Name, base, convention)
		}
	}

	for _, g := range found.groups {
		if slices.Equal(g.endings, []string{Varyings}) {
			found.others = append(found.others, g.stem+Varyings)
			continue
		}
		g.excluded = g.isExcludedBy(config)
		groups = append(groups, g)
	}
	slices.SortStableFunc(groups, func(a, b *group) int { return strings.Compare(a.stem, b.stem) })
	return groups, found.others
}

// add takes one file. The convention is nil unless its folder follows bgfx's.
func (r *grouper) add(dir, base string, convention *bgfxFolder) {
	if convention != nil {
		if g, isTaken := convention.take(base); isTaken {
			if g != nil {
				r.groups = append(r.groups, g)
			}
			return
		}
	}
	name := path.Join(dir, base)
	for _, ending := range [...]string{HPS, Vertex, Fragment, Varyings} {
		if stem, ok := strings.CutSuffix(name, ending); ok && base != ending {
			if r.byStem[stem] == nil {
				r.byStem[stem] = &group{stem: stem}
				r.groups = append(r.groups, r.byStem[stem])
			}
			r.byStem[stem].endings = append(r.byStem[stem].endings, ending)
			return
		}
	}
	if !strings.EqualFold(path.Ext(name), Compute) || isBgfxVaryings(name) {
		r.others = append(r.others, name)
		return
	}
	g := &group{stem: name, endings: []string{""}}
	if convention != nil {
		g.varyings = convention.varyings
	}
	r.groups = append(r.groups, g)
}
