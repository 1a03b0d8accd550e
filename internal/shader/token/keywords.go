package token

import (
	"strings"
	"sync"
)

// IsGLSLKeyword reports whether any version of GLSL reserves a word that HLSL leaves free.
func IsGLSLKeyword(word string) bool { return glslKeywords()[word] }

var glslKeywords = sync.OnceValue(func() map[string]bool {
	words := map[string]bool{}
	for word := range strings.FieldsSeq(`active asm atomic_uint attribute buffer cast centroid class coherent common const
		dmat2 dmat3 dmat4 dvec2 dvec3 dvec4 enum extern external filter fixed flat fvec2 fvec3 fvec4 goto highp
		hvec2 hvec3 hvec4 in inline inout input interface invariant layout long lowp mediump namespace noinline
		noperspective out output packed partition patch precise precision public readonly resource restrict row_major sample
		sampler sampler3DRect samplerShadow shared short sizeof smooth static subpassInput subroutine superp template this
		uniform union unsigned using varying volatile writeonly half double`) {
		words[word] = true
	}
	return words
})
