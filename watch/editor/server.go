// Package editor serves material editors: a JSON-RPC 2.0 protocol on a pipe or
// over HTTP, and a page that shows every variant live. It builds in the
// background, and answers meanwhile.
package editor

import (
	"context"
	"errors"
	"sync"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/internal/driver"
	"github.com/hpsc/hpsc/watch"
)

const (
	// maxRequest bounds one message.
	maxRequest = 8 << 20
	// concurrency lets quick requests pass slow ones.
	concurrency = 64
)

// Server is one project. It reads nothing outside the input and include folders.
type Server struct {
	watcher *watch.Watcher
	opts    assetc.Options
	methods map[string]method

	mu        sync.Mutex
	project   *assetc.Project
	status    *rebuilt
	listeners map[chan []byte]bool
	// reads holds the uniforms that variants read, as of the last build.
	reads map[variantID]map[string]bool

	// editing guards the open material files.
	editing   sync.Mutex
	documents map[string]*document
}

// rebuilt is the watch line's object, with the diagnostics.
type rebuilt struct {
	watch.Event
	Problems []problem `json:"diagnostics"`
}

// New loads a project. It starts building when it is served.
func New(ctx context.Context, build assetc.Options, opts watch.Options) (*Server, error) {
	build.Confine = true
	watcher, err := watch.New(build, opts)
	if err != nil {
		return nil, err
	}
	s := &Server{watcher: watcher, opts: watcher.BuildOptions(), listeners: map[chan []byte]bool{}, documents: map[string]*document{}}
	s.methods = s.listMethods()
	s.reads = map[variantID]map[string]bool{}
	s.project, err = driver.Load(ctx, s.opts)
	return s, err
}

// whileWatching runs serve beside the watcher, and stops both when either ends.
func (s *Server) whileWatching(ctx context.Context, serve func(context.Context) error) error {
	ctx, cancel := context.WithCancel(ctx)
	watching := make(chan error, 1)
	go func() {
		defer cancel()
		watching <- s.watcher.Run(ctx, s.publish)
	}()
	err := serve(ctx)
	cancel()
	return errors.Join(err, <-watching)
}

func (s *Server) newRebuilt(e watch.Event) *rebuilt { return &rebuilt{e, s.problems(e.Diagnostics)} }

// list makes an empty slice an empty array in JSON.
func list[T any](items []T) []T { return append([]T{}, items...) }

func (s *Server) publish(e watch.Event) {
	defer s.endPreviews()
	status := s.newRebuilt(e)
	message, err := json.Marshal(struct {
		Version string   `json:"jsonrpc"`
		Method  string   `json:"method"`
		Params  *rebuilt `json:"params"`
	}{"2.0", "project.rebuilt", status})
	s.mu.Lock()
	defer s.mu.Unlock()
	s.status = status
	if e.Project != nil {
		s.project = e.Project
	}
	s.reads = map[variantID]map[string]bool{}
	for listener := range s.listeners {
		if err == nil && len(listener) < cap(listener) { // a client that does not read must not stop the builds
			listener <- message
		}
	}
}

func (s *Server) listen() (notifications <-chan []byte, stop func()) {
	const backlog = 256
	listener := make(chan []byte, backlog)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.listeners[listener] = true
	return listener, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		delete(s.listeners, listener)
	}
}

func (s *Server) current() *assetc.Project {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.project
}

func (s *Server) build(ctx context.Context, _ struct{}) (*rebuilt, error) {
	e, err := s.watcher.Build(ctx)
	return s.newRebuilt(e), err
}

// projectStatus returns nil until the first build is done.
func (s *Server) projectStatus(context.Context, struct{}) (*rebuilt, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.status, nil
}
