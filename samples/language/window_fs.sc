// Intervals, rules, ##if and render state. One source makes two programs, frame and glass.
$input vPosition, vNormal, vUV

#include "../shaders/include/forward.sh"

uniform vec4 uDiffuseColor;
SAMPLER2D(uDiffuseMap, 0);
SAMPLER2D(uFogMap, 3);

void main() {
	vec4 colour = uDiffuseColor;
##if OptionalDiffuseMap
	vec3 sum = vec3_splat(0.0);
	for (int tap = 0; tap < TAPS; tap++)
		sum += texture2D(uDiffuseMap, vUV + 0.004 * float(tap)).rgb;
	colour.rgb *= toLinear(sum / float(TAPS));
##endif

	vec3 normal = normalize(vNormal);
##if quality >= medium
	colour.rgb *= uAmbientColor.rgb + uLightDiffuse[0].rgb * saturate(dot(normal, -uLightDir[0].xyz));
##endif
##if wetness == wet
	colour += pow(saturate(dot(reflect(uLightDir[0].xyz, normal), normalize(eyePosition() - vPosition))), gloss);
##endif
##if maybe(foggy)
	colour = mix(colour, vec4_splat(1.0), 0.5 * texture2D(uFogMap, vUV).r);
##endif
	gl_FragColor = vec4(toDisplay(colour.rgb), colour.a);
}
