$input a_position, a_normal, a_texcoord0
$output vNormal, vUV

#include <bgfx_shader.sh>

void main() {
	// HARFANG stores a normal in 0..1.
	vNormal = mul(u_model[0], vec4(a_normal * 2.0 - 1.0, 0.0)).xyz;
	vUV = a_texcoord0;
	gl_Position = mul(u_modelViewProj, vec4(a_position, 1.0));
}
