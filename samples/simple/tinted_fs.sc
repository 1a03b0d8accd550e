// One feature and, with pipeline.json, two stages: slots 0 and 2 are shadow, 1 and 3 are light.
$input vTint, vUV

#include <bgfx_shader.sh>

uniform vec4 uDiffuseColor;
SAMPLER2D(uDiffuseMap, 0);

void main() {
#if SHADOW
	gl_FragColor = vec4_splat(0.0);
#elif USE_DIFFUSE_MAP
	gl_FragColor = texture2D(uDiffuseMap, vUV) * vec4(vTint, 1.0);
#else
	gl_FragColor = uDiffuseColor * vec4(vTint, 1.0);
#endif
}
