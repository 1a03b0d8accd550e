// Package watch rebuilds a folder whenever one of its inputs changes, and
// reports which programs and materials are affected: to its caller, and in a feed to running games.
//
// A save of a known file is built at once, on trust that nothing else has changed. Any other event, and a
// pause after such saves, starts a build that finds out by content what changed. So no order or loss of
// events can leave the outputs wrong for long. The build after a pause gives way to the next save.
package watch

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/leisure"
	"github.com/hpsc/hpsc/materials"
	"github.com/hpsc/hpsc/watch/internal/feed"
)

// Options tune a Watcher. The zero value is right for a local disk.
type Options struct {
	// Poll looks at the inputs every PollInterval, for file systems that send
	// no events. A watcher also starts polling by itself if events are refused.
	Poll bool
	// PollInterval defaults to 200 ms.
	PollInterval time.Duration
}

const (
	// quiet is how long events must stop before a build starts, and longestWait how long they can put it off.
	quiet       = 8 * time.Millisecond
	longestWait = 250 * time.Millisecond
	// grace is how long a new error is held back, in case it came of a file that was half saved.
	grace = 100 * time.Millisecond
	// retry is the longest wait before a build that met a locked file or a full disk is tried again.
	retry = 2 * time.Second
	// pause is how long after a save, and stir how long after an event that seems of no matter, everything is looked at.
	pause = time.Second
	stir  = 100 * time.Millisecond
)

// Watcher keeps an output folder up to date.
type Watcher struct {
	builder *assetc.Builder
	opts    Options
	saves   saves
	// requests carries the wishes of Build to Run, and asking counts the calls that wait.
	requests chan request
	asking   atomic.Int64
	stopped  chan struct{}
	stop     func()
	idle     func()

	source  source
	inputs  *inputs
	history history
	kitchen kitchen
	feed    *feed.Feed
	// last is the last build's result, less what HARFANG's assetc said.
	last *assetc.Result
	// backOff is the next wait before a retry.
	backOff time.Duration
	// hasGivenWay says that the last build did. The next one will not, or events of no matter could put it off for ever.
	hasGivenWay bool
}

type request struct {
	ctx   context.Context
	reply chan Event
}

// New checks the options. Nothing is built until Run.
func New(build assetc.Options, opts Options) (*Watcher, error) {
	build.Materials = true
	builder, err := assetc.NewBuilder(build)
	if err != nil {
		return nil, err
	}
	if opts.PollInterval <= 0 {
		opts.PollInterval = 200 * time.Millisecond
	}
	w := &Watcher{builder: builder, opts: opts, requests: make(chan request), stopped: make(chan struct{})}
	w.saves.wake = make(chan struct{}, 1)
	w.feed = feed.New(builder.Options())
	w.kitchen = kitchen{builder: builder, done: make(chan []diag.Diagnostic)}
	w.stop = sync.OnceFunc(func() { close(w.stopped) })
	return w, nil
}

// BuildOptions returns the options of the builds, with their defaults filled in.
func (w *Watcher) BuildOptions() assetc.Options { return w.builder.Options() }

// Run builds, and builds again on every change, until the context ends; it then
// returns nil. It calls report for the first build, and for each that found
// anything new. It may be called once.
func (w *Watcher) Run(ctx context.Context, report func(Event)) error {
	defer w.stop()
	if w.source = newPoller(w.opts.PollInterval, w.saves.signal); !w.opts.Poll {
		if events, err := newNotifier(w.saves.signal); err == nil {
			w.source.close()
			w.source = events
		}
	}
	defer func() { w.source.close() }()
	defer w.kitchen.wait()
	defer func() { _ = w.feed.Close() }() // nobody is left to tell
	again, err := w.build(ctx, nil)
	if errors.Is(err, assetc.ErrUsage) {
		return err
	}
	if w.kitchen.finish(ctx); ctx.Err() == nil {
		report(w.event())
	}
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case asked := <-w.requests:
			again = w.answer(ctx, asked, report)
		case diags := <-w.kitchen.done:
			w.kitchen.serve(ctx, diags)
			w.reportNews(ctx, report)
		case <-again:
			again = w.review(ctx, report)
		case <-w.saves.wake:
			again = w.react(ctx, again, report)
		}
	}
	return nil
}

// react answers events. It returns the next time to look at everything, given the one that is due.
func (w *Watcher) react(ctx context.Context, due <-chan time.Time, report func(Event)) <-chan time.Time {
	if w.saves.isEmpty() { // the last build took the event before its signal was heard
		return due
	}
	changed, matters := w.saves.await(ctx, w.inputs)
	if !matters {
		return time.After(stir)
	}
	return w.rebuild(ctx, changed, report)
}

// review looks at everything, unasked.
func (w *Watcher) review(ctx context.Context, report func(Event)) <-chan time.Time {
	if w.hasGivenWay {
		return w.rebuild(ctx, nil, report)
	}
	ctx = w.saves.lull.begin(ctx)
	defer w.saves.lull.end()
	if !w.saves.isEmpty() || w.asking.Load() > 0 {
		w.saves.lull.end()
	}
	return w.rebuild(ctx, nil, report)
}

// rebuild builds after a change. The channel, if not nil, says when to look at everything unasked.
func (w *Watcher) rebuild(ctx context.Context, changed []string, report func(Event)) <-chan time.Time {
	again, err := w.build(ctx, changed) // any other error is in the result
	if errors.Is(err, leisure.ErrOver) {
		return again
	}
	w.kitchen.start(ctx)
	if w.history.newErrors(w.result()) && w.saves.within(ctx, grace+w.source.lag()) {
		w.saves.rouse()
		return time.After(stir)
	}
	w.reportNews(ctx, report)
	w.rest()
	return again
}

// OnIdle names a function for Run to call when it has answered a change or looked for one, whether or not it had anything
// to report. That is the best time to collect garbage. It must be called before Run, and the function should return at once.
func (w *Watcher) OnIdle(idle func()) { w.idle = idle }

func (w *Watcher) rest() {
	if w.idle != nil && w.saves.isEmpty() {
		w.idle()
	}
}

func (w *Watcher) answer(ctx context.Context, asked request, report func(Event)) <-chan time.Time {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(asked.ctx, cancel)()
	again, _ := w.build(ctx, nil) // the error is in the result
	if w.kitchen.finish(ctx); ctx.Err() != nil {
		return time.After(0) // what was cancelled is still to do
	}
	event := w.event()
	report(event)
	asked.reply <- event
	return again
}

func (w *Watcher) reportNews(ctx context.Context, report func(Event)) {
	switch result := w.result(); {
	case ctx.Err() != nil:
	case w.history.isNews(result):
		report(w.event())
	case w.history.adopt(result):
		w.feed.Follow(result.Project)
	}
}

// result joins the last build with the last run of HARFANG's assetc.
func (w *Watcher) result() *assetc.Result {
	r := *w.last
	r.Diagnostics = append(slices.Clip(r.Diagnostics), w.kitchen.diags...)
	if diag.HasErrors(w.kitchen.diags) {
		r.Failed = max(r.Failed, 1)
	}
	return &r
}

func (w *Watcher) event() Event {
	e := w.history.event(w.result())
	_, e.Polling = w.source.(*poller)
	var changed []string
	for _, p := range e.Programs {
		changed = append(changed, p.Program)
	}
	if d := (diag.Diagnostic{}); errors.As(w.feed.Publish(e.Project, changed, e.Diagnostics), &d) {
		e.Diagnostics, e.Failed = append(slices.Clip(e.Diagnostics), d), max(e.Failed, 1)
		w.history.isOwed = true
		w.saves.signalAfter(retry)
	}
	return e
}

// Preview makes the feed show unsaved materials in place of those of a file, named as in
// assetc.Material. With none, it shows the file's again. They must not be edited afterwards.
func (w *Watcher) Preview(file string, unsaved []*materials.Material) error {
	return w.feed.Preview(file, unsaved)
}

// RemoveFeed takes what a watcher has left for games out of an output folder.
func RemoveFeed(out string) {
	_ = os.Remove(filepath.Join(out, feed.Name)) // mostly there is none
}

// Build makes a running watcher build now, and returns what it reports.
func (w *Watcher) Build(ctx context.Context) (Event, error) {
	w.asking.Add(1)
	defer w.asking.Add(-1)
	w.saves.lull.end()
	r := request{ctx, make(chan Event, 1)}
	for requests := w.requests; ; requests = nil {
		select {
		case requests <- r:
		case event := <-r.reply:
			return event, nil
		case <-ctx.Done():
			return Event{}, ctx.Err()
		case <-w.stopped:
			return Event{}, errors.New("the watcher has stopped")
		}
	}
}

// build builds once, and follows the inputs that it found.
func (w *Watcher) build(ctx context.Context, changed []string) (again <-chan time.Time, err error) {
	result, err := w.builder.Update(ctx, changed...)
	if w.hasGivenWay = errors.Is(err, leisure.ErrOver); w.hasGivenWay {
		return time.After(stir), err
	} else if err != nil {
		if ctx.Err() == nil {
			w.fail(err)
		}
		return time.After(retry), err
	}
	w.last = result
	w.history.add(result)
	isFollowed := changed != nil && w.inputs != nil && slices.Equal(result.Files, w.inputs.listed)
	if !isFollowed {
		spare, _ := leisure.Of(ctx)
		found := newInputs(spare, w.builder.Options(), result)
		if w.hasGivenWay = found == nil; w.hasGivenWay {
			return time.After(stir), nil
		} else if w.follow(found) {
			return time.After(0), nil // an input that was not yet followed may have changed since the build read it
		}
	}
	switch {
	case result.Blocked:
		w.backOff = min(max(2*w.backOff, stir), retry)
		return time.After(w.backOff), nil
	case changed != nil:
		return time.After(pause), nil
	}
	w.backOff = 0
	return nil, nil
}

// fail makes a result of a build that could not be done at all.
func (w *Watcher) fail(err error) {
	d := diag.Diagnostic{Severity: diag.Error, File: w.builder.Options().Out, Message: err.Error()}
	errors.As(err, &d)
	failed := &assetc.Result{Failed: 1, Diagnostics: []diag.Diagnostic{d}}
	if w.last != nil {
		failed.Project, failed.Outputs = w.last.Project, w.last.Outputs
	}
	w.last = failed
}

// follow reports whether any input is new.
func (w *Watcher) follow(in *inputs) bool {
	w.inputs = in
	grew, err := w.source.follow(w.inputs)
	if err != nil {
		w.source.close()
		w.source = newPoller(w.opts.PollInterval, w.saves.signal)
		grew, _ = w.source.follow(w.inputs) // polling cannot be refused
	}
	return grew
}
