#define BRIGHT(x) ((x) * gain)
#define LEVEL 1
#define LEVEL 2 // WARNING LEVEL is redefined
#define SAME (1)
#define SAME (1)
#define FIRST(a) a
void main() {
	gl_FragColor = vec4(FIRST(1.0, 2.0)); // WARNING macro FIRST takes 1 arguments, not 2; the rest are dropped
	gl_FragColor = BRIGHT( // ERROR gain is not declared
		gl_FragCoord);
	gl_FragColor = BRIGHT(vec4( // ERROR gain is not declared
		typo)); // ERROR typo is not declared
}
