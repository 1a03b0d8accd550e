package assetc_test

import (
	"context"
	"fmt"
	"io"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/creachadair/jrpc2"
	"github.com/creachadair/jrpc2/channel"
	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/internal/driver"
)

// textEditor is a client of the language server. In the texts that it takes, a | marks the cursor.
type textEditor struct {
	*testing.T
	dir     string
	client  *jrpc2.Client
	texts   files
	version protocol.Integer
	// ended gives the server's result.
	ended chan error

	mutex sync.Mutex
	// shown holds the latest diagnostics by URI.
	shown map[string]protocol.PublishDiagnosticsParams
}

// newTextEditor opens a workspace whose project lies in a folder with a name that a URI must escape.
func newTextEditor(t *testing.T, opts assetc.Options, content files) *textEditor {
	root := t.TempDir()
	e := &textEditor{T: t, dir: filepath.Join(root, "my gäme"), texts: with(content, nil), ended: make(chan error, 1)}
	e.shown = map[string]protocol.PublishDiagnosticsParams{}
	write(t, e.dir, content)
	serverIn, clientOut := io.Pipe()
	clientIn, serverOut := io.Pipe()
	go func() {
		e.ended <- driver.ServeLanguage(context.Background(), opts, serverIn, serverOut)
		_, _ = serverOut.Close(), serverIn.Close()
	}()
	e.client = jrpc2.NewClient(channel.LSP(clientIn, clientOut), &jrpc2.ClientOptions{OnNotify: e.show})
	t.Cleanup(func() { _ = e.client.Close() })
	var result struct{ Capabilities struct{ HoverProvider bool } }
	must(t, e.client.CallResult(ctx, "initialize", protocol.InitializeParams{RootURI: new(e.uri(".."))}, &result))
	if !result.Capabilities.HoverProvider {
		t.Fatal("no capabilities")
	}
	must(t, e.client.Notify(ctx, "initialized", struct{}{}))
	return e
}

func (e *textEditor) show(request *jrpc2.Request) {
	var params protocol.PublishDiagnosticsParams
	if err := request.UnmarshalParams(&params); err != nil {
		e.Error(err)
	}
	e.mutex.Lock()
	defer e.mutex.Unlock()
	e.shown[params.URI] = params
}

func (e *textEditor) uri(name string) string {
	u := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(filepath.Join(e.dir, name)), "/")}
	return u.String()
}

func (e *textEditor) name(uri string) string { return strings.TrimPrefix(uri, e.uri(".")+"/") }

// typeIn opens a document if need be, replaces its text, and returns the cursor.
func (e *textEditor) typeIn(name, text string) (cursor protocol.TextDocumentPositionParams) {
	e.Helper()
	before, after, _ := strings.Cut(text, "|")
	lines := strings.Split(before, "\n")
	cursor.TextDocument.URI = e.uri(name)
	cursor.Position.Line = protocol.UInteger(len(lines) - 1)
	cursor.Position.Character = protocol.UInteger(len(utf16.Encode([]rune(lines[len(lines)-1]))))
	e.mutex.Lock()
	isOpen := e.shown[e.uri(name)].Version != nil
	e.mutex.Unlock()
	e.version++
	if e.texts[name] = before + after; isOpen {
		change := protocol.DidChangeTextDocumentParams{}
		change.TextDocument.URI, change.TextDocument.Version = e.uri(name), e.version
		change.ContentChanges = append(change.ContentChanges, protocol.TextDocumentContentChangeEventWhole{Text: e.texts[name]})
		must(e, e.client.Notify(ctx, "textDocument/didChange", change))
	} else {
		item := protocol.TextDocumentItem{URI: e.uri(name), Version: e.version, Text: e.texts[name]}
		must(e, e.client.Notify(ctx, "textDocument/didOpen", protocol.DidOpenTextDocumentParams{TextDocument: item}))
	}
	e.await("the diagnostics of "+name, func() bool {
		version := e.shown[e.uri(name)].Version
		return version != nil && *version == protocol.UInteger(e.version)
	})
	return cursor
}

func (e *textEditor) await(what string, isThere func() bool) {
	e.Helper()
	for start := time.Now(); ; time.Sleep(time.Millisecond) {
		e.mutex.Lock()
		done, shown := isThere(), e.summary()
		e.mutex.Unlock()
		if done {
			return
		} else if time.Since(start) > 30*time.Second {
			e.Fatalf("waited for %s\nbut got\n%s", what, shown)
		}
	}
}

// summary has a line for each diagnostic, with the text that it underlines.
func (e *textEditor) summary() string {
	var lines []string
	for uri, params := range e.shown {
		for _, d := range params.Diagnostics {
			severity := []string{"", "error", "warning", "information", "hint"}[*d.Severity]
			lines = append(lines, fmt.Sprintf("%s: %s: %s", e.place(uri, d.Range), severity, d.Message))
		}
	}
	slices.Sort(lines)
	return strings.Join(lines, "\n")
}

func (e *textEditor) expect(lines ...string) {
	e.Helper()
	want := strings.Join(lines, "\n")
	e.await("\n"+want, func() bool { return e.summary() == want })
}

// split counts as the protocol says, and shares no code with the server.
func (e *textEditor) split(name string, r protocol.Range) (before, within, after string) {
	units := utf16.Encode([]rune(e.texts[name]))
	index := func(p protocol.Position) (i int) {
		for line := p.Line; line > 0 && i < len(units); i++ {
			if units[i] == '\n' {
				line--
			}
		}
		return min(len(units), i+int(p.Character))
	}
	start, end := index(r.Start), index(r.End)
	return string(utf16.Decode(units[:start])), string(utf16.Decode(units[start:end])), string(utf16.Decode(units[end:]))
}

func (e *textEditor) place(uri string, r protocol.Range) string {
	_, within, _ := e.split(e.name(uri), r)
	return fmt.Sprintf("%s:%d[%s]", e.name(uri), r.Start.Line+1, within)
}

func (e *textEditor) definition(name, text string) string {
	var locations []protocol.Location
	must(e, e.client.CallResult(ctx, "textDocument/definition", e.typeIn(name, text), &locations))
	var places []string
	for _, l := range locations {
		places = append(places, e.place(l.URI, l.Range))
	}
	return strings.Join(places, " ")
}

func (e *textEditor) hover(name, text string) string {
	var hover struct{ Contents protocol.MarkupContent }
	must(e, e.client.CallResult(ctx, "textDocument/hover", e.typeIn(name, text), &hover))
	return hover.Contents.Value
}

func (e *textEditor) complete(name, text string) (labels []string) {
	var items []struct{ Label string }
	must(e, e.client.CallResult(ctx, "textDocument/completion", e.typeIn(name, text), &items))
	for _, item := range items {
		labels = append(labels, item.Label)
	}
	return labels
}

func (e *textEditor) outline(name, text string) string {
	var symbols []protocol.DocumentSymbol
	must(e, e.client.CallResult(ctx, "textDocument/documentSymbol", e.typeIn(name, text), &symbols))
	return spellSymbols(symbols)
}

func spellSymbols(symbols []protocol.DocumentSymbol) string {
	var words []string
	for _, s := range symbols {
		if words = append(words, s.Name); len(s.Children) > 0 {
			words = append(words, "{"+spellSymbols(s.Children)+"}")
		}
	}
	return strings.Join(words, " ")
}

// fix returns the text after the first quick fix on the cursor's line.
func (e *textEditor) fix(name, text string) string {
	cursor := e.typeIn(name, text)
	params := protocol.CodeActionParams{TextDocument: cursor.TextDocument, Range: protocol.Range{Start: cursor.Position, End: cursor.Position}}
	var actions []struct{ Edit protocol.WorkspaceEdit }
	if must(e, e.client.CallResult(ctx, "textDocument/codeAction", params, &actions)); len(actions) == 0 {
		return e.texts[name]
	}
	edit := actions[0].Edit.Changes[e.uri(name)][0]
	before, _, after := e.split(name, edit.Range)
	return before + edit.NewText + after
}
