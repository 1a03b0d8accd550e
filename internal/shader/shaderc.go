package shader

import (
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/shader/preprocess"
	"github.com/hpsc/hpsc/internal/shader/target"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// This file prepares a stream for bgfx's shaderc. Where shaderc can read the user's own files, it gets those, so that
// its binaries are the ones that HARFANG's assetc would give. Otherwise it gets the stream, spelled as text.

func (s *stream) jobForShaderc() *Job {
	job := &Job{Shader: s.unit.Shader, Read: slices.Clone(s.read), FlatVaryings: s.flatVaryings()}
	job.Defines = append([]hps.Define{target.KindDefine(s.unit.Kind)}, s.slot.defines...)
	job.Flat, job.Lines = s.flatten()
	_, isUntidy := tidyMain(s.Code)
	job.Foreign = s.foreign || s.Extended || isUntidy
	for _, f := range s.read {
		if f.Path == s.unit.Varyings {
			job.ForeignVaryings = !plainVaryings(f.Data)
		}
	}
	return job
}

// flatten spells the stream as source that has no directive left to carry out. Its comments, if it has any, are not counted in lines.
func (s *stream) flatten() (text []byte, lines []token.Pos) {
	set := s.worker.set
	var last token.Token
	code, _ := tidyMain(s.Code)
	comments := s.Comments
	for i, t := range slices.Concat(s.Interface, s.Passed, code) {
		index := i - len(s.Interface) - len(s.Passed)
		startsLine := t.Flags&token.LineStart != 0 || index == 0
		for ; len(comments) > 0 && comments[0].Precedes(t, index); comments = comments[1:] {
			text = appendComment(text, comments[0], index == 0)
		}
		switch {
		case lines == nil || startsLine:
			text = endLine(text)
			lines = append(lines, t.Pos)
		case needsSpace(set, last, t):
			text = append(text, ' ')
		}
		text = append(text, set.Text(t.Sym)...)
		last = t
	}
	for _, c := range comments {
		text = appendComment(text, c, false)
	}
	return endLine(text), lines
}

// endLine ends the last line of a text, if that is still open.
func endLine(text []byte) []byte {
	if len(text) == 0 || text[len(text)-1] == '\n' {
		return text
	}
	return append(text, '\n')
}

// appendComment puts a comment on the last line of a text, unless it starts one or must.
func appendComment(text []byte, c preprocess.Comment, mustStartLine bool) []byte {
	if c.StartsLine || mustStartLine {
		text = endLine(text)
	} else {
		text = append(text, ' ')
	}
	text = append(text, c.Text...)
	if strings.HasPrefix(c.Text, "//") {
		return endLine(text)
	}
	return text
}

// needsSpace reports whether a space must stand between two tokens on a line. A macro can put side by side two that would read as one.
func needsSpace(set *token.Set, previous, next token.Token) bool {
	if next.Flags&token.Space != 0 {
		return true
	}
	if previous.Kind != token.Punct && next.Kind != token.Punct {
		return true
	}
	areOperators := previous.Kind == next.Kind && previous.Sym >= token.Not && next.Sym >= token.Not
	wereAdjacent := next.Pos == previous.Pos+token.Pos(len(set.Text(previous.Sym)))
	return areOperators && !wereAdjacent
}

// tidyMain spells the entry point as exactly "void main()", the only form that shaderc finds.
func tidyMain(code []token.Token) (tidy []token.Token, changed bool) {
	at := slices.IndexFunc(code, func(t token.Token) bool { return t.Sym == token.Main })
	if at < 1 || at+3 >= len(code) || code[at+1].Sym != token.LParen {
		return code, false
	}
	tidy = slices.Clone(code)
	if tidy[at+2].Sym == token.Void {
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
func plainVaryings(data []byte) bool {
	for line := range strings.Lines(string(data)) {
		code, _, hasComment := strings.Cut(line, "//")
		code = strings.TrimSpace(code)
		if code == "" && !hasComment {
			continue
		}
		isOneDeclaration := strings.HasSuffix(code, ";") && strings.Count(code, ";") == 1 && strings.Contains(code, ":")
		if !isOneDeclaration || strings.ContainsAny(code, "#/") {
			return false
		}
	}
	return true
}

// flatVaryings puts one declaration on each line, which is all that shaderc can read.
func (s *stream) flatVaryings() (text []byte) {
	for _, t := range s.Varyings {
		text = append(text, s.worker.set.Text(t.Sym)...)
		if t.Sym == token.Semicolon {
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
