package scan

import (
	"fmt"
	"path"
	"reflect"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/sources"
)

// load is what the files of one shader give, whatever the other shaders are. It does not change.
type load struct {
	// programs is empty after an error.
	programs []*Program
	diags    []diag.Diagnostic
	// own is the shader's file whose content was read, or "", and parts are those that it includes.
	own   string
	parts []string
	// isStray says that the file is no shader of its own.
	isStray bool
}

// isLike reports whether two loads of a shader differ in nothing but the insides of their programs.
func (l *load) isLike(other *load) bool {
	samePath := func(a, b *Program) bool { return a.Path == b.Path }
	return slices.EqualFunc(l.programs, other.programs, samePath) && slices.Equal(l.parts, other.parts) && reflect.DeepEqual(l.diags, other.diags)
}

// isSame reports whether two loads of a shader differ in nothing.
func (l *load) isSame(other *load) bool {
	sameInsides := func(a, b *Program) bool { return a.Fingerprint == b.Fingerprint }
	return l.isLike(other) && l.isStray == other.isStray && l.own == other.own && slices.EqualFunc(l.programs, other.programs, sameInsides)
}

// reading is a load under way.
type reading struct {
	*load
	root   string
	shared *shared
	loader *sources.Loader
}

func (p *Project) loadShader(s *Shader, loader *sources.Loader) *load {
	r := &reading{load: &load{}, root: p.Root, shared: p.shared, loader: loader}
	if s.IsCompute() && s.Varyings != "" && !s.Excluded {
		r.own = p.File(s.Stem)
		if r.isStray = r.checkStray(); r.isStray {
			return r.load
		}
	}
	if !diag.HasErrors(p.shared.diags) || !s.Has(HPS) {
		r.programs = r.shader(s)
	}
	if s.Excluded {
		r.diags = nil
	} else if p.shared.isStrict && MakeStrict(r.diags) {
		r.programs = nil
	}
	for _, program := range r.programs {
		program.Fingerprint = fmt.Sprint(program.Kind, program.Input, program.Matrix.Fingerprint(), program.content, program.Prefixes, program.Units[0].Varyings)
	}
	return r.load
}

func (r *reading) file(name string) string { return pathIn(r.root, name) }

func (r *reading) fail(file, format string, args ...any) {
	r.diags = append(r.diags, errorf(file, format, args...))
}

func errorf(file, format string, args ...any) diag.Diagnostic {
	return diag.Diagnostic{Severity: diag.Error, File: file, Message: fmt.Sprintf(format, args...)}
}

// shader returns no program after an error.
func (r *reading) shader(s *Shader) []*Program {
	base := Program{Path: s.Stem, Input: s.Stem, Excluded: s.Excluded, Matrix: hps.Plain(path.Base(s.Stem), r.shared.Defines)}
	if base.Sources = s.Files(); s.Prefixes != nil {
		return r.singles(base, s)
	}
	if s.IsCompute() {
		base.Kind, base.Units = ComputeProgram, []Unit{{Kind: bgfx.Compute, Path: r.file(s.Stem)}}
		return []*Program{&base}
	}
	var missing []string
	for _, ending := range []string{Vertex, Fragment, Varyings} {
		if !s.Has(ending) {
			missing = append(missing, path.Base(s.Stem)+ending)
		}
	}
	if missing != nil {
		r.fail(r.file(base.Sources[0]), "the shader is incomplete: it has no %s", strings.Join(missing, " and no "))
		return nil
	}
	base.Kind, base.Units = PlainProgram, PairOf(r.file(s.Stem))
	if !s.Has(HPS) {
		return []*Program{&base}
	}
	return r.matrices(base)
}

// matrices returns a program for each shader of an .hps file.
func (r *reading) matrices(base Program) (programs []*Program) {
	r.own = r.file(base.Input + HPS)
	data, err := r.loader.File(r.own).Data()
	if err != nil {
		r.fail(r.own, "%v", err)
		return nil
	}
	content := xxh3.Hash(data)
	shared := r.shared.Options
	shared.ReadFile = func(path string) ([]byte, error) {
		r.parts = append(r.parts, path)
		part, err := r.loader.File(path).Data()
		content = xxh3.HashSeed(part, content)
		return part, err
	}
	matrices, diags := hps.Parse(r.own, data, shared)
	r.diags = append(r.diags, diags...)
	base.content = content
	base.Definitions = append([]string{r.own}, r.parts...)
	for _, m := range matrices {
		program := base
		program.Path = path.Join(path.Dir(base.Input), m.Name+HPS)
		program.Kind, program.Matrix, program.Definition = PipelineProgram, m, m.Definition()
		if string(program.Definition) == strings.TrimSpace(string(data)) {
			program.Definition = data
		}
		programs = append(programs, &program)
	}
	return programs
}
