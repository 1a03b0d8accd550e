// Package probe rewrites a preprocessed fragment shader so that it draws the value of one of its variables.
package probe

import (
	"slices"
	"strings"

	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// Place is a variable, or a part of one, at a line of a source.
type Place struct {
	File     string
	Line     int
	Variable string
}

// unreached is what a pixel gets that never comes to the place. docs/protocol.md gives it to clients.
const unreached = "-3.0e38"

// prelude declares the value, and a function that sets it from each type. A scalar is grey, and a short vector ends in 0 and 1.
func prelude() string {
	var text strings.Builder
	text.WriteString("vec4 hpscProbed = vec4(" + strings.Repeat(unreached+", ", 3) + unreached + ");")
	widened := []string{"vec4(float(v), float(v), float(v), 1.0)", "vec4(vec2(v), 0.0, 1.0)", "vec4(vec3(v), 1.0)", "vec4(v)"}
	for _, kind := range []types.Kind{types.Float, types.Int, types.Uint, types.Bool} {
		for i, value := range widened {
			text.WriteString("void hpscProbe(" + types.Vector(kind, i+1).String() + " v) { hpscProbed = " + value + "; }")
		}
	}
	return text.String()
}

// Rewrite returns code that notes the variable at its line, and ends by writing that to the first colour target.
// It returns nil if the line has no statement.
func Rewrite(set *token.Set, code []token.Token, place Place) []token.Token {
	all := statements(set, code)
	chosen, at := find(set, code, all, place)
	if at < 0 {
		return nil
	}
	// before holds the text to put in front of the token at an index.
	before := map[int]string{0: prelude()}
	chosen.addProbe(set, code, at, "hpscProbe("+place.Variable+");", before)

	output := "gl_FragColor = hpscProbed;"
	if slices.ContainsFunc(code, func(t token.Token) bool { return set.Text(t.Sym) == "gl_FragData" }) {
		output = "gl_FragData[0] = hpscProbed;"
	}
	for _, s := range all {
		switch {
		case s.function != "main":
		case s.isLast:
			before[s.end] += output
		case set.Text(code[s.body].Sym) == "return":
			before[s.body] += "{" + output
			before[s.end+1] = "}" + before[s.end+1]
		}
	}

	var rewritten []token.Token
	for i, t := range code {
		if text := before[i]; text != "" {
			rewritten = append(rewritten, set.Scan(text, code[at].Pos)...)
		}
		rewritten = append(rewritten, t)
	}
	return rewritten
}

// find returns the last token of the place's line that names its variable, or else the last of that line, with its statement. The index is -1 if there is none.
func find(set *token.Set, code []token.Token, all []statement, place Place) (chosen statement, at int) {
	name := place.Variable[:strings.IndexAny(place.Variable+".", ".[")]
	at = -1
	isNamed := false
	for _, s := range all {
		for i := s.start; i < s.end; i++ {
			file, line := set.Line(code[i].Pos)
			names := set.Text(code[i].Sym) == name
			if line == place.Line && file == place.File && (names || !isNamed) {
				chosen = s
				at = i
				isNamed = names
			}
		}
	}
	return chosen, at
}
