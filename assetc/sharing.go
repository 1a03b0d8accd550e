package assetc

import (
	"cmp"
	"path/filepath"
	"strings"

	"github.com/hpsc/hpsc/assetc/internal/compiler"
	"github.com/hpsc/hpsc/assetc/internal/files"
	"github.com/hpsc/hpsc/assetc/internal/scan"
	"github.com/hpsc/hpsc/hps"
)

// Sharing finds which slots of a program come out the same. It runs only the
// front end, and only as slots are asked for. It serves one goroutine.
type Sharing struct {
	build   *build
	task    *task
	numbers map[[2]files.Hash]int
}

// NewSharing takes the path of an .hps file and a program loaded from it.
func NewSharing(opts Options, file string, matrix *hps.Program) (*Sharing, error) {
	opts.In, opts.NoDedupe = cmp.Or(opts.In, filepath.Dir(file)), false
	s, err := newSingle(opts, 0, func(*files.Config) {})
	if err != nil {
		return nil, err
	}
	project := &Project{opts: Options{In: filepath.Dir(file)}}
	stem := strings.TrimSuffix(filepath.Base(file), filepath.Ext(file))
	t := &task{Program: &Program{Kind: PipelineProgram, Matrix: matrix, shader: &scan.Shader{Stem: stem}}, claim: claim{Stages: 1, Variants: 1}}
	b := &build{
		Builder: &Builder{opts: s.opts}, project: project, session: s.Session, workers: make([]*compiler.Worker, 1),
		binaries: binaries{byKey: map[files.Hash]*distinct{}, hashOnly: true},
	}
	b.prepare(t)
	return &Sharing{b, t, map[[2]files.Hash]int{}}, nil
}

// Programs returns a number for each stage of a variant, which is equal for two
// slots if the code of both their shaders is. Numbers start at 0, in order of
// first appearance. A slot that fails to compile gets -1.
func (s *Sharing) Programs(variant int) []int {
	t := s.task
	slot := compiler.Slot{Variant: t.Matrix.Variant(variant)}
	numbers := make([]int, len(t.Matrix.Pipeline.Stages))
	for stage := range numbers {
		slot.Defines = slot.Variant.Defines(stage)
		s.build.resolve(0, t, 0, &slot)
		if numbers[stage] = -1; s.build.broken(t, 0) != 0 {
			continue
		}
		pair := [2]files.Hash{t.units[0].runs[0].program.hash, t.units[1].runs[0].program.hash}
		if _, ok := s.numbers[pair]; !ok {
			s.numbers[pair] = len(s.numbers)
		}
		numbers[stage] = s.numbers[pair]
	}
	return numbers
}
