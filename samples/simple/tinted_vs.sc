$input a_position, a_normal, a_texcoord0
$output vTint, vUV

#include <bgfx_shader.sh>

void main() {
	vTint = vec3_splat(0.25 + 0.75 * a_normal.y);
	vUV = a_texcoord0;
	gl_Position = mul(u_modelViewProj, vec4(a_position, 1.0));
}
