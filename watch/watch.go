// Package watch rebuilds a folder whenever one of its inputs changes, and
// reports which materials are affected.
//
// An event only says that it is time to build. The build itself finds out what
// changed, by content, so no order or loss of events can leave the outputs wrong.
package watch

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps/diag"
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
	// retry is the wait after a build that could not be done at all, as on a full disk.
	retry = 2 * time.Second
)

// Reason says why a material is in an Event.
type Reason string

// The reasons. A material gets the first that applies.
const (
	Added      Reason = "added"   // every material is added in the first event
	NewVariant Reason = "variant" // another program or variant number
	NewCode    Reason = "code"    // new code under the same number
	NewState   Reason = "state"
)

// Change is a material that a running program must update.
type Change struct {
	assetc.Material
	Reason Reason `json:"reason"`
}

// Event reports a build. Its outputs are on disk by then.
type Event struct {
	assetc.Result
	Materials []Change `json:"materials"`
	// Polling says that the watcher is polling, by choice or for want of events.
	Polling bool `json:"-"`
}

// Watcher keeps an output folder up to date.
type Watcher struct {
	builder *assetc.Builder
	opts    Options
	changes chan struct{}
	// requests carries the wishes of Build to Run.
	requests chan request
	stopped  chan struct{}
	stop     func()

	source   source
	reported *assetc.Result
	// held sums the builds since the last report.
	held    assetc.Result
	rebuilt map[materialID]bool
}

type request struct {
	ctx   context.Context
	reply chan Event
}

type materialID struct {
	file  string
	index int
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
	w := &Watcher{builder: builder, opts: opts, changes: make(chan struct{}, 1), requests: make(chan request), stopped: make(chan struct{}), rebuilt: map[materialID]bool{}}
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
	if w.source = newPoller(w.opts.PollInterval, w.signal); !w.opts.Poll {
		if events, err := newNotifier(w.signal); err == nil {
			w.source.close()
			w.source = events
		}
	}
	defer func() { w.source.close() }()
	asked := request{ctx: ctx}
	for first := true; ; first = false {
		result, again, err := w.build(ctx, asked.ctx)
		switch {
		case ctx.Err() != nil:
			return nil
		case first && errors.Is(err, assetc.ErrUsage):
			return err
		case asked.ctx.Err() != nil:
			again = time.After(0) // what was cancelled is still to do
		case asked.reply == nil && !first && w.newErrors(result) && w.changesWithin(ctx, grace):
			w.settle(ctx)
			continue
		case asked.reply != nil:
			event := w.event(result)
			report(event)
			asked.reply <- event
		case first || w.isNews(result):
			report(w.event(result))
		}
		asked = request{ctx: ctx}
		select {
		case <-ctx.Done():
			return nil
		case asked = <-w.requests:
		case <-again:
		case <-w.changes:
			w.settle(ctx)
		}
	}
}

// Build makes a running watcher build now, and returns what it reports.
func (w *Watcher) Build(ctx context.Context) (Event, error) {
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

func (w *Watcher) signal() {
	select {
	case w.changes <- struct{}{}:
	default:
	}
}

func (w *Watcher) changesWithin(ctx context.Context, wait time.Duration) bool {
	select {
	case <-w.changes:
		return true
	case <-time.After(wait):
	case <-ctx.Done():
	}
	return false
}

// settle waits for a burst of events to end.
func (w *Watcher) settle(ctx context.Context) {
	for start := time.Now(); time.Since(start) < longestWait && w.changesWithin(ctx, quiet); {
		continue
	}
}

// build builds once, and follows the inputs that it found. The channel, if not nil, says when to build again unasked.
func (w *Watcher) build(ctx, request context.Context) (*assetc.Result, <-chan time.Time, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(request, cancel)()
	result, err := w.builder.Build(ctx)
	if err != nil {
		d := diag.Diagnostic{Severity: diag.Error, File: w.builder.Options().Out, Message: err.Error()}
		errors.As(err, &d)
		failed := &assetc.Result{Failed: 1, Diagnostics: []diag.Diagnostic{d}}
		if w.reported != nil {
			failed.Project, failed.Outputs = w.reported.Project, w.reported.Outputs
		}
		return failed, time.After(retry), err
	}
	w.held.Compiled, w.held.Written, w.held.Removed = w.held.Compiled+result.Compiled, w.held.Written+result.Written, w.held.Removed+result.Removed
	for _, m := range result.Project.Materials {
		if m.Rebuilt {
			w.rebuilt[materialID{m.File, m.Index}] = true
		}
	}
	in := newInputs(w.builder.Options(), result)
	grew, err := w.source.follow(in)
	if err != nil {
		w.source.close()
		w.source = newPoller(w.opts.PollInterval, w.signal)
		grew, _ = w.source.follow(in) // polling cannot be refused
	}
	// An input that was not yet followed may have changed since the build read it.
	if grew {
		return result, time.After(0), nil
	}
	return result, nil, nil
}

func sameDiagnostics(a, b []diag.Diagnostic) bool {
	return slices.EqualFunc(a, b, func(a, b diag.Diagnostic) bool { return a.Error() == b.Error() })
}

func (w *Watcher) newErrors(r *assetc.Result) bool {
	return r.Failed > 0 && (w.reported == nil || !sameDiagnostics(r.Diagnostics, w.reported.Diagnostics))
}

func (w *Watcher) isNews(r *assetc.Result) bool {
	return w.reported == nil || w.held.Written+w.held.Removed > 0 || r.Inputs != w.reported.Inputs || !sameDiagnostics(r.Diagnostics, w.reported.Diagnostics) ||
		len(w.changedMaterials(r)) > 0
}

func (w *Watcher) event(r *assetc.Result) Event {
	e := Event{Result: *r, Materials: w.changedMaterials(r)}
	_, e.Polling = w.source.(*poller)
	e.Compiled, e.Written, e.Removed = w.held.Compiled, w.held.Written, w.held.Removed
	w.reported, w.held = r, assetc.Result{}
	clear(w.rebuilt)
	return e
}

func (w *Watcher) changedMaterials(r *assetc.Result) []Change {
	changes := []Change{}
	before := map[materialID]assetc.Material{}
	if w.reported != nil && w.reported.Project != nil {
		for _, m := range w.reported.Project.Materials {
			before[materialID{m.File, m.Index}] = m
		}
	}
	for i := 0; r.Project != nil && i < len(r.Project.Materials); i++ {
		m := r.Project.Materials[i]
		id := materialID{m.File, m.Index}
		switch old, known := before[id]; {
		case !known:
			changes = append(changes, Change{m, Added})
		case old.Program != m.Program || old.Variant != m.Variant || old.Missing != m.Missing:
			changes = append(changes, Change{m, NewVariant})
		case w.rebuilt[id]:
			changes = append(changes, Change{m, NewCode})
		case old.BgfxState != m.BgfxState:
			changes = append(changes, Change{m, NewState})
		}
	}
	return changes
}

// String describes the change in a line.
func (c Change) String() string {
	what := map[Reason]string{Added: "uses", NewVariant: "now uses", NewCode: "has new code in", NewState: "has a new state with"}[c.Reason]
	return fmt.Sprintf("%s[%d] %s variant %d of %s", c.File, c.Index, what, c.Variant, c.Program)
}
