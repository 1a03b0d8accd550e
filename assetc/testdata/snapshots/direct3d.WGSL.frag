diagnostic(off, derivative_uniformity);
struct hpsc_Ray { hpsc_from: vec3f, along: vec3f, }
struct hpsc_0Uniforms {
	uList: array<vec4f, 4>,
	uMatrix: mat4x4f,
	setByTheEngine: vec4f,
}
@group(0) @binding(1) var<uniform> hpsc_0uniforms: hpsc_0Uniforms;
var<private> gl_FragData0: vec4f;
var<private> vUV: vec2f;
var<private> vColor: vec4f;
@group(0) @binding(2) var uMap: texture_2d<f32>;
@group(0) @binding(18) var hpsc_0uMapSampler: sampler;
const hpsc_weights: array<f32, 3> = array<f32, 3>(0.25f, 0.5f, 0.25f);
var<private> hpsc_counter: f32;
var<private> hpsc_tint: vec3f;
var<private> hpsc_neverSet: f32;
var<private> hpsc_scratch: vec4f;
fn hpsc_blend_fz9s5l(a: f32, b: f32) -> f32 {
	let a_2: f32 = 2.0f;
	return a_2 * b;
}
fn hpsc_0clip_dcooaz(a: f32) {
	if ((a < 0.0f)) {
		discard;
	}
}
fn hpsc_0main() {
	hpsc_counter = 0.0f;
	hpsc_tint = hpsc_0uniforms.uList[0].xyz;
	hpsc_neverSet = 0.0f;
	hpsc_scratch = vec4f();
	var vUV_2: vec2f = vUV;
	var cut: vec3f = textureSample(uMap, hpsc_0uMapSampler, vUV_2).xyz;
	let wide: vec3f = vec3f(0.5f);
	let whole: f32 = 2.0f;
	var towardZero: i32 = i32(-whole * 0.75f);
	cut = cut + vColor.xyz;
	cut = pow(cut, vec3f(2.2f));
	cut = cut * hpsc_0uniforms.uList[i32(whole)].xyz;
	towardZero = i32(f32(towardZero) * 1.5f);
	let input: f32 = cut.x;
	let sample: f32 = input - -0.3f * trunc(input / -0.3f);
	let texture: f32 = hpsc_blend_fz9s5l(sample, 0.5f);
	let named: vec3f = mix(cut, wide, vec3f(0.5f));
	let ray: hpsc_Ray = hpsc_Ray();
	let spread: hpsc_Ray = hpsc_Ray(vColor.xyz, vec3f(vColor.w, vUV_2));
	var byRows: mat2x2f = mat2x2f(vec2f(1.0f, 2.0f), vec2f(3.0f, 4.0f));
	let ones: mat3x3f = mat3x3f(vec3f(1.0f), vec3f(1.0f), vec3f(1.0f));
	let firstRow: vec2f = byRows[0];
	byRows[0].y = transpose(hpsc_0uniforms.uMatrix)[0].w;
	var moved: vec4f = (hpsc_0uniforms.uMatrix * vec4f(cut, 0.0f));
	let chosen: vec3f = select(wide, cut, (cut > wide));
	let both: vec2f = vec2f(whole);
	vUV_2 = vUV_2 * 2.0f;
	var i: i32 = 0;
	loop {
		if (!(i < 3)) {
			break;
		}
		hpsc_counter = hpsc_counter + hpsc_weights[i];
		continuing {
			i = i + 1;
		}
	}
	hpsc_counter = hpsc_counter + f32(i);
	if (any((cut == wide))) {
		hpsc_counter = hpsc_counter + 1.0f;
	}
	hpsc_scratch = hpsc_0uniforms.setByTheEngine + hpsc_neverSet;
	moved = moved + hpsc_scratch;
	hpsc_0clip_dcooaz(hpsc_counter - 0.5f);
	gl_FragData0 = moved + vec4f(named + chosen + ray.hpsc_from + spread.along + hpsc_tint * ones, texture) + vec4f(firstRow + both + vUV_2, f32(towardZero), byRows[1].x);
}
struct hpsc_0Output {
	@location(0) out0: vec4f,
}
@fragment
fn main(@location(1) hpsc_0in0: vec2f, @location(0) hpsc_0in1: vec4f) -> hpsc_0Output {
	vUV = hpsc_0in0;
	vColor = hpsc_0in1;
	hpsc_0main();
	return hpsc_0Output(gl_FragData0);
}
