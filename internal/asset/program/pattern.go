package program

import (
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"
	"sync"

	json "github.com/goccy/go-json"
	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/build"
	"github.com/hpsc/hpsc/internal/shader"
)

// pattern names a program's outputs. It is also the program's entry in the manifest's "written" list.
//
// The binaries come first, slot by slot, with one for each of the program's shaders. A pipeline program's .hps file follows,
// and then the files of its baked programs.
type pattern struct {
	Program string `json:"program"`
	Kind    Kind   `json:"kind"`
	// Input is the stem of its sources.
	Input    string `json:"input"`
	Pipeline string `json:"pipeline,omitempty"`
	shader.Slots
	// Prefixes is set for bgfx's single shaders. Each binary then has one before its name, and ends in .bin.
	Prefixes []string `json:"prefixes,omitempty"`
	// Layout changes whenever a variant's number changes its meaning.
	Layout string `json:"layout"`
	// Baked is set for a program that shapes its materials.
	Baked *hps.Combinations `json:"baked,omitempty"`

	// baked is set by claim, after which the pattern must not change.
	baked func() *bakedFiles
}

// endings gives, for each kind of program, how its own name ends and what each binary of a slot adds.
var endings = map[Kind]struct {
	program  string
	binaries []string
}{
	Pipeline:     {HPS, []string{".vsb", ".fsb"}},
	Plain:        {"", []string{".vsb", ".fsb"}},
	ComputeAlone: {Compute, []string{""}},
	Single:       {"", nil},
}

// layoutOf returns a hash of what the numbers in the names of a program's outputs mean.
func layoutOf(p *Program, api string) string {
	meaning := fmt.Append(nil, api, p.Matrix.Pipeline.Stages)
	for _, a := range p.Matrix.Axes {
		meaning = fmt.Append(meaning, a.Name, a.Values, a.Radix)
		if a.Assumed != nil {
			meaning = fmt.Append(meaning, a.Assumed.Value)
		}
	}
	return fmt.Sprintf("%016x", xxh3.Hash(meaning))
}

// newPattern takes all the variants of a program.
func newPattern(p *Program, api string) *pattern {
	own := &pattern{
		Program: p.Path, Kind: p.Kind, Input: p.Input, Prefixes: p.Prefixes,
		Pipeline: p.Matrix.Pipeline.Name, Slots: shader.AllSlots(p.Matrix), Layout: layoutOf(p, api),
	}
	if p.ShapesMaterials() {
		own.Baked = new(p.Matrix.Combinations())
	}
	return own
}

func (p *pattern) claim() (build.Claim, error) {
	p.baked = sync.OnceValue(func() *bakedFiles { return newBakedFiles(p) })
	entry, err := json.Marshal(p)
	return build.Claim{Name: p.Program, Kind: string(p.Kind), Input: p.Input, Layout: p.Layout, Files: p, Entry: entry}, err
}

func parseClaim(entry []byte) (build.Claim, bool) {
	p := &pattern{}
	if json.Unmarshal(entry, p) != nil || !p.isValid() {
		return build.Claim{}, false
	}
	claim, err := p.claim()
	return claim, err == nil
}

// isValid keeps a damaged manifest from naming files that cannot be ours.
func (p *pattern) isValid() bool {
	const maxSlots = 1 << 22
	ending, isKnown := endings[p.Kind]
	if !isKnown || !strings.HasSuffix(strings.ToLower(p.Program), ending.program) {
		return false
	}
	if path.Clean(p.Program) != p.Program || strings.ContainsAny(p.Pipeline, `/\`) {
		return false
	}
	if slices.ContainsFunc(p.Prefixes, func(prefix string) bool { return prefix != "" && prefixOf(prefix) != prefix }) {
		return false
	}
	if p.Stages < 1 || p.Variants < 1 || p.Stages > maxSlots/p.Variants {
		return false
	}
	if p.Baked != nil && (p.Kind != Pipeline || p.Prefixes != nil || !isValidBaking(p.Baked, p.Variants)) {
		return false
	}
	if len(p.Only) > 0 && (p.Only[0] < 0 || p.Only[len(p.Only)-1] >= p.Variants) {
		return false
	}
	return slices.IsSorted(p.Only) && p.Wanted() <= p.Variants && p.binaries() > 0
}

// perSlot counts the binaries of one slot.
func (p *pattern) perSlot() int {
	if p.Prefixes != nil {
		return len(p.Prefixes)
	}
	return len(endings[p.Kind].binaries)
}

func (p *pattern) binaries() int { return p.Slots.Len() * p.perSlot() }

// ownFiles counts those that are not of a baked program.
func (p *pattern) ownFiles() int {
	if p.Kind == Pipeline {
		return p.binaries() + 1
	}
	return p.binaries()
}

// Len counts the files.
func (p *pattern) Len() int { return p.ownFiles() + p.bakedBinaries() + len(p.baked().paths) }

const variantMark, pipelineMark, stageMark = "_var-", "_pipe-", "-cfg-"

// slotName returns the name of the binaries of a pipeline program's slot, less their endings.
func (p *pattern) slotName(program string, variant, stage int) string {
	return strings.TrimSuffix(program, HPS) + variantMark + strconv.Itoa(variant) + pipelineMark + p.Pipeline + stageMark + strconv.Itoa(stage)
}

// Name returns the name of a file.
func (p *pattern) Name(index int) string {
	if index >= p.ownFiles() {
		return p.bakedName(index)
	}
	if index == p.binaries() {
		return p.Program
	}
	variant, stage := p.At(index / p.perSlot())
	return p.binaryName(variant, stage, index%p.perSlot())
}

func (p *pattern) binaryName(variant, stage, shader int) string {
	name := p.Program
	if p.Kind == Pipeline {
		name = p.slotName(name, variant, stage)
	}
	if p.Prefixes != nil {
		return prefixed(p.Prefixes[shader], name) + ".bin"
	}
	return name + endings[p.Kind].binaries[shader]
}

// Index is the inverse of Name. It guesses the slot from the numbers in the name, and lets Name confirm that.
func (p *pattern) Index(name string) (int, bool) {
	if index, isBaked := p.findBaked(name); isBaked {
		return index, true
	}
	slot := 0
	if p.Kind == Pipeline {
		if name == p.Program {
			return p.binaries(), true
		}
		var isWanted bool
		slot, isWanted = p.Find(numberAfter(name, variantMark), numberAfter(name, stageMark))
		if !isWanted {
			return 0, false
		}
	}
	for index := slot * p.perSlot(); index < (slot+1)*p.perSlot(); index++ {
		if p.Name(index) == name {
			return index, true
		}
	}
	return 0, false
}

// numberAfter returns the number that follows the last mark in a name, or -1.
func numberAfter(name, mark string) int {
	at := strings.LastIndex(name, mark)
	if at < 0 {
		return -1
	}
	rest := name[at+len(mark):]
	digits := strings.TrimSuffix(rest, strings.TrimLeft(rest, "0123456789"))
	number, err := strconv.Atoi(digits)
	if err != nil {
		return -1
	}
	return number
}
