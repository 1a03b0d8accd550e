package assetc

import (
	"os"
	"slices"

	"github.com/hpsc/hpsc/assetc/internal/plan"
	"github.com/hpsc/hpsc/assetc/internal/scan"
	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/materials"
)

// Material is one of a project's materials, resolved.
type Material struct {
	// File is the path from the input folder, and Index counts the materials in it.
	File    string `json:"file"`
	Index   int    `json:"index"`
	Program string `json:"program"`
	// Variant is 0 if the program is Missing, as in the engine.
	Variant   int        `json:"variant"`
	BgfxState hps.Word64 `json:"bgfx_state"`
	Missing   bool       `json:"missing,omitempty"`
	// Rebuilt says that the build wrote new code for a variant that the material may select.
	Rebuilt bool `json:"-"`
	// Content is the material as it was read. It must not be edited.
	Content *materials.Material `json:"-"`
}

func newMaterial(m *scan.Material, rewritten []int) Material {
	isRewritten := func(variant int) bool { return slices.Contains(rewritten, variant) }
	return Material{
		File: m.File, Index: m.Index, Program: m.Program, Content: m.Material,
		Variant: m.Resolved.Variant, BgfxState: m.Resolved.State.BgfxState, Missing: m.Found == nil,
		Rebuilt: rewritten != nil && slices.ContainsFunc(plan.Family(m.Found.Matrix, m.Resolved.Variant, nil), isRewritten),
	}
}

// Matrix returns the matrix to resolve a material with. If its program is
// missing, that is one with no axes, which still gives the pipeline's state.
func (p *Project) Matrix(program string) (matrix *hps.Program, found bool) {
	return p.scanned.Matrix(program)
}

// Lint warns of what fails silently in the engine: a missing program or
// texture, a texture or flag that has no feature, two textures on one channel.
func (p *Project) Lint() (diags []diag.Diagnostic) {
	for _, m := range p.Materials {
		diags = append(diags, p.LintMaterial(m.Content)...)
	}
	if p.opts.Strict {
		scan.MakeStrict(diags)
	}
	return diags
}

// LintMaterial is Lint for one material, which need not be among the project's.
func (p *Project) LintMaterial(m *materials.Material) []diag.Diagnostic {
	matrix, found := p.Matrix(m.Program)
	if !found {
		return m.Lint(nil, p.scanned.Paths(scan.PipelineProgram), os.DirFS(p.opts.In))
	}
	return m.Lint(matrix, []string{p.scanned.Program(m.Program).Path}, os.DirFS(p.opts.In))
}
