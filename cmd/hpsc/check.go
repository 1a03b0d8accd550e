package main

import (
	"cmp"
	"context"
	"errors"
	"os"
	"strings"
	"time"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/driver"
)

func runCheck(ctx context.Context, s *settings) error {
	start := time.Now()
	tuneHeapForCheck()
	problems, err := driver.Check(ctx, s.Options, s.apis...)
	if d := (diag.Diagnostic{}); errors.As(err, &d) && !errors.Is(err, assetc.ErrUsage) {
		problems = []driver.Problem{{Diagnostic: d, APIs: []assetc.API{}}}
		err = nil
	}
	if err != nil {
		return err
	}
	if s.sarif != "" {
		if err := writeSARIF(s.sarif, problems); err != nil {
			return err
		}
	}
	out := newOutput(os.Stdout)
	counts := map[diag.Severity]int{}
	var diags []diag.Diagnostic
	for _, p := range problems {
		counts[p.Severity]++
		if !s.json {
			diags = append(diags, withAPIs(p))
		} else if !s.quiet || p.Severity == diag.Error {
			err = cmp.Or(err, printJSON(out, p))
		}
	}
	if !s.json && !s.quiet {
		out.printf("%s, %s in %v\n", plural(counts[diag.Error], "error"), plural(counts[diag.Warning], "warning"), time.Since(start).Round(time.Millisecond))
	}
	err = cmp.Or(err, s.printDiagnostics(diags), out.Flush())
	if err == nil && counts[diag.Error] > 0 {
		return errFailed
	}
	return err
}

// withAPIs names a problem's APIs where a diagnostic names its variants.
func withAPIs(p driver.Problem) diag.Diagnostic {
	var names []string
	for _, api := range p.APIs {
		names = append(names, string(api))
	}
	p.Variants = strings.Trim(strings.Join(names, ", ")+"; "+p.Variants, "; ")
	return p.Diagnostic
}
