package editor

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"slices"
	"sync"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/hps/text"
)

const cancelMethod = "$/cancelRequest"

type cancelParams struct {
	ID json.RawMessage `json:"id"`
}

// cancelled has nothing left to do: the pipe acts on a cancellation as soon as it reads it.
func cancelled(context.Context, cancelParams) (struct{}, error) { return struct{}{}, nil }

// ServePipe speaks the protocol, one message per line, until the input closes
// and all that was asked is answered, or the context ends.
func (s *Server) ServePipe(ctx context.Context, in io.Reader, out io.Writer) error {
	notifications, stop := s.listen(rebuiltNotification) // every edit is this client's own
	defer stop()
	return s.whileWatching(ctx, func(ctx context.Context) error {
		ctx, fail := context.WithCancel(ctx)
		defer fail()
		p := &pipe{server: s, out: out, fail: fail, room: make(chan struct{}, concurrency), cancels: map[string]context.CancelFunc{}}
		defer p.running.Wait()
		messages := make(chan message)
		go readMessages(ctx, bufio.NewReader(in), messages)
		for {
			select {
			case <-ctx.Done():
				return nil
			case notification := <-notifications:
				p.write(notification)
			case m, open := <-messages:
				if !open {
					return nil
				}
				p.start(ctx, m)
			}
		}
	})
}

func readMessages(ctx context.Context, in *bufio.Reader, messages chan<- message) {
	defer close(messages)
	for err := error(nil); err == nil; {
		var line []byte
		err = bufio.ErrBufferFull
		for errors.Is(err, bufio.ErrBufferFull) {
			var chunk []byte
			chunk, err = in.ReadSlice('\n')
			if len(line) <= maxRequest {
				line = append(line, chunk...)
			}
		}
		m := refusal(codeInvalidRequest, "the request is larger than the limit of 8 MiB")
		if len(line) <= maxRequest {
			line = bytes.TrimSpace(bytes.TrimPrefix(line, []byte("\ufeff")))
			if len(line) == 0 {
				continue
			}
			m = parseMessage(line)
		}
		select {
		case messages <- m:
		case <-ctx.Done():
			return
		}
	}
}

// pipe runs messages side by side, but none before an earlier one on materials is done.
type pipe struct {
	server  *Server
	running sync.WaitGroup
	// room has a token for each message at work.
	room chan struct{}
	// turn is closed when the last message on materials is done. It is nil before the first.
	turn chan struct{}

	writing sync.Mutex
	out     io.Writer
	fail    context.CancelFunc

	mu      sync.Mutex
	cancels map[string]context.CancelFunc // by id
}

func (p *pipe) start(ctx context.Context, m message) {
	contexts, release := p.register(ctx, m)
	before := p.turn
	done := make(chan struct{})
	if m.isOrdered() {
		p.turn = done
	}
	p.running.Go(func() {
		defer close(done)
		defer release()
		if before != nil {
			<-before
		}
		p.room <- struct{}{}
		answer := p.server.answer(m, func(i int) context.Context { return contexts[i] })
		<-p.room
		if answer != nil {
			p.write(answer)
		}
	})
}

// register gives each request a context that its id can cancel, and carries out the cancellations among them.
func (p *pipe) register(ctx context.Context, m message) (contexts []context.Context, release func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	var ids []string
	for _, r := range m.requests {
		params, _ := text.ParseJSON("", r.params) // then it names no id
		if cancel := p.cancels[string(params.Get("id").Strict())]; r.method == cancelMethod && cancel != nil {
			cancel()
		}
		own := ctx
		if id := string(r.id); id != "" && p.cancels[id] == nil {
			own, p.cancels[id] = context.WithCancel(ctx)
			ids = append(ids, id)
		}
		contexts = append(contexts, own)
	}
	return contexts, func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		for _, id := range ids {
			p.cancels[id]()
			delete(p.cancels, id)
		}
	}
}

// write ends the server if the client has gone.
func (p *pipe) write(message []byte) {
	p.writing.Lock()
	defer p.writing.Unlock()
	if _, err := p.out.Write(append(slices.Clip(message), '\n')); err != nil {
		p.fail()
	}
}
