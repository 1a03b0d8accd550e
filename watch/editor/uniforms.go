package editor

import (
	"context"
	"os"
	"path/filepath"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/driver"
	"github.com/hpsc/hpsc/materials"
)

// uniform is a value or a texture as the shader will see it.
type uniform struct {
	materials.Uniform
	// Read says that the variant reads it, at some stage.
	Read bool `json:"read"`
}

type variantID struct {
	program string
	variant int
}

// uniformsRead tells whether a variant reads a uniform. Where that cannot be known, it may.
func (s *Server) uniformsRead(ctx context.Context, project *assetc.Project, program string, variant int) func(name string) bool {
	names := s.namesInTables(ctx, project, program, variant)
	return func(name string) bool { return names == nil || names[name] }
}

// namesInTables returns the names in the tables of a variant's binaries, or nil if some stage has none. It is remembered until the next build.
func (s *Server) namesInTables(ctx context.Context, project *assetc.Project, program string, variant int) map[string]bool {
	p := project.Program(program)
	if p == nil {
		return nil
	}
	s.mu.Lock()
	known := s.reads
	isBuilt := s.status != nil && s.status.Failed == 0
	names, isKnown := known[variantID{p.Path, variant}]
	s.mu.Unlock()
	if isKnown {
		return names
	}
	names = map[string]bool{}
	for stage := range p.Matrix.Pipeline.Stages {
		binaries := s.binaries(ctx, project, driver.Slot{Program: p.Path, Variant: variant, Stage: stage}, isBuilt)
		if binaries == nil {
			names = nil
			break
		}
		for _, data := range binaries {
			b, err := driver.Inspect(data)
			for i := 0; err == nil && i < len(b.Uniforms); i++ {
				names[b.Uniforms[i].Name] = true
			}
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if ctx.Err() == nil {
		known[variantID{p.Path, variant}] = names
	}
	return names
}

// binaries returns a slot's pair from the output folder, or if that cannot be trusted to have it, compiles it.
// For a slot that fails it returns the last good pair, or nil.
func (s *Server) binaries(ctx context.Context, project *assetc.Project, slot driver.Slot, isBuilt bool) [][]byte {
	stem := filepath.Join(s.opts.Out, filepath.Dir(slot.Program), project.Program(slot.Program).Matrix.OutputName(slot.Variant, slot.Stage))
	vertex, vertexErr := os.ReadFile(stem + ".vsb")
	fragment, fragmentErr := os.ReadFile(stem + ".fsb")
	var written [][]byte
	if vertexErr == nil && fragmentErr == nil {
		written = [][]byte{vertex, fragment}
	}
	if isBuilt && written != nil {
		return written
	}
	if s.opts.UsesShaderc() || s.opts.Optimize {
		slot.API = assetc.GLES // which needs no slow tool
	}
	shaders, diags, err := project.Compile(ctx, slot)
	if err != nil || diag.HasErrors(diags) {
		return written
	}
	var compiled [][]byte
	for _, shader := range shaders {
		compiled = append(compiled, shader.Binary)
	}
	return compiled
}
