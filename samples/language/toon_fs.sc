// Atoms, combinators and polymorphics.
$input vPosition, vNormal, vUV

#include "atoms.sh"

void main() {
	context.albedo = GetAlbedo();
	context.highlight = GetHighlight();

	float bands = ceil(saturate(dot(context.normal, -uLightDir[0].xyz)) * 3.0) / 3.0;
	vec3 colour = context.albedo * (uAmbientColor.rgb + bands);
	CONTEXT_IF(context.highlight) { colour += context.highlight; }
	CONTEXT_IFNOT(context.highlight) { colour *= 0.9; }
	gl_FragColor = vec4(toDisplay(colour), 1.0);
}
