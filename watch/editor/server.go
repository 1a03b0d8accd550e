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

	"github.com/creachadair/jrpc2"
	"github.com/creachadair/jrpc2/handler"
	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/materials"
	"github.com/hpsc/hpsc/watch"
)

const (
	// maxRequest bounds one message.
	maxRequest = 8 << 20
	// concurrency lets quick requests pass slow ones.
	concurrency = 64

	// codeChanged is the error code of saving a file that someone else has changed.
	codeChanged jrpc2.Code = -32001
)

// Server is one project. It reads nothing outside the input and include folders.
type Server struct {
	watcher *watch.Watcher
	opts    assetc.Options

	mu        sync.Mutex
	project   *assetc.Project
	status    *rebuilt
	listeners map[chan []byte]bool

	// editing guards the open material files.
	editing   sync.Mutex
	documents map[string]*document
}

// rebuilt is the watch line's object, with the diagnostics.
type rebuilt struct {
	watch.Event
	Problems []diag.Diagnostic `json:"diagnostics"`
}

// New loads a project. It starts building when it is served.
func New(ctx context.Context, build assetc.Options, opts watch.Options) (*Server, error) {
	build.Confine = true
	watcher, err := watch.New(build, opts)
	if err != nil {
		return nil, err
	}
	s := &Server{watcher: watcher, opts: watcher.BuildOptions(), listeners: map[chan []byte]bool{}, documents: map[string]*document{}}
	s.project, err = assetc.Load(ctx, s.opts)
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

func newRebuilt(e watch.Event) *rebuilt { return &rebuilt{e, list(e.Diagnostics)} }

// list makes an empty slice an empty array in JSON.
func list[T any](items []T) []T { return append([]T{}, items...) }

func (s *Server) publish(e watch.Event) {
	status := newRebuilt(e)
	message, err := json.Marshal(struct {
		Version string   `json:"jsonrpc"`
		Method  string   `json:"method"`
		Params  *rebuilt `json:"params"`
	}{"2.0", "project.rebuilt", status})
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.status = status; e.Project != nil {
		s.project = e.Project
	}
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

func (s *Server) methods() assigner {
	return assigner{
		"programs.list":    method(s.listPrograms),
		"program.describe": method(s.describeProgram),
		"program.matrix":   method(s.matrix),
		"variant.compile":  method(s.compile),
		"materials.list":   method(s.listMaterials),
		"material.resolve": method(s.resolveMaterial),
		"material.edit":    method(s.editMaterial),
		"material.save":    method(s.saveMaterial),
		"material.revert":  method(s.revertMaterial),
		"project.build":    method(s.build),
		"project.status":   method(s.projectStatus),
	}
}

func serverOptions(ctx context.Context) *jrpc2.ServerOptions {
	return &jrpc2.ServerOptions{Concurrency: concurrency, DisableBuiltin: true, NewContext: func() context.Context { return ctx }}
}

// assigner has a handler for every name. The id of a request that jrpc2 finds
// none for stays taken, and could not be used again.
type assigner handler.Map

// Assign returns the handler of a method.
func (a assigner) Assign(_ context.Context, name string) jrpc2.Handler {
	if handle := a[name]; handle != nil {
		return handle
	}
	return func(context.Context, *jrpc2.Request) (any, error) {
		return nil, jrpc2.Errorf(jrpc2.MethodNotFound, "unknown method %q%s", name, diag.Suggest(name, slices.Sorted(maps.Keys(a))))
	}
}

// method adapts a typed function. A misspelt parameter is an error, not an edit that silently does nothing.
func method[P, R any](fn func(context.Context, P) (R, error)) jrpc2.Handler {
	return func(ctx context.Context, req *jrpc2.Request) (any, error) {
		var params P
		if req.HasParams() && req.ParamString() != "[]" {
			if err := req.UnmarshalParams(jrpc2.StrictFields(&params)); err != nil {
				return nil, err
			}
		}
		result, err := fn(ctx, params)
		switch {
		case errors.Is(err, materials.ErrChanged):
			return nil, jrpc2.Errorf(codeChanged, "%v", err)
		case errors.Is(err, assetc.ErrUsage):
			return nil, invalid("%v", err)
		case err != nil:
			return nil, err
		}
		return result, nil
	}
}

func invalid(format string, args ...any) error {
	return jrpc2.Errorf(jrpc2.InvalidParams, format, args...)
}

func (s *Server) build(ctx context.Context, _ struct{}) (*rebuilt, error) {
	e, err := s.watcher.Build(ctx)
	return newRebuilt(e), err
}

// projectStatus returns nil until the first build is done.
func (s *Server) projectStatus(context.Context, struct{}) (*rebuilt, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.status, nil
}
