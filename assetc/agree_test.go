package assetc_test

import (
	"fmt"
	"os"
	"slices"
	"testing"

	"github.com/hpsc/hpsc/assetc"
)

// HPSC_SECOND_DRIVERS makes it use the second drivers throughout.
func TestGeneratedShadersComputeTheSameEverywhere(t *testing.T) {
	const batch = 250
	for some := range slices.Chunk(seeds(33), batch) {
		var sources []string
		for _, seed := range some {
			sources = append(sources, exactShader(seed))
		}
		t.Run(fmt.Sprint(some[0]), func(t *testing.T) { compareDevices(t, devices[1:], some[0], sources) })
	}
}

// compareDevices runs shaders on some devices, and on the one that all must agree with.
func compareDevices(t *testing.T, others []device, first int, sources []string) {
	reference := devices[0]
	reference.second = os.Getenv("HPSC_SECOND_DRIVERS") != ""
	want := reference.run(t, sources)
	if distinct := len(slices.Compact(slices.Clone(want))); distinct < len(sources)*9/10 {
		t.Fatalf("only %d of %d shaders differ from the one before", distinct, len(sources))
	}
	for _, d := range others {
		t.Run(d.name, func(t *testing.T) {
			t.Parallel()
			d.second = reference.second
			gaveUp := 0
			for i, got := range d.run(t, sources) {
				switch {
				case got.equal(want[i]):
				case d.hlsl && got.Cells[0][0] == -1 && gaveUp < len(sources)/5:
					gaveUp++
					t.Logf("seed %d: Microsoft's compiler has an internal error", first+i)
				case agreeOnOtherDrivers(t, reference, d, sources[i]):
					t.Logf("seed %d: one driver is wrong, since the same code agrees on another", first+i)
				default:
					t.Errorf("seed %d differs from GL:\n got %v\nwant %v\n%s", first+i, got, want[i], sources[i])
				}
			}
		})
	}
}

// agreeOnOtherDrivers tells a driver's fault from ours. Mesa 22's llvmpipe, which serves both GL and
// Vulkan, is wrong on about one shader in a thousand, in loops that the pixels leave at different times.
func agreeOnOtherDrivers(t *testing.T, a, b device, source string) bool {
	a.second, b.second = !a.second, !b.second
	return a.run(t, []string{source})[0].equal(b.run(t, []string{source})[0])
}

// Outside compute shaders, Direct3D gets half floats made of other instructions.
func TestHalvesWithoutTheirInstructionsEverywhere(t *testing.T) {
	halves := map[uint32]string{0x0001: "5.9604644775390625e-8", 0x03ff: "6.0975551605224609e-5", 0x0400: "6.103515625e-5",
		0x3c01: "1.0009765625", 0x7bff: "65504.0", 0xc500: "-5.0", 0x8200: "-3.0517578125e-5", 0x7c00: "asfloat(0x7f800000u)"}
	var sources []string
	for bits, value := range halves {
		sources = append(sources, fmt.Sprintf(`$input vUV
%svoid main() { uint zero = uint(vUV.x * 0.001); vec2 v = vec2(asfloat(asuint(%s) + zero), 2.0); uint h = %du + zero;
gl_FragColor = vec4(float(packHalf2x16(v) == h), float(all(equal(unpackHalf2x16(h), v))), 0.0, 0.0); }`, runHeader, value, bits|0x4000<<16))
	}
	for _, d := range devices {
		if d.api != assetc.DX11 {
			continue
		}
		for i, got := range d.run(t, sources) {
			if got.Cells[5] != [4]float32{1, 1, 0, 0} {
				t.Errorf("%s: packing and unpacking give %v:\n%s", d.name, got.Cells[5], sources[i])
			}
		}
	}
}
