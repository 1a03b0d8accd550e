package workspace

import (
	"bytes"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/shader/check"
	"github.com/hpsc/hpsc/internal/shader/preprocess"
	"github.com/hpsc/hpsc/internal/shader/sources"
	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// mention is a name in a document, with all that it may stand for.
type mention struct {
	name    string
	at      Span
	symbols []syntax.Symbol
	macros  []*preprocess.Macro
	// member is the type, if the name follows a dot.
	member   string
	isMember bool
}

func (v *view) mentionAt(offset int) (m mention, found bool) {
	i := v.wordAt(offset)
	if i < 0 {
		return m, false
	}
	t := v.file.Tokens[i]
	m.name = v.set.Text(t.Sym)
	m.at = v.span(t.Pos, v.end(t))
	if t.Kind == token.String {
		m.at.Start, m.at.End = wordAround(v.file.Text, offset, isNameByte)
		m.name = string(v.file.Text[m.at.Start:m.at.End])
		m.symbols = slices.DeleteFunc(slices.Clone(v.symbols), func(s syntax.Symbol) bool { return !isVisible(s, 0) || v.set.Text(s.Name.Sym) != m.name })
		return m, isDefinition(v.file.Path)
	}
	m.symbols = v.resolve(i)
	m.isMember = i > 0 && v.file.Tokens[i-1].Sym == token.Dot
	if m.isMember {
		m.member = v.typeEndingAt(i)
	}
	for _, macro := range v.macros {
		if macro.Name == t.Sym {
			m.macros = append(m.macros, macro)
		}
	}
	return m, true
}

func isNameByte(c byte) bool {
	return c == '_' || c >= '0' && c <= '9' || c|0x20 >= 'a' && c|0x20 <= 'z'
}

func wordAround(text []byte, offset int, belongs func(byte) bool) (start, end int) {
	start = offset
	for start > 0 && belongs(text[start-1]) {
		start--
	}
	end = offset
	for end < len(text) && belongs(text[end]) {
		end++
	}
	return start, end
}

func lineAround(text []byte, offset int) (start, end int) {
	return wordAround(text, offset, func(c byte) bool { return c != '\n' })
}

// Definition returns the places that declare the name at an offset, or the file that it includes.
func (w *Workspace) Definition(path string, offset int) (places []Span) {
	v := w.viewOf(path)
	if v == nil {
		return nil
	}
	if header := v.includedAt(offset); header != "" && !sources.IsBuiltin(header) {
		return []Span{{Path: header}}
	}
	m, found := v.mentionAt(offset)
	for _, macro := range m.macros {
		places = append(places, v.span(macro.Pos, macro.Pos+token.Pos(len(m.name))))
	}
	for _, s := range m.symbols {
		places = append(places, v.span(s.Name.Pos, v.end(s.Name)))
	}
	if found && places == nil && !m.isMember {
		for _, d := range v.declarations(m.name) {
			places = append(places, v.spanOf(d))
		}
	}
	return slices.DeleteFunc(slices.Compact(places), func(s Span) bool { return s.Path == "" })
}

// includedAt returns the file that an include at an offset names, or "".
func (v *view) includedAt(offset int) string {
	dir := filepath.Dir(v.file.Path)
	if i := v.wordAt(offset); i >= 0 && isDefinition(v.file.Path) {
		name := strings.ReplaceAll(strings.Trim(v.set.Text(v.file.Tokens[i].Sym), `"`), `\\`, "/")
		if path := filepath.Join(dir, name); isDefinition(path) && v.Text(path) != nil {
			return path
		}
	}
	start, end := lineAround(v.file.Text, offset)
	for _, include := range v.source.Outline(v.set).Includes {
		if include.Pos < v.pos(start) || include.Pos > v.pos(end) {
			continue
		}
		look := sources.Lookup{Name: include.Name, Angled: include.Angled, Includer: dir, Shader: dir}
		if p, unit := v.unit(); p != nil {
			look.Shader = filepath.Dir(p.Shaders[unit].Path)
		}
		return v.loader.Find(look).Path
	}
	return ""
}

// Explanation is what there is to say of a name.
type Explanation struct {
	At Span
	// Code holds declarations, and Notes sentences.
	Code, Notes []string
}

// Explain returns nothing to say for a name that is unknown.
func (w *Workspace) Explain(path string, offset int) (e Explanation) {
	v := w.viewOf(path)
	if v == nil {
		return e
	}
	m, found := v.mentionAt(offset)
	e.At = m.at
	if !found {
		return e
	}
	for _, s := range m.symbols {
		e.Code = append(e.Code, s.Spelling)
	}
	if m.isMember && e.Code == nil && m.member != "" {
		e.Code = []string{m.member + " " + m.name}
	} else if !m.isMember && e.Code == nil {
		e.Code = check.DescribeBuiltin(m.name)
	}
	isExplained := e.Code != nil
	for _, macro := range m.macros {
		if f := v.set.File(macro.Pos); !isExplained || f.Tokens[0].Flags&token.System == 0 {
			start, end := lineAround(f.Text, int(macro.Pos-f.Start()))
			e.Code = append(e.Code, string(bytes.TrimSpace(f.Text[start:end])))
		}
	}
	if !m.isMember {
		e.Notes = v.notes(m.name)
	}
	e.Code = slices.Compact(e.Code)
	return e
}

// builtinType names the type of a built-in variable, or of what a function gives if its first form takes a texture.
func builtinType(name string) string {
	forms := check.DescribeBuiltin(name)
	if forms == nil || strings.Contains(forms[0], "(") && !strings.Contains(forms[0], "(sampler") {
		return ""
	}
	return forms[0][:strings.IndexAny(forms[0], " [")]
}

// notes says what the .hps files and the pipeline make of a name.
func (v *view) notes(name string) (notes []string) {
	declared := v.declarations(name)
	if f := featureOf(name); f != nil {
		how := "the texture " + f.Uniform
		if f.Uniform == "" {
			how = "the flag " + f.Flag
		}
		notes = append(notes, fmt.Sprintf("The feature %s sets %s to 1 for a material with %s, and else to 0.", f.Name, f.Define, how))
		if declared == nil && !isDefinition(v.file.Path) {
			notes = append(notes, "No .hps file of this source lists that feature.")
		}
	}
	for _, d := range declared {
		notes = append(notes, v.noteOf(d))
	}
	if len(v.programs) > 0 {
		notes = append(notes, stageNote(v.programs[0].Matrix.Pipeline, name))
	}
	return slices.DeleteFunc(slices.Compact(notes), func(note string) bool { return note == "" })
}

func (v *view) noteOf(d hps.Declaration) string {
	file := filepath.Base(d.At.Path())
	switch d.Kind {
	case hps.DefineDeclaration, hps.BoolDeclaration:
		return fmt.Sprintf("A %s that the rules of %s set.", d.Kind, file)
	case hps.UniformDeclaration:
		if d.Uniform.Type == hps.Sampler {
			return fmt.Sprintf("A Sampler of %s, on channel %d.", file, d.Uniform.Channel)
		}
		return fmt.Sprintf("A %s of %s, with the default %v.", d.Uniform.Type, file, d.Uniform.Value)
	}
	for _, p := range v.programs {
		for _, a := range p.Matrix.Axes {
			if a.Name == d.Name && a.Feature == nil {
				return fmt.Sprintf("A %s axis of %s, with the values %s.", a.Scope, file, strings.Join(a.Values, ", "))
			}
		}
	}
	return ""
}

func stageNote(pipeline *hps.Pipeline, name string) string {
	var stages []string
	for _, s := range pipeline.Stages {
		if slices.ContainsFunc(s.Defines, func(d hps.Define) bool { return d.Name == name }) {
			stages = append(stages, s.Name)
		}
	}
	if stages == nil {
		return ""
	}
	return fmt.Sprintf("The %s pipeline defines it at the stages %s.", pipeline.Name, strings.Join(stages, ", "))
}
