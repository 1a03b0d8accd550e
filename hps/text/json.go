package text

import (
	"bytes"
	stdjson "encoding/json"
	"errors"
	"fmt"
	"iter"
	"strconv"
	"strings"

	json "github.com/goccy/go-json"
	"github.com/tailscale/hujson"

	"github.com/hpsc/hpsc/hps/diag"
)

// Kind is the type of a JSON value, spelled for use in a message.
type Kind string

// The kinds. Missing is the kind of the zero Value.
const (
	Missing Kind = "nothing"
	Null    Kind = "null"
	Bool    Kind = "true or false"
	Number  Kind = "a number"
	String  Kind = "a string"
	Array   Kind = "an array"
	Object  Kind = "an object"
)

// Value is a JSON value at a place in a file. Keys match in exact letter case,
// as they do in the engine.
type Value struct {
	doc        *document
	start, end int
}

// document holds the text twice, with equal offsets: strict has spaces in
// place of comments and trailing commas.
type document struct {
	path         string
	text, strict []byte
}

// maxBrackets bounds the recursion of the tolerant parser.
const maxBrackets = 1_000_000

// ParseJSON decodes and checks the content of a file. The error is a diag.Diagnostic.
func ParseJSON(path string, data []byte) (Value, error) {
	doc := &document{path: path, text: Decode(data)}
	doc.strict = doc.text
	if !stdjson.Valid(doc.text) {
		if err := doc.standardize(); err != nil {
			return Value{}, err
		}
	}
	end := len(bytes.TrimRight(doc.strict, " \t\r\n"))
	return Value{doc, doc.skipSpace(0), end}, nil
}

func (d *document) standardize() error {
	if bytes.Count(d.text, []byte("["))+bytes.Count(d.text, []byte("{")) > maxBrackets {
		return d.syntaxError(d.text)
	}
	// The tolerant parser ends a // comment only at a line feed.
	lines := append(bytes.ReplaceAll(d.text, []byte("\r"), []byte("\n")), '\n')
	lines = bytes.ReplaceAll(lines, []byte("\x1a"), []byte(" ")) // the end-of-file mark of DOS
	strict, err := hujson.Standardize(bytes.Clone(lines))
	if err != nil {
		var line, column, offset int
		_, _ = fmt.Sscanf(err.Error(), "hujson: line %d, column %d", &line, &column) // else the start of the file
		for ; line > 1; line-- {
			offset += bytes.IndexByte(lines[offset:], '\n') + 1
		}
		_, cause, _ := strings.Cut(strings.TrimPrefix(err.Error(), "hujson: "), ": ")
		return diag.At(diag.Error, d.path, d.text, offset+column-1, fmt.Sprintf("invalid JSON: %.200s", cause))
	}
	d.strict = strict[:len(d.text)]
	for i, c := range d.text {
		if c == '\r' {
			d.strict[i] = c
		}
	}
	if !stdjson.Valid(d.strict) {
		return d.syntaxError(d.strict)
	}
	return nil
}

func (d *document) syntaxError(text []byte) error {
	err := stdjson.Unmarshal(text, new(stdjson.RawMessage))
	offset := 0
	if syntax := (*stdjson.SyntaxError)(nil); errors.As(err, &syntax) {
		offset = int(syntax.Offset) - 1
	}
	return diag.At(diag.Error, d.path, d.text, offset, fmt.Sprintf("invalid JSON: %v", err))
}

func (d *document) skipSpace(at int) int {
	for at < len(d.strict) && (d.strict[at] <= ' ' || d.strict[at] == ',' || d.strict[at] == ':') {
		at++
	}
	return at
}

// next returns the value that follows offset at, in text known to be valid.
func (d *document) next(at int) Value {
	start := d.skipSpace(at)
	s, depth := d.strict, 0
	for at = start; ; at++ {
		switch s[at] {
		case '"':
			for at++; s[at] != '"'; at++ {
				if s[at] == '\\' {
					at++
				}
			}
		case '{', '[':
			depth++
		case '}', ']':
			depth--
		default:
			if depth == 0 {
				return Value{d, start, at + bytes.IndexAny(s[at:], " \t\r\n,]}")}
			}
		}
		if depth == 0 {
			return Value{d, start, at + 1}
		}
	}
}

// Kind returns the type of the value.
func (v Value) Kind() Kind {
	if v.doc == nil {
		return Missing
	}
	switch v.doc.strict[v.start] {
	case '{':
		return Object
	case '[':
		return Array
	case '"':
		return String
	case 't', 'f':
		return Bool
	case 'n':
		return Null
	}
	return Number
}

// Path returns the path of the value's file.
func (v Value) Path() string {
	if v.doc == nil {
		return ""
	}
	return v.doc.path
}

// Span returns the byte offsets of the value in the decoded text.
func (v Value) Span() (start, end int) { return v.start, v.end }

// Strict returns the value as standard JSON. The caller must not change it.
func (v Value) Strict() []byte {
	if v.doc == nil {
		return nil
	}
	return v.doc.strict[v.start:v.end]
}

// Text returns the content of a string, and the spelling of any other value.
func (v Value) Text() string {
	raw := v.Strict()
	if v.Kind() != String {
		return string(raw)
	}
	var s string
	if bytes.IndexByte(raw, '\\') < 0 || json.Unmarshal(raw, &s) != nil {
		return string(raw[1 : len(raw)-1])
	}
	return s
}

// Float returns the value of a number, and whether it is a finite one.
func (v Value) Float() (float64, bool) {
	f, err := strconv.ParseFloat(string(v.Strict()), 64)
	return f, err == nil
}

// Items yields the elements of an array, and nothing for any other kind.
func (v Value) Items() iter.Seq[Value] {
	return func(yield func(Value) bool) {
		for at := v.start + 1; v.Kind() == Array && v.doc.skipSpace(at) < v.end-1; {
			item := v.doc.next(at)
			if !yield(item) {
				return
			}
			at = item.end
		}
	}
}

// Members yields the keys and values of an object, and nothing for any other kind.
func (v Value) Members() iter.Seq2[Value, Value] {
	return func(yield func(Value, Value) bool) {
		for at := v.start + 1; v.Kind() == Object && v.doc.skipSpace(at) < v.end-1; {
			key := v.doc.next(at)
			value := v.doc.next(key.end)
			if !yield(key, value) {
				return
			}
			at = value.end
		}
	}
}

// Get returns the member of an object. Of two with one key the last wins, as in the engine.
func (v Value) Get(name string) Value {
	var found Value
	for key, value := range v.Members() {
		if key.Text() == name {
			found = value
		}
	}
	return found
}

// Diagnose returns a diagnostic that points at the value.
func (v Value) Diagnose(severity diag.Severity, message string) diag.Diagnostic {
	if v.doc == nil {
		return diag.Diagnostic{Severity: severity, Message: message}
	}
	return diag.At(severity, v.doc.path, v.doc.text, v.start, message)
}
