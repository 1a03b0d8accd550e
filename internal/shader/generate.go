package shader

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/back/dxbc"
	"github.com/hpsc/hpsc/internal/shader/sources"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// Job is a distinct shader on its way to a binary. Our own back ends finish it at once, and an outside Tool does so later.
type Job struct {
	sources.Shader
	// Binary is set once the job is done, and Failure if a tool could not do it.
	Binary  []byte
	Failure []diag.Diagnostic

	// Header is for Microsoft's compiler: a binary with HLSL in place of its code.
	Header bgfx.Binary

	// The rest is for bgfx's shaderc.
	Defines []hps.Define
	// Flat is the preprocessed source, and Lines has the position of each of its lines.
	Flat, FlatVaryings []byte
	Lines              []token.Pos
	// Foreign and ForeignVaryings say that shaderc must be given the flat text, not the user's file.
	Foreign, ForeignVaryings bool
	Read                     []*sources.File

	description back.Description
	cost        *dxbc.Cost
}

// outcome returns the binary, or if a tool has yet to make it, what decides it.
func (j *Job) outcome() []byte {
	if j.Binary != nil {
		return j.Binary
	}
	return slices.Concat(j.Header.Bytes(), j.Flat, j.FlatVaryings)
}

// LineOf returns the position of a line in one of the files that shaderc was given, or 0.
func (j *Job) LineOf(path string, line int) token.Pos {
	isFlatText := j.Foreign && strings.HasSuffix(path, "-"+filepath.Base(j.Path))
	if isFlatText && line >= 1 && line <= len(j.Lines) {
		return j.Lines[line-1]
	}
	for _, f := range j.Read {
		if path != "" && filepath.Base(path) == filepath.Base(f.Path) {
			return f.Source.File.LineStart(line)
		}
	}
	return 0
}

// generate compiles a stream as far as this process can. The job is nil after an error.
func (s *stream) generate() (job *Job, reports []token.Report) {
	defer s.recoverFault(&reports)
	w := s.worker
	if w.session.External {
		return s.jobForShaderc(), nil
	}
	out, reports := w.passes.compile(s.source(), s.directives, s.head())
	if w.passes.checker.IsFull() {
		w.dropCaches()
	}
	if token.Failed(reports) {
		return nil, reports
	}
	if !w.session.Readable {
		return &Job{Shader: s.unit.Shader, Binary: out.Bytes(), description: out.description, cost: out.cost}, reports
	}
	out.Code = slices.Clone(out.Code)
	out.Uniforms = slices.Clone(out.Uniforms)
	return &Job{Shader: s.unit.Shader, Header: out.Binary, description: out.description}, reports
}
