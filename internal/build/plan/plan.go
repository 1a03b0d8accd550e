// Package plan is a build's second step: programs → tasks, each with the variants
// to make and the names of their outputs, and tasks → batches for the cores.
package plan

import (
	"fmt"
	"maps"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/build/manifest"
	"github.com/hpsc/hpsc/internal/build/scan"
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

	// unused counts the outputs that Config.Used saves.
	unused int
}

// Plan is all that a build is to make.
type Plan struct {
	Tasks []*Task
	// Unused counts the outputs that Config.Used saves.
	Unused      int
	Diagnostics []diag.Diagnostic

	// The tasks were made of these programs, and of the variants that materials select.
	programs []*scan.Program
	selected map[*scan.Program][]int
	// isUnsure says that some material may be unknown.
	isUnsure bool
}

// Make plans a project that has no outputs yet.
func Make(project *scan.Project, config Config) *Plan {
	return (&Plan{}).Remake(project, config, nil)
}

// Remake is Make with the same config, and with the old claims of the output folder.
// A task that keeps its program, its materials' variants and its place is the very one that it was.
func (p *Plan) Remake(project *scan.Project, config Config, old []manifest.Claim) *Plan {
	plan := &Plan{
		Diagnostics: checkKeeps(project, config.Keep), programs: project.Programs, selected: selections(project),
		isUnsure: len(project.Unread) > 0 || project.Tree.Blind,
	}
	if config.Used {
		plan.Diagnostics = append(plan.Diagnostics, unreadErrors(project)...)
	}
	if config.Used && (p.isUnsure || plan.isUnsure) { // the old claims then count too, so no task can stay
		p = &Plan{}
	}
	if slices.Equal(p.programs, plan.programs) && maps.EqualFunc(p.selected, plan.selected, slices.Equal) {
		plan.Tasks, plan.Unused = p.Tasks, p.Unused
		return plan
	}
	plan.Tasks = make([]*Task, 0, len(project.Programs))
	for _, program := range project.Programs {
		if program.Excluded {
			continue
		}
		t := p.taskAt(len(plan.Tasks), program, plan.selected[program])
		if t == nil {
			t = plan.newTask(program, config, old)
		}
		plan.Tasks = append(plan.Tasks, t)
		plan.Unused += t.unused
	}
	return plan
}

// taskAt returns the task at a place if it was made of a program and some variants, or else nil.
func (p *Plan) taskAt(place int, program *scan.Program, selected []int) *Task {
	if place >= len(p.Tasks) || p.Tasks[place].Program != program || !slices.Equal(p.selected[program], selected) {
		return nil
	}
	return p.Tasks[place]
}

func (p *Plan) newTask(program *scan.Program, config Config, old []manifest.Claim) *Task {
	t, selected := NewTask(program, config.API), p.selected[program]
	all := t.Outputs()
	if config.Used && program.Kind == scan.PipelineProgram {
		t.limit(needed(program, selected, config.Keep), old, p.isUnsure)
	}
	for _, variant := range withFamilies(program, selected, nil) {
		i, _ := t.Claim.Index(variant)
		t.Urgent = append(t.Urgent, i)
	}
	t.unused = all - t.Outputs()
	return t
}

// Follows reports whether two plans have tasks for the same programs of the same inputs.
func (p *Plan) Follows(last *Plan) bool {
	return slices.EqualFunc(p.Tasks, last.Tasks, func(a, b *Task) bool {
		return a == b || a.Path == b.Path && a.Kind == b.Kind && a.Input == b.Input
	})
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
