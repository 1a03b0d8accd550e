// Package plan is a build's second step: programs → tasks, each with the variants
// to make and the names of their outputs, and tasks → batches for the cores.
package plan

import (
	"fmt"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/assetc/internal/manifest"
	"github.com/hpsc/hpsc/assetc/internal/scan"
	"github.com/hpsc/hpsc/hps/diag"
)

// Config says which variants to make.
type Config struct {
	API string
	// Used takes only the variants that materials select, and those that Keep names.
	Used bool
	Keep []Keep
}

// Task is a program with the variants that a build makes of it.
type Task struct {
	*scan.Program
	Claim manifest.Claim
	// Urgent lists, in order, the indices in the claim of the variants that materials use.
	Urgent []int
}

// Plan is all that a build is to make.
type Plan struct {
	Tasks []*Task
	// Unused counts the outputs that Config.Used saves.
	Unused      int
	Diagnostics []diag.Diagnostic
}

// Make plans a project. The old claims are those of the output folder.
func Make(project *scan.Project, config Config, old []manifest.Claim) *Plan {
	plan := &Plan{Diagnostics: checkKeeps(project, config.Keep)}
	selected := selections(project)
	isUnsure := len(project.Unread) > 0 || project.Tree.Blind
	if config.Used {
		plan.Diagnostics = append(plan.Diagnostics, unreadErrors(project)...)
	}
	for _, p := range project.Programs {
		if p.Excluded {
			continue
		}
		t := NewTask(p, config.API)
		used := withFamilies(p, selected[p], nil)
		if config.Used && p.Kind == scan.PipelineProgram {
			t.limit(needed(p, selected[p], config.Keep), old, isUnsure)
		}
		for _, variant := range used {
			i, _ := t.Claim.Index(variant)
			t.Urgent = append(t.Urgent, i)
		}
		plan.Unused += p.Matrix.Slots()*len(p.Units) - t.Outputs()
		plan.Tasks = append(plan.Tasks, t)
	}
	return plan
}

// NewTask takes all the variants of a program.
func NewTask(p *scan.Program, api string) *Task {
	m := p.Matrix
	return &Task{Program: p, Claim: manifest.Claim{
		Program: p.Path, Kind: p.Kind, Input: p.Input, Prefixes: p.Prefixes,
		Pipeline: m.Pipeline.Name, Stages: len(m.Pipeline.Stages), Variants: m.Variants(), Layout: layout(p, api),
	}}
}

// Outputs counts the task's binaries.
func (t *Task) Outputs() int { return t.Claim.Slots() * len(t.Units) }

// Key tells the task from the others of a plan.
func (t *Task) Key() string { return string(t.Kind) + ":" + t.Path }

// limit keeps the task to some variants. A material that cannot be read may still select what it did.
func (t *Task) limit(variants []int, old []manifest.Claim, keepOld bool) {
	for _, c := range old {
		if !keepOld || c.Program != t.Path || c.Layout != t.Claim.Layout {
			continue
		}
		for i := range c.Count() {
			variants = append(variants, c.Variant(i))
		}
	}
	slices.Sort(variants)
	if variants = slices.Compact(variants); len(variants) < t.Claim.Variants {
		t.Claim.Some, t.Claim.Only = true, variants
	}
}

// layout covers what a variant's number means.
func layout(p *scan.Program, api string) string {
	meaning := fmt.Append(nil, api, p.Matrix.Pipeline.Stages)
	for _, a := range p.Matrix.Axes {
		meaning = fmt.Append(meaning, a.Name, a.Values, a.Radix)
		if a.Assumed != nil {
			meaning = fmt.Append(meaning, a.Assumed.Value)
		}
	}
	return fmt.Sprintf("%016x", xxh3.Hash(meaning))
}
