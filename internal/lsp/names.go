package lsp

import (
	"context"
	"slices"
	"strings"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/hpsc/hpsc/internal/lsp/workspace"
)

// This file has the requests about all the uses of a name, and about what each name is.

type referenceParams struct {
	protocol.TextDocumentPositionParams
	Context protocol.ReferenceContext `json:"context"`
}

func (s *server) references(_ context.Context, params referenceParams) []protocol.Location {
	defer s.lock()()
	path, offset := s.placeOf(params.TextDocumentPositionParams)
	spans := s.workspace.References(path, offset)
	if !params.Context.IncludeDeclaration {
		declarations := s.workspace.Definition(path, offset)
		spans = slices.DeleteFunc(spans, func(span workspace.Span) bool { return slices.Contains(declarations, span) })
	}
	return s.locations(spans)
}

type renameParams struct {
	protocol.TextDocumentPositionParams
	NewName string `json:"newName"`
}

func (s *server) rename(_ context.Context, params renameParams) (*protocol.WorkspaceEdit, error) {
	defer s.lock()()
	path, offset := s.placeOf(params.TextDocumentPositionParams)
	spans, err := s.workspace.Rename(path, offset, params.NewName)
	if err != nil {
		return nil, err
	}
	changes := map[string][]protocol.TextEdit{}
	for _, place := range s.locations(spans) {
		changes[place.URI] = append(changes[place.URI], protocol.TextEdit{Range: place.Range, NewText: params.NewName})
	}
	return &protocol.WorkspaceEdit{Changes: changes}, nil
}

// signatureHelp starts at the first form that has enough parameters.
func (s *server) signatureHelp(_ context.Context, params protocol.TextDocumentPositionParams) *protocol.SignatureHelp {
	defer s.lock()()
	forms, argument := s.workspace.Signatures(s.placeOf(params))
	if forms == nil {
		return nil
	}
	active := slices.IndexFunc(forms, func(form workspace.Signature) bool { return argument < len(form.Parameters) })
	help := &protocol.SignatureHelp{ActiveSignature: new(protocol.UInteger(max(0, active))), ActiveParameter: new(protocol.UInteger(argument))}
	for _, form := range forms {
		signature := protocol.SignatureInformation{Label: form.Label}
		// Offsets tell equal parameters apart, as in min(T, T). A declaration is ASCII.
		end := strings.Index(form.Label, "(")
		for _, parameter := range form.Parameters {
			start := end + strings.Index(form.Label[end:], parameter)
			end = start + len(parameter)
			signature.Parameters = append(signature.Parameters, protocol.ParameterInformation{Label: []int{start, end}})
		}
		help.Signatures = append(help.Signatures, signature)
	}
	return help
}

// legend has the types in the order of workspace.Kind.
var legend = protocol.SemanticTokensLegend{
	TokenTypes:     []string{"variable", "function", "struct", "property", "macro"},
	TokenModifiers: []string{"readonly", "defaultLibrary"},
}

// The bits of the legend's modifiers.
const (
	readOnlyBit = 1 << iota
	builtinBit
)

type documentParams struct {
	TextDocument protocol.TextDocumentIdentifier `json:"textDocument"`
}

// semanticTokens gives five numbers for each name, with its position from that of the name before.
func (s *server) semanticTokens(_ context.Context, params documentParams) protocol.SemanticTokens {
	defer s.lock()()
	path := pathOf(params.TextDocument.URI)
	text := s.workspace.Text(path)
	data := []protocol.UInteger{}
	last := 0
	for _, role := range s.workspace.Roles(path) {
		step := positionOf(text[last:], role.Start-last)
		last = role.Start
		var modifiers protocol.UInteger
		if role.IsReadOnly {
			modifiers |= readOnlyBit
		}
		if role.IsBuiltin {
			modifiers |= builtinBit
		}
		data = append(data, step.Line, step.Character, protocol.UInteger(role.End-role.Start), protocol.UInteger(role.Kind), modifiers)
	}
	return protocol.SemanticTokens{Data: data}
}
