// Package diag describes problems in a user's files. Every package of hpsc
// returns them as data; only the command prints them.
package diag

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

// Severity says whether a diagnostic stops its input from building.
type Severity string

// The severities.
const (
	Error   Severity = "error"
	Warning Severity = "warning"
)

// Diagnostic is one cause at one place.
type Diagnostic struct {
	Severity Severity `json:"severity"`
	// Code is set for a warning, also once that has been made an error.
	Code Code   `json:"code,omitempty"`
	File string `json:"file"`
	// Line and Column start at 1, and are 0 when the whole file is meant.
	// Column counts characters.
	Line    int    `json:"line"`
	Column  int    `json:"column"`
	Message string `json:"message"`
	// Source is the text of the line, or empty if it is too long to show.
	Source string `json:"source,omitempty"`
	// Variants names the outputs that are hit, as in "160 of 320, where USE_NORMAL_MAP=1".
	Variants string   `json:"variants,omitempty"`
	Notes    []string `json:"notes,omitempty"`
}

// maxSourceLine keeps minified files out of the terminal.
const maxSourceLine = 400

// At returns a diagnostic for the byte at offset in text, the UTF-8 content of file.
func At(severity Severity, file string, text []byte, offset int, message string) Diagnostic {
	offset = max(0, min(offset, len(text)))
	before := text[:offset]
	start := bytes.LastIndexAny(before, "\r\n") + 1
	end := len(text)
	if n := bytes.IndexAny(text[offset:], "\r\n"); n >= 0 {
		end = offset + n
	}
	breaks := bytes.Count(before, []byte("\n")) + bytes.Count(before, []byte("\r")) - bytes.Count(before, []byte("\r\n"))
	d := Diagnostic{Severity: severity, File: file, Line: breaks + 1, Column: utf8.RuneCount(before[start:]) + 1, Message: message}
	if end-start <= maxSourceLine {
		d.Source = string(text[start:end])
	}
	return d
}

// Error returns the one-line form, "path:line:col: warning: text [code]".
func (d Diagnostic) Error() string {
	place := d.File
	if d.Line > 0 {
		place = fmt.Sprintf("%s:%d:%d", d.File, d.Line, d.Column)
	}
	line := fmt.Sprintf("%s: %s: %s", place, d.Severity, d.Message)
	if d.Variants != "" {
		line += " (" + d.Variants + ")"
	}
	if d.Code != "" {
		line += " [" + string(d.Code) + "]"
	}
	return line
}

// Detail returns the one-line form followed by the source line, a caret and the notes.
func (d Diagnostic) Detail() string {
	var b strings.Builder
	b.WriteString(d.Error())
	if strings.TrimSpace(d.Source) != "" {
		b.WriteString("\n  " + strings.Map(printable, d.Source) + "\n  ")
		line := []rune(d.Source)
		for _, r := range line[:max(0, min(d.Column-1, len(line)))] {
			if r != '\t' {
				r = ' '
			}
			b.WriteRune(r)
		}
		b.WriteByte('^')
	}
	for _, note := range d.Notes {
		b.WriteString("\n  note: " + note)
	}
	return b.String()
}

func printable(r rune) rune {
	if r < ' ' && r != '\t' {
		return '?'
	}
	return r
}

// HasErrors reports whether any diagnostic is an error.
func HasErrors(list []Diagnostic) bool {
	return slices.ContainsFunc(list, func(d Diagnostic) bool { return d.Severity == Error })
}
