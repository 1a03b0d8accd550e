package lint

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// CheckPipeline compares a program with what its pipeline says that the engine sets. It warns of a sampler on one of the engine's
// channels, and of a uniform that nothing sets. The function lists the values and textures of the program's materials.
func (s *Sources) CheckPipeline(matrix *hps.Program, setByMaterials func() []string) (diags []diag.Diagnostic) {
	pipeline := matrix.Pipeline
	if pipeline.Uniforms == nil {
		return nil
	}
	set := setByProgram(matrix)
	var reported []string
	for _, u := range s.uniforms() {
		if !s.isPlainDeclaration(u) || slices.Contains(reported, u.Name) {
			continue
		}
		code := diag.SharedStage
		message := ChannelClash(pipeline, u.Name, u.Channel)
		if message == "" && !slices.Contains(set, u.Name) && s.isUsed(u.Name) {
			code = diag.UnsetUniform
			message = unsetMessage(u, set, setByMaterials())
		}
		if message != "" {
			diags = append(diags, s.set.Diagnose(token.Warnf(code, u.Pos, "%s", message)))
			reported = append(reported, u.Name)
		}
	}
	for _, d := range matrix.Declarations() {
		if d.Uniform == nil || d.Uniform.Type != hps.Sampler {
			continue
		}
		if message := ChannelClash(pipeline, d.Name, d.Uniform.Channel); message != "" {
			diags = append(diags, d.At.Warn(diag.SharedStage, message))
		}
	}
	return diags
}

// ChannelClash returns a message if the engine binds another sampler to a channel, or else "".
func ChannelClash(pipeline *hps.Pipeline, name string, channel int) string {
	owner := pipeline.OwnerOf(channel)
	if owner == "" || owner == name {
		return ""
	}
	return fmt.Sprintf("%s is on channel %d, to which the %s pipeline then binds %s; take a channel that it leaves free", name, channel, pipeline.Name, owner)
}

// setByProgram lists the uniforms that get a value without a material's help, and the textures that select a variant.
func setByProgram(matrix *hps.Program) []string {
	names := slices.Clone(bgfx.Predefined)
	for _, u := range matrix.Pipeline.Uniforms {
		names = append(names, u.Name)
	}
	for _, d := range matrix.Declarations() {
		if d.Kind == hps.UniformDeclaration || d.Kind == hps.AxisDeclaration {
			names = append(names, d.Name)
		}
	}
	// A shared header may read the map of any feature, under that feature's define.
	for _, f := range hps.Features() {
		if f.Uniform != "" {
			names = append(names, f.Uniform)
		}
	}
	return names
}

// unsetMessage returns "" if a material sets the uniform.
func unsetMessage(u uniform, byProgram, byMaterials []string) string {
	if slices.Contains(byMaterials, u.Name) {
		return ""
	}
	advice := `; if the game sets it, give it a default under "uniforms" in the .hps file`
	if near := diag.Misspelt(u.Name, slices.Concat(byProgram, byMaterials)); near != "" {
		advice = fmt.Sprintf("; did you mean %q?", near)
	}
	return fmt.Sprintf("neither the engine, the .hps file nor a material sets %s, so it keeps the value of the draw before%s", u.Name, advice)
}

// isPlainDeclaration passes over the bodies of macros, and over a project's own copy of bgfx's headers.
func (s *Sources) isPlainDeclaration(u uniform) bool {
	place := s.set.Diagnose(token.Report{Pos: u.Pos})
	line := strings.TrimSpace(place.Source)
	return !strings.HasPrefix(filepath.Base(place.File), "bgfx_") && !strings.HasPrefix(line, "#") && !strings.HasSuffix(line, `\`)
}

// isUsed reports whether the sources spell a uniform's name other than to declare it.
func (s *Sources) isUsed(name string) bool {
	sym := s.set.Intern(name)
	isUse := func(t token.Token) bool {
		return t.Sym == sym && !slices.ContainsFunc(s.uniforms(), func(u uniform) bool { return u.Pos == t.Pos })
	}
	return slices.ContainsFunc(s.Files, func(f File) bool { return f.Spells(sym) && slices.ContainsFunc(f.Tokens, isUse) })
}
