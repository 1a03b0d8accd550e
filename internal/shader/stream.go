package shader

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/back/d3d"
	"github.com/hpsc/hpsc/internal/shader/check"
	"github.com/hpsc/hpsc/internal/shader/compose"
	"github.com/hpsc/hpsc/internal/shader/decision"
	"github.com/hpsc/hpsc/internal/shader/preprocess"
	"github.com/hpsc/hpsc/internal/shader/raw"
	"github.com/hpsc/hpsc/internal/shader/sources"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// stream is one shader, preprocessed for one slot. It is valid until its worker preprocesses another.
type stream struct {
	preprocess.Output
	worker *worker
	unit   *unit
	slot   *slot

	// steps are the questions that were asked of the slot, with their answers.
	steps []decision.Step[question]
	// hasVariants says that the checker should cache the statements of main, since other streams will have them too.
	hasVariants bool
	// key is equal for two streams that compile to the same binary. It is zero after an error.
	key        Key
	link       link
	directives directives
	// start is where to report what has no place of its own.
	start token.Pos
	read  []*sources.File
	// foreign says that bgfx's shaderc could not make this stream from the files.
	foreign bool
	// version is that of its binary.
	version bgfx.Version
}

// link is what one shader of a pair passes to, or takes from, the other.
type link struct {
	// names are sorted.
	names []token.Sym
	// pos is that of the first of them in the source.
	pos token.Pos
}

// preprocess makes a slot's token stream. The error is that of a source that cannot be read; all others are among the stream's reports.
func (w *worker) preprocess(u *unit, slot *slot) (*stream, error) {
	s := &w.stream
	*s = stream{worker: w, unit: u, slot: slot, steps: s.steps[:0], read: s.read[:0]}
	in := preprocess.Input{Host: (*host)(s), Fixed: u.fixed, Variables: u.variables, KeepComments: w.keepsComments, OnBranch: w.onBranch}
	var err error
	in.Main, err = s.openOwn(u.Path)
	if err == nil && u.Varyings != "" {
		in.Varyings, err = s.openOwn(u.Varyings)
	}
	if err != nil {
		return nil, err
	}
	s.start = in.Main.File.Start()
	s.prepare(in)
	return s, nil
}

// prepare runs the preprocessor, rewrites what is not yet plain shader code, and computes the key.
func (s *stream) prepare(in preprocess.Input) {
	defer s.recoverFault(&s.Reports)
	w := s.worker
	kind := s.unit.Kind
	// The preprocessor is out of the map while it runs, so that it is not used again after a panic.
	preprocessor := w.preprocessor(kind)
	delete(w.preprocessors, kind)
	s.Output = *preprocessor.Run(in)
	w.preprocessors[kind] = preprocessor
	if token.Failed(s.Reports) {
		return
	}

	if !w.session.External {
		s.readDirectives()
	}
	if w.session.Raw {
		wrapped, reports := raw.Wrap(w.set, kind, s.Code, s.start, d3d.AttributeOf)
		s.Varyings = wrapped.Varyings
		s.Interface = wrapped.Interface
		s.setCode(wrapped.Code)
		if s.fail(reports) {
			return
		}
	}
	inputs, outputs, reports := check.Lists(w.set, s.Interface)
	if s.fail(reports) {
		return
	}
	if len(s.unit.polymorphics) > 0 || s.Digest.HasVariantWord && compose.Needed(s.Code) {
		s.translate(inputs)
	} else {
		s.putConstants()
	}
	if token.Failed(s.Reports) {
		return
	}

	if kind == bgfx.Vertex {
		s.link = s.linkOf(outputs)
	} else {
		s.link = s.linkOf(inputs)
	}
	s.version = w.session.binaryVersion(s.unit, s.version)
	s.key = s.hash()
	if kind == bgfx.Fragment && !w.session.Raw {
		s.warnOfNoColour()
	}
}

// fail adds some errors, and reports whether there were any.
func (s *stream) fail(errors []token.Report) bool {
	s.Reports = append(s.Reports, errors...)
	return len(errors) > 0
}

func (s *stream) linkOf(varyings []token.Token) link {
	l := link{names: make([]token.Sym, len(varyings)), pos: s.start}
	for i, t := range varyings {
		l.names[i] = t.Sym
	}
	if len(varyings) > 0 {
		l.pos = varyings[0].Pos
	}
	slices.Sort(l.names)
	return l
}

// openOwn opens the shader's source or its varying.def.
func (s *stream) openOwn(path string) (*preprocess.Source, error) {
	found := s.open(sources.Lookup{Shader: path})
	if found.err != nil {
		return nil, diag.Diagnostic{Severity: diag.Error, File: path, Message: found.err.Error()}
	}
	return found.file.Source, nil
}

func (s *stream) open(look sources.Lookup) foundFile {
	found := s.unit.find(s.worker.session.Loader, look)
	if found.err == nil {
		if !slices.Contains(s.read, found.file) {
			s.read = append(s.read, found.file)
		}
		s.foreign = s.foreign || found.Foreign || found.file.Foreign
		s.version = cmp.Or(s.version, found.Version)
	}
	return found
}

// ask puts a question to the slot, and notes it.
func (s *stream) ask(q question) string {
	step := decision.Step[question]{Question: q, Answer: s.slot.answer(q)}
	if !slices.Contains(s.steps, step) {
		s.steps = append(s.steps, step)
		s.hasVariants = true
	}
	return step.Answer
}

// host is a stream as the preprocessor sees it.
type host stream

func (h *host) Include(from *preprocess.Source, name string, angled bool) (header *preprocess.Source, warning string, err error) {
	look := sources.Lookup{Name: name, Angled: angled, Includer: filepath.Dir(from.File.Path), Shader: filepath.Dir(h.unit.Path)}
	found := (*stream)(h).open(look)
	if found.err != nil {
		return nil, "", found.err
	}
	if found.Respelled {
		warning = fmt.Sprintf("%s has the wrong letter case, which only Windows forgives; the file is %s", name, found.Path)
	}
	return found.file.Source, warning, nil
}

func (h *host) Define(name token.Sym) *preprocess.Macro {
	text := h.worker.set.Text(name)
	if value := (*stream)(h).ask(question{aboutDefine, text}); value != notDefined {
		return h.worker.session.macro(hps.Define{Name: text, Value: value})
	}
	for _, m := range slices.Backward(h.unit.fixed) {
		if m.Name == name {
			return m
		}
	}
	return nil
}

func (h *host) Condition(text string) (bool, error) {
	answer := (*stream)(h).ask(question{aboutCondition, text})
	if message, failed := strings.CutPrefix(answer, failure); failed {
		return false, errors.New(message)
	}
	return answer == "true", nil
}

// translate replaces atoms and polymorphics with plain functions.
//
// A semantic that only assignments give has no declared type. So the checker is asked what they assign,
// and the code is translated again with that type, until all are known or a round learns no more.
func (s *stream) translate(inputs []token.Token) {
	w := s.worker
	in := compose.Input{
		Code: s.Code, Varyings: s.Varyings, Inputs: inputs, Polymorphics: s.unit.polymorphics,
		Types: map[string]string{}, Static: !w.session.IsGL,
		Choose: func(name token.Sym) string { return s.ask(question{aboutAxis, w.set.Text(name)}) },
	}
	s.foreign = true
	for {
		out := compose.Translate(w.set, in)
		s.setCode(out.Code)
		if s.fail(out.Reports) {
			return
		}
		s.putConstants()
		if len(out.Untyped) == 0 {
			return
		}

		known := len(in.Types)
		shader, reports := w.passes.checker.Check(s.source())
		for _, found := range shader.Inferred {
			if strings.HasPrefix(found.Name, compose.ContextPrefix) && in.Types[found.Name] == "" && found.Type.IsNumeric() {
				in.Types[found.Name] = found.Type.Name
			}
		}
		if len(in.Types) > known {
			continue
		}
		if !token.Failed(reports) || w.session.External {
			untyped := out.Untyped[0]
			name := strings.TrimPrefix(w.set.Text(untyped.Sym), compose.ContextPrefix+"_")
			reports = []token.Report{token.Errorf(untyped.Pos, "cannot tell the type of context.%s; declare an atom that gives it", name)}
		}
		s.fail(reports)
		return
	}
}

// setCode replaces the code that the preprocessor gave.
func (s *stream) setCode(code []token.Token) {
	w := s.worker
	w.codeDigest.Reset()
	w.set.Digest(&w.codeDigest, code)
	s.Code = code
	s.Digest = w.codeDigest
}

func (s *stream) source() check.Source {
	return check.Source{
		Kind: s.unit.Kind, Start: s.start, HasVariants: s.hasVariants,
		Varyings: s.Varyings, Interface: s.Interface, Code: s.Code,
	}
}

// head returns a binary that has only what the stream decides.
func (s *stream) head() bgfx.Binary {
	return bgfx.Binary{Kind: s.unit.Kind, Version: s.version, HasOldTable: s.hasOldTable()}
}

// hasOldTable reports whether the binary is for HARFANG's bgfx.
func (s *stream) hasOldTable() bool { return !s.unit.IsSingle && s.version == bgfx.Version11 }
