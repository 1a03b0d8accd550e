package report

import (
	"testing"

	"github.com/hpsc/hpsc/hps/diag"
)

func TestHeadlinesAreEqualWhenFirstLinesAre(t *testing.T) {
	first := diag.Diagnostic{Severity: diag.Error, File: "a.sc", Line: 1, Column: 1, Message: "wrong"}
	for _, edit := range []func(*diag.Diagnostic){
		func(d *diag.Diagnostic) { d.Severity = diag.Warning },
		func(d *diag.Diagnostic) { d.File = "b.sc" },
		func(d *diag.Diagnostic) { d.Line++ },
		func(d *diag.Diagnostic) { d.Column++ },
		func(d *diag.Diagnostic) { d.Message = "worse" },
		func(d *diag.Diagnostic) { d.Variants = "1 of 2" },
		func(d *diag.Diagnostic) { d.Source = "x" },
		func(d *diag.Diagnostic) { d.Notes = []string{"see above"} },
	} {
		other := first
		edit(&other)
		if got, want := HeadlineOf(first) == HeadlineOf(other), first.Error() == other.Error(); got != want {
			t.Errorf("%+v counts as the same: %v, want %v", other, got, want)
		}
	}
}
