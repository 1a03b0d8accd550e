package assetc_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/hpsc/hpsc/assetc"
)

// Each of these is valid GLSL that WGSL would refuse if it were printed as it stands.
var awkwardForWGSL = map[string]string{
	"constants": `uniform vec4 u; const float far[2] = float[2](1e39, 3.4028234e38);
		void main() { int n = int(u.x); gl_FragColor = vec4(float(n / 0 + n % 0 + (1 << n)), far[n] + sqrt(-1.0), smoothstep(1.0, 1.0, u.y), clamp(u.z, 2.0, 1.0)); }`,
	"names": `uniform vec4 target, _; float loop(float fn) { return fn; } vec2 loop(vec2 select) { return u_viewRect.x > 0.0 ? select : -select; }
		void main() { float let = _.x, vec3f = 1.0, f32 = let; gl_FragColor = vec4(loop(target.xy), loop(f32), vec3f); }`,
	"exits": `uniform vec4 u; float ends() { if (u.x > 0.0) return 1.0; discard; }
		void main() { gl_FragColor = vec4_splat(ends()); if (u.y > 0.0) for (;;) { discard; } }`,
	"textures": `SAMPLER2DSHADOW(a, 0); SAMPLER2DARRAY(b, 1); SAMPLERCUBE(c, 2); SAMPLER3D(d, 3); USAMPLER2D(e, 4); SAMPLER2DMS(f, 5); SAMPLER2DARRAYSHADOW(g, 6); uniform vec4 u;
		void main() { if (gl_FragCoord.x > 1.0) discard; gl_FragColor = shadow2D(a, u.xyz) * shadow2DArray(g, u) * texture2DArray(b, u.xyz) * textureCubeLod(c, u.xyz, 1.0) * texture3D(d, u.xyz)
			* vec4(texelFetch(e, ivec2(u.xy), 0)) * texelFetch(f, ivec2(u.xy), 1) * textureSize(b, 0).x * texture2DArrayLod(b, u.xyz, u.w); gl_FragDepth = float(gl_FrontFacing); }`,
}

const barriers = `#include <bgfx_compute.sh>
IMAGE2D_RW(both, r32f, 0); IMAGE2D_RO(given, rgba16f, 1); IMAGE2D_ARRAY_WO(layers, rgba8, 2);
struct Cell { bool isSet; int count; }; SHARED Cell cell; uint rounds;
void wait() { memoryBarrier(); barrier(); }
NUM_THREADS(2, 2, 1)
void main() {
	rounds = gl_WorkGroupID.x;
	for (uint i = 0u; i < rounds; i++) { atomicMax(cell.count, 2); cell.isSet = true; wait(); }
	if (gl_LocalInvocationIndex == 0u) GroupMemoryBarrier();
	imageStore(both, imageSize(given), imageLoad(both, ivec2(0, 0)) + imageLoad(given, ivec2(1, 1)));
	imageStore(layers, imageSize(layers), vec4_splat(cell.isSet ? float(cell.count) : 0.0));
}`

func TestWhatWGSLLacksIsMadeUpFor(t *testing.T) {
	content := files{"varying.def.sc": "", "cs_barriers.sc": barriers}
	for name, source := range awkwardForWGSL {
		content["fs_"+name+".sc"] = "#include <bgfx_shader.sh>\n" + source
	}
	for _, debug := range []bool{false, true} {
		p := newProject(t, content)
		p.API, p.Debug = assetc.WGSL, debug
		validate(t, slices.Collect(maps.Values(p.outputs())))
	}
}

func TestWebGPUTables(t *testing.T) {
	p := newProject(t, files{
		"cs_a.sc":        barriers,
		"varying.def.sc": "vec3 a_position : POSITION;\nvec3 a_normal : NORMAL;\nvec4 i_data0 : TEXCOORD7;\nvec4 i_data2 : TEXCOORD5;",
		"vs_a.sc":        "$input a_position, a_normal, i_data0, i_data2\nuniform mat3 uTurn;\nvoid main() { gl_Position = vec4(mul(uTurn, a_position), 1.0) + i_data2; }",
	})
	p.API = assetc.WGSL
	outputs := p.outputs()
	vertex := inspect(t, outputs["vs_a.bin"])
	if !slices.Equal(vertex.Attributes, []string{"a_position"}) || !strings.Contains(vertex.Code, "@location(3) hpsc_0in1") || !strings.HasSuffix(outputs["vs_a.bin"], "\x30\x00\x30\x00") {
		t.Errorf("the attributes are %v, and the code is\n%s", vertex.Attributes, vertex.Code)
	}
	var rows []string
	for _, u := range inspect(t, outputs["cs_a.bin"]).Uniforms {
		rows = append(rows, fmt.Sprint(u.Name, " ", u.Type, " ", u.RegIndex, u.TexDimension))
	}
	if want := []string{"both storage 2 2", "given sampler 3 2", "layers storage 4 3"}; !slices.Equal(rows, want) {
		t.Errorf("got %q, want %q", rows, want)
	}
}

func TestABarrierThatSharedMemoryControlsIsRefusedForWebGPU(t *testing.T) {
	p := newProject(t, files{"a.sc": "#include <bgfx_compute.sh>\nSHARED int n;\nNUM_THREADS(2, 1, 1)\nvoid main() { n = 1; barrier(); if (n > 0)\nbarrier(); }"})
	p.API = assetc.WGSL
	says(t, p.build().Diagnostics, "a.sc:5:1: error: only some threads")
}
