package assetc

import (
	"os"
	"slices"
	"sync"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/build/plan"
	"github.com/hpsc/hpsc/internal/build/scan"
	"github.com/hpsc/hpsc/internal/shader/lint"
	"github.com/hpsc/hpsc/internal/shader/sources"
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

	resolved *materials.Resolved
}

// StageStates returns BgfxState for each stage, or nil if the program's rules give all stages the same state.
func (m Material) StageStates() (words []hps.Word64) {
	for i := 0; m.resolved != nil && i < len(m.resolved.States); i++ {
		words = append(words, m.resolved.States[i].BgfxState)
	}
	return words
}

func newMaterial(m *scan.Material, rewritten []int) Material {
	isRewritten := func(variant int) bool { return slices.Contains(rewritten, variant) }
	return Material{
		File: m.File, Index: m.Index, Program: m.Program, Content: m.Material, resolved: &m.Resolved,
		Variant: m.Resolved.Variant, BgfxState: m.Resolved.State.BgfxState, Missing: m.Found == nil,
		Rebuilt: rewritten != nil && slices.ContainsFunc(plan.Family(m.Found.Matrix, m.Resolved.Variant, nil), isRewritten),
	}
}

// Matrix returns the matrix to resolve a material with. If its program is
// missing, that is one with no axes, which still gives the pipeline's state.
func (p *Project) Matrix(program string) (matrix *hps.Program, found bool) {
	return p.scanned.Matrix(program)
}

// Lint warns of what fails silently in the engine: a missing program or texture, a texture or flag that
// has no feature, two textures on one channel, a misspelt value, a channel that is not the source's.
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
	program := p.scanned.Program(m.Program)
	return append(m.Lint(matrix, []string{program.Path}, os.DirFS(p.opts.In)), p.surveys.of(p.opts, program).MaterialSlips(m)...)
}

// surveys holds the sources of programs, each read when first needed.
type surveys struct {
	mu        sync.Mutex
	loader    *sources.Loader
	byProgram map[*scan.Program]*lint.Sources
}

func (s *surveys) of(opts Options, program *scan.Program) *lint.Sources {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.loader == nil {
		config, err := opts.fileConfig()
		if err != nil {
			return &lint.Sources{} // the folder is gone
		}
		s.loader, s.byProgram = sources.New(config), map[*scan.Program]*lint.Sources{}
	}
	if s.byProgram[program] == nil {
		s.byProgram[program] = lint.Read(s.loader, program.Units)
	}
	return s.byProgram[program]
}
