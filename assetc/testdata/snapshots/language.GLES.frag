#version 300 es
precision highp float;
precision highp int;
precision highp sampler2D;
precision highp sampler2DShadow;
in vec4 vColor;
flat in int vIndex;
in vec2 vUV;
layout(location = 0) out vec4 bgfx_FragData[2];
uniform sampler2D uMap;
uniform sampler2DShadow uShadow;
uniform mat3 uTurn;
uniform vec4 uWeights[3];
const float half_turn = 3.1415927;
vec2 offsets[2];
void hpsc_0add_f809053d(inout vec4 sum_total, inout int sum_taps[3], vec4 value, out bool bright) {
	sum_total += value;
	bright = value.x > 0.5 && !(value.y < 0.25 || value.z == 0.0);
}
vec4 hpsc_0look_426ce9fd(vec2 at) {
	return textureLod(uMap, at, 0.0);
}
vec2 scale(vec2 x) {
	return x - (x - 1.0) / (2.0 * half_turn);
}
float scale(float x) {
	return -(-x);
}
void main() {
	offsets[0] = vec2(1.0, 0.0);
	offsets[1] = vec2(0.0, -0.001);
	vec4 sum_total;
	int sum_taps[3];
	sum_total = vec4(0.0);
	sum_taps[0] = 0;
	sum_taps[1] = 0;
	sum_taps[2] = 0;
	sum_total = vec4(0.0);
	bool bright = false;
	{
		int i = 0;
		int j = 1;
		for (; i < 1 + 2; i++, j <<= 1) {
			if (i == vIndex) {
				continue;
			} else if (bright) {
				break;
			}
			hpsc_0add_f809053d(sum_total, sum_taps, hpsc_0look_426ce9fd(scale(vUV) + offsets[i - 2 * (i / 2)]) * uWeights[i], bright);
		}
	}
	uint bits = 255u;
	do {
		bits >>= 1u;
	} while (bits > 3u);
	switch (vIndex) {
	case 0: case 3: {
		sum_total *= scale(0.5);
		break;
	}
	default: {
		if (!gl_FrontFacing) {
			discard;
		}
		break;
	}
	}
	bgfx_FragData[0] = bright ? sum_total : vColor * float(bits);
	bgfx_FragData[1] = vec4(uTurn * vColor.xyz, texture(uShadow, vec3(vUV, dFdy(vUV.y))));
}
