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
	o.input, o.budget = *in, p.budget
	o.files, o.tests = append(o.files[:0], p.files...), append(o.tests[:0], p.tests...)
	o.included, o.once, o.undo = len(o.includes), len(p.once), len(p.undo)
	o.lines, o.passed, o.code = len(p.out.Interface), len(p.out.Passed), len(code)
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
	p.files, p.tests = append(p.files[:0], o.files...), append(p.tests[:0], o.tests...)
	o.includes, p.once = o.includes[:o.included], p.once[:o.once]
	out := &p.out
	out.Interface, out.Passed, out.Code = out.Interface[:o.lines], out.Passed[:o.passed], out.Code[:o.code]
	out.Reports, out.Extended = nil, false
	out.Digest.Cut(o.code, o.hasVariantWord)
}
