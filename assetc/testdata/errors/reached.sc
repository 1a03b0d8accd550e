// Some things are wrong only if main can reach them.
uniform vec4 input; // ERROR GLSL reserves the name input, and the engine sets a uniform by its name
uniform float uScale; // WARNING bgfx cannot set a uniform of type float
uniform vec3 uUnused;
float never(); // ERROR never is called but never defined
float alsoNever();
float again(float x);
float once(float x) { return again(x); }
float again(float x) { return once(x); } // ERROR again calls itself
float unreached() { return float(gl_VertexID); }

void main() {
	gl_FragColor = input * uScale * never() * again(1.0);
	gl_FragData[0] = vec4(0.0); // ERROR cannot use both gl_FragColor and gl_FragData
}
