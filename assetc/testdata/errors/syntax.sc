void main() {
	float a = 1.0 // ERROR expected ";" after "1.0"
	gl_FragColor = undeclared;
}
