package materials

import (
	"bytes"
	"fmt"
	"maps"
	"slices"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/hps/text"
)

// splicer edits the text of one material. Every change parses it again, so
// values taken before a change are stale after it.
type splicer struct {
	source []byte
	root   text.Value
	// newline is the file's line break, and step its unit of indentation.
	newline, step string
	err           error
}

func newSplicer(m *Material) *splicer {
	start, end := m.node.Span()
	s := &splicer{newline: "\n", step: "\t"}
	all := m.file.text
	if i := bytes.IndexAny(all, "\r\n"); i >= 0 {
		s.newline = string(all[i : i+1])
		if bytes.HasPrefix(all[i:], []byte("\r\n")) {
			s.newline = "\r\n"
		}
		rest := bytes.TrimLeft(all[i:], "\r\n")
		if indent := rest[:len(rest)-len(bytes.TrimLeft(rest, " \t"))]; len(indent) > 0 {
			s.step = string(indent)
		}
	}
	s.set(m.source[start:end])
	return s
}

func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }

func marshal[T string | float64 | Texture | Value](value T) []byte {
	data, _ := json.MarshalWithOption(value, json.DisableHTMLEscape()) // fails only on numbers that the caller has refused
	return data
}

func (s *splicer) fail(format string, args ...any) {
	if s.err == nil {
		s.err = fmt.Errorf(format, args...)
	}
}

func (s *splicer) set(source []byte) {
	root, err := text.ParseJSON("material", source)
	if err != nil {
		s.fail("the edit would spoil the material: %v", err)
		return
	}
	s.root = root
	s.source = source
}

func (s *splicer) splice(start, end int, with []byte) {
	if s.err == nil {
		s.set(slices.Concat(s.source[:start], with, s.source[end:]))
	}
}

func (s *splicer) replace(v text.Value, with []byte) {
	start, end := v.Span()
	s.splice(start, end, with)
}

// spans returns the extent of each item of an array or member of an object.
func spans(container text.Value) (list [][2]int) {
	for item := range container.Items() {
		start, end := item.Span()
		list = append(list, [2]int{start, end})
	}
	for key, value := range container.Members() {
		start, _ := key.Span()
		_, end := value.Span()
		list = append(list, [2]int{start, end})
	}
	return list
}

// add appends an item, or a member if key is set, laid out like the one before it.
func (s *splicer) add(container text.Value, key string, value []byte) {
	list := spans(container)
	at, _ := container.Span()
	at++
	var lead []byte
	if len(list) > 0 {
		last := list[len(list)-1]
		before := s.source[:last[0]]
		blank := len(bytes.TrimRight(before, " \t"))
		at = last[1]
		lead = []byte(", ")
		if c := before[blank-1]; c == '\n' || c == '\r' {
			lead = slices.Concat([]byte(","+s.newline), before[blank:])
			var spread bytes.Buffer
			if bytes.ContainsAny(s.source[last[0]:last[1]], "\r\n") && json.Indent(&spread, value, string(before[blank:]), s.step) == nil {
				value = bytes.ReplaceAll(spread.Bytes(), []byte("\n"), []byte(s.newline))
			}
		}
	}
	if container.Kind() == text.Object {
		lead = append(append(lead, marshal(key)...), ": "...)
	}
	s.splice(at, at, append(lead, value...))
}

func (s *splicer) setMember(object text.Value, key string, value []byte) {
	if old := object.Get(key); old.Kind() != text.Missing {
		s.replace(old, value)
	} else if object.Kind() == text.Object {
		s.add(object, key, value)
	}
}

// container returns a member of the material, after making it if need be.
func (s *splicer) container(key, empty string) text.Value {
	if kind := s.root.Get(key).Kind(); kind == text.Missing || kind == text.Null {
		s.setMember(s.root, key, []byte(empty))
	}
	return s.root.Get(key)
}

// remove cuts out the item or member that holds v, with one comma.
func (s *splicer) remove(container, v text.Value) {
	list := spans(container)
	_, end := v.Span()
	switch i := slices.IndexFunc(list, func(span [2]int) bool { return span[1] == end }); {
	case i > 0:
		s.splice(list[i-1][1], end, nil)
	case len(list) > 1:
		s.splice(list[0][0], list[1][0], nil)
	default:
		open, closing := container.Span()
		s.splice(open+1, closing-1, nil)
	}
}

func (s *splicer) removeEntries(list, name string) {
	for s.err == nil && entry(s.root, list, name).Kind() != text.Missing {
		s.remove(s.root.Get(list), entry(s.root, list, name))
	}
}

func (s *splicer) removeMember(object func() text.Value, key string) {
	for s.err == nil && object().Get(key).Kind() != text.Missing {
		s.remove(object(), object().Get(key))
	}
}
