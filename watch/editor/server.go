// Package editor serves material editors: a JSON-RPC 2.0 protocol on a pipe or
// over HTTP, and a page that shows every variant live. It builds in the
// background, and answers meanwhile.
package editor

import (
	"context"
	"errors"
	"maps"
	"slices"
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

	mu      sync.Mutex
	project *assetc.Project
	status  *rebuilt
	// lastGood holds, for a program whose .hps file has an error, the last project that had it.
	lastGood map[string]*assetc.Project
	// listeners holds the notifications that each wants.
	listeners map[chan []byte][]string
	// reads holds the uniforms that variants read, as of the last build.
	reads map[variantID]map[string]bool

	// editing guards the open material files.
	editing   sync.Mutex
	documents map[string]*document
	revision  int
	journal   journal
	// leftJournals are those of earlier runs, until their edits are taken or dropped.
	leftJournals []string
}

// The notifications.
const (
	rebuiltNotification = "project.rebuilt"
	editedNotification  = "material.edited"
)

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
	s := &Server{watcher: watcher, opts: watcher.BuildOptions(), listeners: map[chan []byte][]string{}, documents: map[string]*document{}}
	s.methods = s.listMethods()
	s.reads = map[variantID]map[string]bool{}
	s.lastGood = map[string]*assetc.Project{}
	s.startJournal()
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
	status := s.newRebuilt(e)
	s.mu.Lock()
	s.status = status
	if e.Project != nil {
		s.setProject(e.Project)
	}
	s.reads = map[variantID]map[string]bool{}
	s.mu.Unlock()
	s.followBuild()
	s.notify(rebuiltNotification, status)
}

// setProject needs the lock.
func (s *Server) setProject(project *assetc.Project) {
	for _, p := range s.project.Programs {
		if p.Kind == assetc.PipelineProgram && project.Program(p.Path) == nil {
			s.lastGood[p.Path] = s.project
		}
	}
	maps.DeleteFunc(s.lastGood, func(path string, old *assetc.Project) bool { return !project.HasBroken(old.Program(path)) })
	s.project = project
}

// projectWith returns the project in which to look for a program. While its .hps file has an error, a game draws its last good outputs.
func (s *Server) projectWith(program string) *assetc.Project {
	s.mu.Lock()
	defer s.mu.Unlock()
	for path, old := range s.lastGood {
		if p := old.Program(program); p != nil && p.Path == path {
			return old
		}
	}
	return s.project
}

func (s *Server) notify(method string, params any) {
	message, err := json.Marshal(struct {
		Version string `json:"jsonrpc"`
		Method  string `json:"method"`
		Params  any    `json:"params"`
	}{"2.0", method, params})
	s.mu.Lock()
	defer s.mu.Unlock()
	for listener, methods := range s.listeners {
		hasRoom := len(listener) < cap(listener) // a client that does not read must not stop the builds
		if err == nil && hasRoom && slices.Contains(methods, method) {
			listener <- message
		}
	}
}

func (s *Server) listen(methods ...string) (notifications <-chan []byte, stop func()) {
	const backlog = 256
	listener := make(chan []byte, backlog)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.listeners[listener] = methods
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
