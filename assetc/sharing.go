package assetc

import (
	"cmp"
	"path/filepath"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/build/plan"
	"github.com/hpsc/hpsc/internal/build/scan"
	"github.com/hpsc/hpsc/internal/shader/compile"
	"github.com/hpsc/hpsc/internal/shader/sources"
)

// Sharing finds which slots of a program come out the same. It writes nothing,
// and compiles only as slots are asked for. It serves one goroutine.
type Sharing struct {
	compiler *compile.Compiler
	// result is that of a task with one variant: the one last asked for.
	result  *compile.Result
	numbers map[[3]sources.Hash]int
}

// NewSharing takes the path of an .hps file and a program loaded from it.
func NewSharing(opts Options, file string, matrix *hps.Program) (*Sharing, error) {
	if matrix == nil {
		return nil, usagef("there is no program for %s", file)
	}
	opts.In, opts.NoDedupe, opts.Jobs = cmp.Or(opts.In, filepath.Dir(file)), false, 1
	opts.setDefaults()
	config, err := opts.compileConfig()
	reading, sourcesErr := opts.fileConfig()
	if err = cmp.Or(err, sourcesErr); err != nil {
		return nil, err
	}
	config.HashOnly, config.Views = true, true
	task := plan.NewTask(&scan.Program{Kind: scan.PipelineProgram, Matrix: matrix, Units: scan.UnitsBeside(filepath.Clean(file))}, string(opts.API))
	task.Claim.Some, task.Claim.Only = true, []int{0}
	compiler := compile.New(config, sources.New(reading))
	return &Sharing{compiler, compiler.Begin(task, nil), map[[3]sources.Hash]int{}}, nil
}

// Programs returns a number for each stage of a variant, which is equal for two
// slots if the code of both their shaders is. Numbers start at 0, in order of
// first appearance. A slot that fails to compile gets -1.
func (s *Sharing) Programs(variant int) []int {
	task := s.result.Task
	task.Claim.Only[0] = variant
	s.compiler.Compile(0, s.result, plan.Batch{Task: task, Count: task.Claim.Stages})
	numbers := make([]int, task.Claim.Stages)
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

func (s *Sharing) hashes(stage int) (hashes [3]sources.Hash, compiles bool) {
	for unit := range s.result.Task.Units {
		binary := s.result.Binary(stage, unit)
		if binary == nil {
			return hashes, false
		}
		hashes[unit] = binary.Hash
	}
	return hashes, true
}
