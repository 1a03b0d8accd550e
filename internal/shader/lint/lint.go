package lint

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/shader/preprocess"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// review compares a program's .hps file with its sources.
type review struct {
	*Sources
	matrix   *hps.Program
	declared []hps.Declaration
	// defines holds those that come from outside the sources.
	defines []hps.Define
	names   []string
	// meant holds the names that some warning takes a misspelling for.
	meant []string
	diags []diag.Diagnostic
}

// Lint warns of what compiles and cannot be meant. The defines are those that every slot has.
// For a program that does not compile, it says nothing of what is unread, which the same mistake may cause.
func (s *Sources) Lint(matrix *hps.Program, defines []hps.Define, compiles bool) []diag.Diagnostic {
	r := &review{Sources: s, matrix: matrix, declared: matrix.Declarations(), defines: slices.Concat(defines, matrix.PossibleDefines())}
	for _, d := range r.defines {
		if !slices.Contains(r.names, d.Name) {
			r.names = append(r.names, d.Name)
		}
	}
	for _, f := range s.Files {
		for _, test := range f.Tests {
			r.test(test)
		}
	}
	if compiles {
		r.declarations()
	}
	return r.diags
}

func (r *review) feature(define string) *hps.Feature {
	for _, a := range r.matrix.Axes {
		if a.Feature != nil && a.Feature.Define == define {
			return a.Feature
		}
	}
	return nil
}

// isCondition reports whether a test would make sense after ##if.
func (r *review) isCondition(name, operand string) bool {
	isDeclared := func(d hps.Declaration) bool {
		return d.Name == name && (d.Kind == hps.AxisDeclaration || d.Kind == hps.BoolDeclaration)
	}
	isBuiltIn := (name == "stage" || name == "shader") && operand != ""
	return isBuiltIn || slices.ContainsFunc(r.declared, isDeclared)
}

func (r *review) test(test preprocess.Test) {
	name := r.set.Text(test.Sym)
	warn := func(format string, args ...any) {
		if !r.sets(test.Sym) {
			r.diags = append(r.diags, r.set.Diagnose(token.Warnf(diag.IdleTest, test.Pos, format, args...)))
		}
	}
	switch {
	case test.OnlyPresence && r.feature(name) != nil:
		warn("%s is always defined, as 0 or 1, so this test never changes; write #if %[1]s", name)
	case slices.Contains(r.names, name):
	case r.isCondition(name, r.set.Text(test.Operand)):
		warn("%s is no macro, so the preprocessor takes it for 0; test it with ##if, and close that with ##endif", name)
	case slices.ContainsFunc(hps.Features(), func(f hps.Feature) bool { return f.Define == name }):
	default:
		if near := diag.Misspelt(name, r.names); near != "" && r.isWhole {
			warn("nothing defines %s, so this test never changes; did you mean %q?", name, near)
			r.meant = append(r.meant, near)
		}
	}
}

// isUnread also looks in the values of defines, through which a source may read a name.
func (r *review) isUnread(name string) bool {
	isInValue := func(d hps.Define) bool {
		isNumber := d.Value == "0" || d.Value == "1"
		return !isNumber && slices.ContainsFunc(r.set.Scan(d.Value, 0), func(t token.Token) bool { return r.set.Text(t.Sym) == name })
	}
	return r.lacks(name) && !slices.Contains(r.meant, name) && !slices.ContainsFunc(r.defines, isInValue)
}

func (r *review) warn(code diag.Code, d hps.Declaration, format string, args ...any) {
	r.diags = append(r.diags, d.At.Warn(code, fmt.Sprintf(format, args...)))
}

func (r *review) declarations() {
	for _, d := range r.declared {
		switch d.Kind {
		case hps.AxisDeclaration:
			r.axis(d)
		case hps.DefineDeclaration:
			if !d.Included && r.isUnread(d.Name) {
				r.warn(diag.IdleAxis, d, "no source reads the define %s%s", d.Name, diag.Suggest(d.Name, r.untestable()))
				r.meant = append(r.meant, d.Name)
			}
		case hps.UniformDeclaration:
			r.uniform(d, r.uniforms())
		case hps.BoolDeclaration:
		}
	}
}

// untestable lists the names that the sources test and nothing defines.
func (r *review) untestable() (names []string) {
	for _, f := range r.Files {
		for _, test := range f.Tests {
			if name := r.set.Text(test.Sym); !r.sets(test.Sym) && !slices.Contains(r.names, name) {
				names = append(names, name)
			}
		}
	}
	return names
}

func (r *review) axis(d hps.Declaration) {
	a := r.matrix.Axes[slices.IndexFunc(r.matrix.Axes, func(a hps.Axis) bool { return a.Name == d.Name })]
	switch {
	case d.Tested || a.Radix == 1 || !r.isUnread(a.Name):
	case a.Feature != nil:
		if r.isUnread(a.Feature.Define) {
			r.warn(diag.IdleAxis, d, "no source reads %s, so the feature %s doubles the outputs for nothing", a.Feature.Define, a.Name)
		}
	case !d.Included: // a part is meant to serve many programs
		r.warn(diag.IdleAxis, d, "nothing tests %s, so it multiplies the outputs by %d for nothing", a.Name, a.Radix)
	}
}

func (r *review) uniform(d hps.Declaration, uniforms []uniform) {
	isSampler := d.Uniform.Type == hps.Sampler
	own := uniformNames(uniforms, isSampler)
	others := uniformNames(uniforms, !isSampler)
	channels := channelsOf(uniforms, d.Name)
	place := func() string {
		path, line := r.set.Line(uniforms[slices.IndexFunc(uniforms, func(u uniform) bool { return u.Name == d.Name })].Pos)
		return filepath.Base(path) + ":" + strconv.Itoa(line)
	}
	switch {
	case r.isUnread(d.Name):
		own = slices.DeleteFunc(own, func(name string) bool {
			return slices.ContainsFunc(r.declared, func(other hps.Declaration) bool { return other.Name == name })
		})
		if !d.Included || diag.Misspelt(d.Name, own) != "" {
			r.warn(diag.UniformMismatch, d, "no source declares the uniform %s%s", d.Name, diag.Suggest(d.Name, own))
		}
	case !slices.Contains(own, d.Name) && slices.Contains(others, d.Name):
		r.warn(diag.UniformMismatch, d, "%s is a %s here, but not in the source, at %s", d.Name, d.Uniform.Type, place())
	case isSampler && channels != nil && !slices.Contains(channels, d.Uniform.Channel):
		r.warn(diag.UniformMismatch, d, "%s has channel %d here, but %d at %s; only GL forgives that", d.Name, d.Uniform.Channel, channels[0], place())
	}
}
