package editor

import (
	"bufio"
	"bytes"
	"context"
	stdjson "encoding/json"
	"errors"
	"io"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/creachadair/jrpc2"
)

// ServePipe speaks the protocol, one message per line, until the input closes
// and all that was asked is answered, or the context ends.
func (s *Server) ServePipe(ctx context.Context, in io.Reader, out io.Writer) error {
	notifications, stop := s.listen()
	defer stop()
	return s.whileWatching(ctx, func(ctx context.Context) error {
		p := &pipe{ctx: ctx, out: out, lines: make(chan []byte), turn: make(chan struct{}, 1)}
		go p.read(bufio.NewReader(in))
		methods := s.methods()
		for name, handle := range methods {
			methods[name] = p.track(name, handle)
		}
		methods["$/cancelRequest"] = method(cancelRequest)
		server := jrpc2.NewServer(methods, serverOptions(ctx)).Start(p)
		ended := make(chan error, 1)
		go func() { ended <- server.Wait() }()
		for {
			select {
			case message := <-notifications:
				_ = p.write(message) // the next answer fails too, which ends the server
			case err := <-ended:
				return err
			}
		}
	})
}

type cancelParams struct {
	ID stdjson.RawMessage `json:"id"`
}

func cancelRequest(ctx context.Context, params cancelParams) (struct{}, error) {
	jrpc2.ServerFromContext(ctx).CancelRequest(string(params.ID))
	return struct{}{}, nil
}

// pipe is the server's channel. Left to itself the server would drop what is
// under way when the input ends, and might run a save before the edit that was sent first.
type pipe struct {
	ctx     context.Context
	lines   chan []byte
	writing sync.Mutex
	out     io.Writer
	// owed counts the messages still to be answered, and running the handlers at work.
	owed, running atomic.Int64
	// turn is held from the reading of a material's request to the end of its handler.
	turn chan struct{}
}

func ordered(method string) bool { return strings.HasPrefix(method, "material.") }

func (p *pipe) track(name string, handle jrpc2.Handler) jrpc2.Handler {
	return func(ctx context.Context, req *jrpc2.Request) (any, error) {
		p.running.Add(1)
		defer p.running.Add(-1)
		if ordered(name) {
			defer p.release()
		}
		return handle(ctx, req)
	}
}

func (p *pipe) release() {
	select {
	case <-p.turn:
	default:
	}
}

func (p *pipe) read(in *bufio.Reader) {
	defer close(p.lines)
	for err := error(nil); err == nil; {
		var line []byte
		for err = bufio.ErrBufferFull; errors.Is(err, bufio.ErrBufferFull); {
			var chunk []byte
			if chunk, err = in.ReadSlice('\n'); len(line) <= maxRequest {
				line = append(line, chunk...)
			}
		}
		if len(line) > maxRequest {
			err = errors.Join(err, p.write([]byte(`{"jsonrpc":"2.0","id":null,"error":{"code":-32600,"message":"the request is larger than the limit of 8 MiB"}}`)))
		} else if line = bytes.TrimSpace(bytes.TrimPrefix(line, []byte("\ufeff"))); len(line) > 0 {
			select {
			case p.lines <- line:
			case <-p.ctx.Done():
				return
			}
		}
	}
}

// Recv returns the next message.
func (p *pipe) Recv() ([]byte, error) {
	select {
	case line, open := <-p.lines:
		if open {
			p.admit(line)
			return line, nil
		}
		p.drain()
	case <-p.ctx.Done():
	}
	return nil, io.EOF
}

func (p *pipe) admit(line []byte) {
	requests, err := jrpc2.ParseRequests(line)
	if err != nil || len(requests) == 0 || slices.ContainsFunc(requests, func(r *jrpc2.ParsedRequest) bool { return r.ID != "" || r.Error != nil }) {
		p.owed.Add(1)
	}
	if len(requests) != 1 || !ordered(requests[0].Method) {
		return
	}
	// A request that the server refuses never reaches its handler, so the turn can be left taken.
	for idle := 0; idle < patience; idle++ {
		select {
		case p.turn <- struct{}{}:
			return
		case <-time.After(tick):
			if p.running.Load() > 0 {
				idle = 0
			}
		}
	}
}

// With no handler at work for patience ticks, nothing more is coming.
const (
	tick     = 2 * time.Millisecond
	patience = 100
)

func (p *pipe) drain() {
	for idle := 0; idle < patience && p.ctx.Err() == nil && (p.owed.Load() > 0 || len(p.turn) > 0); idle++ {
		if time.Sleep(tick); p.running.Load() > 0 {
			idle = 0
		}
	}
}

// Send writes an answer.
func (p *pipe) Send(message []byte) error {
	defer p.owed.Add(-1)
	return p.write(message)
}

func (p *pipe) write(message []byte) error {
	p.writing.Lock()
	defer p.writing.Unlock()
	_, err := p.out.Write(append(slices.Clip(message), '\n'))
	return err
}

// Close leaves the streams open: they are the caller's.
func (p *pipe) Close() error { return nil }
