#version 450
#extension GL_EXT_samplerless_texture_functions : require
layout(location = 0) in vec4 vColor;
layout(location = 1) in vec2 vUV;
layout(location = 0) out vec4 bgfx_FragColor;
struct Ray { vec3 from; vec3 along; };
layout(binding = 2) uniform texture2D uMap;
layout(binding = 18) uniform sampler hpsc_0uMapSampler;
layout(std140, row_major, binding = 1) uniform hpsc_0Uniforms {
	vec4 uList[4];
	mat4 uMatrix;
	vec4 setByTheEngine;
};
const float weights[3] = float[3](0.25, 0.5, 0.25);
float counter;
vec3 tint;
float neverSet;
vec4 scratch;
float blend(float a, float b) {
	float a_2 = 2.0;
	return a_2 * b;
}
void hpsc_0clip(float a) {
	if (a < 0.0) {
		discard;
	}
}
void main() {
	counter = 0.0;
	tint = uList[0].xyz;
	neverSet = 0.0;
	scratch = vec4(0.0);
	vec2 vUV_2 = vUV;
	vec3 cut = texture(sampler2D(uMap, hpsc_0uMapSampler), vUV_2).xyz;
	vec3 wide = vec3(0.5);
	float whole = 2.0;
	int towardZero = int(-whole * 0.75);
	cut += vColor.xyz;
	cut = pow(cut, vec3(2.2));
	cut *= uList[int(whole)].xyz;
	towardZero = int(float(towardZero) * 1.5);
	float hpsc_input = cut.x;
	float hpsc_sample = hpsc_input - -0.3 * trunc(hpsc_input / -0.3);
	float hpsc_texture = blend(hpsc_sample, 0.5);
	vec3 named = mix(cut, wide, 0.5);
	Ray ray = Ray(vec3(0.0), vec3(0.0));
	Ray spread = Ray(vColor.xyz, vec3(vColor.w, vUV_2));
	mat2 byRows = mat2(vec2(1.0, 2.0), vec2(3.0, 4.0));
	mat3 ones = mat3(vec3(1.0), vec3(1.0), vec3(1.0));
	vec2 firstRow = byRows[0];
	byRows[0].y = uMatrix[0].w;
	vec4 moved = vec4(cut, 0.0) * uMatrix;
	vec3 chosen = mix(wide, cut, greaterThan(cut, wide));
	vec2 both = vec2(whole);
	vUV_2 *= 2.0;
	int i = 0;
	for (; i < 3; i++) {
		counter += weights[i];
	}
	counter += float(i);
	if (any(equal(cut, wide))) {
		counter += 1.0;
	}
	scratch = setByTheEngine + neverSet;
	moved += scratch;
	hpsc_0clip(counter - 0.5);
	bgfx_FragColor = moved + vec4(named + chosen + ray.from + spread.along + tint * ones, hpsc_texture) + vec4(firstRow + both + vUV_2, float(towardZero), byRows[1].x);
}
