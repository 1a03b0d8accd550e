package hps

import (
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
)

// maxFileSize bounds .hps, pipeline and assume files.
const maxFileSize = 1 << 20

// reader collects the diagnostics of one JSON file.
type reader struct {
	diags    []diag.Diagnostic
	seen     map[mention]bool
	declared []Declaration
}

type mention struct {
	at      text.Value
	message string
}

func (r *reader) parse(path string, data []byte) (text.Value, bool) {
	if len(data) > maxFileSize {
		r.diags = append(r.diags, diag.Diagnostic{Severity: diag.Error, File: path, Message: "the file is larger than the limit of 1 MiB"})
		return text.Value{}, false
	}
	root, err := text.ParseJSON(path, data)
	if d := (diag.Diagnostic{}); errors.As(err, &d) {
		r.diags = append(r.diags, d)
		return root, false
	}
	return root, r.is(root, text.Object, "the file")
}

// noCode stands in for the code of an error.
const noCode diag.Code = ""

// report adds a warning, or with noCode an error, once however many variants meet it.
func (r *reader) report(code diag.Code, at text.Value, message string) {
	const maxDiagnostics = 200
	key := mention{at, message}
	if r.seen[key] || len(r.diags) >= maxDiagnostics && (code != noCode || r.failed()) {
		return
	}
	if r.seen == nil {
		r.seen = map[mention]bool{}
	}
	r.seen[key] = true
	if code == noCode {
		r.diags = append(r.diags, at.Diagnose(diag.Error, message))
	} else {
		r.diags = append(r.diags, at.Warn(code, message))
	}
}

func (r *reader) errorf(at text.Value, format string, args ...any) {
	r.report(noCode, at, fmt.Sprintf(format, args...))
}

func (r *reader) warnf(code diag.Code, at text.Value, format string, args ...any) {
	r.report(code, at, fmt.Sprintf(format, args...))
}

func (r *reader) failed() bool { return diag.HasErrors(r.diags) }

// is reports whether v has a kind. A value of another kind is an error; a missing one is not.
func (r *reader) is(v text.Value, kind text.Kind, what string) bool {
	if v.Kind() != kind && v.Kind() != text.Missing {
		r.errorf(v, "%s must be %s, not %s", what, kind, v.Kind())
	}
	return v.Kind() == kind
}

// object checks that v is an object, and warns of keys that are unknown or repeated.
func (r *reader) object(v text.Value, what string, known ...string) bool {
	var seen []string
	for key := range v.Members() {
		switch name := key.Text(); {
		case strings.HasPrefix(name, "_") || strings.HasPrefix(name, "$"): // switched off, or for an editor
		case !slices.Contains(known, name):
			r.warnf(diag.UnknownName, key, "unknown key %q is ignored%s", name, diag.Suggest(name, known))
		case slices.Contains(seen, name):
			r.warnf(diag.Repeated, key, "the key %q is repeated; the last one counts", name)
		default:
			seen = append(seen, name)
		}
	}
	return r.is(v, text.Object, what)
}

// list yields the items of an optional array.
func (r *reader) list(object text.Value, key string) iter.Seq[text.Value] {
	v := object.Get(key)
	if v.Kind() != text.Null {
		r.is(v, text.Array, fmt.Sprintf("%q", key))
	}
	return v.Items()
}

// required returns a string member.
func (r *reader) required(object text.Value, key string) (text.Value, bool) {
	v := object.Get(key)
	if v.Kind() == text.Missing {
		r.errorf(object, "the key %q is missing", key)
	}
	return v, r.is(v, text.String, fmt.Sprintf("%q", key))
}

// identifier checks that a string can be a name in a shader or a condition.
func (r *reader) identifier(v text.Value, name string) bool {
	if !isIdentifier(name) {
		r.errorf(v, "%q is not a name: use letters, digits and _", name)
	}
	return isIdentifier(name)
}

// oneOf returns the index of a word among the known ones, or -1.
func (r *reader) oneOf(v text.Value, what string, known ...string) int {
	i := slices.Index(known, v.Text())
	if i < 0 {
		r.errorf(v, "%s must be one of %s, not %q%s", what, strings.Join(known, ", "), v.Text(), diag.Suggest(v.Text(), known))
	}
	return i
}

func isNameByte(c byte) bool {
	return c == '_' || c >= '0' && c <= '9' || c|0x20 >= 'a' && c|0x20 <= 'z'
}

func isIdentifier(s string) bool {
	for i := range len(s) {
		if !isNameByte(s[i]) {
			return false
		}
	}
	return s != "" && s[0] > '9'
}

// isFileName reports whether s is safe as part of an output's name on every system.
func isFileName(s string) bool {
	return s != "" && len(s) < 128 && s[0] != '.' && !strings.ContainsFunc(s, func(r rune) bool { return r < ' ' || strings.ContainsRune(`/\:*?"<>|`, r) })
}
