diagnostic(off, derivative_uniformity);
struct hpsc_Sum { total: vec4f, taps: array<i32, 3>, }
struct hpsc_0Uniforms {
	uTurn: mat3x3f,
	uWeights: array<vec4f, 3>,
}
@group(0) @binding(1) var<uniform> hpsc_0uniforms: hpsc_0Uniforms;
var<private> gl_FrontFacing: bool;
var<private> gl_FragData0: vec4f;
var<private> gl_FragData1: vec4f;
var<private> vUV: vec2f;
var<private> vColor: vec4f;
var<private> vIndex: i32;
@group(0) @binding(2) var uMap: texture_2d<f32>;
@group(0) @binding(18) var hpsc_0uMapSampler: sampler;
@group(0) @binding(5) var uShadow: texture_depth_2d;
@group(0) @binding(21) var hpsc_0uShadowSamplerComparison: sampler_comparison;
const hpsc_half_turn: f32 = 3.1415927f;
const hpsc_offsets: array<vec2f, 2> = array<vec2f, 2>(vec2f(1.0f, 0.0f), vec2f(0.0f, -0.001f));
fn hpsc_add_1jhy1b7(sum: ptr<function, hpsc_Sum>, value: vec4f, bright: ptr<function, bool>) {
	(*sum).total = (*sum).total + value;
	(*bright) = ((value.x > 0.5f) && (!((value.y < 0.25f) || (value.z == 0.0f))));
}
fn hpsc_0look_a6371009_1e865nf(at: vec2f) -> vec4f {
	return textureSampleLevel(uMap, hpsc_0uMapSampler, at, 0.0f);
}
fn hpsc_0same_f32(x: f32) -> f32 { return x; }
fn hpsc_scale_1e865nf(x: vec2f) -> vec2f {
	return x - (x - 1.0f) / (hpsc_0same_f32(2.0f) * hpsc_half_turn);
}
fn hpsc_scale_dcooaz(x: f32) -> f32 {
	return -(-x);
}
fn hpsc_0shadow2D_9bfe5f43_15wexca(at: vec3f) -> f32 {
	return textureSampleCompareLevel(uShadow, hpsc_0uShadowSamplerComparison, at.xy, at.z);
}
fn hpsc_0same_i32(x: i32) -> i32 { return x; }
fn hpsc_0main() {
	var sum: hpsc_Sum = hpsc_Sum();
	sum.total = vec4f(0.0f);
	var bright: bool = false;
	{
		var i: i32 = 0;
		var j: i32 = 1;
		loop {
			if (!(i < (hpsc_0same_i32(1) + 2))) {
				break;
			}
			if ((i == vIndex)) {
				continue;
			} else if (bright) {
				break;
			}
			hpsc_add_1jhy1b7(&sum, hpsc_0look_a6371009_1e865nf(hpsc_scale_1e865nf(vUV) + hpsc_offsets[i % 2]) * hpsc_0uniforms.uWeights[i], &bright);
			continuing {
				i = i + 1;
				j = (j << 1u);
			}
		}
	}
	var bits: u32 = 255u;
	loop {
		bits = (bits >> 1u);
		continuing { break if (!(bits > 3u)); }
	}
	switch (vIndex) {
		case 0, 3: {
			sum.total = sum.total * hpsc_scale_dcooaz(0.5f);
			break;
		}
		case default: {
			if (!gl_FrontFacing) {
				discard;
			}
			break;
		}
	}
	gl_FragData0 = select(vColor * f32(bits), sum.total, bright);
	gl_FragData1 = vec4f((hpsc_0uniforms.uTurn * vColor.xyz), hpsc_0shadow2D_9bfe5f43_15wexca(vec3f(vUV, dpdy(-vUV.y))));
}
struct hpsc_0Output {
	@location(0) out0: vec4f,
	@location(1) out1: vec4f,
}
@fragment
fn main(@builtin(front_facing) hpsc_0in0: bool, @location(2) hpsc_0in1: vec2f, @location(0) hpsc_0in2: vec4f, @location(1) @interpolate(flat) hpsc_0in3: i32) -> hpsc_0Output {
	gl_FrontFacing = bool(hpsc_0in0);
	vUV = hpsc_0in1;
	vColor = hpsc_0in2;
	vIndex = hpsc_0in3;
	hpsc_0main();
	return hpsc_0Output(gl_FragData0, gl_FragData1);
}
