package workspace

import (
	"maps"
	"slices"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// This file finds the code that a chosen variant leaves out.

// Choice is one slot of a program. The program is named by its whole path.
type Choice struct {
	Program string `json:"program"`
	Variant int    `json:"variant"`
	Stage   int    `json:"stage"`
}

// Variants is what there is to choose from in one program.
type Variants struct {
	Program string      `json:"program"`
	Axes    []hps.Axis  `json:"axes"`
	Stages  []hps.Stage `json:"stages"`
	// Chosen is nil until a slot is.
	Chosen *Choice `json:"chosen"`
}

func (p *tracked) wholePath() string { return p.root.project.Tree.Path(p.Path) }

// Choose takes a slot of a program. A variant below 0 drops the choice.
func (w *Workspace) Choose(choice Choice) {
	w.choices = slices.DeleteFunc(w.choices, func(old Choice) bool { return old.Program == choice.Program })
	w.choices = slices.Insert(w.choices, 0, choice)
}

// chosen returns the latest choice that fits a program which reads a file, or nil.
func (w *Workspace) chosen(path string) (*tracked, *Choice) {
	programs := w.programsOf(path)
	for _, c := range w.choices {
		for _, p := range programs {
			fits := c.Variant >= 0 && c.Variant < p.Matrix.Variants() && c.Stage >= 0 && c.Stage < len(p.Matrix.Pipeline.Stages)
			if fits && p.wholePath() == c.Program {
				return p, &c
			}
		}
	}
	return nil, nil
}

// VariantsOf lists the programs that read a file.
func (w *Workspace) VariantsOf(path string) []Variants {
	list := []Variants{}
	chosen, choice := w.chosen(path)
	for _, p := range w.programsOf(path) {
		own := Variants{Program: p.wholePath(), Axes: append([]hps.Axis{}, p.Matrix.Axes...), Stages: p.Matrix.Pipeline.Stages}
		if p == chosen {
			own.Chosen = choice
		}
		list = append(list, own)
	}
	return list
}

// LeftOut returns the lines of a file that no shader of the chosen slot compiles.
func (w *Workspace) LeftOut(path string) (spans []Span) {
	p, choice := w.chosen(path)
	if p == nil {
		return nil
	}
	source, err := w.source(path)
	if err != nil {
		return nil
	}
	file := source.File
	isLive := map[token.Pos]bool{}
	for _, unit := range p.Shaders {
		for pos, live := range w.compiler.Branches(unit, p.Matrix, choice.Variant, choice.Stage) {
			if w.loader.Set.File(pos) == file {
				isLive[pos] = isLive[pos] || live
			}
		}
	}
	start := -1
	for _, pos := range slices.Sorted(maps.Keys(isLive)) {
		lineStart, lineEnd := lineAround(file.Text, int(pos-file.Start()))
		switch {
		case !isLive[pos] && start < 0:
			start = lineEnd + 1
		case isLive[pos] && start >= 0:
			if start < lineStart {
				spans = append(spans, Span{path, start, lineStart - 1})
			}
			start = -1
		}
	}
	return spans
}
