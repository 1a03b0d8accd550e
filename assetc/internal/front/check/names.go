package check

import (
	"strings"
	"sync"

	"github.com/hpsc/hpsc/assetc/internal/front/syntax"
	"github.com/hpsc/hpsc/assetc/internal/front/token"
	"github.com/hpsc/hpsc/assetc/internal/types"
)

// reservation says why a name cannot be printed as it is.
type reservation uint8

const (
	free reservation = iota
	// builtin names may legally be hidden, but the printed code may need the built-in.
	builtin
	keyword
)

// prefix starts every name that the checker makes up.
const prefix = "hpsc_"

// keywords are words of any GLSL version that HLSL leaves free.
var keywords = sync.OnceValue(func() map[string]bool {
	words := map[string]bool{}
	for word := range strings.FieldsSeq(`active asm atomic_uint attribute buffer cast centroid class coherent common const
		dmat2 dmat3 dmat4 dvec2 dvec3 dvec4 enum extern external filter fixed flat fvec2 fvec3 fvec4 goto highp
		hvec2 hvec3 hvec4 in inline inout input interface invariant layout long lowp mediump namespace noinline
		noperspective out output packed partition patch precise precision public readonly resource restrict row_major sample
		sampler sampler3DRect samplerShadow shared short sizeof smooth static subpassInput subroutine superp template this
		uniform union unsigned using varying volatile writeonly half double VULKAN`) {
		words[word] = true
	}
	return words
})

func reservationOf(name string) reservation {
	t := types.Named(name)
	switch {
	case keywords()[name], t != nil && (t.Name == name || strings.HasPrefix(name, "mat")), strings.Contains(name, "__"):
		return keyword
	case strings.HasPrefix(name, "gl_"), strings.HasPrefix(name, "GL_"), strings.HasPrefix(name, "bgfx_Frag"),
		strings.HasPrefix(name, "webgl_"), strings.HasPrefix(name, "_webgl_"):
		return keyword
	case builtinRows()[name] != "", strings.HasPrefix(name, prefix), strings.Contains(name, "texture"), strings.HasPrefix(name, "noise"):
		return builtin
	}
	return free
}

// variable makes the variable for a declared name, under another name if GLSL has a use for this one.
func (c *Checker) variable(name token.Token, t *types.Type) *syntax.Variable {
	n := c.name(name.Sym)
	v := c.newVariable()
	*v = syntax.Variable{Name: n.text, Printed: n.text, Type: t}
	if n.reserved == free {
		return v
	}
	v.Printed = prefix + n.text
	if strings.Contains(v.Printed, "__") {
		v.Printed = prefix + "0" + strings.ReplaceAll(n.text, "_", "_0")
	}
	if n.reserved == keyword {
		c.hlslOnly(name.Pos, "GLSL reserves the name %s", n.text)
	}
	return v
}

func (c *Checker) newVariable() *syntax.Variable {
	if !c.temporary {
		return new(syntax.Variable)
	}
	c.variables = append(c.variables, syntax.Variable{})
	return &c.variables[len(c.variables)-1]
}
