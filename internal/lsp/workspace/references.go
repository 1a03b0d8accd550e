package workspace

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/check"
	"github.com/hpsc/hpsc/internal/shader/preprocess"
	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file finds all uses of a name, in every variant, and renames it.

// usage is all the places of one name.
type usage struct {
	mention
	spans []Span
	// files are those that can see the name.
	files []string
	// problem says why the places may not be all.
	problem error
}

// References returns the places of the name at an offset, with its declarations.
func (w *Workspace) References(path string, offset int) []Span {
	v := w.viewOf(path)
	if v == nil {
		return nil
	}
	return v.usageAt(offset).spans
}

// usageAt takes a global by its name, since the two shaders of a pair, their .hps file and the materials are joined by nothing else.
// The search spreads from a program to the others that share a file which has the name.
func (v *view) usageAt(offset int) (u usage) {
	m, found := v.mentionAt(offset)
	if !found || m.name == "" || m.isMember && m.symbols == nil {
		return u
	}
	u.mention = m
	u.files = []string{v.file.Path}
	if m.isLocal() {
		u.spans = v.usesOf(m)
		return u
	}
	var programs []*tracked
	for i := 0; i < len(u.files); i++ {
		spans := v.usesIn(u.files[i], m)
		u.spans = append(u.spans, spans...)
		for _, p := range v.programsOf(u.files[i]) {
			if spans != nil && !slices.Contains(programs, p) {
				programs = append(programs, p)
				u.addFiles(p.files)
			}
		}
	}
	if v.isForMaterials(m) {
		var spans []Span
		spans, u.problem = v.inMaterials(m.name, programs)
		u.spans = append(u.spans, spans...)
	}
	return u
}

func (u *usage) addFiles(paths []string) {
	for _, path := range paths {
		if path != "" && !slices.Contains(u.files, path) {
			u.files = append(u.files, path)
		}
	}
}

func (m mention) is(kind syntax.SymbolKind) bool {
	return len(m.symbols) > 0 && m.symbols[0].Kind == kind
}
func (m mention) isLocal() bool { return m.is(syntax.LocalSymbol) }

func (v *view) isForMaterials(m mention) bool {
	return m.is(syntax.GlobalSymbol) || v.isDefined(m.name)
}

// isDefined reports whether the .hps files declare a name, or have it as a value of an axis.
func (v *view) isDefined(name string) bool {
	hasValue := func(a hps.Axis) bool { return a.Feature == nil && slices.Contains(a.Values, name) }
	return v.declarations(name) != nil || slices.ContainsFunc(v.programs, func(p *tracked) bool { return slices.ContainsFunc(p.Matrix.Axes, hasValue) })
}

func (w *Workspace) usesIn(path string, m mention) []Span {
	if !bytes.Contains(w.Text(path), []byte(m.name)) {
		return nil
	}
	v := w.viewOf(path)
	if isDefinition(path) {
		return v.usesInDefinition(m)
	}
	return v.usesOf(m)
}

// usesOf returns those in the document. None is in a built-in header.
func (v *view) usesOf(m mention) (spans []Span) {
	isWanted := func(s syntax.Symbol) bool {
		return slices.ContainsFunc(m.symbols, func(own syntax.Symbol) bool { return own.Name.Pos == s.Name.Pos })
	}
	isScoped := m.isLocal() || m.is(syntax.FieldSymbol)
	for i, t := range v.file.Tokens {
		if t.Kind != token.Ident || v.set.Text(t.Sym) != m.name || !v.isUse(i) {
			continue
		}
		other := mention{symbols: v.resolve(i)}
		isMember := i > 0 && v.file.Tokens[i-1].Sym == token.Dot
		isGlobal := !isMember && !other.isLocal() && !other.is(syntax.FieldSymbol)
		span := v.span(t.Pos, v.end(t))
		if span.Path != "" && (isScoped && slices.ContainsFunc(other.symbols, isWanted) || !isScoped && isGlobal) {
			spans = append(spans, span)
		}
	}
	return spans
}

// isUse is false for the word of a directive, a part of an included file's name, and a macro's parameter.
func (v *view) isUse(i int) bool {
	tokens := v.file.Tokens
	first := i
	for first > 0 && tokens[first].Flags&token.LineStart == 0 {
		first--
	}
	isDirective := slices.Contains([]token.Sym{token.Hash, token.HashHash, token.Dollar}, tokens[first].Sym)
	if isDirective && (i == first+1 || v.set.Text(tokens[first+1].Sym) == "include") {
		return false
	}
	return !slices.ContainsFunc(v.macros, func(m *preprocess.Macro) bool { return m.HasParameter(tokens[i]) })
}

func (v *view) usesInDefinition(m mention) (spans []Span) {
	if m.is(syntax.FieldSymbol) {
		return nil
	}
	for _, at := range wordsIn(v.file.Text, m.name) {
		if jsonPlaceAt(v.file.Text, at).holdsNames() {
			spans = append(spans, Span{v.file.Path, at, at + len(m.name)})
		}
	}
	return spans
}

// wordsIn returns the offsets at which a name is a whole word of a text.
func wordsIn(text []byte, name string) (offsets []int) {
	for at := 0; at < len(text); at++ {
		_, end := wordAround(text[at:], 0, isNameByte)
		if string(text[at:at+end]) == name {
			offsets = append(offsets, at)
		}
		at += end
	}
	return offsets
}

// Rename returns the places that must get a new name, or why that cannot be done.
func (w *Workspace) Rename(path string, offset int, name string) ([]Span, error) {
	v := w.viewOf(path)
	if v == nil {
		return nil, errors.New("the file cannot be read")
	}
	u := v.usageAt(offset)
	switch {
	case u.spans == nil:
		return nil, errors.New("there is no name here that can be renamed")
	case u.problem != nil:
		return nil, u.problem
	case !v.isOwn(u.mention):
		return nil, fmt.Errorf("%s is a name that bgfx, the engine or the pipeline has chosen", u.name)
	case !identifier().MatchString(name) || isReserved(name):
		return nil, fmt.Errorf("%q cannot be a name", name)
	case name != u.name && v.isTaken(u, name):
		return nil, fmt.Errorf("%s is in use already", name)
	}
	return u.spans, nil
}

var identifier = pattern(`^[A-Za-z_]\w*$`)

func isReserved(name string) bool {
	return slices.Contains(strings.Fields(shaderWords), name) || types.Named(name) != nil || check.DescribeBuiltin(name) != nil
}

// isOwn reports whether the user's files declare a name, and nothing outside them depends on it.
func (v *view) isOwn(m mention) bool {
	if m.isLocal() || m.is(syntax.FieldSymbol) {
		return v.span(m.symbols[0].Name.Pos, v.end(m.symbols[0].Name)).Path != ""
	}
	_, isAttribute := bgfx.Attributes[m.name]
	isFeature := slices.ContainsFunc(hps.Features(), func(f hps.Feature) bool { return f.Name == m.name || f.Define == m.name || f.Uniform == m.name })
	isPipelines := slices.ContainsFunc(v.programs, func(p *tracked) bool {
		return slices.ContainsFunc(p.Matrix.Pipeline.Uniforms, func(u hps.EngineUniform) bool { return u.Name == m.name })
	})
	if m.name == "main" || isAttribute || isFeature || isPipelines {
		return false
	}
	var declared []token.Pos
	for _, s := range m.symbols {
		declared = append(declared, s.Name.Pos)
	}
	for _, macro := range m.macros {
		declared = append(declared, macro.Pos)
	}
	isBuiltin := slices.ContainsFunc(declared, func(pos token.Pos) bool { return v.span(pos, pos).Path == "" })
	return !isBuiltin && (declared != nil || v.isDefined(m.name))
}

// isTaken reports whether a new name could hide another, or be hidden.
func (v *view) isTaken(u usage, name string) bool {
	if u.is(syntax.FieldSymbol) {
		return slices.ContainsFunc(v.fields(v.set.Text(u.symbols[0].Owner)), func(s syntax.Symbol) bool { return v.set.Text(s.Name.Sym) == name })
	}
	if u.isLocal() {
		own := u.symbols[0]
		isSibling := func(s syntax.Symbol) bool { return s.End == own.End && v.set.Text(s.Name.Sym) == name }
		isInScope := func(t token.Token) bool { return isVisible(own, t.Pos) && v.set.Text(t.Sym) == name }
		return slices.ContainsFunc(v.symbols, isSibling) || slices.ContainsFunc(v.file.Tokens, isInScope)
	}
	return slices.ContainsFunc(u.files, func(path string) bool {
		source, err := v.Workspace.source(path)
		return err == nil && source.Outline(v.set).Spells(v.set.Intern(name))
	}) || v.isDefined(name)
}
