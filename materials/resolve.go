package materials

import (
	"cmp"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
)

// Resolved is what a program makes of a material.
type Resolved struct {
	// Variant takes each dynamic or global axis at the material's binding, or at its default.
	Variant int
	// State is that at stage 0. States is set if it differs between stages, and has one for each.
	State  hps.State
	States []hps.State
}

// standIn takes the place of a missing program. It has no axes, and HARFANG's pipeline.
var standIn = sync.OnceValue(func() *hps.Program {
	p := hps.Plain("", nil)
	p.Pipeline = hps.Forward()
	return p
})

func orPlain(p *hps.Program) *hps.Program {
	if p == nil {
		return standIn()
	}
	return p
}

// Resolve returns the variant and the state that the engine would compute. Its
// diagnostics are errors, about bindings that the program cannot take. With a nil program the variant is 0.
func (m *Material) Resolve(p *hps.Program) (Resolved, []diag.Diagnostic) {
	p = orPlain(p)
	var diags []diag.Diagnostic
	number := 0
	for i := range p.Axes {
		a := &p.Axes[i]
		value, err := m.value(a)
		if err != nil {
			diags = append(diags, m.diagnose(diag.Error, m.origin.Get("bindings").Get(a.Name), "%v", err))
		}
		number += value % a.Radix * a.Stride
	}
	variant := p.Variant(number)
	resolved := Resolved{number, m.withPacked(variant.State(m.state)), variant.StageStates(m.state)}
	for i, state := range resolved.States {
		resolved.States[i] = m.withPacked(state)
	}
	return resolved, diags
}

// State returns the material's render state with one variant of a program, at stage 0.
func (m *Material) State(p *hps.Program, variant int) hps.State {
	return m.StateAt(p, variant, 0)
}

// StateAt is State at any stage.
func (m *Material) StateAt(p *hps.Program, variant, stage int) hps.State {
	return m.withPacked(orPlain(p).Variant(variant).At(stage).State(m.state))
}

// withPacked adds what only a binary material can say.
func (m *Material) withPacked(state hps.State) hps.State {
	if m.packed != nil {
		state.BgfxState = hps.Word64(m.packed.withUnnamedBits(m, uint64(state.BgfxState)))
		state.BgfxRGBA = cmp.Or(state.BgfxRGBA, hps.Word32(m.packed.rgba))
	}
	return state
}

// value returns the material's value on an axis.
func (m *Material) value(a *hps.Axis) (int, error) {
	if f := a.Feature; f != nil {
		if f.Uniform != "" && m.texture(f.Uniform).Path != "" || f.Flag != "" && slices.Contains(m.Flags, f.Flag) {
			return 1, nil
		}
		return 0, nil
	}
	if a.Kind == hps.TextureAxis && a.Scope != hps.Global && m.texture(a.Name).Path != "" {
		return 1, nil
	}
	word, bound := m.Bindings[a.Name]
	if !bound {
		return a.Default, nil
	}
	value, err := a.ValueOf(word)
	if err == nil {
		err = checkAssumed(a, value)
	}
	return value, err
}

func checkAssumed(a *hps.Axis, value int) error {
	if a.Assumed == nil || a.Assumed.Value == value {
		return nil
	}
	return fmt.Errorf("%s cannot be %s: it is assumed to be %s, at %s", a.Name, a.Values[value], a.Values[a.Assumed.Value], a.Assumed.Where)
}

// Origin says where a uniform's value comes from.
type Origin string

// The origins, from the strongest.
const (
	FromMaterial Origin = "material"
	FromProgram  Origin = "program"
	FromFallback Origin = "fallback"
)

// Uniform is a value or a texture as the shader will see it.
type Uniform struct {
	Name string `json:"name"`
	// Type is vec4, mat3, mat4 or sampler.
	Type    string    `json:"type"`
	Value   []float64 `json:"value,omitempty"`
	Texture string    `json:"texture,omitempty"`
	Channel int       `json:"channel"`
	From    Origin    `json:"from"`
}

// fallbacks stand in for missing maps.
var fallbacks = []Value{
	{Name: "uBaseOpacityColor", Value: []float64{.75, .75, .75, 1}},
	{Name: "uOcclusionRoughnessMetalnessColor", Value: []float64{1, .5, .1, 1}},
	{Name: "uDiffuseColor", Value: []float64{.75, .75, .75, .1}},
	{Name: "uSpecularColor", Value: []float64{.75, .75, .75, .25}},
	{Name: "uSelfColor", Value: []float64{0, 0, 0, 1}},
}

// Uniforms returns the effective uniforms: the material's value, else the
// default in the .hps file, else the value that stands in for a missing map.
func (m *Material) Uniforms(p *hps.Program, variant int) []Uniform {
	list := []Uniform{}
	offer := func(u Uniform) {
		if !slices.ContainsFunc(list, func(old Uniform) bool { return old.Name == u.Name }) {
			u.Value = slices.Clone(u.Value)
			list = append(list, u)
		}
	}
	for _, v := range m.Values {
		offer(Uniform{Name: v.Name, Type: v.Type, Value: v.Value, From: FromMaterial})
	}
	for _, t := range m.Textures {
		if t.Path != "" {
			offer(Uniform{Name: t.Name, Type: "sampler", Texture: t.Path, Channel: t.Stage, From: FromMaterial})
		}
	}
	declared := p.Variant(variant).Uniforms()
	for _, u := range declared {
		if u.Type == hps.Sampler && m.texture(u.Name).Name != "" {
			// In the engine an entry with no path still hides the default.
			offer(Uniform{Name: u.Name, Type: "sampler", Channel: u.Channel, From: FromMaterial})
		} else if u.Type == hps.Sampler {
			offer(Uniform{Name: u.Name, Type: "sampler", Texture: u.Texture, Channel: u.Channel, From: FromProgram})
		} else if u.Value != nil {
			offer(Uniform{Name: u.Name, Type: "vec4", Value: u.Value, From: FromProgram})
		}
	}
	for _, f := range fallbacks {
		offer(Uniform{Name: f.Name, Type: "vec4", Value: f.Value, From: FromFallback})
	}
	for _, u := range declared {
		offer(Uniform{Name: u.Name, Type: "vec4", Value: []float64{0, 0, 0, 0}, From: FromFallback})
	}
	return list
}

// hasFeature reports whether a texture or a flag switches one of the program's features.
func hasFeature(p *hps.Program, name string) bool {
	return slices.ContainsFunc(p.Axes, func(a hps.Axis) bool {
		return a.Feature != nil && (a.Feature.Uniform == name || a.Feature.Flag == name)
	})
}

// nearTexture suggests a texture of the program's for a misspelt name.
func nearTexture(p *hps.Program, uniforms []hps.Uniform, name string) string {
	var known []string
	for _, a := range p.Axes {
		if a.Feature != nil {
			known = append(known, a.Feature.Uniform)
		} else if a.Kind == hps.TextureAxis {
			known = append(known, a.Name)
		}
	}
	for _, u := range uniforms {
		known = append(known, u.Name)
	}
	return diag.Suggest(name, []string{diag.Misspelt(name, known)})
}

// AssetPath returns a path from a material in the form that names a file among the assets.
func AssetPath(name string) string { return path.Clean(strings.ReplaceAll(name, `\`, "/")) }

// Lint warns of what fails silently in the engine. The program is nil if it is
// missing, and known then lists those that exist; otherwise known may hold its true path. Textures are looked for in assets.
func (m *Material) Lint(p *hps.Program, known []string, assets fs.FS) (diags []diag.Diagnostic) {
	warn := func(code diag.Code, list, name, format string, args ...any) {
		diags = append(diags, m.diagnose(diag.Warning, entry(m.origin, list, name), format, args...).AsWarning(code))
	}
	channels := map[int]string{}
	for _, t := range m.Textures {
		if t.Path == "" {
			continue
		}
		if _, err := fs.Stat(assets, AssetPath(t.Path)); err != nil {
			warn(diag.MissingTexture, "textures", t.Name, "the texture %s is missing", t.Path)
		}
		if other, taken := channels[t.Stage]; taken {
			warn(diag.SharedStage, "textures", t.Name, "%s and %s are both on channel %d, so one hides the other", other, t.Name, t.Stage)
		}
		channels[t.Stage] = t.Name
	}
	if p == nil {
		return append(diags, m.diagnose(diag.Warning, m.origin.Get("program"), "the program %s is missing%s", m.Program, diag.Suggest(m.Program, known)).AsWarning(diag.MissingProgram))
	}
	if len(known) == 1 && known[0] != strings.TrimLeft(AssetPath(m.Program), "/") {
		diags = append(diags, m.diagnose(diag.Warning, m.origin.Get("program"), "only Windows finds the program %s; the file is %s", m.Program, known[0]).AsWarning(diag.PathCase))
	}
	resolved, _ := m.Resolve(p)
	var axes []string
	for i, a := range p.Axes {
		axes = append(axes, a.Name)
		value, _ := m.value(&p.Axes[i])
		if _, bound := m.Bindings[a.Name]; !bound && a.Scope != hps.Global && (a.Feature != nil || a.Kind == hps.TextureAxis) {
			if err := checkAssumed(&a, value); err != nil {
				warn(diag.AgainstAssume, "", "", "%v", err)
			}
		}
	}
	uniforms := p.Variant(resolved.Variant).Uniforms()
	for _, t := range m.Textures {
		isUniform := slices.ContainsFunc(uniforms, func(u hps.Uniform) bool { return u.Name == t.Name })
		isKnown := isUniform || hasFeature(p, t.Name) || slices.Contains(axes, t.Name)
		if t.Path != "" && !isKnown {
			warn(diag.IdleSetting, "textures", t.Name, "%s has no feature or uniform for the texture %s%s", m.Program, t.Name, nearTexture(p, uniforms, t.Name))
		}
	}
	for _, flag := range m.Flags {
		if slices.Contains(flagNames(), flag) && !hasFeature(p, flag) {
			warn(diag.IdleSetting, "flags", flag, "%s has no feature for the flag %s", m.Program, flag)
		}
	}
	return append(diags, m.LintBindings(p)...)
}

// LintBindings is the part of Lint that warns of a binding for which the program has no axis.
func (m *Material) LintBindings(p *hps.Program) (diags []diag.Diagnostic) {
	var axes []string
	for _, a := range p.Axes {
		if a.Feature == nil {
			axes = append(axes, a.Name)
		}
	}
	for _, name := range sortedKeys(m.Bindings) {
		if !slices.Contains(axes, name) {
			at := m.origin.Get("bindings").Get(name)
			diags = append(diags, m.diagnose(diag.Warning, at, "%s has no interval or polymorphic %s%s", m.Program, name, diag.Suggest(name, axes)).AsWarning(diag.IdleSetting))
		}
	}
	return diags
}
