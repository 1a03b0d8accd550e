$input vNormal, vUV, vClipPosition, vPreviousClipPosition

#include <bgfx_shader.sh>

// The pipeline sets these. The first light is the sun.
uniform vec4 uAmbientColor;
uniform vec4 uLightDir[8];
uniform vec4 uLightDiffuse[8];

// The material sets these.
uniform vec4 uDiffuseColor;
SAMPLER2D(uDiffuseMap, 0);

void main() {
	vec4 colour = uDiffuseColor;
#if USE_DIFFUSE_MAP
	colour *= texture2D(uDiffuseMap, vUV);
#endif

#if DEPTH_ONLY
	// A shadow map keeps only the depth.
	gl_FragColor = vec4_splat(0.0);

#elif FORWARD_PIPELINE_AAA_PREPASS
	// The screen-space effects need the normal as the camera sees it, the depth, the velocity and the roughness.
	vec3 viewNormal = mul(u_view, vec4(normalize(vNormal), 0.0)).xyz;
	vec2 velocity = vClipPosition.xy / vClipPosition.w - vPreviousClipPosition.xy / vPreviousClipPosition.w;
	float roughness = 1.0;
	gl_FragData[0] = vec4(viewNormal, vClipPosition.z);
	gl_FragData[1] = vec4(velocity, roughness, 0.0);

#else
	float sun = saturate(dot(normalize(vNormal), -uLightDir[0].xyz));
	colour.rgb *= uAmbientColor.rgb + uLightDiffuse[0].rgb * sun;
#if !FORWARD_PIPELINE_AAA
	// The AAA pipeline applies the gamma itself, at the end of the frame.
	colour.rgb = pow(abs(colour.rgb), vec3_splat(1.0 / 2.2));
#endif
	gl_FragColor = colour;
#endif
}
