package assetc

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/assetc/internal/files"
	"github.com/hpsc/hpsc/assetc/internal/scan"
	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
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

	material *materials.Material
	program  *Program
	// problems are the errors of resolving it.
	problems []diag.Diagnostic
}

// materialCache keeps parsed files between builds, since scenes are large and seldom change.
type materialCache struct{ files map[string]*materialFile }

type materialFile struct {
	info os.FileInfo
	// settled says that the file was old when it was read, so any later write changes its time.
	settled bool
	hash    files.Hash
	parsed  *materials.File
	diags   []diag.Diagnostic
	// resolved holds the materials as of the programs that had this fingerprint.
	resolved    []Material
	fingerprint string
}

func (c *materialCache) read(path string, allowed bool) *materialFile {
	const maxSize = 256 << 20
	if !allowed {
		return &materialFile{diags: []diag.Diagnostic{{Severity: diag.Error, File: path, Message: "cannot read the file: " + files.ErrOutside.Error()}}}
	}
	old := c.files[path]
	info, err := os.Stat(path) // before the read, so that a change during it shows next time
	if err == nil && old != nil && old.settled && files.SameVersion(old.info, info) {
		return old
	}
	f := &materialFile{info: info, settled: err == nil && text.Settled(files.ChangeTime(info))}
	if data, err := text.ReadFile(path, maxSize); err != nil {
		f.diags = []diag.Diagnostic{{Severity: diag.Error, File: path, Message: err.Error()}}
	} else if f.hash = xxh3.Hash128(data); old != nil && old.hash == f.hash {
		old.info, old.settled = f.info, f.settled
		return old
	} else {
		f.parsed, f.diags = materials.Parse(path, data)
	}
	if f.parsed == nil && old != nil && diag.HasErrors(f.diags) {
		f.parsed = old.parsed // the last good materials stand until the file is mended
	}
	return f
}

func (p *Project) loadMaterials(known *materialCache, loader *files.Loader) {
	var fingerprint strings.Builder
	for _, program := range p.Programs {
		if program.Kind == PipelineProgram {
			fmt.Fprintln(&fingerprint, program.Path, program.fingerprint())
		}
	}
	current := map[string]*materialFile{}
	for _, name := range p.tree.Materials {
		path := p.file(name)
		f := known.read(path, loader.Allowed(path))
		current[path], p.Diagnostics = f, append(p.Diagnostics, f.diags...)
		p.materialsDigest += f.hash.Lo
		if p.unreadMaterials = p.unreadMaterials || diag.HasErrors(f.diags); f.parsed == nil {
			continue
		}
		if f.resolved == nil || f.fingerprint != fingerprint.String() {
			f.resolved, f.fingerprint = nil, fingerprint.String()
			for i, m := range f.parsed.Materials {
				f.resolved = append(f.resolved, p.resolve(Material{File: name, Index: i, Program: m.Program, material: m}))
			}
		}
		for _, m := range f.resolved {
			if !m.Missing {
				m.program = p.Program(m.Program)
			}
			p.Materials, p.Diagnostics = append(p.Materials, m), append(p.Diagnostics, m.problems...)
		}
	}
	known.files = current
}

// Matrix returns the matrix to resolve a material with. If its program is
// missing, that is one with no axes, which still gives the pipeline's state.
func (p *Project) Matrix(program string) (matrix *hps.Program, found bool) {
	if known := p.Program(program); known != nil && known.Kind == PipelineProgram {
		return known.Matrix, true
	}
	matrix = hps.Plain("", nil)
	matrix.Pipeline = p.pipeline
	return matrix, false
}

func (p *Project) resolve(m Material) Material {
	matrix, found := p.Matrix(m.Program)
	resolved, problems := m.material.Resolve(matrix)
	m.Variant, m.BgfxState, m.Missing, m.problems = resolved.Variant, resolved.State.BgfxState, !found, problems
	return m
}

// Lint warns of what fails silently in the engine: a missing program or
// texture, a texture or flag that has no feature, two textures on one channel.
func (p *Project) Lint() (diags []diag.Diagnostic) {
	for _, m := range p.Materials {
		diags = append(diags, p.LintMaterial(m.material)...)
	}
	if p.opts.Strict {
		makeStrict(diags)
	}
	return diags
}

// LintMaterial is Lint for one material, which need not be among the project's.
func (p *Project) LintMaterial(m *materials.Material) []diag.Diagnostic {
	if matrix, found := p.Matrix(m.Program); found {
		return m.Lint(matrix, nil, os.DirFS(p.opts.In))
	}
	var known []string
	for _, program := range p.Programs {
		if program.Kind == PipelineProgram {
			known = append(known, program.Path)
		}
	}
	return m.Lint(nil, known, os.DirFS(p.opts.In))
}

// family returns a variant with all those that differ from it only on axes that change at run time.
func family(m *hps.Program, variant int, free []string) []int {
	list := []int{variant}
	for _, a := range m.Axes {
		if a.Scope == hps.Static && !slices.Contains(free, a.Name) {
			continue
		}
		own := variant / a.Stride % a.Radix
		for _, v := range list {
			for digit := range a.Radix {
				if digit != own {
					list = append(list, v+(digit-own)*a.Stride)
				}
			}
		}
	}
	return list
}

// used returns, sorted, the variants that materials may select and those that
// the options keep. It sets all if they keep every one.
func (p *Project) used(program *Program) (variants []int, all bool) {
	chosen := map[int]bool{}
	var free []string
	for _, keep := range p.opts.Keep {
		glob, list, partial := strings.Cut(keep, ":")
		if !scan.Matches([]string{glob}, program.Path) {
			continue
		}
		all = all || !partial
		for item := range strings.SplitSeq(list, ",") {
			if n, err := strconv.Atoi(strings.TrimSpace(item)); err != nil {
				free = append(free, strings.TrimSpace(item))
			} else if n >= 0 && n < program.Matrix.Variants() {
				chosen[n] = true
			}
		}
	}
	selected := map[int]bool{}
	for _, m := range p.Materials {
		if m.program == program && !selected[m.Variant] {
			selected[m.Variant] = true
			for _, v := range family(program.Matrix, m.Variant, free) {
				chosen[v] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(chosen)), all
}

// checkKeeps warns of a -keep that keeps nothing.
func (p *Project) checkKeeps() (diags []diag.Diagnostic) {
	for _, keep := range p.opts.Keep {
		glob, list, _ := strings.Cut(keep, ":")
		for item := range strings.SplitSeq(list, ",") {
			item = strings.TrimSpace(item)
			n, err := strconv.Atoi(item)
			if !slices.ContainsFunc(p.Programs, func(program *Program) bool {
				hasAxis := slices.ContainsFunc(program.Matrix.Axes, func(a hps.Axis) bool { return a.Name == item })
				return scan.Matches([]string{glob}, program.Path) && (item == "" || hasAxis || err == nil && n >= 0 && n < program.Matrix.Variants())
			}) {
				diags = append(diags, diag.Diagnostic{Severity: diag.Warning, File: p.opts.In, Message: fmt.Sprintf("-keep %s matches no program, variant or axis", strings.TrimSuffix(glob+":"+item, ":"))})
			}
		}
	}
	return diags
}
