#version 300 es
precision highp float;
precision highp int;
precision highp sampler2D;
in vec4 vColor;
in vec2 vUV;
layout(location = 0) out vec4 bgfx_FragColor;
uniform sampler2D uMap;
uniform vec4 uList[4];
uniform mat4 uMatrix;
uniform vec4 setByTheEngine;
float weights[3];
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
	weights[0] = 0.25;
	weights[1] = 0.5;
	weights[2] = 0.25;
	counter = 0.0;
	tint = uList[0].xyz;
	neverSet = 0.0;
	scratch = vec4(0.0);
	vec2 vUV_2 = vUV;
	vec3 cut = texture(uMap, vUV_2).xyz;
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
	vec3 ray_from;
	vec3 ray_along;
	ray_from = vec3(0.0);
	ray_along = vec3(0.0);
	vec3 spread_from;
	vec3 spread_along;
	spread_from = vColor.xyz;
	spread_along = vec3(vColor.w, vUV_2);
	mat2 byRows = transpose(mat2(vec2(1.0, 2.0), vec2(3.0, 4.0)));
	mat3 ones = mat3(vec3(1.0), vec3(1.0), vec3(1.0));
	vec2 firstRow = vec2(byRows[0].x, byRows[1].x);
	byRows[1].x = uMatrix[3].x;
	vec4 moved = uMatrix * vec4(cut, 0.0);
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
	bgfx_FragColor = moved + vec4(named + chosen + ray_from + spread_along + ones * tint, hpsc_texture) + vec4(firstRow + both + vUV_2, float(towardZero), byRows[0].y);
}
