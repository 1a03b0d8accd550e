uniform vec4 uWhich;

void main() {
	gl_FragData[int(uWhich.x)] = uWhich; // ERROR constant
}
