$input vNormal, vUV

#include <bgfx_shader.sh>

// The pipeline sets these. The first light is the sun.
uniform vec4 uAmbientColor;
uniform vec4 uLightDir[8];
uniform vec4 uLightDiffuse[8];

// The material sets these.
uniform vec4 uDiffuseColor;
SAMPLER2D(uDiffuseMap, 0);

void main() {
	vec4 colour = uDiffuseColor;
#if USE_DIFFUSE_MAP
	colour *= texture2D(uDiffuseMap, vUV);
#endif
	float sun = saturate(dot(normalize(vNormal), -uLightDir[0].xyz));
	colour.rgb *= uAmbientColor.rgb + uLightDiffuse[0].rgb * sun;
	gl_FragColor = vec4(pow(abs(colour.rgb), vec3_splat(1.0 / 2.2)), colour.a);
}
