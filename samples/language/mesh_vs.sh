// The vertex shader that the examples of the variant language share.
#include "../shaders/include/forward.sh"

void main() {
	vec4 position = mul(u_model[0], vec4(a_position, 1.0));
	vPosition = position.xyz;
	vNormal = mul(u_model[0], vec4(unpackDirection(a_normal), 0.0)).xyz;
	vUV = a_texcoord0;
	gl_Position = mul(u_viewProj, position);
}
