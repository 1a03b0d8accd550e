package workspace

import (
	"strings"

	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// Signature is one form of a function or a macro.
type Signature struct {
	Label      string
	Parameters []string
}

// Signatures returns the forms of the call that an offset is inside, and the number of the argument there.
func (w *Workspace) Signatures(path string, offset int) (forms []Signature, argument int) {
	v := w.viewOf(path)
	if v == nil || isDefinition(path) {
		return nil, 0
	}
	open, argument := v.openCall(v.before(offset - 1))
	if open < 1 {
		return nil, 0
	}
	name := v.file.Tokens[open-1]
	for _, code := range w.Explain(path, int(name.Pos-v.file.Start())).Code {
		head, rest, isCall := strings.Cut(code, v.set.Text(name.Sym)+"(")
		list, _, isWhole := strings.Cut(rest, ")")
		if !isCall || !isWhole {
			continue
		}
		form := Signature{Label: head + v.set.Text(name.Sym) + "(" + list + ")"}
		for parameter := range strings.FieldsFuncSeq(list, func(r rune) bool { return r == ',' }) {
			form.Parameters = append(form.Parameters, strings.TrimSpace(parameter))
		}
		forms = append(forms, form)
	}
	return forms, argument
}

// openCall goes back from a token to the bracket of the call that it is in, and counts the commas since. The index is -1 outside any.
func (v *view) openCall(i int) (open, commas int) {
	for ; i > 0; i-- {
		switch t := v.file.Tokens[i]; {
		case syntax.Nesting(t.Sym) < 0:
			i = v.opener(i)
		case t.Sym == token.LParen && v.file.Tokens[i-1].Kind == token.Ident:
			return i, commas
		case syntax.Nesting(t.Sym) > 0:
			commas = 0
		case t.Sym == token.Comma:
			commas++
		case t.Sym == token.LBrace || v.set.Text(t.Sym) == ";":
			return -1, 0
		}
	}
	return -1, 0
}
