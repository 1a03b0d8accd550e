package workspace

import (
	"bytes"
	"slices"
)

// jsonPlace says where an offset is in an .hps file that may be half written.
type jsonPlace struct {
	// path has the keys that lead to the value, or to the object whose key this is. An item of a list is anyItem.
	path       []string
	isKey      bool
	isInString bool
}

const anyItem = "[]"

// jsonPlaceAt needs only the text before the offset.
func jsonPlaceAt(text []byte, offset int) (p jsonPlace) {
	text = text[:min(offset, len(text))]
	// skipTo returns the index of the last byte of a mark, or the end.
	skipTo := func(i int, mark string) int {
		if n := bytes.Index(text[i:], []byte(mark)); n >= 0 {
			return i + n + len(mark) - 1
		}
		return len(text)
	}
	// open has the key at hand of each open bracket, which is "" before the colon.
	var open []string
	lastString := ""
	for i := 0; i < len(text); i++ {
		top := len(open) - 1
		switch c := text[i]; {
		case c == '"':
			end := endOfString(text, i)
			lastString = string(text[i+1 : end])
			p.isInString = end == len(text)
			i = end
		case bytes.HasPrefix(text[i:], []byte("//")):
			i = skipTo(i, "\n")
		case bytes.HasPrefix(text[i:], []byte("/*")):
			i = skipTo(i, "*/")
		case c == '{':
			open = append(open, "")
		case c == '[':
			open = append(open, anyItem)
		case top < 0:
		case c == '}' || c == ']':
			open = open[:top]
		case c == ':':
			open[top] = lastString
		case c == ',' && open[top] != anyItem:
			open[top] = ""
		}
	}
	p.isKey = len(open) > 0 && open[len(open)-1] == ""
	p.path = open
	if p.isKey {
		p.path = open[:len(open)-1]
	}
	return p
}

// endOfString returns the index of the closing quote, or of the end of the line or the text.
func endOfString(text []byte, quote int) int {
	i := quote + 1
	for i < len(text) && text[i] != '"' && text[i] != '\n' {
		if text[i] == '\\' {
			i++
		}
		i++
	}
	return min(i, len(text))
}

// key returns the nearest key above the place for 0, the one above that for 1, or "".
func (p jsonPlace) key(up int) string {
	keys := slices.DeleteFunc(slices.Clone(p.path), func(key string) bool { return key == anyItem })
	if up >= len(keys) {
		return ""
	}
	return keys[len(keys)-1-up]
}

// mapsOfNames are the objects whose keys the user chooses.
var mapsOfNames = []string{"defines", "bools", "assume", "assume_if_not_assumed"}

// holdsNames reports whether a word here is one of the user's names, and not a word of the format or a label.
func (p jsonPlace) holdsNames() bool {
	switch {
	case !p.isInString:
		return false
	case p.isKey:
		return slices.Contains(mapsOfNames, p.key(0))
	}
	return slices.Contains(mapsOfNames, p.key(1)) || slices.Contains([]string{"name", "if", "atoms", "ranges", "default"}, p.key(0))
}
