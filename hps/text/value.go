package text

import (
	"bytes"
	"iter"
	"maps"
	"slices"
	"strconv"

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
	doc  *document
	node *hujson.Value
}

// content returns nil for a missing value.
func (v Value) content() hujson.ValueTrimmed {
	if v.node == nil {
		return nil
	}
	return v.node.Value
}

// Kind returns the type of the value.
func (v Value) Kind() Kind {
	if v.node == nil {
		return Missing
	}
	switch v.node.Value.Kind() {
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
func (v Value) Span() (start, end int) {
	if v.node == nil {
		return 0, 0
	}
	return v.node.StartOffset, v.node.EndOffset
}

// Strict returns the value as standard JSON. The caller must not change it.
func (v Value) Strict() []byte {
	switch content := v.content().(type) {
	case nil:
		return nil
	case hujson.Literal:
		return content
	}
	return v.doc.strict()[v.node.StartOffset:v.node.EndOffset]
}

// Text returns the content of a string, and the spelling of any other value.
func (v Value) Text() string {
	raw := v.Strict()
	switch {
	case v.Kind() != String:
		return string(raw)
	case bytes.IndexByte(raw, '\\') >= 0:
		return hujson.Literal(raw).String()
	}
	return string(raw[1 : len(raw)-1])
}

// Float returns the value of a number, and whether it is a finite one.
func (v Value) Float() (float64, bool) {
	f, err := strconv.ParseFloat(string(v.Strict()), 64)
	return f, err == nil
}

// Items yields the elements of an array, and nothing for any other kind.
func (v Value) Items() iter.Seq[Value] {
	return func(yield func(Value) bool) {
		array, isArray := v.content().(*hujson.Array)
		if !isArray {
			return
		}
		for i := range array.Elements {
			if !yield(Value{v.doc, &array.Elements[i]}) {
				return
			}
		}
	}
}

// Members yields the keys and values of an object, and nothing for any other kind.
func (v Value) Members() iter.Seq2[Value, Value] {
	return func(yield func(Value, Value) bool) {
		object, isObject := v.content().(*hujson.Object)
		if !isObject {
			return
		}
		for i := range object.Members {
			member := &object.Members[i]
			if !yield(Value{v.doc, &member.Name}, Value{v.doc, &member.Value}) {
				return
			}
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

// With returns an object as standard JSON, with some members replaced or added. A nil one is removed.
func (v Value) With(changes map[string][]byte) []byte {
	var members [][]byte
	for key, value := range v.Members() {
		if _, isChanged := changes[key.Text()]; !isChanged {
			members = append(members, slices.Concat(key.Strict(), []byte(": "), value.Strict()))
		}
	}
	for _, key := range slices.Sorted(maps.Keys(changes)) {
		if changes[key] != nil {
			members = append(members, slices.Concat(hujson.String(key), []byte(": "), changes[key]))
		}
	}
	return slices.Concat([]byte("{"), bytes.Join(members, []byte(", ")), []byte("}"))
}

// Warn returns a warning that points at the value.
func (v Value) Warn(code diag.Code, message string) diag.Diagnostic {
	return v.Diagnose(diag.Warning, message).AsWarning(code)
}

// Diagnose returns a diagnostic that points at the value.
func (v Value) Diagnose(severity diag.Severity, message string) diag.Diagnostic {
	if v.node == nil {
		return diag.Diagnostic{Severity: severity, Message: message}
	}
	return v.doc.diagnose(severity, v.node.StartOffset, message, []byte(message))
}
