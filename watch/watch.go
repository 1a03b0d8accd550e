// Package watch rebuilds a folder whenever one of its inputs changes, and
// reports which programs and materials are affected: to its caller, and in a feed to running games.
//
// There are two sorts of build. When a known file is saved, the watcher builds at once and reads only that file.
// Any other event starts a full scan, which finds out by content what has changed. A full scan also follows a second
// after the last save, so no order or loss of events can leave the outputs wrong for long.
//
// The system tells of changes through a notifier, or else a poller finds them. Either puts paths into a queue,
// which Run takes them from. The history then compares the build with the last one that was reported.
package watch

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps/diag"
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
	// debounce is how long events must stop before a full scan starts, and maxDebounce how long they can put it off.
	debounce    = 8 * time.Millisecond
	maxDebounce = 250 * time.Millisecond
	// errorDelay is how long a new error is held back, in case it came of a file that was half saved.
	errorDelay = 100 * time.Millisecond
	// maxRetryDelay is the longest wait before a build that met a locked file or a full disk is tried again.
	maxRetryDelay = 2 * time.Second
	// A full scan comes this long after a save, and after an event that seems not to matter.
	scanAfterSave  = time.Second
	scanAfterEvent = 100 * time.Millisecond
	// outputInterval is how often the watcher checks that nothing has been deleted from the output folder.
	outputInterval = 300 * time.Millisecond
)

// Watcher keeps an output folder up to date.
type Watcher struct {
	builder *assetc.Builder
	opts    Options
	queue   queue
	feed    *feed.Feed
	// requests carries the calls of Build to Run.
	requests chan request
	stopped  chan struct{}
	stop     func()
	onIdle   func()

	// The rest belongs to the goroutine that calls Run.

	source    source
	inputs    *inputs
	outputs   outputs
	history   history
	converter converter
	// last is the last build's result, less what HARFANG's assetc said.
	last *assetc.Result
	// nextScan fires when a full scan is due. It is nil if none is.
	nextScan <-chan time.Time
	// retryDelay grows while builds cannot write.
	retryDelay time.Duration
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
	w := &Watcher{
		builder:   builder,
		opts:      opts,
		queue:     queue{wake: make(chan struct{}, 1)},
		feed:      feed.New(builder.Options()),
		requests:  make(chan request),
		stopped:   make(chan struct{}),
		converter: converter{builder: builder, done: make(chan []diag.Diagnostic)},
	}
	w.stop = sync.OnceFunc(func() { close(w.stopped) })
	return w, nil
}

// BuildOptions returns the options of the builds, with their defaults filled in.
func (w *Watcher) BuildOptions() assetc.Options { return w.builder.Options() }

// OnIdle names a function for Run to call after each build that a change has started, whether or not it had anything
// to report. That is the best time to collect garbage. It must be called before Run, and the function should return at once.
func (w *Watcher) OnIdle(idle func()) { w.onIdle = idle }

// Preview makes the feed show unsaved materials in place of those of a file, named as in
// assetc.Material. With none, it shows the file's again. They must not be edited afterwards.
func (w *Watcher) Preview(file string, unsaved []*materials.Material) error {
	return w.feed.Preview(file, unsaved)
}

// RemoveFeed takes what a watcher has left for games out of an output folder, unless that watcher is still running.
func RemoveFeed(out string) { feed.RemoveAbandoned(out) }

// Build makes a running watcher build now, and returns what it reports.
func (w *Watcher) Build(ctx context.Context) (Event, error) {
	asked := request{ctx, make(chan Event, 1)}
	requests := w.requests
	for {
		select {
		case requests <- asked:
			requests = nil // it is sent only once
		case event := <-asked.reply:
			return event, nil
		case <-ctx.Done():
			return Event{}, ctx.Err()
		case <-w.stopped:
			return Event{}, errors.New("the watcher has stopped")
		}
	}
}

// Run builds, and builds again on every change, until the context ends; it then
// returns nil. It calls report for the first build, and for each that found
// anything new. It may be called once.
func (w *Watcher) Run(ctx context.Context, report func(Event)) error {
	defer w.stop()
	w.source = w.newSource()
	defer func() { w.source.close() }()
	defer w.converter.wait()
	defer func() { _ = w.feed.Close() }() // nobody is left to tell

	if err := w.build(ctx, nil); errors.Is(err, assetc.ErrUsage) {
		return err
	}
	w.converter.finish(ctx)
	w.scanPictures()
	if ctx.Err() == nil {
		report(w.publish())
	}

	outputTicks := time.Tick(outputInterval)
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case <-w.queue.wake:
			w.handleEvents(ctx, report)
		case <-w.nextScan:
			w.rebuild(ctx, nil, report)
		case <-outputTicks:
			if w.outputs.needRestoring() {
				w.rebuild(ctx, nil, report)
			}
		case asked := <-w.requests:
			w.handleRequest(ctx, asked, report)
		case diags := <-w.converter.done:
			w.converter.handleDone(ctx, diags)
			w.scanPictures()
			w.reportNews(ctx, report)
		}
	}
	return nil
}

func (w *Watcher) newSource() source {
	if !w.opts.Poll {
		if events, err := newNotifier(w.queue.add); err == nil {
			return events
		}
	}
	return newPoller(w.opts.PollInterval, w.queue.add)
}

func (w *Watcher) handleEvents(ctx context.Context, report func(Event)) {
	if w.queue.isEmpty() { // the last build took the event before its signal was heard
		return
	}
	saved, needsBuild := w.queue.await(ctx, w.inputs)
	if needsBuild {
		w.rebuild(ctx, saved, report)
	} else {
		w.nextScan = time.After(scanAfterEvent)
	}
}

func (w *Watcher) handleRequest(ctx context.Context, asked request, report func(Event)) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(asked.ctx, cancel)()
	_ = w.build(ctx, nil) // the error is in the result
	w.converter.finish(ctx)
	w.scanPictures()
	if ctx.Err() != nil {
		w.nextScan = time.After(0) // what was cancelled is still to do
		return
	}
	event := w.publish()
	report(event)
	asked.reply <- event
}

// rebuild builds after some files were saved, or with none makes a full scan, and reports what is new.
func (w *Watcher) rebuild(ctx context.Context, saved []string, report func(Event)) {
	_ = w.build(ctx, saved) // the error is in the result
	hasNewTextures := w.last != nil && w.last.TexturesWritten > 0
	if hasNewTextures {
		w.scanPictures() // before assetc starts, which would make them wait
	}
	w.converter.start(ctx)
	if saved == nil && !hasNewTextures {
		w.scanPictures()
	}
	if w.history.hasNewErrors(w.result()) && w.queue.waitForEvent(ctx, errorDelay+w.source.lag()) {
		// The file was still being saved. The event is left for the next build.
		w.queue.signal()
		w.nextScan = time.After(scanAfterEvent)
		return
	}
	w.reportNews(ctx, report)
	if w.onIdle != nil && w.queue.isEmpty() {
		w.onIdle()
	}
}

// build builds once, follows the inputs that it found, and sets the time of the next full scan.
func (w *Watcher) build(ctx context.Context, saved []string) error {
	result, err := w.builder.Update(ctx, saved...)
	if err != nil {
		if ctx.Err() == nil {
			w.noteFailure(err)
		}
		w.nextScan = time.After(maxRetryDelay)
		return err
	}
	w.last = result
	w.history.add(result)

	isSave := saved != nil
	if !isSave {
		w.outputs.count(w.builder.Options(), result.Folders)
	}
	hasNewInputs := false
	if !isSave || w.inputs == nil || !slices.Equal(result.Files, w.inputs.listed) {
		hasNewInputs = w.follow(newInputs(w.builder.Options(), result))
	}
	switch {
	case hasNewInputs: // they may have changed between being read and being followed
		w.nextScan = time.After(0)
	case result.Blocked:
		w.retryDelay = min(max(2*w.retryDelay, scanAfterEvent), maxRetryDelay)
		w.nextScan = time.After(w.retryDelay)
	case isSave:
		w.nextScan = time.After(scanAfterSave)
	default:
		w.retryDelay = 0
		w.nextScan = nil
	}
	return nil
}

// scanPictures notes the textures that have changed. While HARFANG's assetc runs, that waits for its end.
func (w *Watcher) scanPictures() {
	if !w.converter.isRunning && w.last != nil && w.last.Project != nil {
		w.history.textures = append(w.history.textures, w.feed.ScanPictures(w.last.Project)...)
	}
}

// noteFailure makes a result of a build that could not be done at all.
func (w *Watcher) noteFailure(err error) {
	d := diag.Diagnostic{Severity: diag.Error, File: w.builder.Options().Out, Message: err.Error()}
	errors.As(err, &d)
	failed := &assetc.Result{Failed: 1, Diagnostics: []diag.Diagnostic{d}}
	if w.last != nil {
		failed.Project = w.last.Project
		failed.Outputs = w.last.Outputs
	}
	w.last = failed
}

// follow reports whether any input is new. It turns to polling if the system refuses a watch.
func (w *Watcher) follow(in *inputs) bool {
	w.inputs = in
	hasNew, err := w.source.follow(in)
	if err != nil {
		w.source.close()
		w.source = newPoller(w.opts.PollInterval, w.queue.add)
		hasNew, _ = w.source.follow(in) // polling cannot be refused
	}
	return hasNew
}

// result joins the last build with the last run of HARFANG's assetc.
func (w *Watcher) result() *assetc.Result {
	r := *w.last
	r.Diagnostics = slices.Concat(r.Diagnostics, w.converter.diags)
	if diag.HasErrors(w.converter.diags) {
		r.Failed = max(r.Failed, 1)
	}
	return &r
}

func (w *Watcher) reportNews(ctx context.Context, report func(Event)) {
	if ctx.Err() == nil && (w.history.isNews(w.result()) || w.feed.IsMissing()) {
		report(w.publish())
	}
}

// publish makes an event of all that has changed since the last one, and writes it to the feed.
func (w *Watcher) publish() Event {
	e := w.history.event(w.result())
	_, e.Polling = w.source.(*poller)
	var changed []string
	for _, p := range e.Programs {
		changed = append(changed, p.Program)
	}
	err := w.feed.Publish(e.Project, changed, e.Diagnostics)
	if problem := (diag.Diagnostic{}); errors.As(err, &problem) {
		e.Diagnostics = append(slices.Clip(e.Diagnostics), problem)
		e.Failed = max(e.Failed, 1)
		w.history.mustReport = true
		time.AfterFunc(maxRetryDelay, func() { w.queue.add(unknownPath) })
	}
	w.outputs.noteWrite()
	return e
}
