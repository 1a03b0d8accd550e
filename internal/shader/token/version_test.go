package token

import (
	"strings"
	"testing"
)

// versions adds each text as the next version of one file, and returns the first and the last.
func versions(texts ...string) (set *Set, first, last *File) {
	set = NewSet()
	first = set.Add("a", []byte(texts[0]), 0)
	last = first
	for _, text := range texts[1:] {
		next := set.Add("a", []byte(text), 0)
		set.Succeed(last, next)
		last = next
	}
	return set, first, last
}

func TestLinesKeepTheirPositions(t *testing.T) {
	for _, c := range []struct{ name, texts, kept string }{
		{"moved down", "a b\nc|\n// note\n  a b\nc", "a b c"},
		{"one changed", "a\nb 1\nc|a\nb 2\nc", "a c"},
		{"swapped", "a\nb|b\na", "b a"},
		{"doubled", "a\nb|a\na\nb", "a b"},
		{"braces after a new block", "a\n}\nb\n}|x\n}\n}\na\n}\nb\n}", "a } b }"},
		{"through a third version", "a\nb|x\na\nb|x\ny\nb", "b"},
		{"emptied", "a|", ""},
		{"filled", "|a", ""},
	} {
		set, first, last := versions(strings.Split(c.texts, "|")...)
		var kept []string
		seen := map[Pos]bool{}
		for i, token := range last.Lasting() {
			if set.File(token.Pos) == first {
				kept = append(kept, set.Text(token.Sym))
			}
			if f, own := set.Locate(token.Pos); f != last || own != last.Tokens[i].Pos || seen[token.Pos] {
				t.Errorf("%s: token %d is not found where it stands", c.name, i)
			}
			seen[token.Pos] = true
		}
		if got := strings.Join(kept, " "); got != c.kept {
			t.Errorf("%s: kept %q, want %q", c.name, got, c.kept)
		}
		if f, own := set.Locate(last.LastingStart()); f != last || own != last.Start() {
			t.Errorf("%s: the start is not at the start", c.name)
		}
	}
}
