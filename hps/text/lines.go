package text

import (
	"unicode/utf8"

	"github.com/hpsc/hpsc/hps/diag"
)

// lineIndex finds the line and column of an offset without reading the text from its start. A scene can
// be many megabytes on one line with a warning for each material, so it notes a place at every stride, not every line.
type lineIndex struct {
	text   []byte
	places []place
}

const stride = 1024

type place struct{ line, column int }

func newLineIndex(text []byte) *lineIndex {
	x := &lineIndex{text: text, places: []place{{1, 1}}}
	for from := 0; from+stride <= len(text); from += stride {
		x.places = append(x.places, x.advance(x.places[from/stride], from, from+stride))
	}
	return x
}

// advance moves a place over text[from:to]. A line ends in LF, CRLF or CR, and a column counts characters.
func (x *lineIndex) advance(p place, from, to int) place {
	for at := from; at < to; at++ {
		switch c := x.text[at]; {
		case c == '\n' && at > 0 && x.text[at-1] == '\r':
		case c == '\n' || c == '\r':
			p = place{p.line + 1, 1}
		case utf8.RuneStart(c):
			p.column++
		}
	}
	return p
}

// locate also returns the text of the line, if that is short enough to show.
func (x *lineIndex) locate(offset int) (line, column int, source string) {
	p := x.advance(x.places[offset/stride], offset/stride*stride, offset)
	// diag.At shows no line as long as a stride, so it need not see more.
	from := max(0, offset-stride)
	nearby := x.text[from:min(offset+stride, len(x.text))]
	return p.line, p.column, diag.At(diag.Error, "", nearby, offset-from, "").Source
}
