// Package lsp speaks the Language Server Protocol for a workspace.
package lsp

import (
	"context"
	"errors"
	"io"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/creachadair/jrpc2"
	"github.com/creachadair/jrpc2/channel"
	"github.com/creachadair/jrpc2/handler"
	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/hpsc/hpsc/internal/lsp/workspace"
)

// server takes keystrokes at once, and checks the latest text whenever it is free.
type server struct {
	rpc  *jrpc2.Server
	wake chan struct{}

	// typing guards the documents, and the changes that the workspace has yet to get.
	typing    sync.Mutex
	documents map[string]document
	changes   []func(*workspace.Workspace)

	// working guards the rest.
	working   sync.Mutex
	workspace *workspace.Workspace
	// seen holds the documents as the workspace has them, and published the files that last had diagnostics.
	seen      map[string]document
	published map[string]bool
}

type document struct {
	// uri is as the editor spells it.
	uri     string
	version protocol.UInteger
	text    []byte
}

type nopCloser struct{ io.Writer }

func (nopCloser) Close() error { return nil }

// anyContentType takes a message whatever its Content-Type says. The protocol has only UTF-8, but editors
// spell that in several ways, and its specification asks a server to take "utf8" too.
type anyContentType struct{ channel.Channel }

func (c anyContentType) Recv() ([]byte, error) {
	message, err := c.Channel.Recv()
	if _, isMismatch := errors.AsType[*channel.ContentTypeMismatchError](err); isMismatch {
		return message, nil
	}
	return message, err
}

// ErrNoShutdown is the error of an exit that no shutdown came before.
var ErrNoShutdown = errors.New("the editor said exit without shutdown")

// Serve serves until the editor says exit, the input ends, or the context does.
func Serve(ctx context.Context, w *workspace.Workspace, in io.Reader, out io.Writer) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	s := &server{workspace: w, wake: make(chan struct{}, 1), documents: map[string]document{}, published: map[string]bool{}}
	exitCause := make(chan error, 1)
	methods := s.methods()
	methods["shutdown"] = func(context.Context, *jrpc2.Request) (any, error) {
		select {
		case exitCause <- context.Canceled:
		default:
		}
		return nil, nil
	}
	methods["exit"] = func(context.Context, *jrpc2.Request) (any, error) {
		select {
		case cause := <-exitCause:
			stop(cause)
		default:
			stop(ErrNoShutdown)
		}
		return nil, nil
	}
	s.rpc = jrpc2.NewServer(methods, &jrpc2.ServerOptions{AllowPush: true, DisableBuiltin: true, Concurrency: 1})
	s.rpc.Start(anyContentType{channel.LSP(in, nopCloser{out})})
	go func() { stop(s.rpc.Wait()) }()
	for ctx.Err() == nil {
		select {
		case <-s.wake:
			s.publish(ctx)
		case <-ctx.Done():
		}
	}
	if cause := context.Cause(ctx); !errors.Is(cause, context.Canceled) {
		return cause
	}
	return nil
}

func (s *server) methods() handler.Map {
	touch := func(context.Context, *jrpc2.Request) (any, error) {
		s.change((*workspace.Workspace).Touch)
		return nil, nil
	}
	return handler.Map{
		"initialize":                          handler.New(s.initialize),
		"workspace/didChangeWorkspaceFolders": handler.New(s.didChangeFolders),
		"workspace/didChangeWatchedFiles":     touch,
		"textDocument/didSave":                touch,
		"textDocument/didOpen":                handler.New(s.didOpen),
		"textDocument/didChange":              handler.New(s.didChange),
		"textDocument/didClose":               handler.New(s.didClose),
		"textDocument/definition":             handler.New(s.definition),
		"textDocument/hover":                  handler.New(s.hover),
		"textDocument/completion":             handler.New(s.completion),
		"textDocument/documentSymbol":         handler.New(s.outline),
		"textDocument/codeAction":             handler.New(s.codeActions),
		"textDocument/references":             handler.New(s.references),
		"textDocument/rename":                 handler.New(s.rename),
		"textDocument/signatureHelp":          handler.New(s.signatureHelp),
		"textDocument/semanticTokens/full":    handler.New(s.semanticTokens),
		"hpsc/variants":                       handler.New(s.variants),
		"hpsc/chooseVariant":                  handler.New(s.chooseVariant),
	}
}

// initializeParams has only what the server reads, so that no capability of a later version can fail to decode.
type initializeParams struct {
	RootURI          string                     `json:"rootUri"`
	WorkspaceFolders []protocol.WorkspaceFolder `json:"workspaceFolders"`
}

func (s *server) initialize(_ context.Context, params initializeParams) protocol.InitializeResult {
	s.addFolders(append(params.WorkspaceFolders, protocol.WorkspaceFolder{URI: params.RootURI}))
	return protocol.InitializeResult{
		ServerInfo: &protocol.InitializeResultServerInfo{Name: "hpsc"},
		Capabilities: protocol.ServerCapabilities{
			TextDocumentSync:       protocol.TextDocumentSyncOptions{OpenClose: new(true), Change: new(protocol.TextDocumentSyncKindFull), Save: true},
			CompletionProvider:     &protocol.CompletionOptions{TriggerCharacters: []string{".", `"`}},
			SignatureHelpProvider:  &protocol.SignatureHelpOptions{TriggerCharacters: []string{"(", ","}},
			SemanticTokensProvider: protocol.SemanticTokensOptions{Legend: legend, Full: true},
			ReferencesProvider:     true, RenameProvider: true,
			DefinitionProvider: true, HoverProvider: true, DocumentSymbolProvider: true, CodeActionProvider: true,
			Workspace: &protocol.ServerCapabilitiesWorkspace{WorkspaceFolders: &protocol.WorkspaceFoldersServerCapabilities{
				Supported: new(true), ChangeNotifications: &protocol.BoolOrString{Value: true},
			}},
		},
	}
}

func (s *server) didChangeFolders(_ context.Context, params protocol.DidChangeWorkspaceFoldersParams) error {
	s.addFolders(params.Event.Added)
	return nil
}

func (s *server) addFolders(folders []protocol.WorkspaceFolder) {
	for _, folder := range folders {
		if dir := pathOf(folder.URI); dir != "" {
			s.change(func(w *workspace.Workspace) { w.AddFolder(dir) })
		}
	}
}

func (s *server) change(change func(*workspace.Workspace)) {
	s.typing.Lock()
	defer s.typing.Unlock()
	s.queue(change)
}

// queue needs the typing lock.
func (s *server) queue(change func(*workspace.Workspace)) {
	s.changes = append(s.changes, change)
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

// edit changes a document. Text that is nil closes it.
func (s *server) edit(uri string, version protocol.Integer, change func(old []byte) []byte) {
	s.typing.Lock()
	defer s.typing.Unlock()
	path := pathOf(uri)
	if path == "" {
		return
	}
	text := change(s.documents[path].text)
	s.documents[path] = (document{uri, protocol.UInteger(version), text})
	if text == nil {
		delete(s.documents, path)
	}
	s.queue(func(w *workspace.Workspace) { w.Set(path, text) })
}

// content puts a space for a byte-order mark, which the compiler would not count.
func content(text string) []byte {
	if rest, isMarked := strings.CutPrefix(text, "\uFEFF"); isMarked {
		text = " " + rest
	}
	return append([]byte{}, text...)
}

func (s *server) didOpen(_ context.Context, params protocol.DidOpenTextDocumentParams) error {
	d := params.TextDocument
	s.edit(d.URI, d.Version, func([]byte) []byte { return content(d.Text) })
	return nil
}

func (s *server) didChange(_ context.Context, params protocol.DidChangeTextDocumentParams) error {
	s.edit(params.TextDocument.URI, params.TextDocument.Version, func(text []byte) []byte {
		for _, change := range params.ContentChanges {
			switch c := change.(type) {
			case protocol.TextDocumentContentChangeEventWhole:
				text = content(c.Text)
			case protocol.TextDocumentContentChangeEvent:
				start := offsetOf(text, c.Range.Start)
				text = content(string(text[:start]) + c.Text + string(text[max(start, offsetOf(text, c.Range.End)):]))
			}
		}
		return text
	})
	return nil
}

func (s *server) didClose(_ context.Context, params protocol.DidCloseTextDocumentParams) error {
	s.edit(params.TextDocument.URI, 0, func([]byte) []byte { return nil })
	return nil
}

// lock takes the workspace, with every change so far.
func (s *server) lock() (unlock func()) {
	s.working.Lock()
	s.typing.Lock()
	defer s.typing.Unlock()
	for _, change := range s.changes {
		change(s.workspace)
	}
	s.changes = nil
	s.seen = maps.Clone(s.documents)
	return s.working.Unlock
}

// publish sends the diagnostics of each open document, of each other file that has any, and of each that no longer has.
func (s *server) publish(ctx context.Context) {
	defer s.lock()()
	byPath := map[string][]protocol.Diagnostic{}
	for _, path := range slices.Concat(slices.Collect(maps.Keys(s.seen)), slices.Collect(maps.Keys(s.published))) {
		byPath[path] = []protocol.Diagnostic{}
	}
	for path := range s.seen {
		byPath[path] = s.leftOut(path)
	}
	clear(s.published)
	for _, d := range s.workspace.Diagnostics(ctx) {
		if path, isFile := absolute(d.File); isFile {
			byPath[path] = append(byPath[path], s.diagnostic(d))
			s.published[path] = true
		}
	}
	for _, path := range slices.Sorted(maps.Keys(byPath)) {
		params := protocol.PublishDiagnosticsParams{URI: s.uri(path), Diagnostics: byPath[path]}
		if d, isOpen := s.seen[path]; isOpen {
			params.Version = &d.version
		}
		_ = s.rpc.Notify(ctx, "textDocument/publishDiagnostics", params) // an editor that has gone ends the input too
	}
}
