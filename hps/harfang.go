package hps

import (
	"slices"
	"sync"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
)

// This file knows what an unmodified HARFANG makes of a program.
//
// That engine reads only the features and the uniforms of an .hps file, and takes its render state from the material.
// So a build bakes each combination of the other axes into a program of its own, and the state into the materials.

// drawnStage is the stage whose state HARFANG gets, since a material has one state for all. It is the plain light pass.
const drawnStage = 1

// harfangState is that of a material which sets none.
var harfangState = sync.OnceValue(func() layer { return Forward().state.layer })

// IsHarfang reports whether HARFANG draws with the pipeline. It loads only the outputs that are named after "forward".
func (p *Pipeline) IsHarfang() bool { return p.Name == "forward" }

// ShapesMaterials reports whether a material needs more than its features to be drawn as the program asks:
// a combination, a render state, or the default of a uniform.
func (p *Program) ShapesMaterials() bool {
	p = p.orNothing()
	if p.definition == nil || !p.Pipeline.IsHarfang() {
		return false
	}
	hasOwnAxis := slices.ContainsFunc(p.Axes, func(a Axis) bool { return a.Feature == nil })
	return hasOwnAxis || p.SetsState() || len(p.bakedUniforms().varying) > 0
}

// SetsState reports whether the program or its pipeline gives any material another state than HARFANG would.
func (p *Program) SetsState() bool {
	p = p.orNothing()
	return p.hasStateRules || harfangState().under(p.Pipeline.state.layer) != harfangState()
}

// DrawnState returns the state with which HARFANG draws the variant at every stage, once it is baked into a material.
func (v *Variant) DrawnState(material MaterialState) State {
	own := v.At(v.program.drawnStage()).layer
	l := harfangState().under(v.program.Pipeline.state.layer).under(material.layer).under(own)
	for k := stencil; k <= stencilZFail; k++ {
		l.setAll(k, unset)
	}
	return l.resolve()
}

func (p *Program) drawnStage() int { return min(drawnStage, len(p.Pipeline.Stages)-1) }

// CheckHarfang warns at each key of the render state that HARFANG cannot draw.
func (p *Program) CheckHarfang() []diag.Diagnostic {
	p = p.orNothing()
	if !p.Pipeline.IsHarfang() || !p.SetsState() {
		return nil
	}
	var r reader
	for drawn := range p.outcomesAt(p.drawnStage()) {
		if l := p.Pipeline.state.under(drawn.layer); l.word(stencil).bits == 1 {
			at := origin(append([]*stateRule{&p.Pipeline.state}, drawn.states...), stencil)
			r.warnf(diag.UndrawableState, at, "HARFANG draws with no stencil, so it ignores this; only a runtime that reads the manifest can use it")
		}
		for stage := 0; p.testsStage && stage < len(p.Pipeline.Stages); stage++ {
			r.checkSameState(drawn, drawn.At(stage))
		}
	}
	return r.diags
}

func (r *reader) checkSameState(drawn, other *Variant) {
	const message = "HARFANG draws all stages with the state of the stage %s, so %s cannot differ between them"
	for k := range stateKeys {
		if drawn.layer[k] == other.layer[k] {
			continue
		}
		// The cause is a rule that only one of the two stages has met.
		causes := slices.DeleteFunc(slices.Concat(drawn.states, other.states), func(rule *stateRule) bool {
			return slices.Contains(drawn.states, rule) && slices.Contains(other.states, rule)
		})
		r.warnf(diag.UndrawableState, origin(causes, k), message, drawn.program.Pipeline.Stages[drawn.stage].Name, stateTable[k].name)
	}
}

// bakedUniforms is what the baked .hps files can say of the uniforms that rules add.
type bakedUniforms struct {
	// lists holds the uniforms of all the variants of a combination, by its ruleKey. It is nil if no rule has a uniform.
	lists map[int][]Uniform
	// varying names those whose default depends on a feature. One file cannot say that, so the materials must.
	varying []string
}

// ruleKey is equal for two variants that differ only in features, and in axes that no rule tests.
func (v *Variant) ruleKey() (key int) {
	for _, i := range v.program.tested {
		if a := &v.program.Axes[i]; a.Feature == nil && a.Radix > 1 {
			key += v.values[i] * a.Stride
		}
	}
	return key
}

func (p *Program) bakedUniforms() *bakedUniforms {
	p.baking.Do(func() {
		if !p.hasUniformRules {
			return
		}
		p.baked.lists = map[int][]Uniform{}
		for v := range p.outcomesAt(0) {
			for _, u := range v.Uniforms() {
				p.baked.add(v.ruleKey(), u)
			}
		}
	})
	return &p.baked
}

func (b *bakedUniforms) add(key int, u Uniform) {
	list := b.lists[key]
	i := slices.IndexFunc(list, func(old Uniform) bool { return old.Name == u.Name })
	if i < 0 {
		b.lists[key] = append(list, u)
		return
	}
	isSame := slices.Equal(list[i].Value, u.Value) && list[i].Texture == u.Texture && list[i].Channel == u.Channel
	if !isSame && !slices.Contains(b.varying, u.Name) {
		b.varying = append(b.varying, u.Name)
	}
}

// MaterialUniforms names the uniforms whose defaults a baked material must carry, because they depend on a feature.
func (p *Program) MaterialUniforms() []string { return p.orNothing().bakedUniforms().varying }

// MaterialUniforms returns those of the program's that the variant has.
func (v *Variant) MaterialUniforms() []Uniform {
	varying := v.program.MaterialUniforms()
	if varying == nil {
		return nil
	}
	return slices.DeleteFunc(v.Uniforms(), func(u Uniform) bool { return !slices.Contains(varying, u.Name) })
}

// BakedDefinition returns the .hps file that HARFANG is to load for a combination.
// That of combination 0 is the Definition, with the uniforms of the rules added. The others have only what the engine reads.
func (p *Program) BakedDefinition(combination int) []byte {
	p = p.orNothing()
	if combination == 0 && !p.hasUniformRules {
		return p.Definition()
	}
	uniforms := p.Uniforms
	if p.hasUniformRules {
		uniforms = p.bakedUniforms().lists[p.Variant(combination*p.Combinations().Stride).ruleKey()]
	}
	members := map[string][]byte{"uniforms": encodeUniforms(uniforms)}
	if combination == 0 {
		root, _ := text.ParseJSON("", p.definition) // it is strict JSON
		return root.With(members)
	}
	features := []string{}
	for _, a := range p.Axes {
		if a.Feature != nil {
			features = append(features, a.Name)
		}
	}
	members["features"], _ = json.Marshal(features) // they are strings
	return text.Value{}.With(members)
}

// encodeUniforms writes what the engine reads of some uniforms.
func encodeUniforms(uniforms []Uniform) []byte {
	list := []map[string]any{}
	for _, u := range uniforms {
		object := map[string]any{"name": u.Name, "type": u.Type}
		if u.Type == Sampler {
			object["channel"] = u.Channel
		}
		if u.Texture != "" {
			object["value"] = u.Texture
		} else if u.Value != nil {
			object["value"] = u.Value
		}
		list = append(list, object)
	}
	data, _ := json.Marshal(list) // the numbers are finite
	return data
}
