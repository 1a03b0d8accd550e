$input vUV, vColor, vIndex
#include <bgfx_shader.sh>

#define COUNT (1 + 2)
SAMPLER2D(uMap, 0);
SAMPLER2DSHADOW(uShadow, 3);
SAMPLERCUBE(uUnused, 1);
uniform mat3 uTurn;
uniform vec4 uWeights[COUNT], uNeverRead;
CONST(float half_turn) = M_PI;
CONST(ARRAY_BEGIN(vec2, offsets, 2)) vec2(1.0, 0.0), vec2(0.0, -1e-3) ARRAY_END();

struct Sum { vec4 total; int taps[COUNT]; };

float neverCalled() { return textureCube(uUnused, vec3_splat(1.0)).x; }
vec4 look(sampler2D map, vec2 at);
void add(inout Sum sum, vec4 value, out bool bright) {
	sum.total += value;
	bright = value.r > 0.5 && !(value.g < 0.25 || value.b == 0.0);
}
float scale(float x) { return -(-x); }
vec2 scale(vec2 x) { return x - (x - 1.0) / (2.0 * half_turn); }
vec4 look(sampler2D map, vec2 at) { return texture2DLod(map, at, 0.0); }

void main() {
	Sum sum;
	sum.total = vec4_splat(0.0);
	bool bright = false;
	for (int i = 0, j = 1; i < COUNT; i++, j <<= 1) {
		if (i == vIndex) continue;
		else if (bright) break;
		add(sum, look(uMap, scale(vUV) + offsets[i % 2]) * uWeights[i], bright);
	}
	uint bits = 0xffu;
	do bits >>= 1u; while (bits > 3u);
	switch (vIndex) {
	case 0:
	case COUNT: sum.total *= scale(0.5); break;
	default: if (!gl_FrontFacing) discard;
	}
	gl_FragData[0] = bright ? sum.total : vColor * float(bits);
	gl_FragData[1] = vec4(mul(uTurn, vColor.xyz), shadow2D(uShadow, vec3(vUV, dFdy(vUV.y))));
}
