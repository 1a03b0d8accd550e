package main

import (
	"cmp"
	"context"
	"os"
	"slices"
	"time"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/report"
	"github.com/hpsc/hpsc/watch"
)

func runWatch(ctx context.Context, s *settings) error {
	s.Progress = s.progressPrinter()
	tuneHeap(400)
	watcher, err := watch.New(s.Options, s.watch)
	if err != nil {
		return err
	}
	s.Out = watcher.BuildOptions().Out
	watcher.OnIdle(func() { go collectGarbage() })

	ctx, stop := context.WithCancel(ctx)
	defer stop()
	printer := eventPrinter{settings: s, isFirst: true, isPolling: s.watch.Poll, notices: debugNotice(watcher.BuildOptions())}
	var printErr error
	err = watcher.Run(ctx, func(e watch.Event) {
		printErr = printer.print(e)
		if printErr != nil {
			stop()
		}
	})
	return cmp.Or(err, printErr)
}

// eventPrinter prints what a watcher reports.
type eventPrinter struct {
	*settings
	isFirst, isPolling bool
	// notices are the warnings about the flags.
	notices []diag.Diagnostic
	// printed holds the diagnostics of the last build, so that a warning is printed when it appears, and not again at every save.
	printed map[report.Headline]bool
}

func (p *eventPrinter) print(e watch.Event) error {
	diags := p.withoutOldWarnings(append(slices.Clip(p.notices), e.Diagnostics...))
	if e.Polling && !p.isPolling {
		p.isPolling = true
		diags = append(diags, diag.Diagnostic{Severity: diag.Warning, File: p.In, Message: "the system refuses file events, so the folder is polled"})
	}
	err := cmp.Or(p.printDiagnostics(diags), p.printSummary(e))
	p.isFirst = false
	return err
}

func (p *eventPrinter) withoutOldWarnings(diags []diag.Diagnostic) (kept []diag.Diagnostic) {
	before := p.printed
	p.printed = make(map[report.Headline]bool, len(diags))
	for _, d := range diags {
		headline := report.HeadlineOf(d)
		p.printed[headline] = true
		if d.Severity == diag.Error || !before[headline] {
			kept = append(kept, d)
		}
	}
	return kept
}

func (p *eventPrinter) printSummary(e watch.Event) error {
	out := newOutput(os.Stdout)
	switch {
	case p.json:
		return cmp.Or(printJSON(out, e), out.Flush())
	case p.quiet:
	case p.isFirst:
		p.printDetails(out, &e.Result)
		out.printf("%s, to %s\nwatching %s; Ctrl+C stops\n", summary(&e.Result), p.Out, p.In)
	default:
		const shown = 10
		out.printf("%s %s, to %s\n", time.Now().Format(time.TimeOnly), summary(&e.Result), p.Out)
		for _, program := range e.Programs[:min(len(e.Programs), shown)] {
			out.printf("  %v\n", program)
		}
		for _, texture := range e.Textures[:min(len(e.Textures), shown)] {
			out.printf("  %s has changed\n", texture)
		}
		for i, change := range e.Materials {
			if i == shown && !p.verbose {
				out.printf("  and %d more; -verbose lists them\n", len(e.Materials)-shown)
				break
			}
			out.printf("  %v\n", change)
		}
	}
	return out.Flush()
}

// whileAlive returns a context that ends with another process.
func whileAlive(ctx context.Context, pid int) context.Context {
	const interval = 200 * time.Millisecond
	ctx, cancel := context.WithCancel(ctx)
	go func() {
		defer cancel()
		for ctx.Err() == nil && alive(pid) {
			time.Sleep(interval)
		}
	}()
	return ctx
}
