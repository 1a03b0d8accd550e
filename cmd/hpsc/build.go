package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/driver"
	"github.com/hpsc/hpsc/internal/report"
	"github.com/hpsc/hpsc/internal/shader/target"
	"github.com/hpsc/hpsc/watch"
)

func runBuild(ctx context.Context, s *settings) error {
	if s.daemon {
		return runWatch(ctx, s)
	}
	start := time.Now()
	results, err := s.buildEach(ctx, s.Options)
	if err != nil {
		return err
	}
	failed := s.report(diagnosticsOf(results))
	out := newOutput(os.Stdout)
	for _, result := range results {
		dir := result.Project.Options().Out
		watch.RemoveFeed(dir)
		if s.json {
			err = cmp.Or(err, printJSON(out, result))
		} else if !s.quiet {
			s.printDetails(out, result)
			out.printf("%s in %v, to %s\n", summary(result), time.Since(start).Round(time.Millisecond), dir)
		}
	}
	return cmp.Or(err, out.Flush(), failed)
}

// buildEach builds once for each API.
func (s *settings) buildEach(ctx context.Context, opts assetc.Options) ([]*assetc.Result, error) {
	tuneHeap(100)
	each, err := opts.ForAPIs(s.apis)
	if err != nil {
		return nil, err
	}
	if show := s.progressPrinter(); show != nil {
		for i := range each {
			each[i].Progress = func(percent int, name string) { show((100*i+percent)/len(each), name) }
		}
	}
	results, err := driver.BuildEach(ctx, each)
	if d := (diag.Diagnostic{}); errors.As(err, &d) {
		return nil, s.report([]diag.Diagnostic{d})
	}
	return results, err
}

// diagnosticsOf tells each cause once. One that only some of several APIs meet names those.
func diagnosticsOf(results []*assetc.Result) (diags []diag.Diagnostic) {
	var problems []driver.Problem
	places := map[report.Headline]int{}
	for _, result := range results {
		for _, d := range append(debugNotice(result.Project.Options()), result.Diagnostics...) {
			place, isKnown := places[report.HeadlineOf(d)]
			if !isKnown || slices.Contains(problems[place].APIs, result.API) {
				place = len(problems)
				places[report.HeadlineOf(d)] = place
				problems = append(problems, driver.Problem{Diagnostic: d})
			}
			problems[place].APIs = append(problems[place].APIs, result.API)
		}
	}
	for _, p := range problems {
		if len(p.APIs) == len(results) {
			p.APIs = nil
		}
		diags = append(diags, withAPIs(p))
	}
	return diags
}

// debugNotice says what -debug cannot do for an API, if anything.
func debugNotice(opts assetc.Options) []diag.Diagnostic {
	api := target.Named(string(opts.API))
	if !opts.Debug || api == nil || !api.IsDirect3D || opts.UsesShaderc() || opts.Optimize {
		return nil
	}
	const message = "for Direct3D, -debug gives no names or line information; it only keeps the code closer to its source"
	return []diag.Diagnostic{{Severity: diag.Warning, Code: diag.NoEffect, Message: message}}
}

func summary(r *assetc.Result) string {
	text := fmt.Sprintf("%s: %d compiled, %d cached, %d written", plural(r.Outputs, "output"), r.Compiled, r.Cached, r.Written)
	if r.Removed > 0 {
		text += fmt.Sprintf(", %d removed", r.Removed)
	}
	return text + fmt.Sprintf(", %d failed", r.Failed)
}

// readers says which bgfx loads version 12, and which does not.
var readers = map[bool]string{false: "a bgfx from before late August 2026; a later one needs -binary 12", true: "a bgfx from late August 2026 on"}

func (s *settings) printDetails(out output, r *assetc.Result) {
	for i := 0; s.verbose && r.Project != nil && i < len(r.Project.Programs); i++ {
		p := r.Project.Programs[i]
		out.printf("%s: %s, %s\n", p.Path, p.Kind, plural(p.Matrix.Slots(), "slot"))
	}
	if all := r.Outputs + r.Unused; s.Used && all > 0 {
		out.printf("-used saves %d of %s (%d%%)\n", r.Unused, plural(all, "output"), 100*r.Unused/all)
	}
	if r.Binary != 0 {
		out.printf("the binaries are of version %d, for %s\n", r.Binary, readers[bgfx.Version(r.Binary) >= bgfx.Version12])
	}
	if r.Textures > 0 {
		out.printf("%s: %d converted, %d written\n", plural(r.Textures, "texture"), r.TexturesConverted, r.TexturesWritten)
	}
	if r.Baked > 0 {
		out.printf("%s baked for HARFANG\n", plural(r.Baked, "file"))
	}
	if r.Project != nil {
		for _, skipped := range r.Project.Skipped {
			out.printf("skipped: %s\n", skipped)
		}
	}
	if r.Others > 0 && s.Harfang == "" {
		out.printf("%s left alone; -harfang converts the rest\n", plural(r.Others, "other file"))
	}
}
