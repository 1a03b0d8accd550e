package scan

import (
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
)

// index is what gather works out from the loads of all shaders. It does not change, so scans can share it.
type index struct {
	// byPath gives each program's place in Programs, and byFoldedPath that of each pipeline program by its path in lower case.
	byPath, byFoldedPath map[string]int
	// readers gives, for each file whose content a load has read, the places of those loads.
	readers map[string][]int
	// problems are the diagnostics of all but the materials.
	problems []diag.Diagnostic
}

type foldedPath struct {
	kind Kind
	path string
}

// gather makes the project's programs of the loads.
func (p *Project) gather() {
	p.Programs, p.Broken, p.SettingFiles = nil, nil, slices.Clone(p.shared.paths)
	p.index = index{readers: map[string][]int{}, problems: slices.Concat(p.Tree.Diagnostics, p.shared.diags)}
	taken := make(map[foldedPath]*Program, len(p.loads))
	for i, l := range p.loads {
		p.noteReads(i)
		p.problems = append(p.problems, l.diags...)
		shader := p.Tree.Shaders[i]
		if l.isStray && !slices.Contains(p.Tree.Others, shader.Stem) {
			p.Tree.Others = append(p.Tree.Others, shader.Stem)
		}
		if !l.isStray && !p.add(l.programs, taken) && !shader.Excluded {
			p.Broken = append(p.Broken, shader.Stem)
		}
	}
	p.sortPrograms()
	p.checkAssumes()
	// Every file that includes a part meets its problems.
	seen := map[string]bool{}
	p.problems = slices.DeleteFunc(p.problems, func(d diag.Diagnostic) bool {
		isRepeat := seen[d.Error()]
		seen[d.Error()] = true
		return isRepeat
	})
}

// regather is gather, for a project that differs from the last in some loads.
func (p *Project) regather(last *Project, reloaded []int) {
	isUnlike := func(i int) bool { return !p.loads[i].isLike(last.loads[i]) }
	if len(p.shared.Assumes) > 0 || slices.ContainsFunc(reloaded, isUnlike) {
		p.gather()
		return
	}
	p.Programs = slices.Clone(last.Programs)
	for _, i := range reloaded {
		for k, old := range last.loads[i].programs {
			if at := slices.Index(last.Programs, old); at >= 0 {
				p.Programs[at] = p.loads[i].programs[k]
			}
		}
	}
}

func (p *Project) noteReads(place int) {
	l := p.loads[place]
	if l.own != "" {
		p.readers[l.own] = append(p.readers[l.own], place)
	}
	if l.isStray {
		p.SettingFiles = append(p.SettingFiles, l.own)
	}
	for _, part := range l.parts {
		p.readers[part] = append(p.readers[part], place)
		if !slices.Contains(p.SettingFiles, part) {
			p.SettingFiles = append(p.SettingFiles, part)
		}
	}
}

// readersOf returns the places of the loads that have read any of some files.
func (p *Project) readersOf(paths []string) (places []int) {
	for _, path := range paths {
		places = append(places, p.readers[path]...)
	}
	slices.Sort(places)
	return slices.Compact(places)
}

// add takes all of a shader's programs or none. Names that differ only in
// letter case clash too, as they would on Windows and macOS.
func (p *Project) add(programs []*Program, taken map[foldedPath]*Program) bool {
	for _, program := range programs {
		if other := taken[foldedPath{program.Kind, strings.ToLower(program.Path)}]; other != nil {
			const message = "two programs have the output name %s: this one and %s"
			p.problems = append(p.problems, errorf(p.File(program.Sources[0]), message, program.Path, p.File(other.Sources[0])))
			return false
		}
	}
	for _, program := range programs {
		p.Programs = append(p.Programs, program)
		taken[foldedPath{program.Kind, strings.ToLower(program.Path)}] = program
	}
	return len(programs) > 0
}

func (p *Project) sortPrograms() {
	slices.SortStableFunc(p.Programs, func(a, b *Program) int { return strings.Compare(a.Path, b.Path) })
	p.byPath, p.byFoldedPath = make(map[string]int, len(p.Programs)), map[string]int{}
	for i, program := range p.Programs {
		if p.byPath[program.Path] = i; program.Kind == PipelineProgram {
			p.byFoldedPath[strings.ToLower(program.Path)] = i
		}
	}
}

// checkAssumes warns of a name that no program has, which is likely misspelt.
func (p *Project) checkAssumes() {
	if len(p.Broken) > 0 || len(p.shared.Assumes) == 0 {
		return
	}
	var axes []string
	for _, program := range p.Programs {
		axes = append(axes, axisNames(program.Matrix)...)
	}
	p.problems = append(p.problems, strayAssumes(p.Root, "no program has", p.shared.Assumes, axes)...)
}
