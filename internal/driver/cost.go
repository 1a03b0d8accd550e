package driver

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/asset/program"
	"github.com/hpsc/hpsc/internal/glob"
	"github.com/hpsc/hpsc/internal/report"
	"github.com/hpsc/hpsc/internal/shader"
	"github.com/hpsc/hpsc/internal/shader/sources"
)

// ProgramCost is what the slots of a program cost.
type ProgramCost struct {
	Program string       `json:"program"`
	Shaders []ShaderCost `json:"shaders"`
	Axes    []AxisCost   `json:"axes"`
	// Lines has the most that each line costs in any slot, the dearest first.
	Lines []shader.LineCost `json:"lines"`

	own *program.Program
}

// ShaderCost is that of one shader in one slot.
type ShaderCost struct {
	Variant int  `json:"variant"`
	Stage   int  `json:"stage"`
	Kind    Kind `json:"kind"`
	*shader.Cost
}

// AxisCost is what one value of an axis adds to its first, with all else equal: the least and the most in any slot, over all of its shaders.
type AxisCost struct {
	Axis         string `json:"axis"`
	Value        string `json:"value"`
	Instructions [2]int `json:"instructions"`
	Samples      [2]int `json:"samples"`
}

// Costs measures the programs of a project, or only one. It returns the errors of those that do not compile for Direct3D.
func (p *Project) Costs(ctx context.Context, only *Program) ([]ProgramCost, []diag.Diagnostic, error) {
	opts := p.opts
	opts.useOwnCompiler()
	opts.API = DX11
	opts.Platform = ""
	opts.Debug = false
	opts.setDefaults()
	config, err := opts.compilerConfig()
	if err != nil {
		return nil, nil, err
	}
	config.Target.Measures = true
	config.HashOnly = true
	config.AnyViews = true
	config.Policy = report.Policy{}
	files, err := opts.newFiles(nil)
	if err != nil {
		return nil, nil, err
	}
	var all []ProgramCost
	var wholes []shader.Program
	for i, own := range p.programs.Programs {
		if !own.Excluded && (only == nil || only == p.Programs[i]) {
			all = append(all, ProgramCost{Program: own.Path, own: own})
			wholes = append(wholes, own.Whole())
		}
	}
	costs, findings := shader.New(config, sources.New(opts.loaderConfig(config.Target), files)).Measure(ctx, wholes)
	for i := range costs {
		all[i].fill(costs[i])
	}
	errors := slices.DeleteFunc(shader.Merge(findings), func(d diag.Diagnostic) bool { return d.Severity != diag.Error })
	return all, errors, ctx.Err()
}

// fill takes the costs by shader and slot.
func (c *ProgramCost) fill(costs [][]*shader.Cost) {
	matrix := c.own.Matrix
	stages := len(matrix.Pipeline.Stages)
	c.Shaders = []ShaderCost{}
	isSeen := map[*shader.Cost]bool{nil: true}
	dearest := map[shader.Line]shader.LineCost{}
	for slot := range matrix.Slots() {
		for i, source := range c.own.Shaders {
			cost := costs[i][slot]
			if cost != nil {
				c.Shaders = append(c.Shaders, ShaderCost{slot / stages, slot % stages, Kind(source.Kind.String()), cost})
			}
			if isSeen[cost] {
				continue
			}
			isSeen[cost] = true
			for _, line := range cost.Lines {
				if line.Instructions > dearest[line.Line].Instructions {
					dearest[line.Line] = line
				}
			}
		}
	}
	c.Lines = slices.SortedFunc(maps.Values(dearest), func(a, b shader.LineCost) int {
		return cmp.Or(b.Instructions-a.Instructions, strings.Compare(a.File, b.File), a.Line.Line-b.Line.Line)
	})

	c.Axes = []AxisCost{}
	for _, a := range matrix.Axes {
		for value := 1; value < a.Radix && a.Assumed == nil; value++ {
			var instructions, samples []int
			for slot := range matrix.Slots() {
				if a.Digit(slot/stages) != value {
					continue
				}
				if added, isKnown := difference(costs, slot, slot-value*a.Stride*stages); isKnown {
					instructions = append(instructions, added.Instructions)
					samples = append(samples, added.Samples)
				}
			}
			if instructions != nil {
				c.Axes = append(c.Axes, AxisCost{a.Name, a.Values[value], rangeOf(instructions), rangeOf(samples)})
			}
		}
	}
}

func rangeOf(numbers []int) [2]int { return [2]int{slices.Min(numbers), slices.Max(numbers)} }

// difference returns what one slot costs more than another. It reports false if either has failed.
func difference(costs [][]*shader.Cost, slot, other int) (added shader.Cost, isKnown bool) {
	for _, bySlot := range costs {
		if bySlot[slot] == nil || bySlot[other] == nil {
			return added, false
		}
		added.Instructions += bySlot[slot].Instructions - bySlot[other].Instructions
		added.Samples += bySlot[slot].Samples - bySlot[other].Samples
	}
	return added, true
}

// Budget bounds one count, for each shader of the programs that match a glob, or of all. A later budget replaces an earlier one.
type Budget struct {
	Glob string
	// Count is a key of Counts.
	Count string
	Most  int
}

// Counts has what a budget can bound.
var Counts = map[string]func(*shader.Cost) int{
	"instructions": func(c *shader.Cost) int { return c.Instructions },
	"samples":      func(c *shader.Cost) int { return c.Samples },
	"temporaries":  func(c *shader.Cost) int { return c.Temporaries },
}

// checkBudgets returns one error for each count that a program passes, which names its dearest slot.
func (p *Project) checkBudgets(ctx context.Context) ([]diag.Diagnostic, error) {
	if len(p.opts.Budgets) == 0 {
		return nil, nil
	}
	costs, diags, err := p.Costs(ctx, nil)
	for i := range diags {
		diags[i].Notes = append(diags[i].Notes, "so it cannot be held to the budget, which is counted in Direct3D's code")
	}
	for _, c := range costs {
		limits := map[string]int{}
		for _, budget := range p.opts.Budgets {
			if budget.Glob == "" || glob.Matches([]string{budget.Glob}, c.Program) {
				limits[budget.Count] = budget.Most
			}
		}
		for _, name := range slices.Sorted(maps.Keys(limits)) {
			count := Counts[name]
			over := slices.DeleteFunc(slices.Clone(c.Shaders), func(s ShaderCost) bool { return count(s.Cost) <= limits[name] })
			if len(over) == 0 {
				continue
			}
			worst := slices.MaxFunc(over, func(a, b ShaderCost) int { return count(a.Cost) - count(b.Cost) })
			source := c.own.Shaders[slices.IndexFunc(c.own.Shaders, func(s sources.Shader) bool { return Kind(s.Kind.String()) == worst.Kind })]
			d := report.Errorf(source.Path, "%s takes %d %s, and the budget is %d", c.Program, count(worst.Cost), name, limits[name])
			d.Variants = fmt.Sprintf("%d of %d shaders, most in variant %d at stage %d", len(over), len(c.Shaders), worst.Variant, worst.Stage)
			d.Notes = []string{"hpsc cost -lines 10 shows where they go"}
			diags = append(diags, d)
		}
	}
	return diags, err
}
