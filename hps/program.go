package hps

import (
	"crypto/sha256"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/hpsc/hpsc/hps/diag"
)

// maxOutputs bounds the binaries of one .hps file.
const maxOutputs = 1 << 22

// Program is one shader of an .hps file, with its assumes applied. It does not
// change after loading, and is safe for concurrent use. A nil one acts as a Plain one with no name.
type Program struct {
	// Name is the shader's name, with no folder and no extension.
	Name string
	// Axes are the digits of a variant's number, least significant first.
	Axes []Axis
	// Uniforms are those of every variant. Rules may add more.
	Uniforms []Uniform
	Pipeline *Pipeline

	variants   int
	definition []byte // nil for a plain program
	path       string
	declared   []Declaration
	testsStage bool
	opts       Options
	rules      []rule
	bools      []string
	tested     []int    // the axes that rules read
	conditions sync.Map // source text -> func() (condition, error)

	hasStateRules, hasUniformRules bool
	// baked is worked out when first needed.
	baking sync.Once
	baked  bakedUniforms
}

// Plain returns the program of a shader that has no .hps file: one variant and one stage.
func Plain(name string, defines []Define) *Program {
	return &Program{Name: name, Pipeline: &Pipeline{Stages: []Stage{{}}}, variants: 1, opts: Options{Defines: defines}}
}

var nothing = Plain("", nil)

func (p *Program) orNothing() *Program {
	if p == nil || p.Pipeline == nil {
		return nothing
	}
	return p
}

func (f *file) program(name string, opts Options) *Program {
	p := &Program{
		Name: name, Axes: slices.Clone(f.axes), Uniforms: f.uniforms, Pipeline: opts.Pipeline,
		definition: f.definition, path: f.root.Path(), declared: f.declared, opts: opts, rules: f.rules, bools: f.bools,
	}
	walkRules(f.rules, func(r *rule) {
		p.tested = append(p.tested, r.tested...)
		p.testsStage = p.testsStage || r.testsStage
		p.hasStateRules = p.hasStateRules || r.state != nil
		p.hasUniformRules = p.hasUniformRules || r.uniforms != nil
	})
	slices.Sort(p.tested)
	p.tested = slices.Compact(p.tested)
	p.opts.Assumes = nil
	p.opts.ReadFile = nil
	for _, outside := range opts.Assumes {
		if i := f.axis(outside.Name); i >= 0 {
			value, err := p.Axes[i].ValueOf(outside.Value)
			if err != nil {
				f.errorf(f.root, "cannot apply the assume from %s: %v", outside.Where, err)
			}
			p.assume(i, value, outside.Value, outside.Where)
			p.opts.Assumes = append(p.opts.Assumes, outside)
		}
	}
	f.applyAssumes(p)
	f.number(p)
	if !f.failed() {
		f.checkRules(p)
	}
	return p
}

func (p *Program) assume(axis, value int, word, where string) {
	for i := range p.Axes {
		if p.Axes[i].Name == p.Axes[axis].Name { // a feature may be listed twice
			p.Axes[i].Assumed = &Assumed{value, where, p.Axes[i].literal(word)}
		}
	}
}

// applyAssumes applies, in order, each assume that some variant reaches.
func (f *file) applyAssumes(p *Program) {
	for _, a := range f.assumes {
		if a.weak && p.Axes[a.axis].Assumed != nil {
			continue
		}
		// Trying every variant must end even where the matrix will be refused as too large.
		tries := maxOutputs / len(f.assumes)
		for v := range p.outcomes() {
			if slices.Contains(v.assumes, a) {
				p.assume(a.axis, a.value, a.word, a.where)
				break
			}
			tries--
			if tries < 0 {
				f.errorf(f.root, "the rules test too many variants to tell whether the assume at %s applies", a.where)
				return
			}
		}
	}
}

// number gives each axis its place in a variant's number.
func (f *file) number(p *Program) {
	factors := []string{fmt.Sprintf("%d stages", len(p.Pipeline.Stages)), "2 kinds"}
	if len(f.shaders) > 1 {
		factors = append(factors, fmt.Sprintf("%d shaders", len(f.shaders)))
	}
	outputs := float64(2 * len(p.Pipeline.Stages) * len(f.shaders))
	p.variants = 1
	for i := range p.Axes {
		a := &p.Axes[i]
		a.Radix = len(a.Values)
		a.Stride = p.variants
		if a.Assumed != nil && a.Kind != FeatureAxis {
			a.Radix = 1
		}
		outputs *= float64(a.Radix)
		if outputs <= maxOutputs {
			p.variants *= a.Radix
		}
		if a.Radix > 1 {
			factors = append(factors, fmt.Sprintf("%d (%s)", a.Radix, a.Name))
		}
	}
	if outputs > maxOutputs {
		f.errorf(f.root, "this file has %.0f outputs, and the limit is %d: %s; remove an axis, or assume an interval", outputs, maxOutputs, strings.Join(factors, " x "))
	}
}

// checkRules reports what goes wrong in any variant, so that Variant cannot fail later.
func (f *file) checkRules(p *Program) {
	checked := map[layer]bool{}
	failed := map[*rule]bool{}
	for v := range p.outcomes() {
		if v.failed != nil && !failed[v.failed] {
			failed[v.failed] = true
			f.errorf(v.failed.at, "%v", v.withExample(v.err))
		}
		if merged := p.Pipeline.state.under(v.layer); len(v.states) > 0 && !checked[merged] {
			checked[merged] = true
			f.checkState(merged, v.states)
		}
	}
}

// outcomes yields one variant for each combination of the axes that rules test, at
// each stage if they test that. Every other slot has the same outcome as one of these.
func (p *Program) outcomes() iter.Seq[*Variant] {
	return func(yield func(*Variant) bool) {
		for stage := range p.distinctStages() {
			for v := range p.outcomesAt(stage) {
				if !yield(v) {
					return
				}
			}
		}
	}
}

// distinctStages counts the stages that rules can tell apart.
func (p *Program) distinctStages() int {
	if p.testsStage {
		return len(p.Pipeline.Stages)
	}
	return 1
}

func (p *Program) outcomesAt(stage int) iter.Seq[*Variant] {
	return func(yield func(*Variant) bool) {
		values := make([]int, len(p.Axes))
		for i, a := range p.Axes {
			if a.Assumed != nil {
				values[i] = a.Assumed.Value
			}
		}
		for more := true; more && yield(p.run(slices.Clone(values), stage)); {
			more = false
			for _, i := range p.tested {
				if p.Axes[i].Assumed != nil {
					continue
				}
				values[i] = (values[i] + 1) % len(p.Axes[i].Values)
				if values[i] > 0 {
					more = true
					break
				}
			}
		}
	}
}

// TestedAxes returns the indices of the axes that rules read. Variants that agree on those have the same state and uniforms.
func (p *Program) TestedAxes() []int { return slices.Clone(p.orNothing().tested) }

// Variants returns the number of variants.
func (p *Program) Variants() int { return p.orNothing().variants }

// Slots returns the number of variants times the number of stages.
// Slot s is stage s % stages of variant s / stages.
func (p *Program) Slots() int { return p.Variants() * len(p.orNothing().Pipeline.Stages) }

// OutputName returns the name of a slot's binaries, without folder or extension.
func (p *Program) OutputName(variant, stage int) string {
	p = p.orNothing()
	if p.definition == nil {
		return p.Name
	}
	return p.Name + "_var-" + strconv.Itoa(variant) + "_pipe-" + p.Pipeline.Name + "-cfg-" + strconv.Itoa(stage)
}

// Definition returns the .hps file as strict JSON, with what it includes. The engine reads that as this package did.
func (p *Program) Definition() []byte { return slices.Clone(p.orNothing().definition) }

// PossibleDefines returns every define that some slot may get from its stage, its features or the rules.
func (p *Program) PossibleDefines() []Define {
	p = p.orNothing()
	var list []Define
	for _, s := range p.Pipeline.Stages {
		list = append(list, s.Defines...)
	}
	for _, a := range p.Axes {
		if a.Feature != nil {
			list = append(list, Define{a.Feature.Define, "0"}, Define{a.Feature.Define, "1"})
		}
	}
	if p.defaultsAmbientChannel() {
		list = append(list, Define{ambientChannel, "1"})
	}
	walkRules(p.rules, func(r *rule) { list = append(list, r.defines...) })
	return list
}

func (p *Program) defaultsAmbientChannel() bool {
	return p.definition != nil && lastAxis(p.Axes, "AmbientUV1") < 0
}

// CheckViews returns an error for each "view_instances" above 1 that some
// variant takes. Only Direct3D 12 has view instancing.
func (p *Program) CheckViews() []diag.Diagnostic {
	p = p.orNothing()
	var r reader
	for v := range p.outcomes() {
		if p.Pipeline.state.under(v.layer)[viewInstances][0] > 1 {
			at := origin(append([]*stateRule{&p.Pipeline.state}, v.states...), viewInstances)
			r.errorf(at, "view_instances above 1 is only for -api DX12, with shader model 6.1")
		}
	}
	return r.diags
}

// Fingerprint returns a short text that is equal for two programs only if they
// were loaded from the same definition, with the same options.
func (p *Program) Fingerprint() string {
	p = p.orNothing()
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "%q %q %q %q %q", p.Name, p.definition, p.Pipeline.root.Strict(), p.opts.Defines, p.opts.Assumes)))
}
