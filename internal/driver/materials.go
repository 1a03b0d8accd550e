package driver

import (
	"os"
	"sync"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/asset/material"
	"github.com/hpsc/hpsc/internal/asset/program"
	"github.com/hpsc/hpsc/internal/report"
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

func newMaterial(m *material.Material) Material {
	return Material{
		File: m.File, Index: m.Index, Program: m.Program, Content: m.Material, resolved: &m.Resolved,
		Variant: m.Resolved.Variant, BgfxState: m.Resolved.State.BgfxState, Missing: m.Found == nil,
	}
}

// Matrix returns the matrix to resolve a material with. If its program is
// missing, that is one with no axes, which still gives the pipeline's state.
func (p *Project) Matrix(name string) (matrix *hps.Program, found bool) {
	return p.programs.Matrix(name)
}

// Lint warns of what fails silently in the engine: a missing program or texture, a texture or flag that
// has no feature, two textures on one channel, a misspelt value, a channel that is not the source's.
func (p *Project) Lint() (diags []diag.Diagnostic) {
	for _, m := range p.Materials {
		diags = append(diags, p.LintMaterial(m.Content)...)
	}
	if p.opts.Strict {
		report.MakeStrict(diags)
	}
	return diags
}

// LintMaterial is Lint for one material, which need not be among the project's.
func (p *Project) LintMaterial(m *materials.Material) []diag.Diagnostic {
	found := p.programs.FindPipeline(m.Program)
	if found == nil {
		return m.Lint(nil, p.programs.Paths(program.Pipeline), os.DirFS(p.opts.In))
	}
	diags := m.Lint(found.Matrix, []string{found.Path}, os.DirFS(p.opts.In))
	return append(diags, p.lintSources.of(p.opts, found).LintMaterial(m)...)
}

// lintSources holds the sources of programs, each read when first needed.
type lintSources struct {
	mu        sync.Mutex
	loader    *sources.Loader
	byProgram map[*program.Program]*lint.Sources
}

func (s *lintSources) of(opts Options, p *program.Program) *lint.Sources {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.loader == nil {
		files, err := opts.newFiles(nil)
		if err != nil {
			return &lint.Sources{} // the folder is gone
		}
		s.loader = sources.New(sources.Config{IncludeDirs: opts.IncludeDirs}, files)
		s.byProgram = map[*program.Program]*lint.Sources{}
	}
	if s.byProgram[p] == nil {
		s.byProgram[p] = lint.Read(s.loader, p.Shaders)
	}
	return s.byProgram[p]
}
