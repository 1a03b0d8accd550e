package phases

import (
	"slices"
	"strings"

	"github.com/hpsc/hpsc/internal/shader/sources"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// Flatten spells the stream as source that has no directive left to carry out.
func (s *Stream) Flatten() (text []byte, lines []token.Pos) {
	set := s.worker.set
	var last token.Token
	code, _ := tidyMain(s.Code)
	for _, t := range slices.Concat(s.Interface, s.Passed, code) {
		// An expansion can put side by side two tokens that would read as one.
		fuses := t.Kind != token.Punct && last.Kind != token.Punct || t.Pos != last.Pos+token.Pos(len(set.Text(last.Sym))) && last.Sym >= token.Not && t.Sym >= token.Not && t.Kind == last.Kind
		switch {
		case lines == nil:
			lines = append(lines, t.Pos)
		case t.Flags&token.LineStart != 0 || len(code) > 0 && t == code[0]:
			text, lines = append(text, '\n'), append(lines, t.Pos)
		case t.Flags&token.Space != 0 || fuses:
			text = append(text, ' ')
		}
		text, last = append(text, set.Text(t.Sym)...), t
	}
	return append(text, '\n'), lines
}

// tidyMain spells the entry point as exactly "void main()", the only form that shaderc finds.
func tidyMain(code []token.Token) (tidy []token.Token, changed bool) {
	at := slices.IndexFunc(code, func(t token.Token) bool { return t.Sym == token.Main })
	if at < 1 || at+3 >= len(code) || code[at+1].Sym != token.LParen {
		return code, false
	}
	if tidy = slices.Clone(code); tidy[at+2].Sym == token.Void {
		tidy = slices.Delete(tidy, at+2, at+3)
	}
	for i := at; i < at+3; i++ {
		tidy[i].Flags &^= token.Space | token.LineStart
	}
	tidy[at].Flags |= token.Space
	return tidy, !slices.Equal(tidy, code) || code[at].Pos != code[at-1].Pos+token.Pos(len("void "))
}

// plainVaryings reports whether shaderc reads a varying.def as we do: one
// declaration on each line, and nothing else but comments after them.
func plainVaryings(f *sources.File) bool {
	data, _ := f.Data() // it has been preprocessed, so it can be read
	for line := range strings.Lines(string(data)) {
		code, _, commented := strings.Cut(line, "//")
		if code = strings.TrimSpace(code); (code != "" || commented) && (!strings.HasSuffix(code, ";") || strings.Count(code, ";") > 1 || strings.ContainsAny(code, "#/") || !strings.Contains(code, ":")) {
			return false
		}
	}
	return true
}

// flatVaryings puts one declaration on each line, which is all that shaderc can read.
func (s *Stream) flatVaryings() (text []byte) {
	for _, t := range s.Varyings {
		if text = append(text, s.worker.set.Text(t.Sym)...); t.Sym == token.Semicolon {
			text = append(text, '\n')
		} else {
			text = append(text, ' ')
		}
	}
	if n := len(s.Varyings); n > 0 && s.Varyings[n-1].Sym != token.Semicolon {
		text = append(text, ";\n"...)
	}
	return text
}
