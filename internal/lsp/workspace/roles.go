package workspace

import (
	"strings"

	"github.com/hpsc/hpsc/internal/shader/check"
	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// Role is what one name of a document stands for, so that an editor can colour it.
type Role struct {
	Span
	Kind Kind
	// IsReadOnly marks a uniform or a constant, and IsBuiltin what the language or bgfx declares.
	IsReadOnly, IsBuiltin bool
}

// Roles returns those of a source, in order. It leaves out keywords, types and unknown names.
func (w *Workspace) Roles(path string) (roles []Role) {
	v := w.viewOf(path)
	if v == nil || isDefinition(path) {
		return nil
	}
	var macros, conditions names
	v.addMacros(&macros)
	v.addConditions(&conditions)
	for i, t := range v.file.Tokens {
		if t.Kind != token.Ident || !v.isUse(i) {
			continue
		}
		name := v.set.Text(t.Sym)
		role := Role{Span: v.span(t.Pos, v.end(t))}
		switch found := v.resolve(i); {
		case len(found) > 0:
			role.Kind = kinds[found[0].Kind]
			role.IsReadOnly = isReadOnly(found[0])
			role.IsBuiltin = found[0].Name.Flags&token.System != 0
		case i > 0 && v.file.Tokens[i-1].Sym == token.Dot:
			continue
		case check.DescribeBuiltin(name) != nil:
			role.IsBuiltin = true
			if !strings.HasPrefix(name, "gl_") {
				role.Kind = Function
			}
		case macros.seen[name] || conditions.seen[name]:
			role.Kind = Macro
		default:
			continue
		}
		roles = append(roles, role)
	}
	return roles
}

func isReadOnly(s syntax.Symbol) bool {
	word, _, _ := strings.Cut(s.Spelling, " ")
	return s.Kind != syntax.FunctionSymbol && (word == "uniform" || word == "const" || strings.Contains(word, "SAMPLER"))
}
