package text

import (
	"bytes"

	"github.com/tailscale/hujson"
)

// errorOffset returns where a text stops being JSON.
//
// With an error, hujson returns the tree of the outermost array or object as far as its last whole item.
// The fault then lies right after that item, or in the next one, which is parsed in the same way.
func errorOffset(source []byte) int {
	base := 0
	for {
		rest := source[base:]
		v, _ := hujson.Parse(rest) // the tree says all
		if v.EndOffset > 0 {
			return base + endOf(v) // the value is whole, and something stray follows it
		}
		next, isFault := nextItem(rest, v)
		base += next
		if isFault {
			return base
		}
	}
}

// endOf returns the offset after a value and the white space that follows it.
func endOf(v hujson.Value) int { return v.EndOffset + len(v.AfterExtra) }

// nextItem takes a value that was cut short. It returns the offset of the first value in it that is not whole, or else of the fault itself.
func nextItem(source []byte, partial hujson.Value) (offset int, isFault bool) {
	var last *hujson.Value
	switch container := partial.Value.(type) {
	case *hujson.Array:
		if n := len(container.Elements); n > 0 {
			last = &container.Elements[n-1]
		}
	case *hujson.Object:
		if n := len(container.Members); n > 0 {
			last = &container.Members[n-1].Value
		}
	default:
		return partial.StartOffset, true
	}

	offset = partial.StartOffset + 1
	if last != nil {
		offset = endOf(*last)
		if !bytes.HasPrefix(source[offset:], []byte(",")) {
			return offset, true
		}
		offset++
	}
	if partial.Value.Kind() == '[' {
		return offset, false
	}

	key, _ := hujson.Parse(source[offset:]) // likewise
	if key.EndOffset == 0 || key.Value.Kind() != '"' {
		return offset + key.StartOffset, true
	}
	offset += endOf(key)
	if !bytes.HasPrefix(source[offset:], []byte(":")) {
		return offset, true
	}
	return offset + 1, false
}

// findTooDeep returns the offset of a bracket that nests deeper than maxDepth, or -1.
// hujson has no such limit, and a deep enough text would overflow the stack.
func findTooDeep(source []byte) int {
	skipTo := func(from int, end string) int {
		if n := bytes.Index(source[from:], []byte(end)); n >= 0 {
			return from + n + len(end) - 1
		}
		return len(source)
	}
	depth := 0
	for at := 0; at < len(source); at++ {
		switch source[at] {
		case '[', '{':
			depth++
			if depth > maxDepth {
				return at
			}
		case ']', '}':
			depth--
		case '"':
			for at++; at < len(source) && source[at] != '"'; at++ {
				if source[at] == '\\' {
					at++
				}
			}
		case '/':
			if bytes.HasPrefix(source[at:], []byte("//")) {
				at = skipTo(at, "\n")
			} else if bytes.HasPrefix(source[at:], []byte("/*")) {
				at = skipTo(at+2, "*/")
			}
		}
	}
	return -1
}
