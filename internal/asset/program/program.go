// Package program is the kind of asset for shader programs. It finds their files in a tree, loads their
// .hps files, and gives the build an action for each, which compiles it with package shader.
package program

import (
	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader"
	"github.com/hpsc/hpsc/internal/shader/sources"
)

// The endings of a program's files.
const (
	HPS      = ".hps"
	Vertex   = "_vs.sc"
	Fragment = "_fs.sc"
	Varyings = "_varying.def"
	Compute  = ".sc"
)

// Kind says what files a program is made of.
type Kind string

// The kinds of program.
const (
	Pipeline     Kind = "pipeline" // an .hps file, two sources and a varying.def
	Plain        Kind = "plain"    // the same with no .hps file
	ComputeAlone Kind = "compute"
	Single       Kind = "single" // bgfx's vs_N.sc, fs_N.sc or cs_N.sc, with or without an .hps file
)

// Program is a shader among the assets. Its names use slashes, and start at the input folder.
type Program struct {
	// Path is the name by which a material or the engine knows it.
	Path string
	Kind Kind
	// Input is the stem of its Sources, which are its files less the headers.
	Input   string
	Sources []string
	// Shaders are in the order of a slot's outputs. Their paths can be opened.
	Shaders []sources.Shader
	Matrix  *hps.Program
	// Prefixes is set for bgfx's single shaders, and has one for each shader.
	Prefixes []string
	// Excluded says that a filter leaves the program out of this build.
	Excluded bool
	// Definition is what to write as the .hps file.
	Definition []byte
	// Definitions lists the .hps file and what it includes, by paths that can be opened.
	Definitions []string
	// Fingerprint covers everything about the program that its sources' text does not.
	Fingerprint string
}

// Whole returns the program as the compiler takes it, with all its slots.
func (p *Program) Whole() shader.Program {
	return shader.Program{Shaders: p.Shaders, Matrix: p.Matrix, Slots: shader.AllSlots(p.Matrix), IsPipeline: p.Kind == Pipeline}
}

// pairOf returns the vertex and the fragment shader that have a stem.
func pairOf(stem string) []sources.Shader {
	return []sources.Shader{
		{Kind: bgfx.Vertex, Path: stem + Vertex, Varyings: stem + Varyings},
		{Kind: bgfx.Fragment, Path: stem + Fragment, Varyings: stem + Varyings},
	}
}
