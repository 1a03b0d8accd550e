package shader

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/shader/sources"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// explain adds notes to errors: where a macro is defined if they lie in its expansion, or which header they lack.
func (s *stream) explain(reports []token.Report) {
	set := s.worker.set
	for i, r := range reports {
		f := set.File(r.Pos)
		if r.Warning || f == nil || r.Note != "" {
			continue
		}
		if why := s.unit.whyNoConstant(set.Text(r.Undeclared)); why != "" {
			reports[i].Message = why
		}
		at, found := slices.BinarySearchFunc(f.Tokens, r.Pos, func(t token.Token, pos token.Pos) int { return int(t.Pos) - int(pos) })
		if !found {
			continue
		}
		reports[i].Note = s.missingHeader(f, at)
		if reports[i].Note != "" {
			continue
		}
		if m := s.worker.preprocessor(s.unit.Kind).Macro(f.Tokens[at].Sym); m != nil && m.Pos != 0 && m.Pos != r.Pos {
			path, line := set.Line(m.Pos)
			reports[i].Note = fmt.Sprintf("in the expansion of %s, defined at %s:%d", set.Text(m.Name), path, line)
		}
	}
}

// missingHeader returns a note if the line of a token, up to it, names something from a header of bgfx's that was not included.
func (s *stream) missingHeader(f *token.File, at int) string {
	for ; at >= 0; at-- {
		t := f.Tokens[at]
		name := s.worker.set.Text(t.Sym)
		header := sources.HeaderOf(name)
		isIncluded := func(read *sources.File) bool { return strings.EqualFold(filepath.Base(read.Path), header) }
		if header != "" && !slices.ContainsFunc(s.read, isIncluded) {
			return fmt.Sprintf("%s comes from a header that is not included: add #include <%s>", name, header)
		}
		if t.Flags&token.LineStart != 0 {
			break
		}
	}
	return ""
}

// colourWords are those of which a fragment shader that does anything has at least one.
var colourWords = []string{"gl_FragColor", "gl_FragData", "gl_FragDepth", "discard", "clip", "out", "imageStore", "BUFFER_RW", "BUFFER_WR"}

// warnOfNoColour looks at the files and not at the stream, since a variant for a depth pass rightly leaves its colour out.
func (s *stream) warnOfNoColour() {
	at := len(s.Code) - 1
	for ; at >= 0 && s.Code[at].Sym != token.Main; at-- {
		if s.Code[at].Sym == token.FragColor || s.Code[at].Sym == token.FragData {
			return
		}
	}
	if at < 0 || !slices.ContainsFunc(s.Code[at:], func(t token.Token) bool { return t.Sym == token.Semicolon }) {
		return
	}
	set := s.worker.set
	for _, f := range s.read {
		source := f.Source
		for i, t := range source.File.Tokens {
			isParameter := i > 0 && (source.File.Tokens[i-1].Sym == token.LParen || source.File.Tokens[i-1].Sym == token.Comma)
			if text := set.Text(t.Sym); t.Flags&token.System == 0 && slices.Contains(colourWords, text) && (text != "out" || !isParameter) {
				return
			}
		}
	}
	s.Reports = append(s.Reports, token.Warnf(diag.NoColour, s.Code[at].Pos, "main writes no colour; assign gl_FragColor"))
}
