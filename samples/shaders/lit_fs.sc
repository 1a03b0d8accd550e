$input vPosition, vNormal, vTangent, vBitangent, vUV

#include "include/forward.sh"
#include "include/brdf.sh"
#include "include/shadows.sh"

uniform vec4 uBaseOpacityColor;
uniform vec4 uOcclusionRoughnessMetalnessColor;
uniform vec4 uSelfColor;

SAMPLER2D(uBaseOpacityMap, 0);
SAMPLER2D(uOcclusionRoughnessMetalnessMap, 1);
SAMPLER2D(uNormalMap, 2);

vec3 localLight(Surface s, int slot) {
	vec3 offset = uLightPos[slot].xyz - s.position;
	float reach = max(length(offset), 0.0001);
	float strength = saturate(1.0 - reach * uLightPos[slot].w);
	if (uLightDiffuse[slot].w > 0.0) {
		float inside = dot(-offset / reach, uLightDir[slot].xyz) - uLightDiffuse[slot].w;
		strength *= saturate(inside / max(uLightDir[slot].w - uLightDiffuse[slot].w, 0.0001));
	}
	return shade(s, offset / reach, uLightDiffuse[slot].rgb, uLightSpecular[slot].rgb) * strength;
}

void main() {
#if USE_BASE_COLOR_OPACITY_MAP
	vec4 base = texture2D(uBaseOpacityMap, vUV);
	base.rgb = toLinear(base.rgb);
#else
	vec4 base = uBaseOpacityColor;
#endif
#if ENABLE_ALPHA_CUT
	if (base.a < 0.5)
		discard;
#endif

#if DEPTH_ONLY
	gl_FragColor = vec4_splat(0.0);
#else
#if USE_OCCLUSION_ROUGHNESS_METALNESS_MAP
	vec3 finish = texture2D(uOcclusionRoughnessMetalnessMap, vUV).rgb;
#else
	vec3 finish = uOcclusionRoughnessMetalnessColor.rgb;
#endif

	Surface s;
	s.position = vPosition;
	s.normal = normalize(vNormal);
	s.toEye = normalize(eyePosition() - vPosition);
	s.albedo = base.rgb;
	s.roughness = finish.g;
	s.metalness = finish.b;
#if USE_NORMAL_MAP
	vec3 bump = unpackDirection(texture2D(uNormalMap, vUV).xyz);
	s.normal = normalize(mul(mtxFromCols(normalize(vTangent), normalize(vBitangent), s.normal), bump));
#endif
	float depth = mul(u_view, vec4(vPosition, 1.0)).z;

#if FORWARD_PIPELINE_AAA_PREPASS
	gl_FragData[0] = vec4(mul(u_view, vec4(s.normal, 0.0)).xyz, depth);
	gl_FragData[1] = vec4(0.0, 0.0, s.roughness, 0.0);
#else
	vec3 sun = shade(s, -uLightDir[0].xyz, uLightDiffuse[0].rgb, uLightSpecular[0].rgb);
#if SLOT0_SHADOWS
	sun *= sunShadow(vPosition, depth);
#endif
	vec3 spot = localLight(s, 1);
#if SLOT1_SHADOWS
	spot *= spotShadow(vPosition);
#endif

	vec3 colour = sun + spot + uSelfColor.rgb + uAmbientColor.rgb * s.albedo * finish.r;
	for (int slot = 2; slot < LIGHT_SLOTS; slot++)
		colour += localLight(s, slot);
	colour = mix(colour, uFogColor.rgb, saturate((depth - uFogState.x) * uFogState.y));
#if !FORWARD_PIPELINE_AAA
	colour = toDisplay(colour);
#endif
	gl_FragColor = vec4(colour, base.a);
#endif
#endif
}
