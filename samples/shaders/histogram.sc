// A compute shader: it writes a picture's luminance, and counts the pixels in each of 64 bins.
#include <bgfx_compute.sh>

IMAGE2D_RO(uPicture, rgba16f, 0);
IMAGE2D_WR(uLuminance, r32f, 1);
BUFFER_RW(uBins, uint, 2);
uniform vec4 uWeights;

NUM_THREADS(8, 8, 1)
void main() {
	ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
	ivec2 size = imageSize(uPicture);
	if (pixel.x >= size.x || pixel.y >= size.y)
		return;
	float luminance = dot(imageLoad(uPicture, pixel), uWeights);
	imageStore(uLuminance, pixel, vec4_splat(luminance));
	atomicAdd(uBins[int(saturate(luminance) * 63.0)], 1u);
}
