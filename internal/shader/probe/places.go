package probe

import (
	"slices"
	"strings"

	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// declarations holds those of a shader, by name and in order.
type declarations struct {
	set    *token.Set
	byName map[token.Sym][]syntax.Symbol
}

// Places lists the scalars and vectors, and such members of structs, that each line of the user's functions names.
func Places(set *token.Set, varyings, code []token.Token) (places []Place) {
	parser := syntax.NewParser(set)
	parser.IsType = func(sym token.Sym) bool { return types.Named(set.Text(sym)) != nil }
	known := declarations{set, map[token.Sym][]syntax.Symbol{}}
	for _, s := range slices.Concat(parser.Symbols(varyings), parser.Symbols(code)) {
		known.byName[s.Name.Sym] = append(known.byName[s.Name.Sym], s)
	}
	isListed := map[Place]bool{}
	for _, s := range statements(set, code) {
		for i := s.start; i < s.end; i++ {
			isMember := i > 0 && code[i-1].Sym == token.Dot
			if isMember || code[i].Flags&token.System != 0 {
				continue
			}
			place := Place{Variable: known.showableAt(code[i:s.end])}
			place.File, place.Line = set.Line(code[i].Pos)
			if place.Variable != "" && !isListed[place] {
				isListed[place] = true
				places = append(places, place)
			}
		}
	}
	return places
}

// showableAt spells the variable or the member that some tokens start with, if it can be shown.
func (d declarations) showableAt(tokens []token.Token) string {
	name := tokens[0]
	var variable syntax.Symbol
	for _, s := range d.byName[name.Sym] {
		isInScope := s.Kind == syntax.LocalSymbol && s.Name.Pos <= name.Pos && name.Pos <= s.End
		if isInScope || s.Kind == syntax.GlobalSymbol && variable.Kind != syntax.LocalSymbol {
			variable = s
		}
	}
	if d.isShowable(variable) {
		return d.set.Text(name.Sym)
	}
	if len(tokens) < 3 || tokens[1].Sym != token.Dot {
		return ""
	}
	for _, field := range d.byName[tokens[2].Sym] {
		if field.Kind == syntax.FieldSymbol && field.Owner == variable.Type && d.isShowable(field) {
			return d.set.Text(name.Sym) + "." + d.set.Text(field.Name.Sym)
		}
	}
	return ""
}

func (d declarations) isShowable(s syntax.Symbol) bool {
	t := types.Named(d.set.Text(s.Type))
	return t != nil && t.IsPlain() && !strings.Contains(s.Spelling, "[")
}
