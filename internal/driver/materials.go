package driver

import (
	"os"
	"slices"
	"sync"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/asset/material"
	"github.com/hpsc/hpsc/internal/asset/program"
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
	// BakedProgram is the one that HARFANG draws it with. It is "" if the program does not shape its materials.
	BakedProgram string `json:"baked,omitempty"`
	// Rebuilt says that the build wrote new code for a variant that the material may select.
	Rebuilt bool `json:"-"`
	// Content is the material as it was read. It must not be edited.
	Content *materials.Material `json:"-"`

	own *material.Material
}

// StageStates returns the state that the program's rules ask for at each stage, or nil if that is the same for all.
// HARFANG draws every stage with BgfxState.
func (m Material) StageStates() (words []hps.Word64) {
	for i := 0; m.own != nil && i < len(m.own.Resolved.States); i++ {
		words = append(words, m.own.Resolved.States[i].BgfxState)
	}
	return words
}

// Resolved returns the material's variant and state, and what is wrong with its bindings.
func (m Material) Resolved() (materials.Resolved, []diag.Diagnostic) {
	return m.own.Resolved, slices.Clone(m.own.Problems())
}

// Baked returns what HARFANG loads, or nil if the program does not shape its materials.
func (m Material) Baked() *materials.Baked { return m.own.Baked }

func newMaterial(m *material.Material) Material {
	public := Material{
		File: m.File, Index: m.Index, Program: m.Program, Content: m.Material, own: m,
		Variant: m.Resolved.Variant, BgfxState: m.Resolved.State.BgfxState, Missing: m.Found == nil,
	}
	if m.Baked != nil {
		public.BakedProgram = m.Baked.Program
	}
	return public
}

// Resolve returns what the project makes of a material that is not one of its own, as if that were at an index of a file.
func (p *Project) Resolve(content *materials.Material, file string, index int) Material {
	return newMaterial(material.Resolve(content, file, index, p.programs))
}

// IsBuilt reports whether the build that gave this project has made the variant of a material that is not Missing.
func (p *Project) IsBuilt(m Material) bool { return p.isBuilt(m.own.Found, m.Variant) }

// Table returns the lines of the table of variants that this project's build would write, if it had some other materials.
// If a program of the last table cannot be loaded now, that table stands, as the program's outputs do.
func (p *Project) Table(all []Material, last string) string {
	isLost := func(name string) bool { return p.programs.FindPipeline(name) == nil }
	if p.programs.HasBrokenDefinition() && slices.ContainsFunc(material.ProgramsOf(last), isLost) {
		return last
	}
	own := make([]*material.Material, len(all))
	for i, m := range all {
		own[i] = m.own
	}
	return material.Table(p.programs, own, p.isBuilt)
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
	return p.opts.policy().Apply(diags)
}

// LintMaterial is Lint for one material, which need not be among the project's.
func (p *Project) LintMaterial(m *materials.Material) []diag.Diagnostic {
	found := p.programs.FindPipeline(m.Program)
	if found == nil {
		return m.Lint(nil, p.programs.Paths(program.Pipeline), os.DirFS(p.opts.In))
	}
	diags := m.Lint(found.Matrix, []string{found.Path}, os.DirFS(p.opts.In))
	return append(diags, p.lintSources.of(p.opts, found).LintMaterial(m, found.Matrix.Pipeline)...)
}

// lintPipeline warns of what the pipeline's file leaves out, and of programs that do not fit what its engine sets.
func (p *Project) lintPipeline() []diag.Diagnostic {
	diags := p.programs.Pipeline.CheckDefaults()
	for _, own := range p.programs.Programs {
		if own.RunsInItsPipeline() && !own.Excluded {
			setByMaterials := func() []string { return p.materials.NamesSetFor(p.programs.Tree.Path(own.Path)) }
			diags = append(diags, p.lintSources.of(p.opts, own).CheckPipeline(own.Matrix, setByMaterials)...)
		}
	}
	return diags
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

// HasBroken reports whether a program of an earlier project is missing only since its .hps file has an error.
func (p *Project) HasBroken(old *Program) bool {
	return slices.ContainsFunc(p.programs.Broken, func(stem string) bool { return slices.Contains(old.Sources, stem+program.HPS) })
}
