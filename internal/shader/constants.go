package shader

import (
	"fmt"
	"slices"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// constant is an interval that is assumed to be a number.
type constant struct {
	name    token.Sym
	literal []token.Token
}

func constantsOf(set *token.Set, axes []hps.Axis) (list []constant) {
	for _, a := range axes {
		if a.Assumed != nil && a.Assumed.Number != "" {
			list = append(list, constant{set.Intern(a.Name), set.Scan("("+a.Assumed.Number+")", 0)})
		}
	}
	return list
}

// literal returns the tokens that stand for a name, or nil.
func (u *unit) literal(name token.Sym) []token.Token {
	for _, c := range u.constants {
		if c.name == name {
			return c.literal
		}
	}
	return nil
}

// putConstants replaces the name of an assumed interval with its number, wherever the source declares no such name.
// Only the checker knows where that is, and one error may hide another, so it is asked until it finds no more.
func (s *stream) putConstants() {
	isConstant := func(t token.Token) bool { return s.unit.literal(t.Sym) != nil }
	for len(s.unit.constants) > 0 && slices.ContainsFunc(s.Code, isConstant) {
		_, reports := s.worker.passes.checker.Check(s.source())
		var code []token.Token
		for i, t := range s.Code {
			isUndeclared := func(r token.Report) bool { return r.Undeclared == t.Sym && r.Pos == t.Pos }
			isMember := i > 0 && s.Code[i-1].Sym == token.Dot
			if !isConstant(t) || isMember || !slices.ContainsFunc(reports, isUndeclared) {
				code = append(code, t)
				continue
			}
			for _, part := range s.unit.literal(t.Sym) {
				part.Pos = t.Pos
				part.Flags = t.Flags
				code = append(code, part)
				t.Flags &^= token.LineStart | token.Space
			}
		}
		if len(code) == len(s.Code) {
			return
		}
		s.setCode(code)
		s.foreign = true
	}
}

// whyNoConstant returns the error for an axis that the code uses as a value, or "" if a name is no axis.
func (u *unit) whyNoConstant(name string) string {
	i := slices.IndexFunc(u.axes, func(a hps.Axis) bool { return a.Name == name })
	if i < 0 || u.axes[i].Kind == hps.PolymorphicAxis || u.axes[i].Kind == hps.TextureAxis {
		return ""
	}
	switch a := u.axes[i]; {
	case a.Feature != nil:
		return fmt.Sprintf("%s is a feature, which only ##if can test; did you mean %q?", name, a.Feature.Define)
	case a.Assumed != nil:
		return fmt.Sprintf("%s is no constant, because only its range %s is assumed, at %s; assume a number", name, a.Values[a.Assumed.Value], a.Assumed.Where)
	}
	return name + " is not declared: an interval is a constant only where a number is assumed; assume one, or test its range with ##if"
}
