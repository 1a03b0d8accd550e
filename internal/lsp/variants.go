package lsp

import (
	"context"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/hpsc/hpsc/internal/lsp/workspace"
)

// This file has our own two requests, with which an editor chooses a variant.

func (s *server) variants(_ context.Context, params documentParams) []workspace.Variants {
	defer s.lock()()
	return s.workspace.VariantsOf(pathOf(params.TextDocument.URI))
}

func (s *server) chooseVariant(_ context.Context, choice workspace.Choice) error {
	s.change(func(w *workspace.Workspace) { w.Choose(choice) })
	return nil
}

// leftOut gives hints that the code is unnecessary, which is how the protocol asks an editor to dim it.
func (s *server) leftOut(path string) []protocol.Diagnostic {
	hints := []protocol.Diagnostic{}
	for _, span := range s.workspace.LeftOut(path) {
		hints = append(hints, protocol.Diagnostic{
			Range: s.rangeOf(span), Severity: new(protocol.DiagnosticSeverityHint), Source: new("hpsc"),
			Message: "the chosen variant leaves this out", Tags: []protocol.DiagnosticTag{protocol.DiagnosticTagUnnecessary},
		})
	}
	return hints
}
