package phases

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/sources"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// Job is a distinct program on its way to a binary.
type Job struct {
	Unit *Unit
	// Binary is set once the job is done, and Failure if a back end could not do it.
	Binary  []byte
	Failure []diag.Diagnostic

	// Header is the container with HLSL for its code, which Microsoft's compiler has yet to replace.
	Header bgfx.Binary

	// The rest is for bgfx's shaderc.
	Defines []hps.Define
	// Flat is the preprocessed source, and Lines the position of each of its lines.
	Flat, FlatVaryings []byte
	Lines              []token.Pos
	// Foreign and ForeignVaryings say that shaderc must be given the flat text, not the user's file.
	Foreign, ForeignVaryings bool
	Read                     []*sources.File
}

// Outcome returns the binary, or if a back end has yet to make it, what decides it.
func (j *Job) Outcome() []byte {
	if j.Binary != nil {
		return j.Binary
	}
	return slices.Concat(j.Header.Bytes(), j.Flat, j.FlatVaryings)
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
func (s *Stream) Generate() (job *Job, reports []token.Report) {
	defer s.survive(&reports)
	w := s.worker
	if w.session.External {
		return s.forShaderc(), nil
	}
	binary, reports := w.pipeline.compile(s.source(), s.extensions())
	if w.pipeline.checker.IsFull() {
		defer w.forget()
	}
	switch {
	case token.Failed(reports):
		return nil, reports
	case w.session.Readable:
		binary.Code, binary.Uniforms = slices.Clone(binary.Code), slices.Clone(binary.Uniforms)
		return &Job{Unit: s.Unit, Header: binary}, reports
	}
	return &Job{Unit: s.Unit, Binary: binary.Bytes()}, reports
}

func (s *Stream) forShaderc() *Job {
	job := &Job{Unit: s.Unit, Read: slices.Clone(s.read), FlatVaryings: s.flatVaryings()}
	job.Defines = append([]hps.Define{KindDefine(s.Unit.Kind)}, s.Slot.Defines...)
	job.Flat, job.Lines = s.Flatten()
	_, untidy := tidyMain(s.Code)
	job.Foreign = s.foreign || s.Extended || untidy
	job.ForeignVaryings = s.Unit.Varyings != "" && !plainVaryings(s.worker.session.Files.File(s.Unit.Varyings))
	return job
}

// extensions returns the names of those that the source enables.
func (s *Stream) extensions() (lines []string) {
	set := s.worker.set
	for i := 0; i+2 < len(s.Passed) && s.worker.session.IsGL(); i++ {
		if name := set.Text(s.Passed[i+2].Sym); s.Passed[i].Sym == token.Hash && set.Text(s.Passed[i+1].Sym) == "extension" && strings.HasPrefix(name, "GL_") {
			lines = append(lines, name)
		}
	}
	return lines
}
