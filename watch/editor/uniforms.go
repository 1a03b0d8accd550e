package editor

import (
	"context"
	"os"
	"path/filepath"

	"github.com/hpsc/hpsc/assetc"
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

// uniformsRead returns the names in the tables of a variant's binaries. It is remembered until the next build.
func (s *Server) uniformsRead(ctx context.Context, project *assetc.Project, program string, variant int) map[string]bool {
	p := project.Program(program)
	if p == nil {
		return nil
	}
	s.mu.Lock()
	known := s.reads
	isBuilt := s.status != nil && s.status.Failed == 0
	names := known[variantID{p.Path, variant}]
	s.mu.Unlock()
	if names != nil {
		return names
	}
	names = map[string]bool{}
	for stage := range p.Matrix.Pipeline.Stages {
		for _, data := range s.binaries(ctx, project, driver.Slot{Program: p.Path, Variant: variant, Stage: stage}, isBuilt) {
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
func (s *Server) binaries(ctx context.Context, project *assetc.Project, slot driver.Slot, isBuilt bool) (pair [][]byte) {
	stem := filepath.Join(s.opts.Out, filepath.Dir(slot.Program), project.Program(slot.Program).Matrix.OutputName(slot.Variant, slot.Stage))
	for _, ending := range []string{".vsb", ".fsb"} {
		if data, err := os.ReadFile(stem + ending); err == nil && isBuilt {
			pair = append(pair, data)
		}
	}
	if len(pair) == 2 {
		return pair
	}
	if s.opts.UsesShaderc() || s.opts.Optimize {
		slot.API = assetc.GLES // which needs no slow tool
	}
	shaders, _, _ := project.Compile(ctx, slot) // a slot that fails reads nothing
	pair = nil
	for _, shader := range shaders {
		pair = append(pair, shader.Binary)
	}
	return pair
}
