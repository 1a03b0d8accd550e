package phases

import (
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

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

// Worker holds one goroutine's buffers and remembered declarations.
type Worker struct {
	session *Session
	set     *token.Set
	// A batch goes back and forth between the two sources of a pair, and each has its own preprocessor to go on with.
	preprocessors map[bgfx.Kind]*preprocess.Preprocessor
	pipeline      *pipeline
	identity      []byte
	// digest is room for any, and codeDigest for that of code which is no longer the preprocessor's.
	digest, codeDigest token.Digest
	stream             Stream
}

// NewWorker returns a worker that remembers nothing yet.
func (s *Session) NewWorker() *Worker {
	set := s.Files.Set
	return &Worker{session: s, set: set, preprocessors: map[bgfx.Kind]*preprocess.Preprocessor{}, pipeline: newPipeline(s.Target, set)}
}

func (w *Worker) preprocessor(kind bgfx.Kind) *preprocess.Preprocessor {
	if w.preprocessors[kind] == nil {
		w.preprocessors[kind] = preprocess.New(w.set)
	}
	return w.preprocessors[kind]
}

// forget drops all that the worker remembers of declarations.
func (w *Worker) forget() { w.pipeline = newPipeline(w.session.Target, w.set) }

// survive turns a fault of ours into an error in the shader at hand, so that the others can go on. It must be deferred.
func (s *Stream) survive(reports *[]token.Report) {
	fault := recover()
	if fault == nil {
		return
	}
	s.worker.forget()
	report := token.Errorf(s.start, "hpsc has a fault of its own on this shader (%v); please report it, with the shader", fault)
	report.Note = "in " + faultingFunction()
	*reports = append(*reports, report)
}

// faultingFunction names where a panic that is being recovered began.
func faultingFunction() string {
	var callers [32]uintptr
	const deferredFrames = 3
	frames := runtime.CallersFrames(callers[:runtime.Callers(deferredFrames, callers[:])])
	for {
		frame, more := frames.Next()
		passesOn := strings.HasPrefix(frame.Function, "runtime.") || strings.HasSuffix(frame.Function, "token.Catch")
		if !passesOn || !more {
			return fmt.Sprintf("%s, line %d", filepath.Base(frame.Function), frame.Line)
		}
	}
}

// Stream is a preprocessed shader. It is valid until its worker's next run.
type Stream struct {
	preprocess.Output
	Unit *Unit
	Slot *Slot
	// Steps are the questions that the run asked of its slot.
	Steps []decision.Step[Question]
	// HasVariants says that the worker should keep what other streams of the unit may share.
	HasVariants bool
	// Key is equal for two streams that compile to the same binary.
	Key  sources.Hash
	Link Link

	worker *Worker
	start  token.Pos
	read   []*sources.File
	// foreign says that bgfx's shaderc could not make this stream from the files.
	foreign bool
}

// Preprocess makes a slot's token stream. Its Key is zero after an error.
func (w *Worker) Preprocess(u *Unit, slot *Slot) (*Stream, error) {
	s := &w.stream
	*s = Stream{Unit: u, Slot: slot, Steps: s.Steps[:0], read: s.read[:0], worker: w}
	in := preprocess.Input{Host: (*host)(s), Fixed: u.fixed, Variables: u.variables}
	var err error
	if in.Main, _, err = s.open(sources.Lookup{Shader: u.Path}); err != nil {
		return nil, diag.Diagnostic{Severity: diag.Error, File: u.Path, Message: err.Error()}
	}
	if u.Varyings != "" {
		if in.Varyings, _, err = s.open(sources.Lookup{Shader: u.Varyings}); err != nil {
			return nil, diag.Diagnostic{Severity: diag.Error, File: u.Varyings, Message: err.Error()}
		}
	}
	s.start = in.Main.File.Start()
	s.run(in)
	return s, nil
}

func (s *Stream) run(in preprocess.Input) {
	w, u := s.worker, s.Unit
	finished := false
	defer func() {
		if !finished {
			delete(w.preprocessors, u.Kind)
		}
	}()
	defer s.survive(&s.Reports)
	s.Output = *w.preprocessor(u.Kind).Run(in)
	if finished = true; token.Failed(s.Reports) {
		return
	}
	if w.session.Raw {
		wrapped, reports := raw.Wrap(w.set, u.Kind, s.Code, s.start, d3d.AttributeOf)
		s.Varyings, s.Interface = wrapped.Varyings, wrapped.Interface
		s.setCode(wrapped.Code)
		if s.Reports = append(s.Reports, reports...); len(reports) > 0 {
			return
		}
	}
	inputs, outputs, reports := check.Lists(w.set, s.Interface)
	if s.Reports = append(s.Reports, reports...); len(reports) > 0 {
		return
	}
	if len(u.polymorphics) > 0 || s.Digest.HasVariantWord && compose.Needed(s.Code) {
		if s.translate(inputs); token.Failed(s.Reports) {
			return
		}
	} else {
		s.putConstants()
	}
	if u.Kind == bgfx.Vertex {
		inputs = outputs
	}
	s.Link = Link{make([]token.Sym, 0, len(inputs)), s.start}
	for _, t := range slices.Backward(inputs) {
		s.Link = Link{append(s.Link.Names, t.Sym), t.Pos}
	}
	slices.Sort(s.Link.Names)
	s.Key = s.hash()
	if u.Kind == bgfx.Fragment && !w.session.Raw {
		s.warnOfNoColour()
	}
}

func (s *Stream) open(look sources.Lookup) (*preprocess.Source, sources.Found, error) {
	loader := s.worker.session.Files
	found := s.Unit.find(loader, look)
	if found.Path == "" {
		name := filepath.Base(strings.ReplaceAll(look.Name, `\`, "/"))
		if loader.Roots != nil && !slices.ContainsFunc(loader.Candidates(look), loader.Allowed) {
			return nil, found.Found, fmt.Errorf("cannot include %s: %w", look.Name, sources.ErrOutside)
		}
		return nil, found.Found, fmt.Errorf("cannot find the include %s%s", look.Name, diag.Suggest(name, loader.Neighbours(look)))
	}
	f := found.file
	source, err := f.Source()
	if !slices.Contains(s.read, f) {
		s.read = append(s.read, f)
	}
	s.foreign = s.foreign || found.Foreign || f.Foreign()
	return source, found.Found, err
}

func (s *Stream) ask(q Question) string {
	answer := s.Slot.Answer(q)
	if step := (decision.Step[Question]{Question: q, Answer: answer}); !slices.Contains(s.Steps, step) {
		s.Steps, s.HasVariants = append(s.Steps, step), true
	}
	return answer
}

// host is a Stream as the preprocessor sees it.
type host Stream

func (h *host) Include(from *preprocess.Source, name string, angled bool) (header *preprocess.Source, warning string, err error) {
	look := sources.Lookup{Name: name, Angled: angled, Includer: filepath.Dir(from.File.Path), Shader: filepath.Dir(h.Unit.Path)}
	header, found, err := (*Stream)(h).open(look)
	if found.Respelled {
		warning = fmt.Sprintf("%s has the wrong letter case, which only Windows forgives; the file is %s", name, found.Path)
	}
	return header, warning, err
}

func (h *host) Define(name token.Sym) *preprocess.Macro {
	d := hps.Define{Name: h.worker.set.Text(name)}
	if d.Value = (*Stream)(h).ask(Question{aboutDefine, d.Name}); d.Value != notDefined {
		return h.worker.session.macro(d)
	}
	for _, m := range slices.Backward(h.Unit.fixed) {
		if m.Name == name {
			return m
		}
	}
	return nil
}

func (h *host) Condition(text string) (bool, error) {
	answer := (*Stream)(h).ask(Question{aboutCondition, text})
	if message, failed := strings.CutPrefix(answer, failure); failed {
		return false, errors.New(message)
	}
	return answer == "true", nil
}

// translate replaces atoms and polymorphics. A semantic that only assignments
// give has no declared type, so the checker is asked what they assign.
func (s *Stream) translate(inputs []token.Token) {
	w := s.worker
	in := compose.Input{
		Code: s.Code, Varyings: s.Varyings, Inputs: inputs, Polymorphics: s.Unit.polymorphics,
		Types: map[string]string{}, Static: !w.session.IsGL(),
		Choose: func(name token.Sym) string { return s.ask(Question{aboutPolymorphic, w.set.Text(name)}) },
	}
	for known := -1; ; known = len(in.Types) {
		out := compose.Translate(w.set, in)
		s.setCode(out.Code)
		s.foreign = true
		if len(out.Reports) == 0 {
			s.putConstants()
		}
		if len(out.Reports) > 0 || len(out.Untyped) == 0 {
			s.Reports = append(s.Reports, out.Reports...)
			return
		}
		shader, reports := w.pipeline.checker.Check(s.source())
		for _, found := range shader.Inferred {
			if strings.HasPrefix(found.Name, compose.ContextPrefix) && in.Types[found.Name] == "" && found.Type.IsNumeric() {
				in.Types[found.Name] = found.Type.Name
			}
		}
		if len(in.Types) == max(known, 0) {
			if !token.Failed(reports) || w.session.External {
				name := strings.TrimPrefix(w.set.Text(out.Untyped[0].Sym), compose.ContextPrefix+"_")
				reports = []token.Report{token.Errorf(out.Untyped[0].Pos, "cannot tell the type of context.%s; declare an atom that gives it", name)}
			}
			s.Reports = append(s.Reports, reports...)
			return
		}
	}
}

func (s *Stream) setCode(code []token.Token) {
	w := s.worker
	w.codeDigest.Reset()
	w.set.Digest(&w.codeDigest, code)
	s.Code, s.Digest = code, w.codeDigest
}

func (s *Stream) source() check.Source {
	return check.Source{Kind: s.Unit.Kind, Start: s.start, Varyings: s.Varyings, Interface: s.Interface, Code: s.Code, HasVariants: s.HasVariants}
}

func (s *Stream) hash() sources.Hash {
	w := s.worker
	buf := append(w.identity[:0], byte(s.Unit.Kind))
	for _, part := range [...][]token.Token{s.Varyings, s.Interface, s.Passed} {
		w.digest.Reset()
		w.set.Digest(&w.digest, part)
		buf = w.digest.AppendHash(buf)
	}
	buf = s.Digest.AppendHash(buf)
	if w.session.External {
		buf = s.appendExternal(buf)
	}
	// Line numbers and white space reach the binary only here.
	if w.session.Debug || w.session.External && w.session.IsGL() {
		for _, f := range s.read {
			hash := f.Stamp().Hash.Bytes()
			buf = append(append(buf, f.Path...), hash[:]...)
		}
		for _, t := range s.Code {
			if t.Flags&token.LineStart != 0 {
				_, line := w.set.Line(t.Pos)
				buf = append(buf, byte(line), byte(line>>8), byte(line>>16))
			}
		}
	}
	w.identity = buf
	return xxh3.Hash128(buf)
}

// appendExternal adds what matters only to bgfx's shaderc. It searches the text
// for spellings, and preprocesses it twice: a define that the source has
// undefined comes back for the second pass.
func (s *Stream) appendExternal(buf []byte) []byte {
	for _, t := range s.Code {
		buf = append(buf, byte(t.Flags&(token.Space|token.LineStart)))
	}
	for _, v := range s.Unit.variables {
		if slices.ContainsFunc(s.Code, func(t token.Token) bool { return t.Sym == v.Name }) {
			buf = append(buf, s.ask(Question{aboutDefine, s.worker.set.Text(v.Name)})+"\n"...)
		}
	}
	return buf
}
