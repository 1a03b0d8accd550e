// Package text reads JSON as people save it: in any common encoding, and with comments and trailing commas.
// Every value knows its place in the file, so that errors have a line and edits leave the rest of a file alone.
package text

import (
	"bytes"
	"errors"
	"fmt"
	"sync"

	"github.com/tailscale/hujson"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/charset"
)

// document holds the text of a file twice, with equal offsets: strict has spaces in place of comments and trailing commas.
type document struct {
	path     string
	text     []byte
	encoding charset.Encoding
	strict   func() []byte
	lines    func() *lineIndex
}

// maxDepth bounds the recursion of the parser.
const maxDepth = 1000

// ParseJSON decodes and checks the content of a file. The error is a diag.Diagnostic.
func ParseJSON(path string, data []byte) (Value, error) {
	doc := &document{path: path}
	doc.text, doc.encoding = charset.Decode(data)
	doc.lines = sync.OnceValue(func() *lineIndex { return newLineIndex(doc.text) })

	source := parserInput(doc.text)
	if offset := findTooDeep(source); offset >= 0 {
		return Value{}, doc.syntaxError(offset, fmt.Errorf("it nests deeper than the limit of %d", maxDepth))
	}
	root, err := hujson.Parse(source)
	if err != nil {
		return Value{}, doc.syntaxError(errorOffset(source), errors.Unwrap(err))
	}
	doc.strict = sync.OnceValue(func() []byte { return standardize(&root, doc.text) })
	return Value{doc, &root}, nil
}

// parserInput returns a text of equal offsets that suits hujson, which ends a // comment only at a line feed.
func parserInput(text []byte) []byte {
	const endOfDOSFile = 0x1a
	source := make([]byte, len(text)+1)
	for i, c := range text {
		switch c {
		case '\r':
			c = '\n'
		case endOfDOSFile:
			c = ' '
		}
		source[i] = c
	}
	source[len(text)] = '\n'
	return source
}

// standardize returns the text as plain JSON, with its own line ends.
func standardize(root *hujson.Value, text []byte) []byte {
	if root.IsStandard() && !bytes.Contains(text, []byte{0x1a}) {
		return text
	}
	strict, _ := hujson.Standardize(parserInput(text)) // it has been parsed once
	for i, c := range text {
		if c == '\r' {
			strict[i] = c
		}
	}
	return strict[:len(text)]
}

func (d *document) syntaxError(offset int, cause error) diag.Diagnostic {
	offset = min(offset, len(d.text))
	// A misread letter can spoil the syntax well after it.
	return d.diagnose(diag.Error, offset, fmt.Sprintf("invalid JSON: %.200s", cause), d.text)
}

// diagnose returns a diagnostic at an offset. It names the encoding as a possible cause if that matters to the text that it is about.
func (d *document) diagnose(severity diag.Severity, offset int, message string, about []byte) diag.Diagnostic {
	result := diag.Diagnostic{Severity: severity, File: d.path, Message: message, Notes: d.encoding.Notes(about)}
	result.Line, result.Column, result.Source = d.lines().locate(offset)
	return result
}
