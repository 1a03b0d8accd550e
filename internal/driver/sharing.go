package driver

import (
	"cmp"
	"path/filepath"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/asset/program"
	"github.com/hpsc/hpsc/internal/shader"
	"github.com/hpsc/hpsc/internal/shader/sources"
)

// Sharing finds which slots of a program come out the same. It writes nothing,
// and compiles only as slots are asked for. It serves one goroutine.
type Sharing struct {
	compiler *shader.Compiler
	// result is that of a program with one variant: the one last asked for.
	result  *shader.Result
	numbers map[slotHashes]int
}

// slotHashes has room for a vertex, a fragment and a compute shader.
type slotHashes [3]uint64

// NewSharing takes the path of an .hps file and a program loaded from it.
func NewSharing(opts Options, file string, matrix *hps.Program) (*Sharing, error) {
	if matrix == nil {
		return nil, usagef("there is no program for %s", file)
	}
	opts.In = cmp.Or(opts.In, filepath.Dir(file))
	opts.NoDedupe = false
	opts.Jobs = 1
	opts.setDefaults()
	config, err := opts.compilerConfig()
	if err != nil {
		return nil, err
	}
	files, err := opts.newFiles(nil)
	if err != nil {
		return nil, err
	}
	config.HashOnly = true
	config.AnyViews = true
	compiler := shader.New(config, sources.New(opts.loaderConfig(config.Target), files))

	p := shader.Program{Shaders: program.ShadersBeside(filepath.Clean(file)), Matrix: matrix, Slots: shader.AllSlots(matrix)}
	p.Slots.Some = true
	p.Slots.Only = []int{0}
	return &Sharing{compiler, compiler.Begin(p, nil), map[slotHashes]int{}}, nil
}

// Programs returns a number for each stage of a variant, which is equal for two
// slots if the code of both their shaders is. Numbers start at 0, in order of
// first appearance. A slot that fails to compile gets -1.
func (s *Sharing) Programs(variant int) []int {
	slots := &s.result.Slots
	slots.Only[0] = variant
	s.compiler.Compile(0, s.result, shader.Batch{To: slots.Stages})
	numbers := make([]int, slots.Stages)
	for stage := range numbers {
		hashes, compiles := s.hashes(stage)
		if !compiles {
			numbers[stage] = -1
			continue
		}
		if _, ok := s.numbers[hashes]; !ok {
			s.numbers[hashes] = len(s.numbers)
		}
		numbers[stage] = s.numbers[hashes]
	}
	return numbers
}

func (s *Sharing) hashes(stage int) (hashes slotHashes, compiles bool) {
	for i := range s.result.Shaders {
		binary := s.result.Binary(stage, i)
		if binary == nil {
			return hashes, false
		}
		hashes[i] = binary.Hash
	}
	return hashes, true
}
