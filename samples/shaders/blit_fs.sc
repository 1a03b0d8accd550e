$input vUV

#include <bgfx_shader.sh>

SAMPLER2D(uSource, 0);
uniform vec4 uTint;

void main() {
	gl_FragColor = texture2D(uSource, vUV) * uTint;
}
