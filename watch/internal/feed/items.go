package feed

import (
	"slices"
	"strconv"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/internal/feedline"
	"github.com/hpsc/hpsc/materials"
)

// removalLine stands for what a material no longer sets. The engine's bindings cannot take an entry
// away, so it gives what the shader gets without one. It returns "" if there is nothing to say.
func removalLine(project *assetc.Project, m *assetc.Material, it feedline.Item) string {
	matrix, _ := project.Matrix(m.Program)
	uniforms := m.Content.Uniforms(matrix, m.Variant)
	var fallback materials.Uniform
	if i := slices.IndexFunc(uniforms, func(u materials.Uniform) bool { return u.Name == it.Name }); i >= 0 {
		fallback = uniforms[i]
	}
	switch {
	case it.Kind == "flag":
		return feedline.Line("flag", it.Name, "0")
	case it.Kind == "texture":
		return feedline.Line("texture", it.Name, strconv.Itoa(fallback.Channel), fallback.Texture)
	case it.Kind == "value" && fallback.Value != nil:
		return feedline.Value(it.Name, fallback.Type, fallback.Value)
	case it.Kind == "bits":
		resolved, _ := m.Resolved()
		return feedline.Bits(&materials.Baked{State: resolved.State, IsNamed: true})
	}
	return ""
}

// extraVariant is what a material's intervals and polymorphics add to the number that its features select.
func extraVariant(project *assetc.Project, m *assetc.Material) int {
	if m.Variant == 0 {
		return 0
	}
	matrix, _ := project.Matrix(m.Program)
	return m.Variant - m.Variant%matrix.Combinations().Stride
}
