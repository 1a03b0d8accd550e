package manifest

import (
	"iter"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/hpsc/hpsc/internal/build/scan"
)

// Claim names the files that we wrote for one program, and so may delete.
// Its slots are numbered by the variants that it has: slot i*Stages + stage belongs to Variant(i).
type Claim struct {
	Program string    `json:"program"`
	Kind    scan.Kind `json:"kind"`
	// Input is the stem of its sources.
	Input    string `json:"input"`
	Pipeline string `json:"pipeline,omitempty"`
	Stages   int    `json:"stages"`
	Variants int    `json:"variants"`
	// Only lists the variants, in order, if not all were built.
	Only []int `json:"only,omitempty"`
	Some bool  `json:"some,omitempty"`
	// Prefixes is set for bgfx's single shaders. Each output then has one before its name, and ends in .bin.
	Prefixes []string `json:"prefixes,omitempty"`
	// Layout changes whenever a variant's number changes its meaning.
	Layout string `json:"layout"`
}

// endings gives, for each kind of program, how its own name ends and what each output of a slot adds.
var endings = map[scan.Kind]struct {
	program string
	outputs []string
}{
	scan.PipelineProgram: {scan.HPS, []string{".vsb", ".fsb"}},
	scan.PlainProgram:    {"", []string{".vsb", ".fsb"}},
	scan.ComputeProgram:  {scan.Compute, []string{""}},
	scan.SingleProgram:   {"", nil},
}

// Count returns how many variants are claimed.
func (c *Claim) Count() int {
	if c.Some {
		return len(c.Only)
	}
	return c.Variants
}

// Slots returns how many slots are claimed.
func (c *Claim) Slots() int { return c.Count() * c.Stages }

// Variant returns the number of the i-th variant claimed.
func (c *Claim) Variant(i int) int {
	if c.Some {
		return c.Only[i]
	}
	return i
}

// Index is the inverse of Variant.
func (c *Claim) Index(variant int) (int, bool) {
	if c.Some {
		return slices.BinarySearch(c.Only, variant)
	}
	return variant, variant < c.Variants
}

// Slot returns the variant and the stage of a slot.
func (c *Claim) Slot(slot int) (variant, stage int) {
	return c.Variant(slot / c.Stages), slot % c.Stages
}

// Output returns the name of what one of the program's units gives in a slot.
func (c *Claim) Output(slot, unit int) string {
	name := c.Program
	if c.Kind == scan.PipelineProgram {
		variant, stage := c.Slot(slot)
		name = strings.TrimSuffix(name, scan.HPS) + "_var-" + strconv.Itoa(variant) + "_pipe-" + c.Pipeline + "-cfg-" + strconv.Itoa(stage)
	}
	if c.Prefixes != nil {
		return scan.Prefixed(c.Prefixes[unit], name) + ".bin"
	}
	return name + endings[c.Kind].outputs[unit]
}

// units names what tells the outputs of one slot apart.
func (c *Claim) units() []string {
	if c.Prefixes != nil {
		return c.Prefixes
	}
	return endings[c.Kind].outputs
}

// Equal reports whether two claims are the same in all.
func (c *Claim) Equal(other Claim) bool {
	sameProgram := c.Program == other.Program && c.Kind == other.Kind && c.Input == other.Input
	sameMatrix := c.Pipeline == other.Pipeline && c.Stages == other.Stages && c.Variants == other.Variants && c.Layout == other.Layout
	return sameProgram && sameMatrix && c.Some == other.Some && slices.Equal(c.Only, other.Only) && slices.Equal(c.Prefixes, other.Prefixes)
}

// Stale yields the files of c that none of the others claims. They are for the same program.
func (c *Claim) Stale(others []Claim) iter.Seq[string] {
	others = slices.DeleteFunc(slices.Clone(others), func(o Claim) bool { return o.Kind != c.Kind })
	return func(yield func(string) bool) {
		if c.Kind == scan.PipelineProgram && len(others) == 0 && !yield(c.Program) {
			return
		}
		for slot := range c.Slots() {
			variant, stage := c.Slot(slot)
			for unit, mark := range c.units() {
				hasOutput := func(o Claim) bool {
					_, has := o.Index(variant)
					return has && o.Pipeline == c.Pipeline && stage < o.Stages && slices.Contains(o.units(), mark)
				}
				if slices.ContainsFunc(others, hasOutput) {
					continue
				}
				if !yield(c.Output(slot, unit)) {
					return
				}
			}
		}
	}
}

// isValid keeps a damaged manifest from naming files that cannot be ours.
func (c *Claim) isValid() bool {
	const maxSlots = 1 << 22
	ending, known := endings[c.Kind]
	isInside := filepath.IsLocal(filepath.FromSlash(c.Program)) && path.Clean(c.Program) == c.Program && !strings.ContainsAny(c.Pipeline, `/\`)
	hasSlots := c.Stages > 0 && c.Variants > 0 && c.Stages <= maxSlots/c.Variants && slices.IsSorted(c.Only)
	isStrange := func(prefix string) bool { return prefix != "" && !slices.Contains(scan.Prefixes, prefix) }
	return known && !slices.ContainsFunc(c.Prefixes, isStrange) && isInside && hasSlots && strings.HasSuffix(strings.ToLower(c.Program), ending.program)
}
