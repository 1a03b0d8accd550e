package main

import (
	"cmp"
	"context"
	"errors"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/internal/report"
	"github.com/hpsc/hpsc/watch"
	"golang.org/x/sync/errgroup"
)

// runWatch starts again whenever the project file changes.
func runWatch(ctx context.Context, s *settings) error {
	tuneHeap(400)
	file := s.projectFile
	parseAgain := s.parseAgain
	var err error
	for isFirst := true; ctx.Err() == nil; isFirst = false {
		stamp := disk.StampOf(file)
		unchanged, stop := while(ctx, func() bool { return disk.StampOf(file) == stamp })
		if !isFirst {
			s, err = parseAgain()
		}
		if err == nil {
			err = s.watchEach(unchanged)
		}
		// A mistake in the saved file is told, and the next save is awaited.
		if errors.Is(err, assetc.ErrUsage) && !isFirst {
			exitStatus(err)
			<-unchanged.Done()
			err = nil
		}
		stop()
		if err != nil {
			return err
		}
	}
	return nil
}

// watchEach runs a watcher for each API.
func (s *settings) watchEach(ctx context.Context) error {
	each, err := s.ForAPIs(s.apis)
	if err != nil {
		return err
	}
	each[0].Progress = s.progressPrinter()
	var watchers []*watch.Watcher
	for _, opts := range each {
		watcher, err := watch.New(opts, s.watch)
		if err != nil {
			return err
		}
		watcher.OnIdle(func() { go collectGarbage() })
		watchers = append(watchers, watcher)
	}

	ctx, stop := context.WithCancel(ctx)
	defer stop()
	var group errgroup.Group
	var printing sync.Mutex
	for _, watcher := range watchers {
		opts := watcher.BuildOptions()
		printer := eventPrinter{settings: s, out: opts.Out, isFirst: true, isPolling: s.watch.Poll, notices: debugNotice(opts)}
		group.Go(func() error {
			defer stop()
			var printErr error
			err := watcher.Run(ctx, func(e watch.Event) {
				printing.Lock()
				defer printing.Unlock()
				if len(watchers) > 1 {
					e.API = opts.API
				}
				printErr = printer.print(e)
				if printErr != nil {
					stop()
				}
			})
			return cmp.Or(err, printErr)
		})
	}
	return group.Wait()
}

// eventPrinter prints what a watcher reports.
type eventPrinter struct {
	*settings
	out                string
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
		diags = append(diags, diag.Diagnostic{Severity: diag.Warning, Code: diag.Polling, File: p.In, Message: "the system refuses file events, so the folder is polled"})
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
		out.printf("%s, to %s\nwatching %s; Ctrl+C stops\n", summary(&e.Result), p.out, p.In)
	default:
		const shown = 10
		out.printf("%s %s, to %s\n", time.Now().Format(time.TimeOnly), summary(&e.Result), p.out)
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

// while returns a context that ends soon after a condition stops holding.
func while(ctx context.Context, holds func() bool) (context.Context, context.CancelFunc) {
	const interval = 200 * time.Millisecond
	ctx, cancel := context.WithCancel(ctx)
	go func() {
		defer cancel()
		for ctx.Err() == nil && holds() {
			time.Sleep(interval)
		}
	}()
	return ctx, cancel
}
