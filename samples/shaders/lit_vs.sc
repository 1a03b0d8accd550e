$input a_position, a_normal, a_tangent, a_bitangent, a_texcoord0, a_indices, a_weight
$output vPosition, vNormal, vTangent, vBitangent, vUV

#include "include/forward.sh"

void main() {
#if ENABLE_SKINNING
	// The engine stores a bone's index as a byte in 0..1.
	ivec4 bone = ivec4(a_indices * 255.0 + 0.5);
	mat4 world = u_model[bone.x] * a_weight.x + u_model[bone.y] * a_weight.y + u_model[bone.z] * a_weight.z + u_model[bone.w] * a_weight.w;
#else
	mat4 world = u_model[0];
#endif

	vec4 position = mul(world, vec4(a_position, 1.0));
	vPosition = position.xyz;
	vUV = a_texcoord0;
#if !DEPTH_ONLY
	vNormal = mul(world, vec4(unpackDirection(a_normal), 0.0)).xyz;
#if USE_NORMAL_MAP
	vTangent = mul(world, vec4(unpackDirection(a_tangent), 0.0)).xyz;
	vBitangent = mul(world, vec4(unpackDirection(a_bitangent), 0.0)).xyz;
#endif
#endif
	gl_Position = mul(u_viewProj, position);
}
