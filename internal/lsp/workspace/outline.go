package workspace

import (
	"slices"
	"strings"

	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// Outline lists what a document declares, in order.
func (w *Workspace) Outline(path string) (list []Name) {
	w.refresh()
	source, err := w.source(path)
	if err != nil {
		return nil
	}
	v := &view{Workspace: w, set: w.loader.Set, file: source.File}
	if isDefinition(path) {
		return v.outlineJSON()
	}
	outline := source.Outline(v.set)
	for _, s := range v.symbolsOf(source.Code()) {
		n := v.entry(s.Name, kinds[s.Kind])
		n.Detail = s.Spelling
		switch s.Kind {
		case syntax.LocalSymbol:
		case syntax.FieldSymbol:
			if len(list) > 0 {
				list[len(list)-1].Members = append(list[len(list)-1].Members, n)
			}
		case syntax.FunctionSymbol, syntax.StructSymbol:
			n.Whole = v.span(s.Name.Pos, max(s.End+1, v.end(s.Name)))
			list = append(list, n)
		default:
			list = append(list, n)
		}
	}
	for _, m := range outline.Macros {
		list = append(list, v.entry(token.Token{Sym: m.Name, Pos: m.Pos}, Macro))
	}
	slices.SortStableFunc(list, func(a, b Name) int { return a.At.Start - b.At.Start })
	return slices.DeleteFunc(list, func(n Name) bool { return strings.TrimSpace(n.Name) == "" })
}

func (v *view) entry(name token.Token, kind Kind) Name {
	at := v.span(name.Pos, v.end(name))
	return Name{Name: strings.Trim(v.set.Text(name.Sym), `"`), Kind: kind, At: at, Whole: at}
}

// outlineJSON lists the keys at the top, each with the names in its list. It needs only tokens, so the file need not be valid.
func (v *view) outlineJSON() (list []Name) {
	tokens := v.file.Tokens
	depth := 0
	for i, t := range tokens {
		depth += syntax.Nesting(t.Sym)
		switch t.Sym {
		case token.LBrace:
			depth++
		case token.RBrace:
			depth--
		}
		if t.Kind != token.String || len(v.set.Text(t.Sym)) <= len(`""`) {
			continue
		}
		isKey := i+1 < len(tokens) && tokens[i+1].Sym == token.Colon
		isName := depth == 3 && i >= 2 && v.set.Text(tokens[i-2].Sym) == `"name"` && tokens[i-1].Sym == token.Colon
		if isKey && depth == 1 {
			list = append(list, v.entry(t, Struct))
		} else if n := len(list) - 1; n >= 0 && (isName || depth == 2 && tokens[i-1].Sym != token.Colon) {
			list[n].Members = append(list[n].Members, v.entry(t, Field))
			list[n].Whole.End = v.entry(t, Field).At.End
		}
	}
	return list
}
