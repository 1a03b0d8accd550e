package shader

import (
	"iter"
	"slices"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/shader/sources"
)

// Program is what a Compiler is asked to compile.
type Program struct {
	// Shaders are in the order of a slot's binaries.
	Shaders []sources.Shader
	Matrix  *hps.Program
	Slots   Slots
	// IsPipeline says that it has an .hps file and a pair of sources. Its findings then name their slots, and it is linted.
	IsPipeline bool
	// Urgent lists, in order, the variants to compile before all others.
	Urgent []int
}

// Slots numbers the slots that are wanted of a program. Slot i*Stages + stage belongs to the i-th variant that is wanted.
// The JSON keys are those of the manifest.
type Slots struct {
	Stages   int `json:"stages"`
	Variants int `json:"variants"`
	// If Some is set, only the variants in Only are wanted. They are in order.
	Only []int `json:"only,omitempty"`
	Some bool  `json:"some,omitempty"`
}

// AllSlots returns every slot of a matrix.
func AllSlots(matrix *hps.Program) Slots {
	return Slots{Stages: len(matrix.Pipeline.Stages), Variants: matrix.Variants()}
}

// Wanted counts the variants that are wanted.
func (s *Slots) Wanted() int {
	if s.Some {
		return len(s.Only)
	}
	return s.Variants
}

// Len counts the slots.
func (s *Slots) Len() int { return s.Wanted() * s.Stages }

// At returns the variant and the stage of a slot.
func (s *Slots) At(slot int) (variant, stage int) {
	variant = slot / s.Stages
	if s.Some {
		variant = s.Only[variant]
	}
	return variant, slot % s.Stages
}

// Find is the inverse of At.
func (s *Slots) Find(variant, stage int) (slot int, ok bool) {
	i := variant
	ok = variant >= 0 && variant < s.Variants
	if s.Some {
		i, ok = slices.BinarySearch(s.Only, variant)
	}
	return i*s.Stages + stage, ok && stage >= 0 && stage < s.Stages
}

// Batch is a range of slots: what one core takes at a time.
type Batch struct {
	From, To int
	// IsUrgent says that it is of an urgent variant.
	IsUrgent bool
}

// Batches cuts a program up for some cores. A small matrix, and each urgent variant, is cut between
// the stages, so that even one variant keeps all cores busy. A large one is cut into runs of whole variants.
func (p *Program) Batches(jobs int) (batches []Batch) {
	const batchesPerJob, longestRun = 32, 64
	stages := p.Slots.Stages
	variantsPerRun := min(p.Slots.Wanted()/(batchesPerJob*jobs), longestRun)
	for from := 0; from < p.Slots.Len(); from += stages {
		variant, _ := p.Slots.At(from)
		_, isUrgent := slices.BinarySearch(p.Urgent, variant)
		last := len(batches) - 1
		switch {
		case isUrgent || variantsPerRun == 0:
			parts := min(jobs, stages)
			for part := range parts {
				batches = append(batches, Batch{from + stages*part/parts, from + stages*(part+1)/parts, isUrgent})
			}
		case last >= 0 && !batches[last].IsUrgent && batches[last].To-batches[last].From < variantsPerRun*stages:
			batches[last].To += stages
		default:
			batches = append(batches, Batch{From: from, To: from + stages})
		}
	}
	// The variants of one stage have the most code in common, so they are put side by side, for one core to take.
	slices.SortStableFunc(batches, func(a, b Batch) int { return a.From%stages - b.From%stages })
	return batches
}

// slotsOf yields each slot of a batch with its number.
func (p *Program) slotsOf(batch Batch) iter.Seq2[int, *slot] {
	return func(yield func(int, *slot) bool) {
		var variant *hps.Variant
		for n := batch.From; n < batch.To; n++ {
			number, stage := p.Slots.At(n)
			if stage == 0 || variant == nil {
				variant = p.Matrix.Variant(number)
			}
			if !yield(n, newSlot(variant, stage)) {
				return
			}
		}
	}
}
