#version 450
#extension GL_EXT_samplerless_texture_functions : require
layout(location = 0) in vec4 vColor;
layout(location = 1) flat in int vIndex;
layout(location = 2) in vec2 vUV;
layout(location = 0) out vec4 bgfx_FragData0;
layout(location = 1) out vec4 bgfx_FragData1;
struct Sum { vec4 total; int taps[3]; };
layout(binding = 2) uniform texture2D uMapTexture;
layout(binding = 18) uniform sampler uMapSampler;
layout(binding = 5) uniform texture2D uShadowTexture;
layout(binding = 21) uniform samplerShadow uShadowSamplerComparison;
layout(std140, row_major, binding = 1) uniform UniformBlock {
	mat3 uTurn;
	vec4 uWeights[3];
};
const float half_turn = 3.1415927;
const vec2 offsets[2] = vec2[2](vec2(1.0, 0.0), vec2(0.0, -0.001));
vec4 vec4_splat(float s) {
	return vec4(s, s, s, s);
}
vec2 scale(vec2 x) {
	return x - (x - 1.0) / (2.0 * half_turn);
}
vec4 hpscLod(texture2D p_t, sampler p_s, vec2 at, float level) {
	return textureLod(sampler2D(p_t, p_s), at, level);
}
vec4 look(texture2D map_t, sampler map_s, vec2 at) {
	return hpscLod(map_t, map_s, at, 0.0);
}
void add(inout Sum sum, vec4 value, out bool bright) {
	sum.total += value;
	bright = value.r > 0.5 && !(value.g < 0.25 || value.b == 0.0);
}
float scale(float x) {
	return -(-x);
}
float hpsc_shadow2D(texture2D p_t, samplerShadow p_s, vec3 at) {
	return textureLod(sampler2DShadow(p_t, p_s), vec3(at.xy, at.z), 0.0);
}
void main() {
	Sum sum;
	sum.total = vec4_splat(0.0);
	bool bright = false;
	{
	int i = 0;
	int j = 1;
	for (; i < 1 + 2; i++ , j <<= 1) {
		if (i == vIndex) {
			continue;
		} else if (bright) {
			break;
		}
		add(sum, look(uMapTexture, uMapSampler, scale(vUV) + offsets[i % 2]) * uWeights[i], bright);
	}
	}
	uint bits = 255u;
	do {
		bits >>= 1u;
	} while (bits > 3u);
	switch (vIndex) {
		case 0:
		case 3:
		sum.total *= scale(0.5);
		break;
		default:
		if (!gl_FrontFacing) {
			discard;
		}
		break;
	}
	bgfx_FragData0 = bright ? sum.total : vColor * float(bits);
	bgfx_FragData1 = vec4(vColor.xyz * uTurn, hpsc_shadow2D(uShadowTexture, uShadowSamplerComparison, vec3(vUV, dFdy(-vUV.y))));
}
