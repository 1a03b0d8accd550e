// What the runner gives to one pixel, or to one thread of a kernel.
#pragma once

struct Invocation {
	unsigned x, y, index;
	void *buffers[4];
	const float *texels;
	float *colour;
};

extern "C" {
// The test writes this one.
void runShader(int number, Invocation &);
void waitForGroup();
void markDiscarded();
}
