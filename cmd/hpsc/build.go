package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/headline"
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
		return s.conclude([]diag.Diagnostic{d})
	} else if err != nil {
		return err
	}
	watch.RemoveFeed(builder.Options().Out)
	failed, out := s.conclude(result.Diagnostics), newOutput(os.Stdout)
	if s.json {
		err = printJSON(out, result)
	} else if !s.quiet {
		s.printDetails(out, result)
		out.printf("%s in %v, to %s\n", summary(result), time.Since(start).Round(time.Millisecond), builder.Options().Out)
	}
	return cmp.Or(err, out.Flush(), failed)
}

func summary(r *assetc.Result) string {
	text := fmt.Sprintf("%s: %d compiled, %d cached, %d written", plural(r.Outputs, "output"), r.Compiled, r.Cached, r.Written)
	if r.Removed > 0 {
		text += fmt.Sprintf(", %d removed", r.Removed)
	}
	return text + fmt.Sprintf(", %d failed", r.Failed)
}

func (s *settings) printDetails(out output, r *assetc.Result) {
	for i := 0; s.verbose && r.Project != nil && i < len(r.Project.Programs); i++ {
		p := r.Project.Programs[i]
		out.printf("%s: %s, %s\n", p.Path, p.Kind, plural(p.Matrix.Slots(), "slot"))
	}
	if all := r.Outputs + r.Unused; s.Used && all > 0 {
		out.printf("-used saves %d of %s (%d%%)\n", r.Unused, plural(all, "output"), 100*r.Unused/all)
	}
	if r.Others > 0 && s.Harfang == "" {
		out.printf("%s left alone; -harfang converts what is not a shader\n", plural(r.Others, "other file"))
	}
}

func runWatch(ctx context.Context, s *settings) error {
	s.Progress = s.progressPrinter()
	tuneHeap(400)
	watcher, err := watch.New(s.Options, s.watch)
	if err != nil {
		return err
	}
	s.Out = watcher.BuildOptions().Out
	watcher.OnIdle(func() { go tidyHeap() })
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	var printErr error
	var warned said
	first := true
	polling := s.watch.Poll
	err = watcher.Run(ctx, func(e watch.Event) {
		news := warned.news(e.Diagnostics)
		if e.Polling && !polling {
			polling, news = true, append(news, diag.Diagnostic{Severity: diag.Warning, File: s.In, Message: "the system refuses file events, so the folder is polled"})
		}
		if printErr = cmp.Or(s.printDiagnostics(news), s.printEvent(e, first)); printErr != nil {
			stop()
		}
		first = false
	})
	return cmp.Or(err, printErr)
}

// said holds the diagnostics of the last build, so that a warning is printed when it appears, and not again at every save.
type said []diag.Diagnostic

// news takes those of the next build, and returns the ones to print.
func (s *said) news(diags []diag.Diagnostic) (news []diag.Diagnostic) {
	last := *s
	*s = diags
	// Most stand where they stood, and need no looking up.
	before := sync.OnceValue(last.set)
	for i := range diags {
		key := headline.Of(&diags[i])
		isOld := i < len(last) && key == headline.Of(&last[i]) || before()[key]
		if diags[i].Severity == diag.Error || !isOld {
			news = append(news, diags[i])
		}
	}
	return news
}

func (s said) set() map[headline.Headline]bool {
	set := make(map[headline.Headline]bool, len(s))
	for i := range s {
		set[headline.Of(&s[i])] = true
	}
	return set
}

func (s *settings) printEvent(e watch.Event, first bool) error {
	out := newOutput(os.Stdout)
	switch {
	case s.json:
		return cmp.Or(printJSON(out, e), out.Flush())
	case s.quiet:
	case first:
		s.printDetails(out, &e.Result)
		out.printf("%s, to %s\nwatching %s; Ctrl+C stops\n", summary(&e.Result), s.Out, s.In)
	default:
		const shown = 10
		out.printf("%s %s, to %s\n", time.Now().Format(time.TimeOnly), summary(&e.Result), s.Out)
		for _, p := range e.Programs[:min(len(e.Programs), shown)] {
			out.printf("  %v\n", p)
		}
		for i, change := range e.Materials {
			if i == shown && !s.verbose {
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
