package spirv

import (
	"maps"
	"slices"

	"github.com/hpsc/hpsc/internal/shader/ir"
)

// A module starts with the functions that use no global. What they make of it depends on nothing else,
// and the variants of a shader mostly have the same ones.

// prelude is a module as such functions leave it.
type prelude struct {
	defined []*ir.Function
	ids     []id
	content
}

// preludes holds the last few.
type preludes struct {
	kept   [8]prelude
	oldest int
	// wanted lists the functions for the module at hand.
	wanted []*ir.Function
}

// isInPrelude holds for all that a function calls, if it holds for that function.
func (e *Emitter) isInPrelude(f *ir.Function) bool { return len(f.Globals) == 0 && e.lines == nil }

func (e *Emitter) definePrelude() {
	p := &e.preludes
	p.wanted = slices.DeleteFunc(append(p.wanted[:0], e.shader.Main.Callees...), func(f *ir.Function) bool { return !e.isInPrelude(f) })
	if len(p.wanted) == 0 {
		return
	}
	for i := range p.kept {
		if known := &p.kept[i]; slices.Equal(known.defined, p.wanted) {
			e.copyFrom(&known.content)
			for k, f := range known.defined {
				e.functionIDs[f] = known.ids[k]
			}
			return
		}
	}
	made := &p.kept[p.oldest]
	p.oldest = (p.oldest + 1) % len(p.kept)
	made.defined, made.ids = made.defined[:0], made.ids[:0]
	for _, f := range p.wanted {
		e.define(f)
		made.ids = append(made.ids, e.functionIDs[f])
	}
	made.defined = append(made.defined, p.wanted...)
	made.copyFrom(&e.content)
}

// copyFrom makes it a copy of another, in the room that it has.
func (c *content) copyFrom(other *content) {
	c.next, c.numeric, c.structs = other.next, other.numeric, maps.Clone(other.structs)
	c.capabilities = append(c.capabilities[:0], other.capabilities...)
	c.decorations = append(c.decorations[:0], other.decorations...)
	c.declarations = append(c.declarations[:0], other.declarations...)
	c.functions = append(c.functions[:0], other.functions...)
	c.declared.copyFrom(&other.declared)
}
