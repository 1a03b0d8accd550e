// A plain shader: with no .hps file it has one vertex and one fragment binary.
$input a_position, a_texcoord0
$output vUV

#include <bgfx_shader.sh>

void main() {
	vUV = a_texcoord0;
	gl_Position = mul(u_modelViewProj, vec4(a_position, 1.0));
}
