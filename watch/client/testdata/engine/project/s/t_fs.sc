#include <bgfx_shader.sh>

uniform vec4 uTint;
SAMPLER2D(uDiffuseMap, 0);

void main() {
	vec4 colour = uTint;
#if USE_DIFFUSE_MAP
	colour.rgb *= texture2D(uDiffuseMap, vec2_splat(0.5)).rgb;
#endif
	gl_FragColor = colour + vec4(0.0, 0.0, 0.5 * float(blue), 0.0);
}
