// Pieces that say what they give and what they need.
#include "../shaders/include/forward.sh"

uniform vec4 uDiffuseColor;
SAMPLER2D(uDiffuseMap, 0);

combinator vec2 uv UvFromVarying() { return vUV; }
combinator vec3 normal UnitNormal() needs vNormal { return normalize(context.vNormal); }
combinator vec3 toEye DirectionToEye() needs vPosition { return normalize(eyePosition() - context.vPosition); }

atom vec3 albedo AlbedoFromColor() { return uDiffuseColor.rgb; }
atom vec3 albedo AlbedoFromMap() needs uv { return toLinear(texture2D(uDiffuseMap, context.uv).rgb); }

atom float highlight Spot() needs normal, toEye {
	return step(0.97, dot(reflect(uLightDir[0].xyz, context.normal), context.toEye));
}

atom float highlight Rim() needs normal, toEye {
	return step(dot(context.normal, context.toEye), 0.3);
}
