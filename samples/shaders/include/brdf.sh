// A metalness workflow: Lambert's diffuse term, and a GGX lobe with height-correlated visibility.

struct Surface {
	vec3 position;
	vec3 normal;
	vec3 toEye;
	vec3 albedo;
	float roughness;
	float metalness;
};

vec3 reflectance(Surface s) { return mix(vec3_splat(0.04), s.albedo, s.metalness); }

vec3 shade(Surface s, vec3 toLight, vec3 diffuseLight, vec3 specularLight) {
	vec3 halfway = normalize(toLight + s.toEye);
	float lit = saturate(dot(s.normal, toLight));
	float seen = max(dot(s.normal, s.toEye), 0.001);
	float aligned = saturate(dot(s.normal, halfway));

	float width = max(s.roughness * s.roughness, 0.002);
	float peak = width / (1.0 + aligned * aligned * (width * width - 1.0));
	float visibility = 0.5 / max(mix(2.0 * lit * seen, lit + seen, width), 0.001);
	vec3 fresnel = mix(reflectance(s), vec3_splat(1.0), pow(1.0 - saturate(dot(halfway, toLight)), 5.0));

	return (diffuseLight * s.albedo * (1.0 - s.metalness) + specularLight * fresnel * peak * peak * visibility) * lit;
}
