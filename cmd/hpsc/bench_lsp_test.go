package main

import (
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/creachadair/jrpc2"
	"github.com/creachadair/jrpc2/channel"
	protocol "github.com/tliron/glsp/protocol_3_16"
)

func fileURI(path string) string {
	return (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}).String()
}

// BenchmarkKeystroke times from a change to main, in the program's fragment shader, to its diagnostics. Every other change is an error.
func BenchmarkKeystroke(b *testing.B) {
	n := newBench(b)
	cmd := n.hpsc("lsp")
	in, err := cmd.StdinPipe()
	must(b, err)
	out, err := cmd.StdoutPipe()
	must(b, err)
	must(b, cmd.Start())
	path := n.path("in/" + strings.TrimSuffix(n.program.Path, ".hps") + "_fs.sc")
	source, err := os.ReadFile(path)
	must(b, err)

	hasErrors := make(chan bool, 8)
	client := jrpc2.NewClient(channel.LSP(out, in), &jrpc2.ClientOptions{OnNotify: func(request *jrpc2.Request) {
		var shown protocol.PublishDiagnosticsParams
		if request.UnmarshalParams(&shown) == nil && shown.URI == fileURI(path) {
			hasErrors <- slices.ContainsFunc(shown.Diagnostics, func(d protocol.Diagnostic) bool { return *d.Severity == protocol.DiagnosticSeverityError })
		}
	}})
	defer func() { _, _ = client.Close(), cmd.Wait() }()
	_, err = client.Call(b.Context(), "initialize", protocol.InitializeParams{RootURI: new(fileURI(n.path("in")))})
	must(b, err)
	document := protocol.TextDocumentItem{URI: fileURI(path), Text: string(source)}
	must(b, client.Notify(b.Context(), "textDocument/didOpen", protocol.DidOpenTextDocumentParams{TextDocument: document}))
	<-hasErrors

	times := map[bool][]time.Duration{}
	change := protocol.DidChangeTextDocumentParams{}
	change.TextDocument.URI = document.URI
	for b.Loop() {
		for _, name := range []string{"gl_FragCoor", "gl_FragCoord"} {
			change.TextDocument.Version++
			body := document.Text[:strings.LastIndex(document.Text, "}")]
			text := fmt.Sprintf("%sif (%s.x < -%d.0) discard;\n}\n", body, name, change.TextDocument.Version)
			change.ContentChanges = append(change.ContentChanges[:0], protocol.TextDocumentContentChangeEventWhole{Text: text})
			start := time.Now()
			must(b, client.Notify(b.Context(), "textDocument/didChange", change))
			isWrong := <-hasErrors
			if times[isWrong] = append(times[isWrong], time.Since(start)); isWrong != (name == "gl_FragCoor") {
				b.Fatal("wrong diagnostics for", name)
			}
		}
	}
	n.report("valid-ms", times[false])
	n.report("error-ms", times[true])
	b.ReportMetric(float64(slices.Max(times[false]))/float64(time.Millisecond), "worst-ms")
}
