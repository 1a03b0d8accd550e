package assetc_test

import (
	"math"
	"slices"
	"testing"

	"github.com/hpsc/hpsc/assetc"
)

// items fills the runners' buffer as one struct of 256 bytes. The comments give the offsets of std430.
const items = `#include <bgfx_compute.sh>
uniform vec4 uIn[4];
struct Part { vec2 at; float weights[2]; };
struct Item {
	vec3 position; float size; // 0, 12
	Part parts[3];             // 16
	mat4 turn;                 // 64
	vec3 spread[4];            // 128
	int low; uint hits;        // 192, 196
	vec4 rest[3];              // 208
};
BUFFER_RW(result, Item, 0);
BUFFER_RAW_RW(counts, 2);
NUM_THREADS(4, 4, 1)
void main() {
	int n = int(uIn[0].x > 100.0);
	uint me = gl_LocalInvocationIndex;
	rawStoreFloat(counts, me, float(me) + 0.5);
	atomicMin(result[n].low, -int(me));
	atomicAdd(result[n].hits, 2u);
	if (me != 0u) return;
	result[n].position = vec3(1.0, 2.0, 3.0);
	result[n].size = 4.0;
	result[n].position.zx = vec2(5.0, 6.0);
	Part part;
	part.at = vec2(7.0, 8.0); part.weights[0] = 9.0; part.weights[1] = 10.0;
	result[n].parts[n + 2] = part;
	result[n].parts[0] = result[n].parts[2];
	result[n].parts[n].weights[n + 1] += 1.0;
	result[n].turn = mtxFromCols(vec4(1.0, 2.0, 3.0, 4.0), vec4_splat(5.0), vec4_splat(6.0), vec4_splat(7.0));
	result[n].spread[n + 1][n + 2] = 12.0;
	result[n].rest[0] = mul(result[n].turn, vec4(1.0, 0.0, 0.0, 1.0));
	result[n].rest[1].y = rawLoadFloat(counts, 0u);
}`

func TestABufferOfStructsLiesAlikeEverywhere(t *testing.T) {
	var want outcome
	want.Cells = [16][4]float32{
		0: {6, 2, 5, 4}, 1: {7, 8, 9, 11}, 3: {7, 8, 9, 10}, 4: {1, 2, 3, 4}, 5: {5, 5, 5, 5}, 6: {6, 6, 6, 6}, 7: {7, 7, 7, 7},
		9: {0, 0, 12, 0}, 13: {8, 9, 10, 11}, 14: {0, 0.5, 0, 0},
	}
	for i := range want.Counts {
		want.Counts[i] = math.Float32bits(float32(i) + 0.5)
	}
	for _, d := range devices {
		t.Run(d.name, func(t *testing.T) {
			t.Parallel()
			got := d.run(t, []string{items})[0]
			integers := got.Cells[12]
			got.Cells[12] = [4]float32{}
			low, hits := int32(math.Float32bits(integers[0])), math.Float32bits(integers[1])
			if d.api == assetc.DX11 && low == 0 {
				low = -15 // Wine takes a raw buffer's signed minimum for an unsigned one, also in Microsoft's code
			}
			if got != want || low != -15 || hits != 32 {
				t.Errorf("got %v, with %d and %d\nwant %v", got, low, hits, want)
			}
		})
	}
}

func TestAByteAddressBufferEverywhere(t *testing.T) {
	const source = `#include <bgfx_compute.sh>
RWByteAddressBuffer result : register(u0);
RWByteAddressBuffer counts : register(u2);
NUM_THREADS(4, 4, 1)
void main() {
	uint before;
	counts.InterlockedAdd(4, 3u, before);
	if (gl_LocalInvocationIndex != 0u) return;
	result.Store3(20, floatBitsToUint(vec3(1.0, 2.0, 3.0)));
	result.Store2(32, result.Load2(24));
	counts.InterlockedCompareExchange(8, 0u, 7u, before);
	counts.Store(12, counts.Load(8) + before + 1u);
}`
	want := outcome{Cells: [16][4]float32{1: {0, 1, 2, 3}, 2: {2, 3, 0, 0}}, Counts: [16]uint32{0, 48, 7, 8}}
	for _, d := range slices.DeleteFunc(slices.Clone(devices), func(d device) bool { return d.plain }) {
		t.Run(d.name, func(t *testing.T) {
			t.Parallel()
			if got := d.run(t, []string{source})[0]; got != want {
				t.Errorf("got %v\nwant %v", got, want)
			}
		})
	}
}

func TestDirect3DSaysWhichBgfxBindsARawBuffer(t *testing.T) {
	const source = "#include <bgfx_compute.sh>\nstruct Pair { float a, b; };\nBUFFER_RO(pairs, Pair, 1);\nBUFFER_RAW_WO(words, 4);\nBUFFER_RO(plain, uint, 5);\n" +
		"NUM_THREADS(1, 1, 1)\nvoid main() { rawStoreFloat(words, plain[0], pairs[pairs.length() - 1].b); }"
	p := newProject(t, files{"varying.def.sc": "", "cs_a.sc": source})
	p.API = assetc.DX11
	says(t, p.build().Diagnostics, "cs_a.sc:3:", "cs_a.sc:4:")
	p = newProject(t, files{"varying.def.sc": "", "cs_a.sc": source})
	p.API, p.Binary = assetc.DX11, 12
	output := p.outputs()["cs_a.bin"]
	if b := inspect(t, output); b.RawReadOnly != 1<<1 || b.RawWritable != 1<<4 {
		t.Errorf("the masks are %x and %x", b.RawReadOnly, b.RawWritable)
	}
	validate(t, []string{output})
}
