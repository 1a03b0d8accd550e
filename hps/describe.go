package hps

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/radix"
)

// Description is a program as the manifest holds it: all that a runtime needs
// to select a variant and set its state. Its size does not grow with the slots.
type Description struct {
	Shader   string    `json:"shader"`
	Pipeline *Pipeline `json:"pipeline"`
	Variants int       `json:"variants"`
	Axes     []Axis    `json:"axes"`
	// Defines are those that every slot has.
	Defines  []Define  `json:"defines"`
	Uniforms []Uniform `json:"uniforms"`
	// State is that of variant 0 at stage 0, with no material.
	State State `json:"state"`
	// States is set if the state differs between variants.
	States *StateTable `json:"states,omitempty"`
	// StageStates is set if the state differs between stages. It holds State and States for each.
	StageStates []StageState `json:"stage_states,omitempty"`
	// Source is what the program was loaded from. Its rules are not repeated above.
	Source Source `json:"source"`
}

// StageState is the state of every variant at one stage.
type StageState struct {
	State  State       `json:"state"`
	States *StateTable `json:"states,omitempty"`
}

// StateTable gives the state of every variant.
type StateTable struct {
	// Axes names the axes that the state depends on. Their values form a
	// mixed-radix number, the first least significant, which indexes Index.
	Axes []string `json:"axes"`
	// Index holds indices into Distinct.
	Index    []int   `json:"index"`
	Distinct []State `json:"distinct"`
}

// Source is the input of Parse.
type Source struct {
	HPS      json.RawMessage `json:"hps"`
	Pipeline json.RawMessage `json:"pipeline"`
	Assumes  []Assume        `json:"assumes,omitempty"`
}

// Describe returns the program's description.
func (p *Program) Describe() Description {
	p = p.orNothing()
	return Description{
		Shader: p.Name, Pipeline: p.Pipeline, Variants: p.variants, Axes: append([]Axis{}, p.Axes...),
		Defines: append([]Define{}, p.opts.Defines...), Uniforms: append([]Uniform{}, p.Uniforms...),
		State: p.Variant(0).State(MaterialState{}), States: p.stateTable(0), StageStates: p.stageStates(),
		Source: Source{p.definition, p.Pipeline.Source(), p.opts.Assumes},
	}
}

func (p *Program) stageStates() (list []StageState) {
	differ := false
	for stage := 0; p.testsStage && stage < len(p.Pipeline.Stages); stage++ {
		list = append(list, StageState{p.Variant(0).At(stage).State(MaterialState{}), p.stateTable(stage)})
		differ = differ || !reflect.DeepEqual(list[stage], list[0])
	}
	if !differ {
		return nil
	}
	return list
}

func (p *Program) stateTable(stage int) *StateTable {
	table := &StateTable{}
	known := map[layer]int{}
	for v := range p.outcomesAt(stage) {
		if _, ok := known[v.layer]; !ok {
			known[v.layer] = len(known)
			table.Distinct = append(table.Distinct, v.State(MaterialState{}))
		}
		table.Index = append(table.Index, known[v.layer])
	}
	if len(known) == 1 {
		return nil
	}
	// Drop each tested axis along which the index never changes.
	stride := 1
	for _, i := range p.tested {
		a := p.Axes[i]
		if a.Assumed != nil {
			continue
		}
		firsts, matters := radix.Drop(table.Index, stride, a.Radix)
		if matters {
			table.Axes = append(table.Axes, a.Name)
			stride = stride * a.Radix
		} else {
			table.Index = firsts
		}
	}
	return table
}

// Program loads the described program again, with no file at hand.
func (d *Description) Program() (*Program, error) {
	pipeline, diags := ParsePipeline("pipeline", d.Source.Pipeline)
	// The first release ignored "include", and so left it in the source.
	noPart := func(string) ([]byte, error) { return []byte("{}"), nil }
	programs, more := Parse(d.Shader+".hps", d.Source.HPS, Options{pipeline, d.Defines, d.Source.Assumes, noPart})
	for _, problem := range append(diags, more...) {
		if problem.Severity == diag.Error {
			return nil, fmt.Errorf("the description of %s is damaged: %w", d.Shader, problem)
		}
	}
	i := slices.IndexFunc(programs, func(p *Program) bool { return p.Name == d.Shader })
	if i < 0 || programs[i].variants != d.Variants || len(programs[i].Axes) != len(d.Axes) {
		return nil, errors.New("the description of " + d.Shader + " does not match its source")
	}
	// The source has lost its file name and its lines, so keep the places recorded.
	for j, a := range programs[i].Axes {
		if a.Assumed != nil && d.Axes[j].Assumed != nil {
			a.Assumed.Where = d.Axes[j].Assumed.Where
		}
	}
	return programs[i], nil
}
