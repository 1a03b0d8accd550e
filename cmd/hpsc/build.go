package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/target"
	"github.com/hpsc/hpsc/watch"
)

func runBuild(ctx context.Context, s *settings) error {
	if s.daemon {
		return runWatch(ctx, s)
	}
	start := time.Now()
	s.Progress = s.progressPrinter()
	tuneHeap(100)
	builder, err := assetc.NewBuilder(s.Options)
	if err != nil {
		return err
	}
	result, err := builder.Build(ctx)
	if d := (diag.Diagnostic{}); errors.As(err, &d) {
		return s.report([]diag.Diagnostic{d})
	} else if err != nil {
		return err
	}
	watch.RemoveFeed(builder.Options().Out)
	failed := s.report(append(debugNotice(builder.Options()), result.Diagnostics...))
	out := newOutput(os.Stdout)
	if s.json {
		err = printJSON(out, result)
	} else if !s.quiet {
		s.printDetails(out, result)
		out.printf("%s in %v, to %s\n", summary(result), time.Since(start).Round(time.Millisecond), builder.Options().Out)
	}
	return cmp.Or(err, out.Flush(), failed)
}

// debugNotice says what -debug cannot do for an API, if anything.
func debugNotice(opts assetc.Options) []diag.Diagnostic {
	api := target.Named(string(opts.API))
	if !opts.Debug || api == nil || !api.IsDirect3D || opts.UsesShaderc() || opts.Optimize {
		return nil
	}
	const message = "for Direct3D, -debug gives no names or line information; it only keeps the code closer to its source"
	return []diag.Diagnostic{{Severity: diag.Warning, Message: message}}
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
