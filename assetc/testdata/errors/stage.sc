// What a stage lacks is wrong only in code that is left after folding.
void main() {
	if (false)
		gl_PointSize = 1.0;
	gl_Position = vec4(0.0); // ERROR gl_Position is only for vertex shaders
	gl_FragColor = vec4(0.0);
}
