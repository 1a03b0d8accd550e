package feed

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/materials"
)

// item is one thing that a material sets: its program, or a value, texture, flag or key of state.
type item struct{ kind, name string }

// itemsOf returns the line for each thing that a material sets itself.
func itemsOf(m *materials.Material) map[item]string {
	lines := map[item]string{{"use", ""}: line("use", m.Program)}
	for _, v := range m.Values {
		lines[item{"value", v.Name}] = valueLine(v.Name, v.Type, v.Value)
	}
	for _, t := range m.Textures {
		if t.Path != "" {
			lines[item{"texture", t.Name}] = line("texture", t.Name, strconv.Itoa(t.Stage), t.Path)
		}
	}
	for _, flag := range m.Flags {
		lines[item{"flag", flag}] = line("flag", flag, "1")
	}
	for key, word := range m.StateWords() {
		lines[item{"state", key}] = line("state", key, word)
	}
	return lines
}

func valueLine(name, kind string, numbers []float64) string {
	fields := []string{"value", name, kind}
	for _, n := range numbers {
		fields = append(fields, fmt.Sprint(float32(n)))
	}
	return line(fields...)
}

// removalLine stands for what a material no longer sets. The engine's bindings cannot take an entry
// away, so it gives what the shader gets without one. It returns "" if there is nothing to say.
func removalLine(project *assetc.Project, m *assetc.Material, it item) string {
	matrix, _ := project.Matrix(m.Program)
	uniforms := m.Content.Uniforms(matrix, m.Variant)
	var fallback materials.Uniform
	if i := slices.IndexFunc(uniforms, func(u materials.Uniform) bool { return u.Name == it.name }); i >= 0 {
		fallback = uniforms[i]
	}
	switch {
	case it.kind == "flag":
		return line("flag", it.name, "0")
	case it.kind == "texture":
		return line("texture", it.name, strconv.Itoa(fallback.Channel), fallback.Texture)
	case it.kind == "value" && fallback.Value != nil:
		return valueLine(it.name, fallback.Type, fallback.Value)
	}
	return ""
}

// extraVariant is what a material's intervals and polymorphics add to the number that the engine selects.
func extraVariant(project *assetc.Project, m *assetc.Material) (extra int) {
	if m.Variant == 0 {
		return 0
	}
	matrix, _ := project.Matrix(m.Program)
	for i := range matrix.Axes {
		if a := &matrix.Axes[i]; a.Feature == nil {
			extra += a.Digit(m.Variant) * a.Stride
		}
	}
	return extra
}
