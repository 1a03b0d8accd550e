package lint

import (
	"fmt"
	"slices"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/materials"
)

// LintMaterial compares a material with the sources of its program. A value that they lack is common, and
// harmless, where a material was exported for another program. So only one that looks misspelt gets a warning.
func (s *Sources) LintMaterial(m *materials.Material, pipeline *hps.Pipeline) (diags []diag.Diagnostic) {
	uniforms := s.uniforms()
	unset := slices.DeleteFunc(uniformNames(uniforms, false), func(name string) bool {
		return slices.ContainsFunc(m.Values, func(v materials.Value) bool { return v.Name == name })
	})
	for _, v := range m.Values {
		if near := diag.Misspelt(v.Name, unset); near != "" && s.lacks(v.Name) {
			diags = append(diags, m.Warning(diag.UniformMismatch, v.Name, fmt.Sprintf("no source of %s declares %s; did you mean %q?", m.Program, v.Name, near)))
		}
	}
	for _, t := range m.Textures {
		if message := ChannelClash(pipeline, t.Name, t.Stage); t.Path != "" && message != "" {
			diags = append(diags, m.Warning(diag.SharedStage, t.Name, message))
		}
		if channels := channelsOf(uniforms, t.Name); t.Path != "" && channels != nil && !slices.Contains(channels, t.Stage) {
			message := fmt.Sprintf("%s has stage %d here, but %d in the source of %s; only GL forgives that", t.Name, t.Stage, channels[0], m.Program)
			diags = append(diags, m.Warning(diag.UniformMismatch, t.Name, message))
		}
	}
	return diags
}
