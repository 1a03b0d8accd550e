// Package assetc converts a folder of shader sources to the binaries that bgfx loads. It finds the programs,
// compiles each distinct binary once on all cores, and writes only what has changed.
//
// Call [Build] to convert a folder once, or keep a [Builder] to do so again and again.
// Package watch does the latter whenever a file changes.
package assetc

import (
	"context"

	"github.com/hpsc/hpsc/internal/driver"
)

// Options describe a build. Only In, the input folder, is required. Most fields stand for the command's flag of the same name.
type Options = driver.Options

// API is a graphics API.
type API = driver.API

// The APIs. DX11 and DX12 take the same binaries.
const (
	GL   = driver.GL
	GLES = driver.GLES
	VK   = driver.VK
	MTL  = driver.MTL
	DX11 = driver.DX11
	DX12 = driver.DX12
	WGSL = driver.WGSL
)

// ErrUsage is wrapped by every error that comes of wrong options or a missing tool.
var ErrUsage = driver.ErrUsage

// Result is what a build did: its counts of outputs, its Diagnostics, and the Project that it found.
type Result = driver.Result

// Project is an input folder as a build saw it, with its Programs and Materials. It does not change.
type Project = driver.Project

// Program is a shader among the assets, with its Path, Kind, Sources and Matrix.
type Program = driver.Program

// ProgramKind says what files a program is made of.
type ProgramKind = driver.ProgramKind

// The kinds of program.
const (
	PipelineProgram = driver.PipelineProgram // an .hps file, two sources and a varying.def
	PlainProgram    = driver.PlainProgram    // the same with no .hps file
	ComputeProgram  = driver.ComputeProgram
	SingleProgram   = driver.SingleProgram // one of bgfx's vs_N.sc, fs_N.sc and cs_N.sc
)

// Material is one of a project's materials, with the Program, Variant and BgfxState that the engine would give it.
type Material = driver.Material

// Builder builds one folder again and again with its method Build, and keeps what
// it has parsed in between. It is safe for concurrent use; builds take turns.
type Builder = driver.Builder

// NewBuilder checks the options and finds the tools that they need.
func NewBuilder(opts Options) (*Builder, error) { return driver.NewBuilder(opts) }

// Build brings the output folder up to date, once. Problems with the inputs are
// diagnostics in the result, and stop only their own shader. An error means
// that the build as a whole could not be done; the outputs are whole even then.
func Build(ctx context.Context, opts Options) (*Result, error) {
	builder, err := NewBuilder(opts)
	if err != nil {
		return nil, err
	}
	return builder.Build(ctx)
}
