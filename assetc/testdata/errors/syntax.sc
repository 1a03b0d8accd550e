void main() {
	float a = 1.0 // ERROR expected ";" after "1.0"
	float b = undeclared;
}
