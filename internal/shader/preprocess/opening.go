package preprocess

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/token"
)

// An opening is a run as far as it got before it asked anything of its slot, which is mostly past all
// its headers. The next run of the same input goes on from there, since the buffers still hold that much.
type opening struct {
	// input has no Main if there is no opening.
	input Input
	// includes lists those of the whole run so far, until that asks.
	includes []inclusion

	files  []openFile
	tests  []test
	budget int
	// These are lengths.
	included, once, undo, lines, passed, code int

	hasVariantWord bool
}

// inclusion is a question to the host, with its answer.
type inclusion struct {
	from, header *Source
	name         string
	angled       bool
}

// noteOpening comes between two groups of the main source, with the code so far.
func (p *Preprocessor) noteOpening(in *Input, code []token.Token) {
	if p.hasAsked || len(p.out.Reports) > 0 || p.out.Extended {
		return
	}
	o := &p.opening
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
	o.hasVariantWord = p.out.Digest.HasVariantWord
}

// fits reports whether an input has this opening. It asks for the same headers, as the run would.
func (o *opening) fits(in *Input) bool {
	old := &o.input
	if old.Main != in.Main || old.Varyings != in.Varyings || !slices.Equal(old.Fixed, in.Fixed) || !slices.Equal(old.Variables, in.Variables) {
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

// resume puts all back as it was at the end of the opening.
func (p *Preprocessor) resume() {
	o := &p.opening
	p.undoTo(o.undo)
	p.budget = o.budget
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
