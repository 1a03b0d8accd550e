package shader

import (
	"fmt"
	"slices"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// constant is an interval that has a number: because that is assumed, or because it lists its values.
type constant struct {
	name token.Sym
	// number is "" if it depends on the variant.
	number string
}

func constantsOf(set *token.Set, axes []hps.Axis) (list []constant) {
	for _, a := range axes {
		if a.Numbers != nil {
			list = append(list, constant{name: set.Intern(a.Name)})
		} else if a.Assumed != nil && a.Assumed.Number != "" {
			list = append(list, constant{set.Intern(a.Name), a.Assumed.Number})
		}
	}
	return list
}

// constantIndex returns -1 for a name that is no constant.
func (u *unit) constantIndex(name token.Sym) int {
	return slices.IndexFunc(u.constants, func(c constant) bool { return c.name == name })
}

// literal returns the tokens that stand for the name of a constant.
func (s *stream) literal(name token.Sym) []token.Token {
	set := s.worker.set
	number := s.unit.constants[s.unit.constantIndex(name)].number
	if number == "" {
		number = s.ask(question{aboutAxis, set.Text(name)})
	}
	return set.Scan("("+number+")", 0)
}

// putConstants replaces the name of such an interval with its number, wherever the source declares no such name.
// Only the checker knows where that is, and one error may hide another, so it is asked until it finds no more.
func (s *stream) putConstants() {
	isConstant := func(t token.Token) bool { return s.unit.constantIndex(t.Sym) >= 0 }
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
			for _, part := range s.literal(t.Sym) {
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
	case a.Kind == hps.BoolAxis:
		return name + " is a switch, which only ##if can test"
	case a.Assumed != nil:
		return fmt.Sprintf("%s is no constant, because only its range %s is assumed, at %s; assume a number", name, a.Values[a.Assumed.Value], a.Assumed.Where)
	}
	return name + " is not declared: an interval is a constant only where a number is assumed; assume one, list its \"values\", or test its range with ##if"
}
