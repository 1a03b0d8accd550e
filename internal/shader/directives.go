package shader

// This file reads the #extension and #pragma lines that the preprocessor passes on. Each takes effect, or gets a warning that it does not.

import (
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// directives is what those lines ask of the compiler.
type directives struct {
	// extensions are those that are enabled. They matter only on GL.
	extensions []string
	// isInvariant says that positions must be.
	isInvariant bool
}

// readDirectives fills in those of the stream.
func (s *stream) readDirectives() {
	for rest := s.Passed; len(rest) > 0; {
		length := 1 + slices.IndexFunc(rest[1:], func(t token.Token) bool { return t.Flags&token.LineStart != 0 })
		if length == 0 {
			length = len(rest)
		}
		head := rest[1]
		text := strings.ReplaceAll(s.worker.set.Join(rest[2:length]), " ", "")
		rest = rest[length:]
		if s.worker.set.Text(head.Sym) == "extension" {
			s.extension(text)
		} else if message := s.pragma(text); message != "" && head.Flags&token.System == 0 {
			s.Reports = append(s.Reports, token.Warnf(diag.NoEffect, head.Pos, "%s", message))
		}
	}
}

func (s *stream) extension(text string) {
	name, behaviour, _ := strings.Cut(text, ":")
	list := &s.directives.extensions
	if behaviour == "disable" {
		*list = slices.DeleteFunc(*list, func(old string) bool { return old == name || name == "all" })
	} else if s.worker.session.IsGL && strings.HasPrefix(name, "GL_") {
		*list = append(*list, name)
	}
}

// pragma takes the text of one with no spaces, and returns a warning or "".
func (s *stream) pragma(text string) string {
	switch {
	case text == "STDGLinvariant(all)":
		s.directives.isInvariant = true
	case text == "pack_matrix(row_major)" && s.worker.session.IsGL:
		return "#pragma pack_matrix has no effect on GL and GLES, and transposes the uniforms after it on the other APIs"
	case text == "pack_matrix(row_major)", text == "pack_matrix(column_major)": // the preprocessor has marked the tokens
	case text == "optimize(on)", text == "debug(off)", strings.HasPrefix(text, "warning("), strings.HasPrefix(text, "region"), text == "endregion":
		// These hold already, or concern the numbered warnings of Microsoft's compiler, or only fold lines in an editor.
	default:
		return "this #pragma has no effect"
	}
	return ""
}
