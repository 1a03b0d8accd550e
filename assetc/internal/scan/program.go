package scan

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/assetc/internal/container"
	"github.com/hpsc/hpsc/assetc/internal/files"
	"github.com/hpsc/hpsc/hps"
)

// Kind says what files a program is made of.
type Kind string

// The kinds of program.
const (
	PipelineProgram Kind = "pipeline"
	PlainProgram    Kind = "plain"
	ComputeProgram  Kind = "compute"
	SingleProgram   Kind = "single"
)

// Program is a shader among the assets. Its paths use slashes, and start at the input folder.
type Program struct {
	Path string
	Kind Kind
	// Input is the stem of its Sources.
	Input   string
	Sources []string
	// Units are in the order of a slot's outputs.
	Units  []Unit
	Matrix *hps.Program
	// Prefixes is set for bgfx's single shaders, and has one for each unit.
	Prefixes []string
	// Excluded says that a filter leaves the program out of this build.
	Excluded bool
	// Definition is what to write as the .hps file.
	Definition []byte
	// Definitions lists the .hps file and what it includes, by paths that can be opened.
	Definitions []string
	// Fingerprint covers everything about the program that its sources' text does not.
	Fingerprint string

	// content covers the .hps file and what it includes, as they were saved.
	content uint64
}

// Unit is one source of a program. Its paths can be opened.
type Unit struct {
	Kind container.Kind
	// Varyings is "" for a compute shader.
	Path, Varyings string
	// IsSingle says that it follows bgfx's convention: it has no partner, and gets the macros of today's shaderc.
	IsSingle bool
}

// PairOf returns the units of a vertex and a fragment shader that have a stem.
func PairOf(stem string) []Unit {
	return []Unit{{container.Vertex, stem + Vertex, stem + Varyings, false}, {container.Fragment, stem + Fragment, stem + Varyings, false}}
}

// IsPair reports whether some units are a vertex and a fragment shader that belong together.
func IsPair(units []Unit) bool { return len(units) == 2 && !units[0].IsSingle }

// loadShader returns no program after an error.
func (p *Project) loadShader(s *Shader, shared hps.Options, loader *files.Loader) []*Program {
	base := Program{Path: s.Stem, Input: s.Stem, Excluded: s.Excluded, Matrix: hps.Plain(path.Base(s.Stem), shared.Defines)}
	if base.Sources = s.Files(); s.Prefixes != nil {
		return p.loadSingles(base, s, shared, loader)
	}
	if s.IsCompute() {
		base.Kind, base.Units = ComputeProgram, []Unit{{Kind: container.Compute, Path: p.File(s.Stem)}}
		return []*Program{&base}
	}
	var missing []string
	for _, ending := range []string{Vertex, Fragment, Varyings} {
		if !s.Has(ending) {
			missing = append(missing, path.Base(s.Stem)+ending)
		}
	}
	if missing != nil {
		p.fail(p.File(base.Sources[0]), "the shader is incomplete: it has no %s", strings.Join(missing, " and no "))
		return nil
	}
	base.Kind, base.Units = PlainProgram, PairOf(p.File(s.Stem))
	if !s.Has(HPS) {
		return []*Program{&base}
	}
	return p.loadMatrices(base, shared, loader)
}

// loadMatrices returns a program for each shader of an .hps file.
func (p *Project) loadMatrices(base Program, shared hps.Options, loader *files.Loader) (programs []*Program) {
	file := p.File(base.Input + HPS)
	data, err := loader.File(file).Data()
	if err != nil {
		p.fail(file, "%v", err)
		return nil
	}
	content := xxh3.Hash(data)
	base.Definitions = []string{file}
	shared.ReadFile = func(path string) ([]byte, error) {
		if !slices.Contains(p.SettingFiles, path) {
			p.SettingFiles = append(p.SettingFiles, path)
		}
		base.Definitions = append(base.Definitions, path)
		part, err := loader.File(path).Data()
		content = xxh3.HashSeed(part, content)
		return part, err
	}
	matrices, diags := hps.Parse(file, data, shared)
	p.Diagnostics = append(p.Diagnostics, diags...)
	base.content = content
	for _, m := range matrices {
		program := base
		program.Path = path.Join(path.Dir(base.Input), m.Name+HPS)
		program.Kind, program.Matrix, program.Definition = PipelineProgram, m, m.Definition()
		if string(program.Definition) == strings.TrimSpace(string(data)) {
			program.Definition = data
		}
		programs = append(programs, &program)
	}
	return programs
}

// add takes all of a shader's programs or none. Names that differ only in
// letter case clash too, as they would on Windows and macOS.
func (p *Project) add(programs []*Program) bool {
	for _, program := range programs {
		if other := p.byFoldedPath[foldedPath{program.Kind, strings.ToLower(program.Path)}]; other != nil {
			p.fail(p.File(program.Sources[0]), "two programs have the output name %s: this one and %s", program.Path, p.File(other.Sources[0]))
			return false
		}
	}
	for _, program := range programs {
		program.Fingerprint = fmt.Sprint(program.Kind, program.Input, program.Matrix.Fingerprint(), program.content, program.Prefixes, program.Units[0].Varyings)
		p.Programs = append(p.Programs, program)
		p.byPath[program.Path] = program
		p.byFoldedPath[foldedPath{program.Kind, strings.ToLower(program.Path)}] = program
	}
	return len(programs) > 0
}

type foldedPath struct {
	kind Kind
	path string
}
