package compiler

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/assetc/internal/back/glsl"
	"github.com/hpsc/hpsc/assetc/internal/container"
	"github.com/hpsc/hpsc/assetc/internal/files"
	"github.com/hpsc/hpsc/assetc/internal/front/token"
	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
)

// Job is a distinct program on its way to a binary.
type Job struct {
	Unit *Unit
	// Binary is set once the job is done, and Failure if a back end could not do it.
	Binary  []byte
	Failure []diag.Diagnostic

	// Header and Code are for Khronos' compilers: the container so far, and Vulkan GLSL.
	Header container.Binary
	Code   []byte

	// The rest is for bgfx's shaderc.
	Defines []hps.Define
	// Flat is the preprocessed source, and Lines the position of each of its lines.
	Flat, FlatVaryings []byte
	Lines              []token.Pos
	// Foreign and ForeignVaryings say that shaderc must be given the flat text, not the user's file.
	Foreign, ForeignVaryings bool
	Read                     []*files.File
}

// Outcome returns the binary, or if a back end has yet to make it, what decides it.
func (j *Job) Outcome() []byte {
	if j.Binary != nil {
		return j.Binary
	}
	return slices.Concat(j.Header.Bytes(), j.Code, j.Flat, j.FlatVaryings)
}

// LineOf returns the position of a line in one of the files read, or 0.
func (j *Job) LineOf(path string, line int) token.Pos {
	if j.Foreign && strings.HasSuffix(path, "-"+filepath.Base(j.Unit.Path)) && line >= 1 && line <= len(j.Lines) {
		return j.Lines[line-1]
	}
	for _, f := range j.Read {
		if source, err := f.Source(); err == nil && path != "" && filepath.Base(path) == filepath.Base(f.Path) {
			return source.File.LineStart(line)
		}
	}
	return 0
}

// Generate compiles a stream as far as this process can. The job is nil after an error.
func (s *Stream) Generate() (*Job, []token.Report) {
	w := s.worker
	job := &Job{Unit: s.Unit}
	if w.session.External {
		job.Defines = append([]hps.Define{KindDefine(s.Unit.Kind)}, s.Slot.Defines...)
		job.Flat, job.Lines = s.Flatten()
		job.FlatVaryings = s.flatVaryings()
		_, untidy := tidyMain(s.Code)
		job.Foreign, job.Read = s.foreign || s.Extended || untidy, slices.Clone(s.read)
		job.ForeignVaryings = s.Unit.Varyings != "" && !plainVaryings(w.session.Files.File(s.Unit.Varyings))
		return job, nil
	}
	shader, reports := w.checker.Check(s.source())
	if token.Failed(reports) {
		return nil, reports
	}
	code, more := w.printer.Print(shader, s.extensions())
	if reports = append(reports, more...); token.Failed(more) {
		return nil, reports
	}
	job.Header = container.Binary{Kind: s.Unit.Kind, HashIn: shader.Hash}
	if s.Unit.Kind == container.Vertex {
		job.Header.HashIn, job.Header.HashOut = 0, shader.Hash
	}
	if w.session.IsGL() {
		done := job.Header
		done.Uniforms, done.Code = glsl.Uniforms(shader), code
		job.Binary = done.Bytes()
	} else {
		job.Code = slices.Clone(code)
	}
	return job, reports
}

// extensions returns what the source enables. The printer picks a version that
// has every function it knows, so none of them is required.
func (s *Stream) extensions() (lines []string) {
	set := s.worker.set
	for i := 0; i+2 < len(s.Passed) && s.worker.session.IsGL(); i++ {
		if name := set.Text(s.Passed[i+2].Sym); s.Passed[i].Sym == token.Hash && set.Text(s.Passed[i+1].Sym) == "extension" && strings.HasPrefix(name, "GL_") {
			lines = append(lines, name+" : enable")
		}
	}
	return lines
}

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
func plainVaryings(f *files.File) bool {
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

// Remark is a report that names its place by a token's index, and so fits any stream with the same key.
type Remark struct {
	Token   int
	Message string
}

func (s *Stream) parts() [3][]token.Token { return [3][]token.Token{s.Varyings, s.Interface, s.Code} }

// Remarks detaches warnings from this stream's positions.
func (s *Stream) Remarks(reports []token.Report) []Remark {
	if len(reports) == 0 {
		return nil
	}
	remarks := make([]Remark, len(reports))
	var wanted [4096]bool
	for i, r := range reports {
		remarks[i], wanted[r.Pos%4096] = Remark{-1, r.Message}, true
	}
	index := 0
	for _, part := range s.parts() {
		for _, t := range part {
			for i := 0; wanted[t.Pos%4096] && i < len(reports); i++ {
				if reports[i].Pos == t.Pos && remarks[i].Token < 0 {
					remarks[i].Token = index
				}
			}
			index++
		}
	}
	return remarks
}

// Warnings attaches remarks to this stream's positions.
func (s *Stream) Warnings(remarks []Remark) (reports []token.Report) {
	for _, remark := range remarks {
		pos, index := s.start, remark.Token
		for _, part := range s.parts() {
			if index >= 0 && index < len(part) {
				pos = part[index].Pos
			}
			index -= len(part)
		}
		reports = append(reports, token.Report{Pos: pos, Warning: true, Message: remark.Message})
	}
	return reports
}

// Explain adds to each error that lies in a macro's expansion where the macro is defined.
func (s *Stream) Explain(reports []token.Report) {
	set := s.worker.set
	for i, r := range reports {
		f := set.File(r.Pos)
		if r.Warning || f == nil {
			continue
		}
		at, found := slices.BinarySearchFunc(f.Tokens, r.Pos, func(t token.Token, pos token.Pos) int { return int(t.Pos) - int(pos) })
		if !found {
			continue
		}
		if m := s.worker.preprocessor.Macro(f.Tokens[at].Sym); m != nil && m.Pos != 0 && m.Pos != r.Pos {
			path, line := set.Line(m.Pos)
			reports[i].Note = fmt.Sprintf("in the expansion of %s, defined at %s:%d", set.Text(m.Name), path, line)
		}
	}
}
