$input vUV, vColor
// Each line that only Direct3D accepts gets one warning, and keeps Direct3D's meaning.
#include <bgfx_shader.sh>

SAMPLER2D(uMap, 0);
uniform vec4 uList[4];
uniform mat4 uMatrix;
static const float weights[3] = // WARNING static is HLSL
	{0.25, 0.5, 0.25,}; // WARNING brace initialisers are HLSL
static float counter; // WARNING static is HLSL
vec3 tint = uList[0].rgb;
vec4 setByTheEngine; // WARNING so it is a uniform
float neverSet; // WARNING so it is zero
vec4 scratch;

struct Ray { vec3 from; vec3 along; };

float blend(float a,
	float b = 0.5) { // WARNING GLSL has no default arguments
	float a = 2.0;
	return a * b;
}

void main() {
	vec3 cut = texture2D(uMap, vUV); // WARNING implicit truncation of vec4 to vec3
	vec3 wide = 0.5; // WARNING implicit conversion of float to vec3
	float whole = 2; // WARNING implicit conversion of int to float
	int towardZero = -whole * 0.75; // WARNING implicit conversion of float to int
	cut += vColor; // WARNING implicit truncation of vec4 to vec3
	cut = pow(cut, 2.2); // WARNING implicit conversion of float to vec3
	cut *= uList[whole].xyz; // WARNING implicit conversion of float to int
	towardZero *= 1.5; // WARNING implicit conversion of int to float
	float input = cut.x; // WARNING GLSL reserves the name input
	float sample = input % -0.3; // WARNING GLSL reserves the name sample // WARNING GLSL has % only for integers
	float texture = blend(sample);
	float3 named = lerp(cut, wide, 0.5); // WARNING float3 is an HLSL type // WARNING lerp(vec3, vec3, float) is HLSL only
	Ray ray = (Ray)0; // WARNING GLSL has no casts
	Ray spread = {vColor, vUV}; // WARNING brace initialisers
	mat2 byRows = {1.0, 2.0, 3.0, 4.0}; // WARNING brace initialisers
	mat3 ones = (mat3)1.0; // WARNING GLSL has no casts
	vec2 firstRow = byRows[0];
	byRows[0][1] = uMatrix._m03; // WARNING GLSL has no matrix members
	vec4 moved = mul(uMatrix, cut); // WARNING implicit truncation of the matrix
	vec3 chosen = cut > wide ? cut : wide; // WARNING GLSL compares each component only with greaterThan // WARNING takes one condition
	vec2 both = whole.xx; // WARNING GLSL cannot swizzle a float
	vUV *= 2.0; // WARNING GLSL cannot assign to the input vUV
	[loop] for (int i = 0; i < 3; i++) // WARNING GLSL has no [loop]
		counter += weights[i];
	if (whole) // WARNING implicit conversion of float to bool
		counter += float(i); // WARNING i is used after its loop
	if (any(cut == wide)) // WARNING GLSL compares each component only with equal
		counter += 1.0;
	scratch = setByTheEngine + neverSet;
	moved += scratch;
	clip(counter - 0.5f); // WARNING clip(float) is HLSL only
	gl_FragColor = moved + vec4(named + chosen + ray.from + spread.along + mul(ones, tint), texture) + vec4(firstRow + both + vUV, float(towardZero), byRows[1][0]);
}
