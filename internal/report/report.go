// Package report holds the rules that every command applies to diagnostics: their levels, their order, and when two are the same.
package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/hpsc/hpsc/hps/diag"
)

// Errorf returns an error about a whole file.
func Errorf(file, format string, args ...any) diag.Diagnostic {
	return diag.Diagnostic{Severity: diag.Error, File: file, Message: fmt.Sprintf(format, args...)}
}

// Warnf returns a warning about a whole file.
func Warnf(code diag.Code, file, format string, args ...any) diag.Diagnostic {
	return diag.Diagnostic{Severity: diag.Warning, Code: code, File: file, Message: fmt.Sprintf(format, args...)}
}

// ByPlace orders diagnostics by file, line and column.
func ByPlace(a, b diag.Diagnostic) int {
	return cmp.Or(cmp.Compare(a.File, b.File), a.Line-b.Line, a.Column-b.Column)
}

// Headline is what the first line of a diagnostic shows. Two diagnostics count as the same if their headlines are equal.
type Headline struct {
	file, message, variants string
	line, column            int
	severity                diag.Severity
}

// HeadlineOf returns that of a diagnostic.
func HeadlineOf(d diag.Diagnostic) Headline {
	return Headline{d.File, d.Message, d.Variants, d.Line, d.Column, d.Severity}
}

// Distinct drops each diagnostic that has the headline of an earlier one.
func Distinct(diags []diag.Diagnostic) []diag.Diagnostic {
	isSeen := map[Headline]bool{}
	return slices.DeleteFunc(diags, func(d diag.Diagnostic) bool {
		isRepeat := isSeen[HeadlineOf(d)]
		isSeen[HeadlineOf(d)] = true
		return isRepeat
	})
}
