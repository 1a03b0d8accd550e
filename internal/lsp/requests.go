package lsp

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/lsp/workspace"
	"github.com/hpsc/hpsc/internal/shader/sources"
)

// absolute reports false for a built-in header.
func absolute(path string) (string, bool) {
	whole, err := filepath.Abs(path)
	return whole, err == nil && !sources.IsBuiltin(path)
}

func (s *server) uri(path string) string {
	if d, isOpen := s.seen[path]; isOpen {
		return d.uri
	}
	return uriOf(path)
}

func (s *server) rangeOf(span workspace.Span) protocol.Range {
	text := s.workspace.Text(span.Path)
	return protocol.Range{Start: positionOf(text, span.Start), End: positionOf(text, span.End)}
}

func (s *server) placeOf(params protocol.TextDocumentPositionParams) (path string, offset int) {
	path = pathOf(params.TextDocument.URI)
	return path, offsetOf(s.workspace.Text(path), params.Position)
}

func (s *server) diagnostic(d diag.Diagnostic) protocol.Diagnostic {
	severity := protocol.DiagnosticSeverityError
	message := d.Message
	if d.Severity == diag.Warning {
		severity = protocol.DiagnosticSeverityWarning
	}
	if d.Variants != "" {
		message += " (" + d.Variants + ")"
	}
	message = strings.Join(append([]string{message}, d.Notes...), "\n")
	shown := protocol.Diagnostic{Range: s.rangeOf(s.workspace.Place(d)), Severity: &severity, Source: new("hpsc"), Message: message}
	if d.Code != "" {
		shown.Code = &protocol.IntegerOrString{Value: string(d.Code)}
	}
	return shown
}

func (s *server) definition(_ context.Context, params protocol.TextDocumentPositionParams) []protocol.Location {
	defer s.lock()()
	return s.locations(s.workspace.Definition(s.placeOf(params)))
}

func (s *server) locations(spans []workspace.Span) []protocol.Location {
	locations := []protocol.Location{}
	for _, span := range spans {
		locations = append(locations, protocol.Location{URI: s.uri(span.Path), Range: s.rangeOf(span)})
	}
	return locations
}

func (s *server) hover(_ context.Context, params protocol.TextDocumentPositionParams) *protocol.Hover {
	const mostForms = 16
	defer s.lock()()
	e := s.workspace.Explain(s.placeOf(params))
	if len(e.Code) > mostForms {
		e.Code = append(e.Code[:mostForms], fmt.Sprintf("// and %d more", len(e.Code)-mostForms))
	}
	parts := e.Notes
	if len(e.Code) > 0 {
		parts = append([]string{"```glsl\n" + strings.Join(e.Code, "\n") + "\n```"}, parts...)
	}
	if len(parts) == 0 {
		return nil
	}
	return &protocol.Hover{Contents: protocol.MarkupContent{Kind: protocol.MarkupKindMarkdown, Value: strings.Join(parts, "\n\n")}, Range: new(s.rangeOf(e.At))}
}

var kinds = map[workspace.Kind]struct {
	item   protocol.CompletionItemKind
	symbol protocol.SymbolKind
}{
	workspace.Variable: {protocol.CompletionItemKindVariable, protocol.SymbolKindVariable},
	workspace.Function: {protocol.CompletionItemKindFunction, protocol.SymbolKindFunction},
	workspace.Struct:   {protocol.CompletionItemKindStruct, protocol.SymbolKindStruct},
	workspace.Field:    {protocol.CompletionItemKindField, protocol.SymbolKindField},
	workspace.Macro:    {protocol.CompletionItemKindConstant, protocol.SymbolKindConstant},
	workspace.Keyword:  {protocol.CompletionItemKindKeyword, protocol.SymbolKindKey},
}

func (s *server) completion(_ context.Context, params protocol.TextDocumentPositionParams) []protocol.CompletionItem {
	defer s.lock()()
	items := []protocol.CompletionItem{}
	for i, n := range s.workspace.Complete(s.placeOf(params)) {
		item := protocol.CompletionItem{Label: n.Name, Kind: new(kinds[n.Kind].item), Detail: &n.Detail, SortText: new(fmt.Sprintf("%05d", i))}
		if n.Insert != "" {
			item.InsertText = &n.Insert
		}
		items = append(items, item)
	}
	return items
}

func (s *server) outline(_ context.Context, params protocol.DocumentSymbolParams) []protocol.DocumentSymbol {
	defer s.lock()()
	return s.symbols(s.workspace.Outline(pathOf(params.TextDocument.URI)))
}

func (s *server) symbols(names []workspace.Name) []protocol.DocumentSymbol {
	list := []protocol.DocumentSymbol{}
	for _, n := range names {
		list = append(list, protocol.DocumentSymbol{
			Name: n.Name, Detail: &n.Detail, Kind: kinds[n.Kind].symbol, Range: s.rangeOf(n.Whole), SelectionRange: s.rangeOf(n.At), Children: s.symbols(n.Members),
		})
	}
	return list
}

// codeActionParams leaves out the editor's own diagnostics. The server's are newer.
type codeActionParams struct {
	TextDocument protocol.TextDocumentIdentifier `json:"textDocument"`
	Range        protocol.Range                  `json:"range"`
}

// codeActions offers the fixes for the diagnostics on the lines of a range.
func (s *server) codeActions(ctx context.Context, params codeActionParams) []protocol.CodeAction {
	const mostActions = 8 // each may cost a check
	defer s.lock()()
	path := pathOf(params.TextDocument.URI)
	actions := []protocol.CodeAction{}
	for _, d := range s.workspace.Diagnostics(ctx) {
		line := protocol.UInteger(d.Line - 1)
		if d.File != path || line < params.Range.Start.Line || line > params.Range.End.Line || len(actions) >= mostActions {
			continue
		}
		for _, fix := range s.workspace.Fixes(ctx, d) {
			edits := map[string][]protocol.TextEdit{s.uri(path): {{Range: s.rangeOf(fix.At), NewText: fix.Text}}}
			actions = append(actions, protocol.CodeAction{
				Title: fix.Title, Kind: new(protocol.CodeActionKindQuickFix), Diagnostics: []protocol.Diagnostic{s.diagnostic(d)}, Edit: &protocol.WorkspaceEdit{Changes: edits},
			})
		}
	}
	return actions
}
