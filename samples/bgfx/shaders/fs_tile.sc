$input v_uv

#include <bgfx_shader.sh>

uniform vec4 u_tint;
SAMPLER2D(s_pattern, 1);

void main() {
##if stage == depth
	// The first pass cuts the shape. The second draws only where the depth is equal, so it needs no discard.
	##if Round
	if (length(v_uv - 0.5) > 0.5) discard;
	##endif
	gl_FragColor = vec4_splat(0.0);
##elif distance == close
	gl_FragColor = u_tint * texture2D(s_pattern, v_uv * 4.0);
##elif distance == middle
	gl_FragColor = u_tint * texture2D(s_pattern, v_uv);
##else
	gl_FragColor = u_tint;
##endif
}
