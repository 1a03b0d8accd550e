package program

import (
	"path"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/build"
	"github.com/hpsc/hpsc/internal/report"
)

// This file is about the programs that are baked for HARFANG: one for each combination of a program's own axes.
// Each has an .hps file, and a copy of the binaries of its variants, numbered by their features alone.

// IsForHarfang reports whether HARFANG can load the program with a material.
func (p *Program) IsForHarfang() bool {
	return p.Kind == Pipeline && p.Prefixes == nil && p.Matrix.Pipeline.IsHarfang()
}

// RunsInItsPipeline reports whether the program is drawn by the engine that its pipeline describes.
// One of bgfx's single shaders has HARFANG's pipeline only for want of another.
func (p *Program) RunsInItsPipeline() bool {
	return p.Kind == Pipeline && (p.Prefixes == nil || !p.Matrix.Pipeline.IsHarfang())
}

// ShapesMaterials reports whether its materials must be baked. The program may be nil.
func (p *Program) ShapesMaterials() bool {
	return p != nil && p.IsForHarfang() && p.Matrix.ShapesMaterials()
}

// MayShapeMaterials reports whether any program does, or might if it could be loaded.
func (s *Set) MayShapeMaterials() bool {
	return s.HasBrokenDefinition() || slices.ContainsFunc(s.Programs, (*Program).ShapesMaterials)
}

// HasBrokenDefinition reports whether a program with an .hps file could not be loaded.
func (s *Set) HasBrokenDefinition() bool { return len(s.unloaded) > 0 }

// BrokenShapers returns the paths of the programs that cannot be loaded now, and shaped materials in an earlier build.
func (s *Set) BrokenShapers(previous []build.Claim) (paths []string) {
	for _, c := range previous {
		if old, isProgram := c.Files.(*pattern); isProgram && old.Baked != nil && slices.Contains(s.unloaded, c.Input) {
			paths = append(paths, old.Program)
		}
	}
	return paths
}

// IsBuilt reports whether the output folder gets a variant of a program.
type IsBuilt func(p *Program, variant int) bool

// Combinations lists, in order, those of a program that have a variant which is built.
func (isBuilt IsBuilt) Combinations(p *Program) (list []int) {
	stride := p.Matrix.Combinations().Stride
	for first := 0; first < p.Matrix.Variants(); first += stride {
		for variant := first; variant < first+stride; variant++ {
			if isBuilt(p, variant) {
				list = append(list, first/stride)
				break
			}
		}
	}
	return list
}

// dropBakedNamesakes refuses each program that has the name of a baked one.
func (s *Set) dropBakedNamesakes() {
	s.Programs = slices.DeleteFunc(s.Programs, func(p *Program) bool {
		owner := s.bakerOf(p)
		if owner == nil {
			return false
		}
		const message = "two programs have the output name %s: this one, and one that is baked from %s"
		s.Diagnostics = append(s.Diagnostics, report.Errorf(s.Tree.Path(p.Sources[0]), message, p.Path, owner.Path))
		s.Broken = append(s.Broken, p.Input)
		delete(s.byPath, p.Path)
		delete(s.byFoldedPath, foldedPath{p.Kind, strings.ToLower(p.Path)})
		return true
	})
}

// bakerOf returns the program that bakes one with the same name as p, or nil.
func (s *Set) bakerOf(p *Program) *Program {
	mark := strings.LastIndex(p.Path, "@")
	if p.Kind != Pipeline || mark < 0 {
		return nil
	}
	owner := s.FindPipeline(p.Path[:mark] + HPS)
	if !owner.ShapesMaterials() {
		return nil
	}
	combinations := owner.Matrix.Combinations()
	for n := range combinations.Len() {
		if strings.EqualFold(combinations.Path(owner.Path, n), p.Path) {
			return owner
		}
	}
	return nil
}

// bakedFiles is the part of a pattern that names the baked programs: their binaries slot by slot, and then their .hps files.
type bakedFiles struct {
	// firstSlot is the first that is not of combination 0. All later ones are baked too, since the own axes are the highest digits.
	firstSlot int
	// combinations lists, in order, those above 0 that have a wanted variant, and paths has the program of each.
	combinations []int
	paths        []string
	indexOfPath  map[string]int
}

func newBakedFiles(p *pattern) *bakedFiles {
	b := &bakedFiles{firstSlot: p.Slots.Len(), indexOfPath: map[string]int{}}
	if p.Baked == nil {
		return b
	}
	for slot := 0; slot < p.Slots.Len(); slot += p.Stages {
		variant, _ := p.At(slot)
		combination := variant / p.Baked.Stride
		if combination > 0 {
			b.firstSlot = min(b.firstSlot, slot)
			b.combinations = append(b.combinations, combination)
		}
	}
	b.combinations = slices.Compact(b.combinations)
	for i, combination := range b.combinations {
		b.paths = append(b.paths, p.Baked.Path(p.Program, combination))
		b.indexOfPath[b.paths[i]] = i
	}
	return b
}

// isValidBaking keeps a damaged manifest from naming files in other folders, or more than the program has.
func isValidBaking(c *hps.Combinations, variants int) bool {
	count := c.Stride
	for _, a := range c.Axes {
		if count < 1 || len(a.Values) == 0 || len(a.Values) > variants/count || strings.ContainsAny(a.Name+strings.Join(a.Values, ""), `/\`) {
			return false
		}
		count *= len(a.Values)
	}
	return count == variants
}

// bakedBinaries counts the copies.
func (p *pattern) bakedBinaries() int { return (p.Slots.Len() - p.baked().firstSlot) * p.perSlot() }

// bakedIndex returns that of the copy of a slot's binary, if it has one.
func (p *pattern) bakedIndex(slot, shader int) (index int, isBaked bool) {
	first := p.baked().firstSlot
	return p.ownFiles() + (slot-first)*p.perSlot() + shader, slot >= first
}

// bakedDefinitionIndex returns that of the .hps file of the i-th baked program.
func (p *pattern) bakedDefinitionIndex(i int) int { return p.ownFiles() + p.bakedBinaries() + i }

// bakedName is Name for an index past the program's own files.
func (p *pattern) bakedName(index int) string {
	b := p.baked()
	if first := p.bakedDefinitionIndex(0); index >= first {
		return b.paths[index-first]
	}
	index -= p.ownFiles()
	variant, stage := p.At(b.firstSlot + index/p.perSlot())
	i, _ := slices.BinarySearch(b.combinations, variant/p.Baked.Stride)
	return p.slotName(b.paths[i], variant%p.Baked.Stride, stage) + endings[Pipeline].binaries[index%p.perSlot()]
}

// findBaked is the inverse of bakedName.
func (p *pattern) findBaked(name string) (int, bool) {
	b := p.baked()
	if i, isDefinition := b.indexOfPath[name]; isDefinition {
		return p.bakedDefinitionIndex(i), true
	}
	stem := name[:max(strings.LastIndex(name, variantMark), 0)]
	i, isBaked := b.indexOfPath[stem+HPS]
	if !isBaked {
		return 0, false
	}
	slot, isWanted := p.Find(b.combinations[i]*p.Baked.Stride+numberAfter(name, variantMark), numberAfter(name, stageMark))
	shader := slices.Index(endings[Pipeline].binaries, path.Ext(name))
	index, isCopied := p.bakedIndex(slot, shader)
	return index, isWanted && isCopied && shader >= 0 && p.Name(index) == name
}
