package dxbc

import (
	"slices"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/back/d3d"
	"github.com/hpsc/hpsc/internal/shader/ir"
)

type signatures struct {
	in, out d3d.Signature
	// signed lists what the signatures were made from, if that went well, and toSign is room for the next list.
	signed, toSign []*ir.Variable
}

// findSignatures keeps those of the last shader, if that was a fragment shader with the same inputs and outputs.
func (e *Emitter) findSignatures() {
	s := e.shader
	e.toSign = append(e.toSign[:0], s.Inputs...)
	for _, v := range s.Globals {
		if v.Builtin != ir.NotBuiltin {
			e.toSign = append(e.toSign, v)
		}
	}
	isFragment := s.Kind == bgfx.Fragment
	if isFragment && len(e.signed) > 0 && slices.Equal(e.signed, e.toSign) {
		return
	}
	e.in, e.out = d3d.Signatures(e.in[:0], e.out[:0], s, e.model, &e.reports)
	e.signed = e.signed[:0]
	if isFragment && len(e.reports) == 0 {
		e.signed = append(e.signed, e.toSign...)
	}
}
