package feed

import (
	"slices"
	"strconv"
	"strings"

	"github.com/hpsc/hpsc/assetc"
)

// programs holds the feed's line for each program, and spells one anew only when it changes.
type programs struct {
	// list is in order of path, and lines in the same.
	list  []*assetc.Program
	lines []string
	// changedIn holds the generation in which each last changed, if that was after the first.
	changedIn map[string]int
}

// follow takes the programs of a build.
func (p *programs) follow(list []*assetc.Program) {
	if len(list) != len(p.list) {
		p.list, p.lines = make([]*assetc.Program, len(list)), make([]string, len(list))
	}
	for i, program := range list {
		if program != p.list[i] {
			p.lines[i] = p.line(program.Path, program)
		}
	}
	p.list = list
}

func (p *programs) noteChange(path string, generation int) {
	p.changedIn[path] = generation
	i, _ := slices.BinarySearchFunc(p.list, path, func(program *assetc.Program, path string) int {
		return strings.Compare(program.Path, path)
	})
	for ; i < len(p.list) && p.list[i].Path == path; i++ {
		p.lines[i] = p.line(path, p.list[i])
	}
}

// line lists a program under one of its names.
func (p *programs) line(name string, program *assetc.Program) string {
	generation := max(1, p.changedIn[program.Path])
	return line("program", strconv.Itoa(generation), string(program.Kind), name, strconv.Itoa(program.Matrix.Variants()))
}
