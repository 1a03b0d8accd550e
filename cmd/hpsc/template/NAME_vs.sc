$input a_position, a_normal, a_texcoord0
$output vNormal, vUV, vClipPosition, vPreviousClipPosition

#include <bgfx_shader.sh>

// The pipeline sets these.
uniform mat4 uViewProjUnjittered;
uniform mat4 uPreviousViewProjection;
uniform mat4 uPreviousModel[1];

void main() {
	vec4 position = vec4(a_position, 1.0);
	vec4 world = mul(u_model[0], position);
	gl_Position = mul(u_viewProj, world);

	// HARFANG stores a normal in 0..1.
	vNormal = mul(u_model[0], vec4(a_normal * 2.0 - 1.0, 0.0)).xyz;
	vUV = a_texcoord0;

#if FORWARD_PIPELINE_AAA_PREPASS
	// Where the vertex is on the screen, and where it was in the last frame.
	vClipPosition = mul(uViewProjUnjittered, world);
	vPreviousClipPosition = mul(uPreviousViewProjection, mul(uPreviousModel[0], position));
#else
	vClipPosition = vec4_splat(0.0);
	vPreviousClipPosition = vec4_splat(0.0);
#endif
}
