package shader

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps"
)

// extent describes a set of slots by what they have in common.
type extent struct {
	hits   int
	first  int   // slot
	digits []int // by axis; -1 where they differ
	stages []bool
}

func newExtent(p *Program, slot int) *extent {
	e := &extent{first: slot, stages: make([]bool, p.Slots.Stages)}
	variant, _ := p.Slots.At(slot)
	for _, a := range p.Matrix.Axes {
		e.digits = append(e.digits, a.Digit(variant))
	}
	return e
}

func (e *extent) add(p *Program, slot int) {
	variant, stage := p.Slots.At(slot)
	for i := range e.digits {
		if a := &p.Matrix.Axes[i]; e.digits[i] >= 0 && e.digits[i] != a.Digit(variant) {
			e.digits[i] = -1
		}
	}
	e.hits++
	e.stages[stage] = true
}

func (e *extent) merge(other *extent) {
	for i, digit := range other.digits {
		if digit != e.digits[i] {
			e.digits[i] = -1
		}
	}
	for i, hit := range other.stages {
		e.stages[i] = e.stages[i] || hit
	}
	e.hits += other.hits
	e.first = min(e.first, other.first)
}

// where says which slots an extent holds, as in "where USE_NORMAL_MAP=1".
func (e *extent) where(p *Program) string {
	if e.hits == p.Slots.Len() {
		return ""
	}
	terms, stages := stageTerms(p.Matrix.Pipeline.Stages, e.stages)
	variants := p.Slots.Variants
	for i, a := range p.Matrix.Axes {
		if e.digits[i] >= 0 && a.Radix > 1 && a.Assumed == nil {
			terms = append(terms, a.Describe(e.digits[i]))
			variants = variants / a.Radix
		}
	}
	where := ""
	if len(terms) > 0 {
		where = ", where " + strings.Join(terms, " and ")
	}
	if variants*stages != e.hits {
		variant, stage := p.Slots.At(e.first)
		where += fmt.Sprintf(", such as variant %d at stage %d", variant, stage)
	}
	return where
}

// stageTerms describes a set of stages by one define if it can, and counts them.
func stageTerms(stages []hps.Stage, hit []bool) (terms []string, count int) {
	var names []string
	for i, s := range stages {
		if hit[i] {
			names = append(names, s.Name)
		}
	}
	if len(names) == len(stages) {
		return nil, len(names)
	}
	var opposite []string
	for _, stage := range stages {
		for _, d := range stage.Defines {
			agree := 0
			for i, s := range stages {
				if slices.Contains(s.Defines, d) == hit[i] {
					agree++
				}
			}
			if agree == len(stages) {
				return []string{d.Name + "=" + d.Value}, len(names)
			} else if agree == 0 && opposite == nil {
				opposite = []string{d.Name + " is not " + d.Value}
			}
		}
	}
	if opposite != nil {
		return opposite, len(names)
	}
	return []string{"the stage is " + strings.Join(names, " or ")}, len(names)
}
