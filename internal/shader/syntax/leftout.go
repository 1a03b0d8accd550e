package syntax

import (
	"slices"
	"strings"

	"github.com/hpsc/hpsc/internal/shader/token"
)

// This file names the parts of GLSL and HLSL that are left out, so that none of them is a bare syntax error or an unknown name.

// leftOut has the words of each part, and why it is missing or what to write instead. A word that ends in * stands for all that start so.
var leftOut = []struct{ words, advice string }{
	{"template typename operator enum auto union using sizeof static_cast reinterpret_cast", "shader model 5 lacks it too"},
	{"interface subroutine", "bgfx cannot choose a function at run time; use an axis"},
	{"goto", "no shading language has it"},
	{"technique technique10 technique11 fxgroup pass compile stateblock stateblock_state sampler_state asm BlendState DepthStencilState RasterizerState",
		"it belongs to effect files; give the state in the .hps file"},
	{"string String printf errorf abort", "a shader has no text"},
	{"tex1D* tex2D* tex3D* texCUBE* samplerCUBE", "it is Direct3D 9's; use SAMPLER2D and texture2D, or their like"},
	{"dvec* dmat* int64_t uint64_t i64vec* u64vec* packDouble2x32 unpackDouble2x32 asdouble", "no type has 64 bits"},
	{"atomic_uint atomicCounter* AppendStructuredBuffer ConsumeStructuredBuffer", "bgfx binds no counter; use atomicAdd on a buffer"},
	{"ConstantBuffer TextureBuffer", "bgfx sets uniforms by their names; declare each by itself"},
	{"RasterizerOrdered* SubpassInput* subpassInput* subpassLoad", "bgfx cannot bind one"},
	{"patch InputPatch OutputPatch PointStream LineStream TriangleStream EmitVertex EndPrimitive EmitStreamVertex gl_TessCoord gl_InvocationID gl_in",
		"bgfx has no geometry or tessellation shaders"},
	{"Wave* QuadRead* subgroup* gl_Subgroup*", "it needs shader model 6, or Vulkan 1.1"},
	{"QuadAny QuadAll IsHelperLane GetAttributeAtVertex dot2add dot4add* pack_u8 pack_s8 pack_clamp* unpack_u8* unpack_s8* int8_t4_packed uint8_t4_packed " +
		"RayQuery RayDesc TraceRay RaytracingAccelerationStructure ResourceDescriptorHeap SamplerDescriptorHeap FeedbackTexture* DispatchMesh SetMeshOutputCounts",
		"it needs shader model 6"},
	{"and or", "it needs shader model 6; write && or ||, which take vectors too"},
	{"noise noise1 noise2 noise3 noise4", "drivers return zero for it"},
	{"GetRenderTargetSample* gl_Sample* gl_NumSamples", "hpsc does not shade single samples"},
	{"textureGatherOffsets", "call textureGatherOffset for each offset"},
	{"gl_HelperInvocation gl_CullDistance gl_BaseVertex gl_BaseInstance gl_DrawID gl_DepthRange", "not every API has it"},
	{"gl_ModelView* gl_Projection* gl_Normal* gl_Vertex gl_Color gl_MultiTexCoord* gl_TexCoord gl_FrontColor ftransform",
		"it belongs to GL's fixed pipeline, which bgfx does not use"},
}

// LeftOut returns the error for a word that belongs to such a part, or else "".
func LeftOut(word string) string {
	for _, row := range leftOut {
		for pattern := range strings.FieldsSeq(row.words) {
			prefix, isFamily := strings.CutSuffix(pattern, "*")
			if word == pattern || isFamily && strings.HasPrefix(word, prefix) {
				return word + " is not supported: " + row.advice
			}
		}
	}
	return ""
}

// refuseLeftOut comes before a syntax error. It fails with a better one if the statement so far uses such a word as more than a name.
func (p *Parser) refuseLeftOut() {
	if p.isLenient {
		return
	}
	last := min(len(p.all)-len(p.rest()), len(p.all)-1)
	first := last
	for first > 0 && !slices.Contains([]token.Sym{token.Semicolon, token.LBrace, token.RBrace}, p.all[first-1].Sym) {
		first--
	}
	for i := max(first, 0); i <= last && i+1 < len(p.all); i++ {
		next := p.all[i+1]
		isTemplate := next.Sym == token.Less && i == first
		isKeyword := next.Kind == token.Ident || next.Sym == token.LBrace || isTemplate || p.set.Text(p.all[i].Sym) == "operator"
		if message := LeftOut(p.set.Text(p.all[i].Sym)); message != "" && isKeyword {
			p.fail(p.all[i].Pos, "%s", message)
		}
	}
}
