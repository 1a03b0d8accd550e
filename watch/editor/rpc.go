package editor

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
	"github.com/hpsc/hpsc/materials"
)

// This file speaks JSON-RPC 2.0 itself, although the language server uses the library jrpc2. The protocol promises that the
// requests of a batch, and all those on materials, take effect in the order sent. jrpc2 runs the requests of a batch side by side, and
// promises no order between messages. It also refuses a request with an unknown key, and gives no answer to one whose id is null.

// The error codes of JSON-RPC 2.0, and ours in the range that it leaves to servers.
const (
	codeParse          = -32700
	codeInvalidRequest = -32600
	codeNoMethod       = -32601
	codeInvalidParams  = -32602

	codeChanged   = -32001 // saving a file that someone else has changed
	codeExists    = -32002 // creating a file that is there
	codeGone      = -32003 // naming a material that has been removed
	codeCancelled = -32097
	codeSystem    = -32098
)

type rpcError struct {
	Code    int    `json:"code"`
	Message string `json:"message"`
}

func (e *rpcError) Error() string { return e.Message }

func failure(code int, format string, args ...any) *rpcError {
	return &rpcError{code, fmt.Sprintf(format, args...)}
}

func invalid(format string, args ...any) error { return failure(codeInvalidParams, format, args...) }

func asRPCError(err error) *rpcError {
	var known *rpcError
	switch {
	case errors.As(err, &known):
		return known
	case errors.Is(err, materials.ErrChanged):
		return failure(codeChanged, "%v", err)
	case errors.Is(err, assetc.ErrUsage):
		return failure(codeInvalidParams, "%v", err)
	case errors.Is(err, context.Canceled):
		return failure(codeCancelled, "%v", err)
	}
	return failure(codeSystem, "%v", err)
}

// method is one of the protocol's. Its types and summary go into the OpenRPC description.
type method struct {
	summary        string
	params, result reflect.Type
	handle         func(ctx context.Context, params []byte) ([]byte, error)
}

// newMethod adapts a typed function. A misspelt parameter is an error, not an edit that silently does nothing.
func newMethod[P, R any](summary string, fn func(context.Context, P) (R, error)) method {
	return method{summary, reflect.TypeFor[P](), reflect.TypeFor[R](), func(ctx context.Context, given []byte) ([]byte, error) {
		var params P
		if given != nil {
			decoder := json.NewDecoder(bytes.NewReader(given))
			decoder.DisallowUnknownFields()
			if err := decoder.Decode(&params); err != nil {
				return nil, invalid("invalid parameters: %s", strings.TrimPrefix(err.Error(), "json: "))
			}
		}
		result, err := fn(ctx, params)
		if err != nil {
			return nil, err
		}
		return json.Marshal(result)
	}}
}

// request is one call. With no id it is a notification, which gets no answer.
type request struct {
	id, params []byte
	method     string
	// problem is set for something that is not a request.
	problem *rpcError
}

// message is a request, or a batch of them.
type message struct {
	requests []request
	isBatch  bool
}

func refusal(code int, why string) message {
	return message{requests: []request{{problem: failure(code, "%s", why)}}}
}

func parseMessage(data []byte) message {
	root, err := text.ParseJSON("", data)
	if err != nil || !json.Valid(data) {
		return refusal(codeParse, "the message is not JSON")
	}
	if root.Kind() != text.Array {
		return message{requests: []request{parseRequest(root)}}
	}
	m := message{isBatch: true}
	for item := range root.Items() {
		m.requests = append(m.requests, parseRequest(item))
	}
	if m.requests == nil {
		return refusal(codeInvalidRequest, "the batch is empty")
	}
	return m
}

func parseRequest(v text.Value) request {
	id := v.Get("id")
	name := v.Get("method")
	params := v.Get("params")
	r := request{id: id.Strict(), method: name.Text()}
	switch {
	case v.Kind() != text.Object:
		r.problem = failure(codeInvalidRequest, "a request must be an object, not %s", v.Kind())
	case !slices.Contains([]text.Kind{text.Missing, text.Null, text.Number, text.String}, id.Kind()):
		r.problem = failure(codeInvalidRequest, `"id" must be a number or a string`)
		r.id = nil
	case v.Get("jsonrpc").Kind() != text.String || v.Get("jsonrpc").Text() != "2.0":
		r.problem = failure(codeInvalidRequest, `"jsonrpc" must be "2.0"`)
	case name.Kind() != text.String:
		r.problem = failure(codeInvalidRequest, `"method" must be a string`)
	case params.Kind() == text.Object || params.Kind() == text.Array && len(slices.Collect(params.Items())) > 0:
		r.params = params.Strict()
	case !slices.Contains([]text.Kind{text.Missing, text.Null, text.Array}, params.Kind()):
		r.problem = failure(codeInvalidRequest, `"params" must be an object`)
	}
	return r
}

// isOrdered reports whether what is sent after a message must wait for it.
func (m message) isOrdered() bool {
	return slices.ContainsFunc(m.requests, func(r request) bool { return strings.HasPrefix(r.method, "material.") })
}

// answer runs the requests of a message in order, each with its own context. It returns nil if none wants an answer.
func (s *Server) answer(m message, contextOf func(i int) context.Context) []byte {
	var answers [][]byte
	for i, r := range m.requests {
		result, err := s.call(contextOf(i), r)
		if r.id != nil || r.problem != nil {
			answers = append(answers, response(r.id, result, err))
		}
	}
	joined := bytes.Join(answers, []byte(","))
	switch {
	case answers == nil:
		return nil
	case m.isBatch:
		return fmt.Appendf(nil, "[%s]", joined)
	}
	return joined
}

func (s *Server) call(ctx context.Context, r request) ([]byte, error) {
	m, known := s.methods[r.method]
	switch {
	case r.problem != nil:
		return nil, r.problem
	case !known:
		return nil, failure(codeNoMethod, "unknown method %q%s", r.method, diag.Suggest(r.method, slices.Sorted(maps.Keys(s.methods))))
	case ctx.Err() != nil:
		return nil, ctx.Err()
	}
	return m.handle(ctx, r.params)
}

func response(id, result []byte, err error) []byte {
	if id == nil {
		id = []byte("null")
	}
	if err == nil {
		return fmt.Appendf(nil, `{"jsonrpc":"2.0","id":%s,"result":%s}`, id, result)
	}
	problem, _ := json.Marshal(asRPCError(err)) // a number and a string
	return fmt.Appendf(nil, `{"jsonrpc":"2.0","id":%s,"error":%s}`, id, problem)
}
