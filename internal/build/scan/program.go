package scan

import (
	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/bgfx"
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
	Kind bgfx.Kind
	// Varyings is "" for a compute shader.
	Path, Varyings string
	// IsSingle says that it follows bgfx's convention: it has no partner, and gets the macros of today's shaderc.
	IsSingle bool
}

// PairOf returns the units of a vertex and a fragment shader that have a stem.
func PairOf(stem string) []Unit {
	return []Unit{{bgfx.Vertex, stem + Vertex, stem + Varyings, false}, {bgfx.Fragment, stem + Fragment, stem + Varyings, false}}
}

// IsPair reports whether some units are a vertex and a fragment shader that belong together.
func IsPair(units []Unit) bool { return len(units) == 2 && !units[0].IsSingle }
