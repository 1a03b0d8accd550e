package workspace

import (
	"context"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/shader/check"
	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// Fix is new text for a part of a document.
type Fix struct {
	Title string
	At    Span
	Text  string
}

// Place returns the word or the sign that a diagnostic points at.
func (w *Workspace) Place(d diag.Diagnostic) Span {
	text := w.Text(d.File)
	start := 0
	for line := 1; line < d.Line && start < len(text); line++ {
		_, end := lineAround(text, start)
		start = min(end+1, len(text))
	}
	for column := 1; column < d.Column && start < len(text); column++ {
		_, size := utf8.DecodeRune(text[start:])
		start += size
	}
	return Span{d.File, start, start + len(placed().Find(text[start:]))}
}

// pattern compiles on first use, since every start of the command would pay for it.
func pattern(text string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(text) })
}

var (
	placed      = pattern(`^(\d[\w.]*|\w+|"[^"\n]*"|<[\w./]+>|[^\n])`)
	suggestion  = pattern(`did you mean "(.+)"\?$`)
	otherName   = pattern(`^\w+ is an HLSL type; GLSL calls it (\w+)$`)
	hlslOnly    = pattern(`^(\w+)\(.* is HLSL only$`)
	conversion  = pattern(`^implicit (?:conversion|truncation) of (\w+) to (\w+)$`)
	cast        = pattern(`^GLSL has no casts; it writes (\w+)\(`)
	unlisted    = pattern(`^(\w+) is in the varying.def, .* (\$\w+)` + check.AddToList)
	wholeNumber = pattern(`^[1-9]\d*$|^0$`)
)

// portableNames gives bgfx's name for a function of HLSL's that means the same.
var portableNames = map[string]string{"lerp": "mix", "frac": "fract", "rsqrt": "inversesqrt", "ddx": "dFdx", "reversebits": "bitfieldReverse"}

// Fixes returns those for a diagnostic of an open document.
func (w *Workspace) Fixes(ctx context.Context, d diag.Diagnostic) []Fix {
	v := w.viewOf(d.File)
	if v == nil || w.open[d.File] == nil {
		return nil
	}
	at := w.Place(d)
	if m := suggestion().FindStringSubmatch(d.Message); m != nil {
		return v.respell(at, m[1])
	}
	if m := unlisted().FindStringSubmatch(d.Message); m != nil {
		return v.list(m[1], m[2])
	}
	for _, fix := range v.rewrites(at, d.Message) {
		if w.mends(ctx, fix, d) {
			return []Fix{fix}
		}
	}
	return nil
}

// respell finds the misspelt word, which may lie later on the line, as in a condition.
func (v *view) respell(at Span, right string) []Fix {
	word := regexp.MustCompile(`\w+`)
	if strings.Contains(right, ".") {
		word = regexp.MustCompile(`[\w.-]+`)
	}
	_, end := lineAround(v.file.Text, at.Start)
	for _, found := range word.FindAllIndex(v.file.Text[at.Start:end], -1) {
		wrong := Span{at.Path, at.Start + found[0], at.Start + found[1]}
		if diag.Suggest(string(v.file.Text[wrong.Start:wrong.End]), []string{right}) != "" {
			return []Fix{{"Change to " + right, wrong, right}}
		}
	}
	return nil
}

// list adds a varying to the line $input or $output, or makes that line.
func (v *view) list(name, line string) []Fix {
	if !slices.ContainsFunc(v.programs, func(p *tracked) bool { return p.hasSource(v.file.Path) }) {
		return nil // the line is in another file
	}
	fix := Fix{"Add " + name + " to " + line, Span{Path: v.file.Path}, line + " " + name + "\n"}
	if found := regexp.MustCompile(`(?m)^[ \t]*\` + line + `[ \t]+\w+([ \t]*,[ \t]*\w+)*`).FindIndex(v.file.Text); found != nil {
		fix.At.Start = found[1]
		fix.At.End = found[1]
		fix.Text = ", " + name
	}
	return []Fix{fix}
}

// rewrites returns ways to give a form that only Direct3D accepts one that all APIs do. The first that mends it is right.
func (v *view) rewrites(at Span, message string) (fixes []Fix) {
	const mostTries = 32
	if m := otherName().FindStringSubmatch(message); m != nil {
		return []Fix{{"Change to " + m[1], at, m[1]}}
	}
	if m := hlslOnly().FindStringSubmatch(message); m != nil && portableNames[m[1]] != "" {
		return []Fix{{"Change to " + portableNames[m[1]], at, portableNames[m[1]]}}
	}
	i := v.before(at.Start)
	if i < 0 {
		return nil
	}
	// Several expressions may start at one place. A conversion that is spelt around too wide a one leaves the implicit one in it.
	for _, x := range v.parser().Extents(v.file.Tokens, i) {
		if m := cast().FindStringSubmatch(message); m != nil && x.Kind == syntax.Cast {
			operand := v.textOf(v.spanOfTokens(i+2, x.Last))
			fixes = append(fixes, Fix{"Write " + m[1] + "(…)", v.spanOfTokens(x.First, x.Last), m[1] + "(" + operand + ")"})
		} else if m := conversion().FindStringSubmatch(message); m != nil {
			fixes = append(fixes, v.convert(x, types.Named(m[1]), types.Named(m[2]))...)
		}
	}
	return fixes[:min(len(fixes), mostTries)]
}

// convert spells out the conversion of an expression, unless it is that of a matrix.
func (v *view) convert(x syntax.Extent, from, to *types.Type) []Fix {
	if from == nil || to == nil || !from.IsPlain() || !to.IsPlain() {
		return nil
	}
	at := v.spanOfTokens(x.First, x.Last)
	text := v.textOf(at)
	isLoose := slices.Contains([]syntax.ExprKind{syntax.Unary, syntax.Binary, syntax.Ternary, syntax.Cast}, x.Kind)
	if to.Size < from.Size && isLoose {
		text = "(" + text + ")"
	}
	if to.Size < from.Size {
		text += "." + "xyzw"[:to.Size]
	}
	if to.Kind == types.Float && wholeNumber().MatchString(text) {
		text += ".0"
	} else if from.Kind != to.Kind {
		text = types.Vector(to.Kind, min(from.Size, to.Size)).String() + "(" + text + ")"
	}
	if to.Size > from.Size { // HLSL's constructors do not repeat a scalar
		text = to.String() + "_splat(" + text + ")"
	}
	return []Fix{{"Make the conversion to " + to.String() + " explicit", at, text}}
}

func (v *view) spanOfTokens(first, last int) Span {
	return v.span(v.file.Tokens[first].Pos, v.end(v.file.Tokens[last]))
}

func (v *view) textOf(s Span) string { return string(v.file.Text[s.Start:s.End]) }

// mends tries a fix. It must leave fewer diagnostics like the one that it is for, and no more in all.
func (w *Workspace) mends(ctx context.Context, fix Fix, d diag.Diagnostic) bool {
	count := func() (alike, errors, all int) {
		for _, other := range w.Diagnostics(ctx) {
			all++
			if other.Severity == diag.Error {
				errors++
			}
			if other.File == d.File && other.Line == d.Line && other.Message == d.Message {
				alike++
			}
		}
		return alike, errors, all
	}
	alike, errors, all := count()
	defer w.Set(d.File, w.open[d.File])
	original := w.Text(d.File)
	w.Set(d.File, slices.Concat(original[:fix.At.Start], []byte(fix.Text), original[fix.At.End:]))
	alikeAfter, errorsAfter, allAfter := count()
	return alikeAfter < alike && errorsAfter <= errors && allAfter <= all
}
