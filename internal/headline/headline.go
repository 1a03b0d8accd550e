// Package headline says when two diagnostics count as the same: when their first lines are.
package headline

import "github.com/hpsc/hpsc/hps/diag"

// Headline is what the first line of a diagnostic shows. It can be compared without being spelled out.
type Headline struct {
	file, message, variants string
	line, column            int
	severity                diag.Severity
}

// Of returns that of a diagnostic.
func Of(d *diag.Diagnostic) Headline {
	return Headline{d.File, d.Message, d.Variants, d.Line, d.Column, d.Severity}
}
