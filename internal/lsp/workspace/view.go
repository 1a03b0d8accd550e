package workspace

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/asset/program"
	"github.com/hpsc/hpsc/internal/shader/lint"
	"github.com/hpsc/hpsc/internal/shader/preprocess"
	"github.com/hpsc/hpsc/internal/shader/sources"
	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// view is a document with all the names that it can see, in any variant.
type view struct {
	*Workspace
	set      *token.Set
	file     *token.File
	source   *preprocess.Source
	programs []*tracked
	// symbols starts with the document's own.
	symbols []syntax.Symbol
	macros  []*preprocess.Macro
	// tests holds the names in the #if lines.
	tests []preprocess.Test
}

// viewOf returns nil if a file cannot be read.
func (w *Workspace) viewOf(path string) *view {
	programs := w.programsOf(path)
	if programs == nil && isDefinition(path) { // it does not load while it is half written
		programs = w.lastReaders[path]
	}
	source, err := w.source(path)
	if err != nil {
		return nil
	}
	v := &view{Workspace: w, set: w.loader.Set, file: source.File, source: source, programs: programs}
	units := []sources.Shader{{Path: path}}
	p, unit := v.unit()
	if p != nil && isDefinition(path) {
		units = p.Shaders
	} else if p != nil {
		units = append(units, p.Shaders[unit])
	}
	for _, f := range lint.Read(w.loader, units).Files {
		v.symbols = append(v.symbols, v.symbolsOf(f.Source.Code())...)
		v.macros = append(v.macros, f.Macros...)
		v.tests = append(v.tests, f.Tests...)
	}
	if p != nil {
		v.addExpanded(p, unit)
	}
	return v
}

func isDefinition(path string) bool {
	return strings.HasPrefix(strings.ToLower(filepath.Ext(path)), program.HPS)
}

// unit returns a source through which the document is compiled: the fragment shader, if several are.
func (v *view) unit() (*tracked, int) {
	for _, p := range v.programs {
		for i, u := range slices.Backward(p.Shaders) {
			isDocument := func(f lint.File) bool { return f.File == v.file }
			if isDefinition(v.file.Path) || slices.ContainsFunc(lint.Read(v.loader, []sources.Shader{u}).Files, isDocument) {
				return p, i
			}
		}
	}
	return nil, 0
}

func (v *view) parser() *syntax.Parser {
	parser := syntax.NewParser(v.set)
	parser.IsType = func(sym token.Sym) bool { return types.Named(v.set.Text(sym)) != nil }
	return parser
}

// symbolsOf also takes NAME(x, ...) outside any function for the declaration of a sampler, an image or a buffer.
func (v *view) symbolsOf(code []token.Token) []syntax.Symbol {
	symbols := v.parser().Symbols(code)
	for i := 0; i+3 < len(code); i++ {
		hasNameAsFirstArgument := code[i+1].Sym == token.LParen && code[i+2].Kind == token.Ident && code[i+3].Sym == token.Comma
		if !hasNameAsFirstArgument || !declaresResource(v.set.Text(code[i].Sym)) {
			continue
		}
		end := slices.IndexFunc(code[i:], func(t token.Token) bool { return t.Sym == token.RParen })
		symbols = append(symbols, syntax.Symbol{Name: code[i+2], Spelling: v.set.Join(code[i : i+max(end, 3)+1])})
	}
	slices.SortStableFunc(symbols, func(a, b syntax.Symbol) int { return cmp.Compare(a.Name.Pos, b.Name.Pos) })
	return symbols
}

func declaresResource(macro string) bool {
	return slices.ContainsFunc([]string{"SAMPLER", "IMAGE", "BUFFER_"}, func(word string) bool { return strings.Contains(macro[:min(len(macro), 8)], word) })
}

// addExpanded adds the globals that only a macro declares, as the first and the last variant have them.
func (v *view) addExpanded(p *tracked, unit int) {
	known := map[token.Sym]bool{}
	for _, s := range v.symbols {
		known[s.Name.Sym] = known[s.Name.Sym] || s.Kind != syntax.LocalSymbol
	}
	for _, variant := range []int{0, p.Matrix.Variants() - 1} {
		added := len(v.symbols)
		for _, s := range v.symbolsOf(v.compiler.Expand(p.Shaders[unit], p.Matrix, variant)) {
			if s.Kind != syntax.LocalSymbol && !known[s.Name.Sym] {
				v.symbols = append(v.symbols, s)
			}
		}
		for _, s := range v.symbols[added:] {
			known[s.Name.Sym] = true
		}
	}
}

func (v *view) pos(offset int) token.Pos { return v.file.Start() + token.Pos(offset) }

func (v *view) end(t token.Token) token.Pos { return t.Pos + token.Pos(len(v.set.Text(t.Sym))) }

// before returns the index of the last token that starts at or before an offset, or -1.
func (v *view) before(offset int) int {
	i, isAt := slices.BinarySearchFunc(v.file.Tokens, v.pos(offset), func(t token.Token, pos token.Pos) int { return cmp.Compare(t.Pos, pos) })
	if isAt {
		return i
	}
	return i - 1
}

// wordAt returns the index of the name or string that an offset is in or just after, or -1.
func (v *view) wordAt(offset int) int {
	for i := v.before(offset); i >= 0 && v.end(v.file.Tokens[i]) >= v.pos(offset); i-- {
		if kind := v.file.Tokens[i].Kind; kind == token.Ident || kind == token.String {
			return i
		}
	}
	return -1
}

// span gives no path for a place in a built-in header.
func (v *view) span(start, end token.Pos) Span {
	f := v.set.File(start)
	if f == nil || sources.IsBuiltin(f.Path) {
		return Span{}
	}
	return Span{f.Path, int(start - f.Start()), min(len(f.Text), int(end-f.Start()))}
}

// isVisible reports whether a plain name at a position can stand for a symbol.
func isVisible(s syntax.Symbol, pos token.Pos) bool {
	if s.Kind == syntax.LocalSymbol {
		return s.Name.Pos <= pos && pos <= s.End
	}
	return s.Kind != syntax.FieldSymbol || s.Name.Pos == pos
}

// resolve returns what the name at a token's index stands for. Overloads, and the branches of an #if, give several.
func (v *view) resolve(i int) (found []syntax.Symbol) {
	t := v.file.Tokens[i]
	if i > 0 && v.file.Tokens[i-1].Sym == token.Dot {
		owner := v.typeEndingAt(i - 2)
		return slices.DeleteFunc(v.fields(owner), func(s syntax.Symbol) bool { return s.Name.Sym != t.Sym })
	}
	for _, s := range v.symbols {
		if s.Name.Sym != t.Sym || !isVisible(s, t.Pos) {
			continue
		}
		isLocal := s.Kind == syntax.LocalSymbol
		hasLocal := found != nil && found[0].Kind == syntax.LocalSymbol
		switch {
		case isLocal && (!hasLocal || s.End != found[0].End): // it hides those before
			found = []syntax.Symbol{s}
		case isLocal || !hasLocal:
			found = append(found, s)
		}
	}
	return found
}

func (v *view) fields(owner string) (fields []syntax.Symbol) {
	for _, s := range v.symbols {
		if s.Kind == syntax.FieldSymbol && v.set.Text(s.Owner) == owner {
			fields = append(fields, s)
		}
	}
	return fields
}

// opener returns the index of the bracket that the one at an index closes, or -1.
func (v *view) opener(i int) int {
	for depth := 0; i >= 0; i-- {
		depth += syntax.Nesting(v.file.Tokens[i].Sym)
		if depth == 0 {
			return i
		}
	}
	return -1
}

// typeEndingAt names the type of the name, call, element or member that ends with a token, or gives "".
func (v *view) typeEndingAt(i int) string {
	for i >= 0 && syntax.Nesting(v.file.Tokens[i].Sym) < 0 {
		i = v.opener(i) - 1
	}
	if i < 0 || v.file.Tokens[i].Kind != token.Ident {
		return ""
	}
	name := v.set.Text(v.file.Tokens[i].Sym)
	if i > 0 && v.file.Tokens[i-1].Sym == token.Dot {
		return v.memberType(v.typeEndingAt(i-2), name)
	}
	if found := v.resolve(i); found != nil {
		return v.set.Text(found[0].Type)
	}
	if types.Named(name) != nil {
		return name
	}
	return builtinType(name)
}

func (v *view) memberType(owner, name string) string {
	if t := types.Named(owner); t != nil && t.IsPlain() && len(name) <= 4 && strings.Trim(name, "xyzwrgbastpq") == "" {
		return types.Vector(t.Kind, len(name)).String()
	}
	for _, s := range v.fields(owner) {
		if v.set.Text(s.Name.Sym) == name {
			return v.set.Text(s.Type)
		}
	}
	return ""
}

// declarations returns those of the programs' .hps files that have a name, or a feature with that define.
func (v *view) declarations(name string) (list []hps.Declaration) {
	if f := featureOf(name); f != nil {
		name = f.Name
	}
	for _, p := range v.programs {
		for _, d := range p.Matrix.Declarations() {
			if d.Name == name && !slices.ContainsFunc(list, func(old hps.Declaration) bool { return v.spanOf(old) == v.spanOf(d) }) {
				list = append(list, d)
			}
		}
	}
	return list
}

func (v *view) spanOf(d hps.Declaration) Span { return v.Place(d.At.Diagnose(diag.Error, "")) }

// featureOf returns the feature that has a name or a define, or nil.
func featureOf(name string) *hps.Feature {
	for _, f := range hps.Features() {
		if f.Name == name || f.Define == name {
			return &f
		}
	}
	return nil
}
