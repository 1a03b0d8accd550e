#include <bgfx_shader.sh>

uniform vec4 uColor;
struct Light { vec3 direction; };
float twice(float x) { return 2.0 * x; }
float once() { return 1.0; }
float once() { return 2.0; } // ERROR once is already defined
void fill(out vec3 v) { v = vec3_splat(1.0); }
float silent() { } // ERROR silent must return a value
float pick(vec2 a, float b) { return b; }
float pick(float a, vec2 b) { return a; }
vec3 unused() { return missing; } // ERROR missing is not declared
float level;
vec4 level; // ERROR level is already declared
const float noValue; // ERROR const noValue needs a value
float sizes[uColor.x]; // ERROR an array size must be a constant integer
varying_t v; // ERROR unknown type varying_t

void main() {
	vec4 a = uColour; // ERROR uColour is not declared; did you mean "uColor"?
	vec4 b = vec3(1.0, 2.0, 3.0); // ERROR cannot convert vec3 to vec4
	vec4 c = vec4(1.0, 2.0); // ERROR vec4 needs 4 components, and has 2
	vec2 d = vec2(1.0, 2.0, 3.0); // ERROR too many arguments for vec2
	float e = d.z; // ERROR vec2 has no components .z
	float f = d.xg.x; // ERROR vec2 has no components .xg
	d.xx = d; // ERROR names a component twice
	uColor = a; // ERROR cannot assign to uColor, which is a uniform
	twice(1.0) = 2.0; // ERROR cannot assign to this expression
	fill(uColor.xyz); // ERROR cannot assign to uColor
	twice(1.0, 2.0); // ERROR twice takes (float), not (float, float)
	normalise(d); // ERROR unknown function normalise; did you mean "normalize"?
	cross(d, d); // ERROR no form of cross takes (vec2, vec2)
	pick(1.0, 1.0); // ERROR fits more than one overload
	Light light;
	light.directoin = a.xyz; // ERROR did you mean "direction"?
	float e; // ERROR e is already declared in this scope
	float list[2];
	list[2] = 0.0; // ERROR index 2 is out of range for float[2]
	light[0] = a.xyz; // ERROR a Light cannot be indexed
	float three[3] = float[](1.0, 2.0); // ERROR cannot convert float[2] to float[3]
	e = e & 1.0; // ERROR cannot apply & to float and float
	e = light + 1.0; // ERROR cannot apply + to Light and float
	if (d) discard; // ERROR a condition must be one value
	break; // ERROR there is no loop
	switch (1) { case 1: case 1: break; } // ERROR the switch already has a case 1
	e = 1.0.0; // ERROR 1.0.0 is not a valid number
	a = saturate(nowhere); // ERROR nowhere is not declared
	return e; // ERROR main is void
}
