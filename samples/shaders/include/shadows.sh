#include "forward.sh"

// Four comparisons around a point.
float softShadow(sampler2DShadow map, vec4 projected, float texel, float bias) {
	vec3 centre = projected.xyz / projected.w - vec3(0.0, 0.0, bias);
	float sum = 0.0;
	for (int tap = 0; tap < 4; tap++) {
		vec2 corner = vec2(float(tap / 2), float(tap - tap / 2 * 2)) - 0.5;
		sum += shadow2D(map, centre + vec3(corner * texel, 0.0));
	}
	return sum / 4.0;
}

float sunShadow(vec3 position, float depth) {
	vec4 beyond = step(uLinearShadowSlice, vec4_splat(depth));
	int cascade = int(beyond.x + beyond.y + beyond.z);
	float shadow = softShadow(uLinearShadowMap, mul(uLinearShadowMatrix[cascade], vec4(position, 1.0)), uShadowState.x, uShadowState.z);
	return max(shadow, beyond.w);
}

float spotShadow(vec3 position) {
	return softShadow(uSpotShadowMap, mul(uSpotShadowMatrix, vec4(position, 1.0)), uShadowState.y, uShadowState.w);
}
