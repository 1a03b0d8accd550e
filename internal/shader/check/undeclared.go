package check

import (
	"cmp"
	"slices"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// This file words the errors for undeclared names, and finds what was probably meant.

// AddToList ends the error of a varying that a shader does not list. However often it is used, that is one mistake.
const AddToList = "; add it to that line"

func (c *Checker) undeclared(e *syntax.Expr) *ir.Expr {
	name := c.text(e.Sym)
	before := len(c.res.reports)
	c.errorf(e.Pos, "%s", cmp.Or(syntax.LeftOut(name), name+" is not declared"+c.suggest(name)))
	if len(c.res.reports) > before {
		c.res.reports[before].Undeclared = e.Sym
	}
	return bad
}

// maxSuggestions bounds the undeclared names of one shader that get a "did you mean". Each is compared with every name in scope.
const maxSuggestions = 50

// suggest returns the "did you mean" for an undeclared name, or "". It chooses among the names in scope and some built-in ones.
func (c *Checker) suggest(name string, builtins ...string) string {
	if c.system {
		return ""
	}
	c.res.dependsOnAllNames = true
	if c.suggestionsLeft == 0 {
		return ""
	}
	c.suggestionsLeft--
	return diag.Suggest(name, append(c.declaredNames(), builtins...))
}

// blameInterface leaves one error for each varying that is undeclared through a mistake in $input, $output or the varying.def.
func (c *Checker) blameInterface(reports []token.Report, io *stageInterface) (kept []token.Report) {
	isBlamed := map[token.Sym]bool{}
	firstAt := map[token.Pos]int{} // indices in kept
	for _, r := range reports {
		if _, isTaken := firstAt[r.Pos]; !isTaken && r.Undeclared == 0 {
			firstAt[r.Pos] = len(kept)
		}
		if r.Undeclared == 0 {
			kept = append(kept, r)
			continue
		}
		if isBlamed[r.Undeclared] {
			continue
		}
		name := c.text(r.Undeclared)
		isKnown := slices.Contains(io.known, name)
		// $input or $output may list the name, or a misspelling of it, which the varying.def lacks. That has a warning already.
		listed := slices.IndexFunc(io.unknown, func(t token.Token) bool {
			_, hasWarning := firstAt[t.Pos]
			return hasWarning && (t.Sym == r.Undeclared || isKnown && diag.Suggest(c.text(t.Sym), []string{name}) != "")
		})
		switch {
		case listed >= 0:
			kept[firstAt[io.unknown[listed].Pos]].Warning = false
			isBlamed[r.Undeclared] = true
		case isKnown:
			kept = append(kept, token.Errorf(r.Pos, "%s is in the varying.def, but not in this shader's %s"+AddToList, name, io.listFor(name)))
			isBlamed[r.Undeclared] = true
		default:
			kept = append(kept, r)
		}
	}
	return kept
}

func (io *stageInterface) listFor(name string) string {
	if io.isVertex && bgfx.Attributes[name] == 0 {
		return "$output"
	}
	return "$input"
}
