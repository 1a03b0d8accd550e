package hps

import (
	"fmt"
	"slices"
	"strings"
	"sync"
)

type boolValue uint8

const (
	boolUndeclared boolValue = iota
	boolFalse
	boolTrue
)

// Variant is one choice of value on every axis, with what the rules make of it at one stage.
type Variant struct {
	program  *Program
	values   []int
	stage    int
	bools    []boolValue
	defines  []Define
	uniforms []Uniform
	layer    layer
	states   []*stateRule
	assumes  []*assumeRule
	failed   *rule // the first that read an undeclared bool
	err      error
}

// Variant returns the variant with a number from 0 to Variants()-1, at stage 0.
func (p *Program) Variant(number int) *Variant {
	p = p.orNothing()
	values := make([]int, len(p.Axes))
	for i := range p.Axes {
		values[i] = p.Axes[i].Value(number)
	}
	return p.run(values, 0)
}

// At returns the same variant at a stage.
func (v *Variant) At(stage int) *Variant {
	if stage == v.stage {
		return v
	}
	if v.program.testsStage {
		return v.program.run(v.values, stage)
	}
	moved := *v
	moved.stage = stage
	return &moved
}

func (p *Program) run(values []int, stage int) *Variant {
	v := &Variant{program: p, values: values, stage: stage, bools: make([]boolValue, len(p.bools))}
	v.apply(p.rules)
	return v
}

func (v *Variant) apply(rules []rule) {
	for i := range rules {
		r := &rules[i]
		v.defines = append(v.defines, r.defines...)
		v.uniforms = append(v.uniforms, r.uniforms...)
		switch {
		case r.state != nil:
			v.layer = v.layer.under(r.state.layer)
			v.states = append(v.states, r.state)
		case r.assume != nil:
			v.assumes = append(v.assumes, r.assume)
		case r.test != nil:
			v.branch(r)
		}
	}
}

func (v *Variant) branch(r *rule) {
	value, err := r.test(v)
	switch {
	case err != nil:
		if v.failed == nil {
			v.failed = r
			v.err = err
		}
	case r.declares && value:
		v.bools[r.boolIndex] = boolTrue
	case r.declares:
		v.bools[r.boolIndex] = boolFalse
	case value:
		v.apply(r.then)
	default:
		v.apply(r.otherwise)
	}
}

// withExample adds to an error the variant that met it.
func (v *Variant) withExample(err error) error {
	number := 0
	parts := []string{}
	for i, a := range v.program.Axes {
		if a.Assumed == nil && slices.Contains(v.program.tested, i) {
			number += a.Stride * v.values[i]
			parts = append(parts, a.Name+"="+a.Values[v.values[i]])
		}
	}
	if v.program.testsStage {
		parts = append(parts, "the stage is "+v.program.Pipeline.Stages[v.stage].Name)
	}
	if len(parts) == 0 {
		return fmt.Errorf("%w; variant 0 of %s lacks it", err, v.program.Name)
	}
	return fmt.Errorf("%w; variant %d of %s lacks it, where %s", err, number, v.program.Name, strings.Join(parts, " and "))
}

// Defines returns a stage's defines: those of the options, the stage, the
// features and the rules, in that order. Of two with one name the later wins.
func (v *Variant) Defines(stage int) []Define {
	p := v.program
	if p.testsStage {
		v = v.At(stage)
	}
	own := p.Pipeline.Stages[stage].Defines
	list := make([]Define, 0, len(p.opts.Defines)+len(own)+len(p.Axes)+1+len(v.defines))
	list = append(append(list, p.opts.Defines...), own...)
	for i := range p.Axes {
		if a := &p.Axes[i]; a.Feature != nil {
			list = append(list, Define{a.Feature.Define, a.Values[v.values[i]]})
		}
	}
	if p.defaultsAmbientChannel() {
		list = append(list, Define{ambientChannel, "1"})
	}
	return append(list, v.defines...)
}

// Uniforms returns the program's uniforms with those that the rules add or replace.
// One that only another stage has comes last, since a material serves all stages.
func (v *Variant) Uniforms() []Uniform {
	list := slices.Clone(v.program.Uniforms)
	for _, u := range v.uniforms {
		if i := slices.IndexFunc(list, func(old Uniform) bool { return old.Name == u.Name }); i >= 0 {
			list[i] = u
		} else {
			list = append(list, u)
		}
	}
	for stage := 0; v.program.testsStage && stage < len(v.program.Pipeline.Stages); stage++ {
		for _, u := range v.At(stage).uniforms {
			if !slices.ContainsFunc(list, func(old Uniform) bool { return old.Name == u.Name }) {
				list = append(list, u)
			}
		}
	}
	return list
}

// Value returns the name of the variant's value on an axis, or "" if there is no such axis.
func (v *Variant) Value(axis string) string {
	if i := lastAxis(v.program.Axes, axis); i >= 0 {
		return v.program.Axes[i].Values[v.values[i]]
	}
	return ""
}

// Test decides a condition, as ##if does.
func (v *Variant) Test(source string) (bool, error) {
	p := v.program
	parse, ok := p.conditions.Load(source)
	if !ok {
		parse, _ = p.conditions.LoadOrStore(source, sync.OnceValues(func() (condition, error) {
			return (&conditionParser{axes: p.Axes, bools: p.bools, stages: p.Pipeline.Stages}).parse(source)
		}))
	}
	test, err := parse.(func() (condition, error))()
	if err != nil {
		return false, err
	}
	return test(v)
}
