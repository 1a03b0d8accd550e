package preprocess

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/token"
)

// This file lets a run skip the start of its source. Up to its first question to the slot, every run of one shader does
// the same, and that is mostly all of its headers. So the preprocessor takes a checkpoint there, and the next run resumes from it.
//
// Invariant: a checkpoint is used only if the run has the same sources and the same fixed defines, and each #include
// before it still finds the same file. Nothing else can have steered the first run up to that point.

// checkpoint is the state of a run before its first question. The buffers still hold that much, so it mostly has their lengths.
type checkpoint struct {
	// input has no Main if there is no checkpoint.
	input Input
	// includes lists those of the whole run so far, until that asks.
	includes []inclusion

	files  []openFile
	tests  []test
	budget int
	// These are lengths.
	included, once, undo, lines, passed, code int

	hasVariantWord, isRowMajor bool
}

// inclusion is a question to the host, with its answer.
type inclusion struct {
	from, header *Source
	name         string
	angled       bool
}

// takeCheckpoint is called between two groups of the main source, with the code so far. It does nothing after the first question.
func (p *Preprocessor) takeCheckpoint(in *Input, code []token.Token) {
	if p.hasAsked || len(p.out.Reports) > 0 || p.out.Extended {
		return
	}
	o := &p.checkpoint
	o.input = *in
	o.budget = p.budget
	o.files = append(o.files[:0], p.files...)
	o.tests = append(o.tests[:0], p.tests...)
	o.included = len(o.includes)
	o.once = len(p.once)
	o.undo = len(p.undo)
	o.lines = len(p.out.Interface)
	o.passed = len(p.out.Passed)
	o.code = len(code)
	o.isRowMajor = p.isRowMajor
	o.hasVariantWord = p.out.Digest.HasVariantWord
}

// fits tests the invariant. It asks for the same headers, as the run would.
func (o *checkpoint) fits(in *Input) bool {
	old := &o.input
	if old.Main != in.Main || old.Varyings != in.Varyings {
		return false
	}
	if !slices.Equal(old.Fixed, in.Fixed) || !slices.Equal(old.Variables, in.Variables) {
		return false
	}
	for _, include := range o.includes[:o.included] {
		header, warning, err := in.Host.Include(include.from, include.name, include.angled)
		if header != include.header || warning != "" || err != nil {
			return false
		}
	}
	return true
}

// resume puts all back as it was at the checkpoint.
func (p *Preprocessor) resume() {
	o := &p.checkpoint
	p.undoTo(o.undo)
	p.budget = o.budget
	p.isRowMajor = o.isRowMajor
	p.files = append(p.files[:0], o.files...)
	p.tests = append(p.tests[:0], o.tests...)
	o.includes = o.includes[:o.included]
	p.once = p.once[:o.once]
	out := &p.out
	out.Interface = out.Interface[:o.lines]
	out.Passed = out.Passed[:o.passed]
	out.Code = out.Code[:o.code]
	out.Reports = nil
	out.Extended = false
	out.Digest.Cut(o.code, o.hasVariantWord)
}
